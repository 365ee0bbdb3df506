package histogram

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"
)

func TestAgreesWithSorting(t *testing.T) {
	value := rapid.OneOf(rapid.Just(0.0), rapid.Map(rapid.Float64Range(-25, 55), math.Exp))
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(value, 2, 700).Draw(t, "values")
		h, cut := new(Histogram), rapid.IntRange(0, len(values)).Draw(t, "cut")
		for _, v := range values[:cut] {
			h.Add(v)
		}
		h.AddAll(values[cut:])
		d := h.Distribution(1)
		slices.Sort(values)
		near := func(name string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Errorf("%s = %v, want %v", name, got, want)
			}
		}
		largest := values[len(values)-1]
		near("mean", d.Mean(), stat.Mean(values, nil), 1e-12*largest)
		near("standard deviation", d.Std(), stat.PopStdDev(values, nil), 1e-7*largest)
		near("maximum", d.Max(), largest, 0)
		for i, v := range values {
			near("quantile", d.Quantile(float64(i+1)/float64(len(values))), v, 0.004*v)
		}
	})
}

func TestTailAndUnits(t *testing.T) {
	h := new(Histogram)
	h.AddAll([]float64{0, 0, 1000, 4000})
	d := h.Distribution(1000)
	if d.Count() != 4 || d.Quantile(0.5) != 0 || d.Quantile(1) != 4 {
		t.Errorf("count %d, median %v, top %v", d.Count(), d.Quantile(0.5), d.Quantile(1))
	}
	if points := d.CCDF(); len(points) != 3 || points[0].Y != 1 || points[2].X != 4 || points[2].Y != 0.25 {
		t.Errorf("CCDF %v", points)
	}
}

func TestEmptyIsUnknown(t *testing.T) {
	d := new(Histogram).Distribution(1)
	for _, v := range []float64{d.Mean(), d.Std(), d.Max(), d.Quantile(0.5)} {
		if !math.IsNaN(v) {
			t.Errorf("an empty histogram gave %v", v)
		}
	}
}

func TestSmallSpreadAroundALargeMean(t *testing.T) {
	h := new(Histogram)
	for i := range 1000 {
		h.Add(1e4 + float64(i%2))
	}
	if std := h.Distribution(1).Std(); math.Abs(std-0.5) > 1e-4 {
		t.Errorf("standard deviation %v, want 0.5", std)
	}
}

func TestCountingOutsideEqualsAdding(t *testing.T) {
	for _, values := range [][]float64{{0, 5, 1e-20}, {1, 1e30, 3}, {2, 2, 2.001}, {0.1, 0.1, 0.1}} {
		outside, inside := new(Histogram), new(Histogram)
		m := Moments{Low: slices.Min(values), High: slices.Max(values)}
		for _, v := range values {
			outside.Counts().Add(v)
			m.Sum, m.Squares = m.Sum+v, m.Squares+float64(v*v)
		}
		outside.Join(m, len(values), func(i int) float64 { return values[i] })
		inside.AddAll(values)
		got := outside.Distribution(1)
		if !reflect.DeepEqual(got, inside.Distribution(1)) || m.Low == m.High && got.Std() != 0 {
			t.Errorf("%v: median %v, standard deviation %v", values, got.Quantile(0.5), got.Std())
		}
	}
}

func TestMergingEqualsAdding(t *testing.T) {
	var all, first, second, empty Histogram
	for i := range 1000 {
		value := float64(i * i % 977)
		all.Add(value)
		[]*Histogram{&first, &second}[i/700].Add(value)
	}
	first.Merge(&empty)
	first.Merge(&second)
	got, want := first.Distribution(1), all.Distribution(1)
	if !slices.Equal(got.counts, want.counts) || got.n != want.n || got.min != want.min || got.max != want.max ||
		math.Abs(got.Mean()-want.Mean()) > 1e-9 || math.Abs(got.Std()-want.Std()) > 1e-9 {
		t.Errorf("mean %v ± %v of %d, want %v ± %v", got.Mean(), got.Std(), got.Count(), want.Mean(), want.Std())
	}
}

func TestReleaseLeavesNothingBehind(t *testing.T) {
	h := New()
	h.AddAll([]float64{0, 1e-20, 3, 1e30})
	h.Add(7)
	h.Release()
	h.pending = [pendingValues]float64{}
	if *h != (Histogram{}) {
		t.Error("a released histogram is not empty")
	}
}
