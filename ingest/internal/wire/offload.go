package wire

import (
	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/trace"
)

// Sizes of IP packets, in bytes.
const (
	usualMTU, jumboMTU = 1500, 9000

	// smallestMSS is below any that a stack announces (Linux allows 88).
	smallestMSS = 64
	// tunnelRoom is how far below the MTU's an MSS is looked for, when no handshake gave it.
	tunnelRoom = 160

	handshakeSlots = 1 << 16
)

// offload finds the size of the segments in TCP packets that are longer than a frame.
type offload struct {
	handshakes *[handshakeSlots]handshake // nil until a SYN

	// Of the long packets with no handshake:
	longest        uint32
	usual, jumbo   int  // how many hold whole segments of a usual and of a jumbo link
	longestIsUsual bool // the longest does
	jumboMTU       uint16
}

// A handshake is the lesser MSS that the two ends of a connection announced.
type handshake struct {
	check uint32
	mss   uint16
}

func (o *offload) slot(tuple *packet.Tuple) (*handshake, uint32) {
	source, destination := tuple.Ports()
	hash := packet.Mix(tuple.SourceLow^tuple.SourceHigh, uint64(source)) +
		packet.Mix(tuple.DestinationLow^tuple.DestinationHigh, uint64(destination))
	return &o.handshakes[hash>>16%handshakeSlots], uint32(hash>>32) | 1
}

func (o *offload) noteSYN(tuple *packet.Tuple, h *packet.Header) {
	if o.handshakes == nil {
		o.handshakes = new([handshakeSlots]handshake)
	}
	if known, check := o.slot(tuple); known.check != check || h.Flags&trace.ACK == 0 || h.MSS < known.mss {
		*known = handshake{check, h.MSS}
	}
}

// segmentSize returns the data that each frame of a long TCP packet holds, or 0
// if one frame holds all. Options take their room from the MSS (RFC 6691).
func (o *offload) segmentSize(tuple *packet.Tuple, h *packet.Header) (size uint32, guessed bool) {
	if o.handshakes != nil {
		if known, check := o.slot(tuple); known.check == check && known.mss >= smallestMSS+uint16(h.TCPOptions) {
			if size = uint32(known.mss) - uint32(h.TCPOptions); size >= h.Payload {
				return 0, false
			}
			return size, false
		}
	}
	headers := h.IPLength - h.Payload
	if headers > usualMTU-tunnelRoom-smallestMSS {
		return 0, false
	}
	// A sender hands over whole segments, so a size that divides the data is likely its own.
	size = usualMTU - headers
	if frames := (h.Payload + size - 1) / size; h.Payload%frames == 0 && h.Payload/frames >= size-tunnelRoom {
		size = h.Payload / frames
	}
	whole := h.Payload%(usualMTU-headers) == 0
	if whole {
		o.usual++
	} else if h.Payload%(jumboMTU-headers) == 0 || h.Payload%(jumboMTU+1-headers) == 0 { // 9,001 in some clouds
		o.jumbo++
		if o.jumboMTU = jumboMTU; h.Payload%(jumboMTU-headers) != 0 {
			o.jumboMTU++
		}
	}
	if h.IPLength > o.longest {
		o.longest, o.longestIsUsual = h.IPLength, whole
	}
	return size, true
}

// review returns a guessed segment size as all the packets bear it out.
func (o *offload) review(size, ipHeaders uint16) uint16 {
	switch {
	case o.longest <= packet.LargestFrame, packet.FillsJumbo(o.longest) && !o.longestIsUsual: // the MTU is that large
		return 0
	case o.jumbo > o.usual:
		return o.jumboMTU - ipHeaders
	}
	return size
}
