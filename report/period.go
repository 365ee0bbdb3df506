package report

import (
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

// PeriodLine writes a result of [analysis.Periods] as one row of a table, under
// the table's header if it is the first period.
func PeriodLine(w io.Writer, r *analysis.Result) error { return PeriodLines(w)(r) }

// PeriodLines returns [PeriodLine] for many periods of one stream, and faster. Each row is one write to w.
func PeriodLines(w io.Writer) func(*analysis.Result) error { return (&periodTable{out: w}).write }

type periodTable struct {
	out        io.Writer
	line, from []byte
	clock      clock
	decimals   int // of the times
	fromWidth  int // 0 before the first row
	// cells remembers how numbers were written, since short periods have few different ones.
	cells [len(periodColumns)]map[uint64]string
	last  [len(periodColumns)]struct {
		bits uint64
		text string
	}
}

const blanks = "                    "

var periodColumns = [...]struct {
	name   string
	width  int
	format func(float64) string
}{
	{"For", 8, human.Seconds}, {"Packets", 12, func(n float64) string { return human.Count(int64(n)) }},
	{"Packets/s", 12, human.Number}, {"Bit rate", 11, human.BitRate}, {"Peak, 1 ms", 11, human.BitRate},
	{"Length", 8, human.Bytes}, {"Gap SCV", 8, human.Number}, {"Load", 7, human.Percent},
}

func (t *periodTable) write(r *analysis.Result) error {
	if r == nil || r.Period == nil || r.Summary == nil || r.Trace == nil {
		return errNoResult
	}
	if t.line = t.line[:0]; t.fromWidth == 0 {
		t.begin(r)
	}
	s, peak := r.Summary, math.NaN()
	if len(s.Peaks) > 0 {
		peak = s.Peaks[0].BitRate
	}
	t.from = t.clock.Append(t.from[:0], r.Trace.OffsetSeconds, t.decimals)
	t.line = append(append(t.line, blanks[:max(t.fromWidth-len(t.from), 0)]...), t.from...)
	for i, x := range [...]float64{
		r.Period.DurationSeconds, float64(r.Trace.Packets), s.ArrivalRate, s.BitRate, peak, s.MeanLengthBytes,
		s.InterarrivalSCV, s.Utilization,
	} {
		if last := &t.last[i]; last.text == "" || last.bits != math.Float64bits(x) {
			last.bits, last.text = math.Float64bits(x), t.cell(i, x)
		}
		t.line = append(t.line, t.last[i].text...)
	}
	t.line = append(t.line, '\n')
	_, err := t.out.Write(t.line)
	return err
}

// begin settles how times are written, and adds the header above the first period.
func (t *periodTable) begin(r *analysis.Result) {
	t.clock = inputClock(r)
	t.clock.Dates = false
	start, length := int64(math.Round(r.Trace.OffsetSeconds*1e9)), int64(math.Round(r.Period.DurationSeconds*1e9))
	if t.clock.Zone != nil {
		start += t.clock.Origin
	}
	// Times are exact, so that --from begins with the period's first packet.
	for t.decimals = 9; t.decimals > 0 && start%10 == 0 && length%10 == 0; t.decimals-- {
		start, length = start/10, length/10
	}
	t.fromWidth = max(len("15:04:05.")+t.decimals, len("From (CEST)"))
	if r.Period.StartSeconds != 0 {
		return
	}
	from := "From"
	if zone := t.clock.zone(r.Trace.OffsetSeconds); zone != "" {
		from += " (" + strings.TrimSpace(zone) + ")"
	}
	t.line = appendRight(t.line, from, t.fromWidth)
	for _, column := range periodColumns {
		t.line = appendRight(append(t.line, ' '), column.name, column.width)
	}
	t.line = append(t.line, '\n')
}

func (t *periodTable) cell(column int, x float64) string {
	const mostRemembered = 1 << 14
	text, ok := t.cells[column][math.Float64bits(x)]
	if !ok {
		if n := len(t.cells[column]); n == 0 || n == mostRemembered {
			t.cells[column] = map[uint64]string{}
		}
		text = string(appendRight([]byte{' '}, periodColumns[column].format(x), periodColumns[column].width))
		t.cells[column][math.Float64bits(x)] = text
	}
	return text
}

func appendRight(line []byte, text string, width int) []byte {
	return append(append(line, blanks[:max(width-utf8.RuneCountInString(text), 0)]...), text...)
}
