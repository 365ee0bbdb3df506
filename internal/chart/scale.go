package chart

import (
	"math"
	"slices"
)

// A scale is an axis with its range settled. Places along it are values, or
// their logarithms, so gonum's own axes stay linear and cannot panic.
type scale struct {
	axis      Axis
	log       bool
	low, high float64 // places
}

// place returns NaN for a value that the axis cannot show.
func (s scale) place(value float64) float64 {
	if s.log {
		value = math.Log10(value)
	}
	if math.Abs(value) > 1e150 {
		return math.NaN()
	}
	return value
}

func (s scale) value(place float64) float64 {
	if s.log {
		return math.Pow(10, place)
	}
	return place
}

// share returns how far along the axis a value lies, from 0 to 1 inside it.
func (s scale) share(value float64) float64 {
	return (s.place(value) - s.low) / (s.high - s.low)
}

// fixed returns the range that the axis asks for, if any.
func (s scale) fixed() (low, high float64, ok bool) {
	low, high = s.place(s.axis.Min), s.place(s.axis.Max)
	return low, high, low < high
}

func (s scale) shows(value float64) bool {
	place := s.place(value)
	if low, high, ok := s.fixed(); ok {
		return low <= place && place <= high
	}
	return !math.IsNaN(place)
}

// fit sets the range to hold the values, with a margin.
func (s *scale) fit(values []float64) {
	if n := len(s.axis.Categories); n > 0 {
		s.low, s.high = -0.6, float64(n)-0.4
		return
	}
	var ok bool
	if s.low, s.high, ok = s.fixed(); ok {
		return
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if place := s.place(value); !math.IsNaN(place) {
			low, high = min(low, place), max(high, place)
		}
	}
	fromZero := s.axis.FromZero && !s.log
	if fromZero {
		low, high = min(low, 0), max(high, 0)
	}
	margin := 0.04 * (high - low)
	switch size := max(math.Abs(low), math.Abs(high)); {
	case s.log:
		margin = max(margin, (0.5-(high-low))/2)
	case size < 1e-150:
		margin = 1
	case high-low < 1e-9*size:
		margin = size / 10
	}
	s.low, s.high = low-margin, high+margin
	if !s.log && low >= 0 && (fromZero || s.low < 0) {
		s.low = 0
	}
}

// horizontal reports whether bars and ranges run along x.
func (p Panel) horizontal() bool { return len(p.Y.Categories) > 0 }

// scales settles both ranges. It reports false if there is nothing to draw.
func (p Panel) scales() (x, y scale, ok bool) {
	x, y = scale{axis: p.X, log: p.X.Log}, scale{axis: p.Y, log: p.Y.Log}
	var xs, ys []float64
	along, alongScale := &ys, &y
	if p.horizontal() {
		along, alongScale = &xs, &x
	}
	for _, series := range p.Series {
		banded := series.Style == Band || series.Style == StepsBand
		for i, point := range series.Points {
			if banded && i < len(series.Ranges) {
				point.Y = series.Ranges[i].High
			}
			if !x.shows(point.X) || !y.shows(point.Y) {
				continue
			}
			xs, ys = append(xs, point.X), append(ys, point.Y)
			if i < len(series.Ranges) {
				*along = append(*along, series.Ranges[i].Low, series.Ranges[i].High)
			}
		}
		if series.Style == Bars || series.Style == Area {
			alongScale.axis.FromZero = true
		}
		if half := barSpacing(series, x) / 2; series.Style == Bars && !p.horizontal() && len(xs) > 0 {
			xs = append(xs, x.value(x.place(slices.Min(xs))-half), x.value(x.place(slices.Max(xs))+half))
		}
	}
	if len(xs) == 0 || len(ys) == 0 {
		return x, y, false
	}
	for _, rule := range p.Rules {
		if rule.Vertical {
			xs = append(xs, rule.At)
		} else {
			ys = append(ys, rule.At)
		}
	}
	x.fit(xs)
	y.fit(ys)
	return x, y, true
}

// barSpacing returns the least distance between upright bars, in places.
func barSpacing(series Series, x scale) float64 {
	spacing := math.Inf(1)
	if series.Style == Bars && len(x.axis.Categories) == 0 {
		for i := 1; i < len(series.Points); i++ {
			if d := math.Abs(x.place(series.Points[i].X) - x.place(series.Points[i-1].X)); d > 0 {
				spacing = min(spacing, d)
			}
		}
	}
	if math.IsInf(spacing, 0) {
		return 1
	}
	return spacing
}
