package report

import (
	"math"
	"strconv"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

// A zoomData is what page/timeline.js draws. Times are seconds from the input's first packet.
type zoomData struct {
	Start    float64      `json:"start"`
	End      float64      `json:"end"`
	Epoch    int64        `json:"epoch"`    // the first packet's whole seconds
	Fraction float64      `json:"fraction"` // and the rest
	Zones    []zoomZone   `json:"zones"`    // nil without dates
	Ways     []zoomWay    `json:"ways"`
	Moments  []zoomMoment `json:"moments"` // worst first
}

type zoomZone struct {
	From   float64 `json:"from"`
	Offset int     `json:"offset"` // seconds east of UTC
	Name   string  `json:"name"`
}

type zoomWay struct {
	Name      string  `json:"name"`
	Link      float64 `json:"link"` // 0 if unknown
	Measured  bool    `json:"measured"`
	DelayName string  `json:"delayName"`
	PeakName  string  `json:"peakName"`
	// The columns of the figure. The last only ends the one before.
	Starts numbers `json:"starts"`
	Rates  numbers `json:"rates"`
	Peaks  numbers `json:"peaks"`
	Delays numbers `json:"delays"`
	Losses numbers `json:"losses"`
	// The samples, for views that the columns are too wide for. Gaps are in nanoseconds.
	Gaps    numbers `json:"gaps"`
	Bytes   numbers `json:"bytes"`
	Longest numbers `json:"longest"` // nil unless the replay has no buffer limit, as the samples'
}

type zoomMoment struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	Text  string  `json:"text"`
}

// numbers are written as JSON with null for NaN.
type numbers []float64

func (n numbers) MarshalJSON() ([]byte, error) {
	text := []byte{'['}
	for i, x := range n {
		if i > 0 {
			text = append(text, ',')
		}
		if math.IsNaN(x - x) {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendFloat(text, x, 'f', -1, 64)
		}
	}
	return append(text, ']'), nil
}

// timelineZoom returns nil if there is nothing to zoom into.
func timelineZoom(r *analysis.Result) *zoomData {
	ways, c := timelines(r), inputClock(r)
	if len(ways) == 0 || ways[0].packetsOnly() || len(ways[0].Bins) == 0 {
		return nil
	}
	z := &zoomData{Start: ways[0].StartSeconds, End: ways[0].EndSeconds, Moments: []zoomMoment{}}
	if c.Zone != nil {
		origin := c.Time(0)
		z.Epoch, z.Fraction = origin.Unix(), float64(origin.Nanosecond())/1e9
		for t := origin; !t.IsZero() && t.Sub(origin).Seconds() <= z.End; _, t = t.ZoneBounds() {
			name, offset := t.Zone()
			z.Zones = append(z.Zones, zoomZone{t.Sub(origin).Seconds(), offset, name})
		}
	}
	for _, w := range ways {
		z.Ways = append(z.Ways, w.zoom())
		for _, e := range atMost(3, w.Congestion) {
			z.Moments = append(z.Moments, zoomMoment{e.StartSeconds, e.StartSeconds + e.DurationSeconds,
				human.Printable("Congested " + congestionWords(c, w, e))})
		}
	}
	for _, b := range worstBursts(ways, false) {
		z.Moments = append(z.Moments, zoomMoment{b.StartSeconds, b.StartSeconds + b.DurationSeconds,
			human.Printable("Burst " + burstWords(c, b))})
	}
	return z
}

func (w wayTimeline) zoom() zoomWay {
	const mostColumns, digits = 2000, 4
	z := zoomWay{
		Name: w.name, Link: finiteOrZero(w.LinkRate), Measured: w.measured(), DelayName: w.delayName(),
		PeakName: "peaks over " + human.Seconds(w.PeakWindowSeconds),
	}
	for _, c := range w.columns(mostColumns) {
		z.Starts, z.Losses = append(z.Starts, c.start), append(z.Losses, c.lost)
		z.Rates, z.Peaks = append(z.Rates, human.Round(c.rate, digits)), append(z.Peaks, human.Round(c.peak, digits))
		z.Delays = append(z.Delays, human.Round(c.delay, digits))
	}
	var at float64
	var bytes uint64
	for _, s := range w.Detail {
		ns := math.Round(s.AtSeconds * 1e9)
		z.Gaps, z.Bytes = append(z.Gaps, ns-at), append(z.Bytes, float64(s.Bytes-bytes))
		if at, bytes = ns, s.Bytes; w.LinkRate > 0 && !w.losing() {
			z.Longest = append(z.Longest, human.Round(s.MaxDelaySeconds, human.Digits))
		}
	}
	return z
}
