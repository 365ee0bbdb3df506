package packet

import "github.com/traceq/traceq/trace"

// plainAVX2 is [readPlain] for the leading frames that are IPv4, and UDP or TCP with no
// options but timestamps, in a third of the time. It returns how many there were.
//
//go:noescape
func plainAVX2(buffer []byte, places []Place, ports []Port, tuples *Tuple, headers *Header, segments *trace.Segment) int

//nolint:unused // through go_asm.h
const (
	tcpBit, timestampsBit, synBit = uint16(trace.IsTCP), uint16(trace.HasTimestamps), uint16(trace.SYN)
)

// A segment is named so that go_asm.h gives its offsets.
type segment trace.Segment //nolint:unused // through go_asm.h
