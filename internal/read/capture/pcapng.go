package capture

import (
	"errors"
	"fmt"

	"github.com/traceq/traceq/internal/read/packet"
)

// Block types (draft-ietf-opsawg-pcapng). All others are passed over.
const (
	ngSection    = 0x0a0d0d0a
	ngInterface  = 1
	ngOldPacket  = 2
	ngSimple     = 3
	ngStatistics = 5
	ngPacket     = 6
)

const (
	ngByteOrderMagic = 0x1a2b3c4d
	ngFrame          = 12 // a block's type and its length, twice
	ngPacketHeader   = 28
	// ngUsualOptions is twice the longest option. A packet block that claims
	// more and runs past the end of the file is corrupt rather than cut.
	ngUsualOptions = 128 << 10
)

// ngShortest gives each block's least length.
var ngShortest = map[uint32]uint32{ngSection: 28, ngInterface: 20, ngOldPacket: 32, ngSimple: 16, ngStatistics: 24,
	ngPacket: 32}

type pcapng struct {
	file    *file
	order   bigEndian
	started bool
	ports   []ngPort // the section's interfaces
	sections
}

func isPcapng(head []byte) bool {
	// The type alone is "\n\r\r\n", with which text could start.
	if len(head) < ngFrame {
		return len(head) > 4 && bigEndian(true).u32(head) == ngSection
	}
	_, ok := ngOrder(head)
	return ok && bigEndian(true).u32(head) == ngSection
}

func ngOrder(section []byte) (bigEndian, bool) {
	order := bigEndian(section[8] == ngByteOrderMagic>>24)
	return order, order.u32(section[8:]) == ngByteOrderMagic
}

func newPcapng(f *file) framer { return &pcapng{file: f} }

func (p *pcapng) frame(buf []byte, out *Frames) step {
	for at := 0; ; {
		if at = p.ordinaryPackets(buf, at, out); out.full() {
			return step{used: at}
		}
		s := p.anyBlock(buf, at, out)
		at += s.used
		if s.used == 0 {
			s.used = at
			return s
		}
	}
}

// ordinaryPackets is the hot loop, for packets with no option but their
// flags. It stops at anything else.
func (p *pcapng) ordinaryPackets(buf []byte, at int, out *Frames) int {
	const flagsAlone, flagsAndEnd = 8, 12 // bytes of options
	order, ports := p.order, p.ports
	n := out.n
	for ; uint(n) < maxFrames && at+ngPacketHeader <= len(buf); n++ {
		h := (*[ngPacketHeader]byte)(buf[at:])
		size, id, captured, wire := order.u32(h[4:]), uint(order.u32(h[8:])), order.u32(h[20:]), order.u32(h[24:])
		options := size - ngPacketHeader - 4 - padded(captured)
		if order.u32(h[:]) != ngPacket || id >= uint(len(ports)) || captured > wire || wire > usualCaptured ||
			options > flagsAndEnd || size%4 != 0 {
			break
		}
		port, end := &ports[id], at+int(size)
		ticks := uint64(order.u32(h[12:]))<<32 | uint64(order.u32(h[16:]))
		if ticks >= port.ordinaryTicks || end > len(buf) || order.u32(buf[end-4:end]) != size {
			break
		}
		direction := packet.Unknown
		if options >= flagsAlone {
			option := buf[end-4-int(options):]
			if order.u16(option) != ngOptionFlags {
				break
			}
			direction = ngDirection(order.u32(option[4:]))
		}
		out.times[n] = int64(ticks*port.clock.factor) + port.clock.offset
		out.lengths[n] = wire
		start := uint32(at + ngPacketHeader)
		out.places[n] = packet.Place{Start: start, End: start + captured, From: uint16(port.from), Direction: direction}
		at = end
	}
	if n > out.n {
		out.n, p.current.last = n, out.times[n-1]
	}
	return at
}

func padded(length uint32) uint32 { return (length + 3) &^ 3 }

// anyBlock takes the one block at buf[at:].
func (p *pcapng) anyBlock(buf []byte, at int, out *Frames) step {
	rest := buf[at:]
	if len(rest) < ngFrame {
		return step{need: ngFrame}
	}
	kind := p.order.u32(rest)
	if kind == ngSection {
		var ok bool
		if p.order, ok = ngOrder(rest); !ok {
			return step{err: errors.New("a section header has no byte-order mark")}
		}
	} else if !p.started {
		return step{err: errors.New("there is no pcapng section header")}
	}
	claimed := p.order.u32(rest[4:])
	size := int(padded(claimed)) // some writers leave the padding uncounted
	switch {
	case claimed > maxBlock:
		return step{err: fmt.Errorf("a block claims a length of %d bytes, above the limit of %d MiB", claimed,
			maxBlock>>20)}
	case claimed < ngShortest[ngPacket] && claimed < max(ngFrame, ngShortest[kind]):
		return step{err: fmt.Errorf("a block claims a length of %d bytes, too short for its type", claimed)}
	case len(rest) < size:
		return step{need: size, ifCut: p.overlong(rest, kind, claimed)}
	case padded(p.order.u32(rest[size-4:])) != uint32(size):
		return step{err: fmt.Errorf("a block gives its length as %d bytes at its start and %d at its end", claimed,
			p.order.u32(rest[size-4:]))}
	}
	var err error
	switch body := rest[8 : size-4]; kind {
	case ngPacket, ngOldPacket:
		err = p.packet(kind, buf, at, at+size-4, out)
	case ngSimple:
		p.file.untimed++
	case ngSection:
		err = p.section(body)
	case ngInterface:
		err = p.declare(body)
	case ngStatistics:
		p.statistics(body)
	}
	if err != nil {
		return step{err: err}
	}
	return step{used: size}
}

// overlong tells a corrupt length from a cut, for a block that is not all
// there. The sign is the block's true length where a shorter block would end.
func (p *pcapng) overlong(rest []byte, kind, claimed uint32) error {
	first := ngFrame
	if (kind == ngPacket || kind == ngOldPacket) && len(rest) >= ngPacketHeader {
		needed := int64(p.order.u32(rest[20:])) + ngPacketHeader
		if int64(claimed) > needed+ngUsualOptions {
			return overlongBlock(claimed)
		}
		first = int(min(needed+4+3, maxBlock) &^ 3)
	}
	for size := first; size <= min(len(rest), first+ngUsualOptions); size += 4 {
		if p.order.u32(rest[size-4:]) == uint32(size) &&
			(size == len(rest) || len(rest)-size >= 4 && ngShortest[p.order.u32(rest[size:])] != 0) {
			return overlongBlock(claimed)
		}
	}
	return nil
}

func overlongBlock(claimed uint32) error {
	return fmt.Errorf("a block claims a length of %d bytes, more than it holds", claimed)
}

// packet takes a packet block that starts at buf[at] and whose options end
// at buf[end].
func (p *pcapng) packet(kind uint32, buf []byte, at, end int, out *Frames) error {
	order, h := p.order, buf[at:at+ngPacketHeader]
	id, captured, wire := order.u32(h[8:]), order.u32(h[20:]), order.u32(h[24:])
	var dropped uint64
	if kind == ngOldPacket {
		const unknown = 0xffff
		id, dropped = uint32(order.u16(h[8:])), uint64(order.u16(h[10:])%unknown)
	}
	if id >= uint32(len(p.ports)) {
		return fmt.Errorf("a packet is from interface %d, which its section has not declared", id)
	}
	if err := checkLengths(captured, wire); err != nil {
		return err
	}
	start, port := at+ngPacketHeader, &p.ports[id]
	if int(captured) > end-start {
		return fmt.Errorf("a packet claims a captured length of %d bytes in a block that holds %d", captured, end-start)
	}
	direction := packet.Unknown
	for code, value := range p.options(buf[start+int(padded(captured)) : end]) {
		if code == ngOptionDropCount && kind == ngPacket && len(value) == 8 {
			dropped += ngCounter(order.u64(value))
		} else if code == ngOptionFlags && len(value) == 4 {
			direction = ngDirection(order.u32(value))
		}
	}
	time, ok := port.clock.nanoseconds(uint64(order.u32(h[12:]))<<32 | uint64(order.u32(h[16:])))
	if !ok {
		return errors.New("a packet's time is after the year 2262")
	}
	if err := p.settle(port, time); err != nil {
		return err
	}
	if dropped > 0 {
		port.noteDrops(port.betweenPackets+dropped, port.inStatistics)
	}
	added := out.n
	err := port.add(out, time, wire, buf, start, start+int(captured))
	if out.n > added {
		out.places[added].Direction = direction
	}
	return err
}

// ngDirection reads the two lowest bits of a packet's flags.
func ngDirection(flags uint32) packet.Direction {
	return [4]packet.Direction{1: packet.Received, 2: packet.Sent}[flags&3]
}
