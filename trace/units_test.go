package trace

import "testing"

func checkParser[T ~float64](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range append(bad, "", "NaN", "inf", "fast") {
		if got, err := parse(text); err == nil {
			t.Errorf("%q gives %v, want an error", text, got)
		}
	}
}

func TestParseBitRate(t *testing.T) {
	checkParser(t, ParseBitRate,
		map[string]BitRate{"9600": 9600, "64k": 64e3, "1.5Mbps": 1.5e6, "10Mbit/s": 1e7, "100G": 1e11, "1MB/s": 8e6, "1e9": 1e9, "2 Mb/s": 2e6},
		"0", "-1M", "10X", "1e999", "10MB")
}

func TestParseBytes(t *testing.T) {
	checkParser(t, ParseBytes,
		map[string]float64{"1500B": 1500, "1000bit": 125, "64kB": 64e3, "256MiB": 256 << 20},
		"1500", "1500b", "-1B", "10p")
}

func TestParseSeconds(t *testing.T) {
	checkParser(t, ParseSeconds,
		map[string]float64{"104ms": 0.104, "2.5s": 2.5, "1h30m": 5400, "250µs": 250e-6, "0": 0, "2m": 120},
		"10", "-1s", "1e999s")
}
