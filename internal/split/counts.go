package split

import (
	"fmt"

	"github.com/traceq/traceq/trace"
)

// countsParts splits counts per interval, whose only parts are their two directions.
func countsParts(s *trace.Store, by string) ([]Part, error) {
	whole := s.Source().Counts
	switch {
	case by != Direction && by != None:
		return nil, fmt.Errorf("the input cannot be split by %s: %w\n(for a stretch of time, give --from and --to)",
			by, trace.ErrCounts)
	case by == None || whole.In == nil:
		return nil, nil
	}
	part := func(name string, counts *trace.Counts) Part {
		source := s.Source()
		source.Counts, source.Selection.Direction = counts, name
		return Part{Name: name, Store: s.WithSource(source)}
	}
	return []Part{part(In, whole.In), part(Out, whole.Out)}, nil
}
