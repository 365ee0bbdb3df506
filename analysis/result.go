// Package analysis runs traceq's stages on a trace, side by side, and
// returns one [Result]. Text, JSON, CSV, figures and HTML are all views of
// that value, so they cannot disagree.
//
// A number that is not known is NaN, and a warning says why. The same trace
// and options give the same result at any core count.
package analysis

import (
	"cmp"
	"slices"
	"time"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/estimate/timeline"
	"github.com/traceq/traceq/fit"
	"github.com/traceq/traceq/internal/version"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/size"
	"github.com/traceq/traceq/trace"
)

// Schema is the version of a Result's JSON form.
const Schema = 1

// A Result holds the sections that were asked for; the others are nil.
type Result struct {
	Schema   int             `json:"schema,omitzero"`  // the version of the JSON form
	Version  string          `json:"version,omitzero"` // of traceq
	Warnings []trace.Warning `json:"warnings"`         // every doubt, each under its section's key

	Trace  *Trace  `json:"trace,omitzero"`  // the packets that were read
	Series *Series `json:"series,omitzero"` // the numbers that were read in their place
	Period *Period `json:"period,omitzero"` // the span covered, with --every

	Summary    *estimate.Summary `json:"summary,omitzero"`     // rates, lengths and peaks
	TimeScales []TimeScale       `json:"-"`                    // the trace at five scales, for figures
	Timeline   *timeline.Result  `json:"timeline,omitzero"`    // rates over time, the busy hour and bursts
	Poisson    *Poisson          `json:"poisson,omitzero"`     // whether arrivals are Poisson
	Hurst      *Hurst            `json:"hurst,omitzero"`       // whether the traffic is self-similar
	Tails      *Tails            `json:"tails,omitzero"`       // whether gaps, lengths and bursts have heavy tails
	Fit        *Fit              `json:"fit,omitzero"`         // the distributions and the model that fit
	DelayCurve []CurvePoint      `json:"delay_curve,omitzero"` // replays and models from 5% to 95% load
	Prediction *Prediction       `json:"prediction,omitzero"`  // how the models fare on that curve
	Cause      *Cause            `json:"cause,omitzero"`       // why the wait exceeds M/M/1's
	Flows      *Flows            `json:"flows,omitzero"`       // who makes the bursts
	TCP        *tcp.Result       `json:"tcp,omitzero"`         // delay, loss and transfers as TCP met them
	Advice     *Advice           `json:"advice,omitzero"`      // the link that keeps a p99 delay

	Measured *Measured `json:"measured,omitzero"` // delay and loss between two captures
	Replay   *Replay   `json:"replay,omitzero"`   // what the trace meets on one link
	Models   *Models   `json:"models,omitzero"`   // the formulas for that link
	Size     *Size     `json:"size,omitzero"`     // the smallest link or buffer for the targets
	Model    *Model    `json:"model,omitzero"`    // the answer to a textbook question

	Judgement *size.Judgement `json:"judgement,omitzero"` // whether the link of traceq replay is enough

	// BusyHour is nil unless the load has a daily shape. The findings then speak of it.
	BusyHour *BusyHour `json:"busy_hour,omitzero"`

	Parts []Part `json:"parts,omitempty"` // each direction, or each part of --by

	evidence *size.Evidence // of the whole link, for the advice of its queues
}

// A Trace says what was read.
type Trace struct {
	Files             []trace.File `json:"files"`                // in the order given
	Packets           int          `json:"packets"`              // how many were selected
	Bytes             *uint64      `json:"bytes"`                // on the wire; nil without lengths
	DurationSeconds   float64      `json:"duration_s"`           // from the first packet to the last
	Start             *time.Time   `json:"start"`                // nil when the times are not dates
	Format            string       `json:"format"`               // of the files, such as "pcapng"
	ResolutionSeconds float64      `json:"resolution_s"`         // the clock's tick
	OutOfOrder        int          `json:"out_of_order"`         // packets that came after one with a later time
	Interfaces        []string     `json:"interfaces,omitempty"` // their names in the capture
	Comments          []string     `json:"comments,omitempty"`   // those that the capture holds

	AssumedSeconds bool    `json:"assumed_seconds,omitzero"` // the text gave no unit for its times
	Kind           string  `json:"kind"`                     // "packets", or "counts" for totals per interval
	Counts         *Counts `json:"counts,omitzero"`          // nil for packets

	View      trace.View      `json:"view"`      // "captured", as the file has them, or "wire", as the link carried them
	Selection trace.Selection `json:"selection"` // the flags that chose these packets; empty for all
	// Duplicates are second sightings of a packet, which the wire view leaves
	// out. It is nil if the packets were not all examined.
	Duplicates *int `json:"duplicates"`
	// Segmented are offloaded packets, which the wire view cuts into frames. It is nil likewise.
	Segmented     *int         `json:"segmented"`
	OffsetSeconds float64      `json:"offset_s"`       // from the input's first packet to the first of these
	Sides         *trace.Sides `json:"sides,omitzero"` // how the directions were found; nil without any
}

// A Series says what was read in place of a trace.
type Series struct {
	Files  []trace.File `json:"files"`  // in the order given
	Values int          `json:"values"` // how many numbers there are
}

// Fit holds the distributions and the model that fit a trace, or else the
// distributions that fit a series.
type Fit struct {
	*fit.Description              // nil for a series
	Series           *fit.Ranking `json:"series,omitzero"` // nil for a trace
}

// newResult returns a result with no section, about a trace unless s is nil.
func newResult(s *trace.Store) *Result {
	r := &Result{Schema: Schema, Version: version.String()}
	if s != nil {
		r.Trace = describeTrace(s)
		r.warn("trace", s.Source().Warnings...)
	}
	return r
}

// warn adds warnings about the section with the given JSON key. What several
// sections say alike stands once, under the first.
func (r *Result) warn(key string, warnings ...trace.Warning) {
	for _, w := range warnings {
		said := func(earlier trace.Warning) bool { return earlier.Code == w.Code && earlier.Message == w.Message }
		if w.Section = key; !slices.ContainsFunc(r.Warnings, said) {
			r.Warnings = append(r.Warnings, w)
		}
	}
}

func describeTrace(s *trace.Store) *Trace {
	source := s.Source()
	t := &Trace{
		Files: source.Files, Packets: s.Len(), DurationSeconds: s.Seconds(), Format: source.Format,
		ResolutionSeconds: float64(s.Tick()) / 1e9, OutOfOrder: s.OutOfOrder(),
		Interfaces: source.Interfaces, Comments: source.Comments, Kind: "packets",
		AssumedSeconds: source.AssumedSeconds, View: cmp.Or(source.View, trace.Captured), Selection: source.Selection,
		Sides: source.Sides,
	}
	if s.Len() > 0 {
		t.OffsetSeconds = float64(s.First()-s.Origin()) / 1e9
	}
	if w := source.Wire; w != nil {
		t.Duplicates, t.Segmented = new(w.Duplicates), new(w.Segmented)
	} else if source.Format == "text" { // without headers, none can be found
		t.Duplicates, t.Segmented = new(0), new(0)
	}
	if s.Has(trace.Lengths) {
		t.Bytes = new(s.Bytes())
	}
	if source.AbsoluteTime {
		t.Start = new(time.Unix(0, s.First()).UTC())
	}
	if source.Counts != nil {
		t.OffsetSeconds = float64(source.Counts.Start-s.Origin()) / 1e9
		t.describeCounts(source.Counts, source.AbsoluteTime)
	}
	return t
}
