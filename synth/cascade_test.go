package synth

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// storedModel was saved in format version 1 and is never made again.
func storedModel(t testing.TB) string {
	data, err := os.ReadFile("../testdata/onoff-v1.model")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestStoredModelStillGenerates(t *testing.T) {
	model, err := LoadCascade(strings.NewReader(storedModel(t)))
	if err != nil {
		t.Fatal(err)
	}
	b := collect(t, Traffic{Arrivals: model, Packets: 10_000})
	near(t, "seconds", float64(b.Times[9999])/1e9, 10_000/model.ArrivalRate, 0.1)
	if !slices.IsSorted(b.Times) || slices.Min(b.Lengths) < 60 || slices.Max(b.Lengths) != 1514 {
		t.Errorf("lengths from %d to %d", slices.Min(b.Lengths), slices.Max(b.Lengths))
	}
	if other := collect(t, Traffic{Arrivals: model, Packets: 10_000, Seed: 1}); slices.Equal(other.Times, b.Times) {
		t.Error("the seed makes no difference")
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	good := storedModel(t)
	edit := func(old, changed string) string { return strings.Replace(good, old, changed, 1) }
	for _, c := range []struct{ text, want string }{
		{"", "not a saved"},
		{"0.1 64\n", "not a saved"},
		{`{"schema":1}`, "not a saved"},
		{good[:len(good)/2], "cut short"},
		{edit(`"version":1`, `"version":2`), "format version 2"},
		{`{"format":"traceq-model","version":1}`, "no levels"},
		{edit(`"arrival_rate_pps":`, `"arrival_rate_pps":-`), "arrival rate"},
		{edit(`"hurst":0`, `"hurst":1`), "Hurst"},
		{edit(`"hurst"`, `"hirst"`), "hirst"},
		{edit(`"bytes":`, `"bytes":99`), "out of order"},
		{edit(`"gap_edges":[`, `"gap_edges":[9`), "level 1"},
		{edit(`"gap_edges":[`, `"gap_edges":[0,`), "damaged"},
		{edit(`"splits":[[[[`, `"splits":[[[[-`), "level 1"},
		{edit(`"levels":[`, `"levels":[{},`), "level 1"},
	} {
		if _, err := LoadCascade(strings.NewReader(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func BenchmarkCascade(b *testing.B) {
	model, err := LoadCascade(strings.NewReader(storedModel(b)))
	if err != nil {
		b.Fatal(err)
	}
	benchmarkWalk(b, model)
}
