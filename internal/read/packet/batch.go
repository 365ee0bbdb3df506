package packet

import (
	"github.com/traceq/traceq/internal/stats/column"
	"github.com/traceq/traceq/trace"
)

// A Place is where a frame's captured bytes lie in a buffer, and whence they came.
type Place struct {
	Start, End uint32
	From       uint16    // index among the file's interfaces
	Direction  Direction // as the capture's own flags say
}

// A Port is what decoding needs to know of an interface.
type Port struct {
	Link   LinkType
	Number uint16 // for [Header.Interface]
}

// Frames lie in one buffer.
type Frames struct {
	Buffer  []byte
	Places  []Place
	Lengths []uint32 // on the wire
	Ports   []Port   // by [Place.From]
}

// ReadAll sets each frame's header and segment, and the tuples of the plain ones.
// It appends the indices of the others to unread.
func (d *Decoder) ReadAll(f Frames, tuples []Tuple, headers []Header, segments []trace.Segment, unread []int32) []int32 {
	n := len(f.Places)
	tuples, headers, segments = tuples[:n], headers[:n], segments[:n]
	for i := 0; i < n; i++ {
		if column.AVX2 && !d.Tunnels {
			if i += plainAVX2(f.Buffer, f.Places[i:], f.Ports, &tuples[i], &headers[i], &segments[i]); i == n {
				break
			}
		}
		at, h := f.Places[i], &headers[i]
		port, frame := f.Ports[at.From], f.Buffer[at.Start:at.End]
		if port.Link != Ethernet || d.Tunnels || !readPlain(frame, &tuples[i], h, &segments[i]) {
			d.Read(port.Link, frame, f.Lengths[i], h, &segments[i])
			unread = append(unread, int32(i))
		}
		if at.Direction != Unknown {
			h.Direction = at.Direction
		}
		h.Interface = port.Number
	}
	return unread
}
