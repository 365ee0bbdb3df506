package human

import (
	"math"
	"strings"
	"testing"
)

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0.012345), "0.0123"}, {Number(999.6), "1,000"}, {Number(-1234.5), "-1,235"}, {Number(math.NaN()), Unknown},
		{Count(-123456), "-123,456"}, {Plural(1, "packet"), "1 packet"}, {Percent(0.1473), "14.7%"},
		{BitRate(999_700), "1 Mb/s"}, {Bytes(46_417_808), "46.4 MB"},
		{Seconds(0.00064), "640 µs"}, {Seconds(598), "9m 58s"}, {Seconds(3599.7), "1h"}, {Seconds(142449834), "4.51 years"},
		{Range(0.76, 0.92, Number), "0.76–0.92"}, {Range(0.08, 20, Seconds), "80 ms to 20 s"},
		{strings.Join(Wrap("it meets 30.8 ms, 2 more", 14, func(s string) float64 { return float64(len(s)) }), "|"), "it meets|30.8 ms, 2|more"},
		{Printable("a\x1b[2J\u202e\xff東京\n"), `a\x1b[2J\u202e\xff東京\n`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
