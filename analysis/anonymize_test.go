package analysis

import (
	"testing"

	"github.com/traceq/traceq/trace"
)

func TestAnonymizedWarnings(t *testing.T) {
	for _, c := range []struct{ section, message, want string }{
		{"trace", "in/a\xff.pcap in/a\xff.pcap differ", "file 1 file 1 differ"},
		{"trace", `in/a\xff.pcap is cut short`, "file 1 is cut short"},
		{"trace", "0 (any), 1 (wan\\x1b) dropped some", "0 (interface 1), 1 (interface 2) dropped some"},
		{"trace", "line 3 holds 192.0.2.1:80, [2001:db8::1]:80, 2001:db8::2: and 02:00:00:00:00:01", "line 3 holds ADDRESS:80, [ADDRESS]:80, ADDRESS: and ADDRESS"},
		{"trace", "give --from 2015-01-03T13:04:42.319404Z", "give --from 2015-01-03T13:04:42.319404Z"},
		{"hurst", "the trace moves more than any process", "the trace moves more than any process"},
	} {
		r := Result{
			Trace:    &Trace{Files: []trace.File{{Name: "in/a\xff.pcap"}, {Name: "trace"}}, Interfaces: []string{"any", "wan\x1b"}},
			Warnings: []trace.Warning{{Section: c.section, Message: c.message}},
		}
		if r.Anonymize(); r.Warnings[0].Message != c.want {
			t.Errorf("got %q, want %q", r.Warnings[0].Message, c.want)
		}
	}
}
