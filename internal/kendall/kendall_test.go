package kendall

import "testing"

func TestParse(t *testing.T) {
	for _, c := range []struct {
		text, spelled string
		family        Family
	}{
		{"m/m/1", "M/M/1", Delay}, {"M/M/s", "M/M/c", Delay}, {"M/M/1/∞/∞/FIFO", "M/M/1", Delay},
		{"M/D/1", "M/D/1", Pollaczek}, {"GI/G/1", "G/G/1", Kingman}, {"D/M/1", "D/M/1", Kingman},
		{"M/M/m/m", "M/M/c/c", Loss}, {"M/G/4/4", "M/G/4/4", Loss}, {"M/M/4/c", "M/M/4/4", Loss},
		{"M/M/1/k", "M/M/1/K", Buffered}, {"M/M/c/K", "M/M/c/K", Buffered}, {"M/M/2/10", "M/M/2/10", Buffered},
		{"M/M/1/5/5", "M/M/1/5/5", Sources}, {"M/M/1//5", "M/M/1/inf/5", Sources}, {"M/M/1/K/K", "M/M/1/L/L", Sources},
		{"M/G/c/c/20", "M/G/c/c/20", Sources}, {"M/G/∞", "M/G/inf", Infinite}, {"m/m/Inf", "M/M/inf", Infinite},
	} {
		n, err := Parse(c.text)
		if err != nil || n.String() != c.spelled || n.Family() != c.family {
			t.Errorf("Parse(%q) = %s of family %d, %v; want %s of family %d", c.text, n, n.Family(), err, c.spelled, c.family)
		}
	}
	for _, text := range []string{
		"", "FIFO", "M/M", "M/M/", "M/M/1/", "M/M//5", "M/M/0", "M/M/-1", "M/M/1.5", "X/M/1", "M/M/1/2/3/4", "M/M/99999999999999999999",
		"M/D/2", "M/G/1/10", "G/G/2", "G/M/inf", "M/M/inf/5",
	} {
		if n, err := Parse(text); err == nil {
			t.Errorf("Parse(%q) = %s, want an error", text, n)
		}
	}
}
