package ingest

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
)

// The writers below follow the formats' specifications and share no code
// with the readers.

type order = binary.AppendByteOrder

var (
	little order = binary.LittleEndian
	bigEnd order = binary.BigEndian
)

const epoch = int64(1_700_000_000e9)

type testPacket struct {
	time int64
	wire uint32
	data []byte
}

// frame returns the first 54 bytes of an Ethernet frame to 198.51.100.7.
func frame(protocol, host byte, port uint16, wire uint32) []byte {
	b := make([]byte, 54)
	copy(b, "\x02\x00\x00\x00\x00\x01\x02\x00\x00\x00\x00\x02\x08\x00\x45")
	binary.BigEndian.PutUint16(b[16:], uint16(wire-14))
	b[22], b[23], b[46] = 64, protocol, 0x50
	copy(b[26:], []byte{192, 0, 2, host, 198, 51, 100, 7, 0xc0, host, byte(port >> 8), byte(port)})
	return b
}

// traffic returns Poisson packets at 1,000 a second on a microsecond clock.
// Every fourth is DNS, and the rest are HTTPS from three hosts.
func traffic(n int) []testPacket {
	random := rand.New(rand.NewPCG(1, 2))
	packets, t := make([]testPacket, n), epoch
	for i := range packets {
		wire := 60 + random.Uint32N(1455)
		packets[i] = testPacket{t, wire, frame(6, byte(i%4), 443, wire)}
		if i%4 == 0 {
			packets[i].data = frame(17, 9, 53, wire)
		}
		t += 1000 * (1 + int64(1000*random.ExpFloat64()))
	}
	return packets
}

func words(o order, b []byte, values ...uint32) []byte {
	for _, v := range values {
		b = o.AppendUint32(b, v)
	}
	return b
}

type pcapStyle struct {
	order        order
	magic        uint32
	minor        uint16
	unit         int64
	snap, link   uint32
	extra, after int // bytes added to each record header, and to the file header
}

var plainPcap = pcapStyle{order: little, magic: 0xa1b2c3d4, minor: 4, unit: 1000, snap: 65535, link: 1}

func (s pcapStyle) write(packets []testPacket) []byte {
	b := s.order.AppendUint16(s.order.AppendUint16(words(s.order, nil, s.magic), 2), s.minor)
	b = append(words(s.order, b, 0, 0, s.snap, s.link), make([]byte, s.after)...)
	for _, p := range packets {
		first, second := uint32(len(p.data)), p.wire
		if s.minor < 3 {
			first, second = second, first
		}
		b = words(s.order, b, uint32(p.time/1e9), uint32(p.time%1e9/s.unit), first, second)
		b = append(append(b, make([]byte, s.extra)...), p.data...)
	}
	return b
}

// ng writes pcapng blocks.
type ng struct{ order }

func pad(b []byte, to int) []byte { return append(slices.Clip(b), make([]byte, -len(b)&(to-1))...) }

func (n ng) block(kind uint32, parts ...[]byte) []byte {
	body := pad(slices.Concat(parts...), 4)
	size := uint32(len(body) + 12)
	return words(n, append(words(n, nil, kind, size), body...), size)
}

func (n ng) pair(a, b uint16) []byte { return n.AppendUint16(n.AppendUint16(nil, a), b) }

func (n ng) option(code uint16, value []byte) []byte {
	return append(n.pair(code, uint16(len(value))), pad(value, 4)...)
}

func (n ng) number(code uint16, value uint64) []byte {
	return n.option(code, n.AppendUint64(nil, value))
}

func (n ng) section(options ...[]byte) []byte {
	return n.block(0x0a0d0d0a, words(n, nil, 0x1a2b3c4d), n.pair(1, 0), n.AppendUint64(nil, 1<<64-1), slices.Concat(options...))
}

func (n ng) port(link uint16, options ...[]byte) []byte {
	return n.block(1, n.pair(link, 0), words(n, nil, 0), slices.Concat(options...))
}

func (n ng) packet(port uint32, ticks uint64, p testPacket, options ...[]byte) []byte {
	return n.block(6, words(n, nil, port, uint32(ticks>>32), uint32(ticks), uint32(len(p.data)), p.wire), pad(p.data, 4), slices.Concat(options...))
}

func (n ng) oldPacket(port, drops uint16, ticks uint64, p testPacket) []byte {
	return n.block(2, n.pair(port, drops), words(n, nil, uint32(ticks>>32), uint32(ticks), uint32(len(p.data)), p.wire), p.data)
}

func (n ng) statistics(port uint32, options ...[]byte) []byte {
	return n.block(5, words(n, nil, port, 0, 0), slices.Concat(options...))
}

func (n ng) write(packets []testPacket) []byte {
	b := slices.Concat(n.section(), n.port(1))
	for _, p := range packets {
		b = append(b, n.packet(0, uint64(p.time/1000), p)...)
	}
	return b
}

func erfRecord(kind, port byte, lost uint16, headers []byte, p testPacket) []byte {
	body := pad(slices.Concat(headers, p.data), 8)
	b := append(words(little, nil, uint32((p.time%1e9<<32+5e8)/1e9), uint32(p.time/1e9)), kind, 0x04|port)
	return append(bigEnd.AppendUint16(bigEnd.AppendUint16(bigEnd.AppendUint16(b, uint16(16+len(body))), lost), uint16(p.wire)), body...)
}

func writeERF(packets []testPacket) (b []byte) {
	for _, p := range packets {
		b = append(b, erfRecord(2, 0, 0, []byte{0, 0}, p)...)
	}
	return b
}

func writeSnoop(packets []testPacket) []byte {
	b := words(bigEnd, []byte("snoop\x00\x00\x00"), 2, 4)
	for _, p := range packets {
		data := pad(p.data, 4)
		b = append(words(bigEnd, b, p.wire, uint32(len(p.data)), uint32(24+len(data)), 0, uint32(p.time/1e9), uint32(p.time%1e9/1000)), data...)
	}
	return b
}

var writers = map[string]func([]testPacket) []byte{
	"pcap": plainPcap.write, "pcapng": ng{little}.write, "erf": writeERF, "snoop": writeSnoop,
}
