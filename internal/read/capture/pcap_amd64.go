package capture

import "github.com/traceq/traceq/internal/read/packet"

// A place is named so that go_asm.h gives its offsets.
type place packet.Place //nolint:unused // through go_asm.h

// littleRecords is the loop of [pcap.ordinaryRecords] for a little-endian file, at
// twice the speed. It returns where it stopped, and how many packets out then holds.
//
//go:noescape
func littleRecords(buf []byte, at int, out *Frames, header, unit, perSecond, from int) (end, n int)
