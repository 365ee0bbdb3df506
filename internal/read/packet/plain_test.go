package packet_test

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/read/packet/packettest"
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// withOptions gives a frame's transport header the look of TCP's, with options of the usual kinds.
func withOptions(r *rand.Rand, f packettest.Frame) []byte {
	options := [][]byte{
		{}, {1, 1, 8, 10, 0, 0, 1, 2, 0, 0, 3, 4}, {1, 1, 5, 10, 0, 0, 1, 2, 0, 0, 3, 4},
		{1, 1, 8, 10, 9, 0, 1, 2, 9, 0, 3, 4, 1, 1, 5, 10, 0, 0, 1, 2, 0, 0, 3, 4}, {1, 3, 3, 7},
	}[r.IntN(5)]
	frame := f.Data[:min(f.Transport+4, len(f.Data))]
	frame = binary.BigEndian.AppendUint64(frame, r.Uint64())
	frame = append(frame, byte(5+len(options)/4)<<4, byte(r.IntN(256)), byte(r.IntN(256)), 1, 0, 0, 0, 0)
	frame = append(append(frame, options...), make([]byte, r.IntN(40))...)
	if length := len(frame) - f.Network + r.IntN(30) - 15; f.Key.Source.Addr().Is4() {
		binary.BigEndian.PutUint16(frame[f.Network+2:], uint16(length))
		binary.BigEndian.PutUint16(frame[f.Network+4:], uint16(r.IntN(3)))
	} else if f.Key.Source.IsValid() {
		binary.BigEndian.PutUint16(frame[f.Network+4:], uint16(length-40))
	}
	return frame
}

func TestPlainHeadersAgreeWithDecoder(t *testing.T) {
	defer func(was bool) { column.AVX2 = was }(column.AVX2)
	for _, column.AVX2 = range []bool{column.AVX2, false} {
		var plain, timed int
		rapid.Check(t, func(t *rapid.T) {
			const n = 1000
			r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			f := packet.Frames{Ports: []packet.Port{{Link: packet.Ethernet, Number: 7}, {Link: packet.Raw, Number: 300}}}
			for range n {
				frame := withOptions(r, packettest.Random(r, packet.Ethernet))
				frame[r.IntN(len(frame))] &= byte(r.IntN(256))
				at := packet.Place{Start: uint32(len(f.Buffer)), From: uint16(r.IntN(21) / 20), Direction: packet.Direction(r.IntN(3))}
				f.Buffer = append(f.Buffer, frame[:min(len(frame), 30+r.IntN(120))]...)
				at.End = uint32(len(f.Buffer))
				f.Places, f.Lengths = append(f.Places, at), append(f.Lengths, 1514)
			}
			// Nothing of what the memory held may be left.
			tuples := slices.Repeat([]packet.Tuple{{SourceHigh: 1, DestinationHigh: 2, Rest: 1 << 60}}, n)
			stale := packet.Framing{Added: 1, VLAN: 2, Cooked: true}
			headers := slices.Repeat([]packet.Header{{Framing: stale, Payload: 3, MSS: 4, Flags: 5, TCPOptions: 6}}, n)
			segments := slices.Repeat([]trace.Segment{{Seq: 1, Timestamp: 2, Echo: 3, Payload: 4, Window: 5, Flags: 6}}, n)
			unread := new(packet.Decoder).ReadAll(f, tuples, headers, segments, nil)
			for i, at := range f.Places {
				var want packet.Header
				var wantSegment trace.Segment
				port, frame := f.Ports[at.From], f.Buffer[at.Start:at.End]
				new(packet.Decoder).Read(port.Link, frame, 1514, &want, &wantSegment)
				want.Direction, want.Interface = at.Direction, port.Number
				if headers[i] != want || segments[i] != wantSegment {
					t.Fatalf("%x:\n%+v %+v, but decoded as\n%+v %+v", frame, headers[i], segments[i], want, wantSegment)
				}
				if slices.Contains(unread, int32(i)) {
					continue
				}
				if ip, _ := new(packet.Decoder).IP(port.Link, frame); tuples[i] != ip.Tuple() {
					t.Fatalf("%x: %x, but decoded as %x", frame, tuples[i], ip.Tuple())
				}
				if plain++; wantSegment.Flags&trace.HasTimestamps != 0 {
					timed++
				}
			}
		})
		if timed < 100 || plain < 2*timed {
			t.Errorf("only %d frames were plain, %d of them with timestamps", plain, timed)
		}
	}
}
