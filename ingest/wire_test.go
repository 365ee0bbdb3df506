package ingest

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/traceq/traceq/trace"
)

var wireView = Options{View: "wire", Segments: true}

func TestCaptureHeadersAreReplaced(t *testing.T) {
	const ip, ethernet, snap = "\x08\x00", theirMAC + ourMAC + "\x08\x00", "\xaa\xaa\x03\x00\x00\x00\x08\x00"
	zeros := func(n int) string { return strings.Repeat("\x00", n) }
	wifi := "\x08\x01\x00\x00" + theirMAC + ourMAC + theirMAC + "\x00\x00"
	for name, c := range map[string]struct {
		link   uint32
		header string
		want   uint64
	}{
		"Ethernet":          {1, ethernet, 214},
		"raw IP":            {101, "", 200},
		"SLL":               {113, "\x00\x00\x00\x01\x00\x06" + ourMAC + zeros(2) + ip, 214},
		"SLL of a tunnel":   {113, "\x00\x04\xff\xfe" + zeros(10) + ip, 200},
		"SLL2":              {276, ip + "\x00\x00\x00\x00\x00\x02\x00\x01\x00\x06" + ourMAC + zeros(2), 214},
		"PPI":               {192, "\x00\x00\x18\x00\x01\x00\x00\x00" + zeros(16) + ethernet, 214},
		"PPI of 802.11":     {192, "\x00\x00\x08\x00\x69\x00\x00\x00" + wifi + snap, 232},
		"PKTAP":             {258, "\x9c\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00" + zeros(144) + ethernet, 214},
		"NFLOG":             {239, "\x02\x00\x00\x00\x05\x00\x0a\x00" + zeros(4) + "\xcc\x00\x09\x00", 214},
		"big-endian NFLOG":  {239, "\x02\x00\x00\x00\x00\x06\x00\x0f\xff\xfe\x00\x00\x00\xcc\x00\x09", 200},
		"radiotap":          {127, "\x00\x00\x1a\x00" + zeros(22) + wifi + snap, 232},
		"radiotap with QoS": {127, "\x00\x00\x08\x00" + zeros(4) + "\x88" + wifi[1:] + zeros(2) + snap, 234},
	} {
		packets := each(datagrams(1, 50, client, server), func(_ int, d datagram) []testPacket { return one(d.under(c.header)) })
		store := mustLoad(t, pcapOf(c.link, packets), wireView)
		if keys := store.Source().Flows.Keys; store.Bytes() != 50*c.want || len(keys) != 2 || keys[1].Source.String() != client {
			t.Errorf("%s: %d bytes a packet, want %d; flows %v", name, store.Bytes()/50, c.want, keys)
		}
		wantPackets(t, mustLoad(t, pcapOf(c.link, packets), Options{By: "direction"}), packets)
		loadEveryCut(t, c.link, packets[0])
	}
}

// loadEveryCut requires that no snap length fail.
func loadEveryCut(t *testing.T, link uint32, p testPacket) {
	var cuts []testPacket
	for cut := range p.data {
		cuts = append(cuts, testPacket{p.time, p.wire, p.data[:cut]})
	}
	mustLoad(t, pcapOf(link, cuts), Options{View: "wire", Tunnels: true})
}

func TestOnlyEthernetPads(t *testing.T) {
	ack := datagram{from: client, to: server, flags: trace.ACK}
	loopback := datagram{from: "127.0.0.1:40000", to: "127.0.0.1:80", flags: trace.ACK}
	for want, content := range map[uint64][]byte{
		60: pcapOf(1, one(ack.sent())), 120: pcapOf(276, one(ack.cooked(2, 4), later(ack.cooked(2, 4), time.Hour))),
		40: pcapOf(101, one(ack.bare())), 54: pcapOf(1, one(loopback.sent())),
	} {
		if got := mustLoad(t, content, wireView).Bytes(); got != want {
			t.Errorf("got %d bytes, want %d", got, want)
		}
	}
}

func TestDuplicates(t *testing.T) {
	const n = 600
	v4, v6 := datagrams(1, n, client, server), datagrams(2, n, client6, server6)
	mirror := func(_ int, d datagram) []testPacket { return one(d.sent(), later(d.sent(), 30*time.Microsecond)) }
	router := func(i int, d datagram) []testPacket {
		in := d.cooked(2, 0)
		d.ttl = 63
		return one(in, later(d.cooked(3, 4), time.Duration(i)*time.Millisecond/2))
	}
	constant := func(id uint16) func(int, datagram) []testPacket {
		return func(_ int, d datagram) []testPacket {
			d.id, d.seq = id, 0
			return one(d.sent())
		}
	}
	// repeated sends every tenth segment again, unchanged but for a step in its ID.
	repeated := func(step uint16, after ...time.Duration) func(int, datagram) []testPacket {
		return func(i int, d datagram) []testPacket {
			d.flags, d.id = trace.ACK, 1+step*8*d.id
			packets := one(d.sent())
			for k := 0; i%10 == 5 && k < len(after); k++ {
				d.id += step
				packets = append(packets, later(d.sent(), after[k]))
			}
			return packets
		}
	}
	const us = time.Microsecond
	for name, c := range map[string]struct {
		link    uint32
		packets []testPacket
		want    int
	}{
		"mirror":      {1, each(v4, mirror), n},
		"IPv6 mirror": {1, each(v6, mirror), n},
		"router":      {276, each(v4, router), n},
		"IPv6 router": {276, each(v6, router), n},
		"IPv6 router with repeats": {276, each(v6, func(i int, d datagram) []testPacket {
			return slices.Repeat(router(i, d), 1+i%10/9)
		}), n + n/10},
		"a few copies": {1, each(v4, func(i int, d datagram) []testPacket {
			return mirror(i, d)[:1+i%20/19]
		}), n / 20},
		"tagged and untagged": {1, each(v4, func(_ int, d datagram) []testPacket {
			return one(d.sent(), later(d.under(theirMAC+ourMAC+"\x81\x00\x00\x07\x08\x00"), us))
		}), n},
		"mirrored IPv6 with repeats": {1, each(v6, func(i int, d datagram) []testPacket {
			return slices.Repeat(mirror(i, d), 1+i%10/9)
		}), n + n/10},
		"equal packets":             {1, each(v4, constant(0)), 0},
		"equal packets with an ID":  {1, each(v4, constant(1)), 0},
		"equal IPv6 packets":        {1, each(v6, constant(0)), 0},
		"duplicate ACKs":            {1, each(v4, repeated(1, 5*us, 9*us, 20*us)), 0},
		"duplicate ACKs of one ID":  {1, each(v4, repeated(0, 5*us, 9*us, 20*us)), 0},
		"duplicate ACKs over IPv6":  {1, each(v6, repeated(0, 5*us, 9*us, 20*us)), 0},
		"retransmissions over IPv6": {1, each(v6, repeated(0, 200*time.Millisecond)), 0},
		"retransmissions that keep their ID": {1, each(v4, func(_ int, d datagram) []testPacket {
			return one(d.sent(), later(d.sent(), 40*time.Millisecond))
		}), 0},
	} {
		content := pcapOf(c.link, c.packets)
		store, captured := mustLoad(t, content, wireView), mustLoad(t, content, Options{})
		if got := store.Source().Wire.Duplicates; got != c.want || store.Len() != len(c.packets)-c.want {
			t.Errorf("%s: %d duplicates and %d of %d packets left, want %d duplicates", name, got, store.Len(), len(c.packets), c.want)
		}
		if captured.Len() != len(c.packets) || (warningOf(captured, "duplicates") != "") != (c.want > 0) {
			t.Errorf("%s: as captured, %d packets and %v", name, captured.Len(), captured.Source().Warnings)
		}
	}

	forwarded := pcapOf(276, each(v4, router))
	if _, parts := partsOf(t, forwarded, Options{By: "interface"}, 0); !maps.Equal(sizes(parts), map[string]int{"2": n, "3": n}) {
		t.Errorf("a router's interfaces carried %v", sizes(parts))
	}
	for name, want := range map[string]int{"3": n, "0": 2 * n} {
		if got := mustLoad(t, forwarded, Options{Interface: name}).Len(); got != want {
			t.Errorf("interface %s has %d packets, want %d", name, got, want)
		}
	}
}

// A packet is forgotten once four new ones have come into its bucket, of 16,384. Behind a queue of
// 6,000 that has a Poisson chance of 0.06%. Its copy then counts as new, and those four are lost in turn: 0.3%.
func TestDuplicatesBehindALongQueue(t *testing.T) {
	const n, queue, gap = 30_000, 6000, 10 * time.Microsecond
	for link, see := range map[uint32]func(d datagram, packetType byte) testPacket{
		1:   func(d datagram, _ byte) testPacket { return d.sent() },
		276: func(d datagram, packetType byte) testPacket { return d.cooked(2, packetType) },
	} {
		packets := each(datagrams(1, n, client, server), func(i int, d datagram) []testPacket {
			d.at = time.Duration(i) * gap
			in := see(d, 0)
			d.ttl = 63
			return one(in, later(see(d, 4), queue*gap))
		})
		if missed := n - mustLoad(t, pcapOf(link, packets), wireView).Source().Wire.Duplicates; missed > n/250 {
			t.Errorf("link type %d: %d of %d second sightings missed", link, missed, n)
		}
	}
}

func TestOffloadIsCutByTheMSS(t *testing.T) {
	const timestamps = "\x01\x01\x08\x0a\x00\x00\x00\x01\x00\x00\x00\x02"
	for name, c := range map[string]struct {
		mss      string // that the receiver announces
		options  string
		payloads []int
		want     []uint32 // data of each frame
	}{
		"announced":         {"\x03\xe8", "", []int{3001}, []uint32{1000, 1000, 1000, 1}},
		"less options":      {"\x05\xb4", timestamps, []int{3000}, []uint32{1448, 1448, 104}},
		"announced jumbo":   {"\x23\x00", "", []int{8960, 9000}, []uint32{8960, 8960, 40}},
		"even division":     {"", "", []int{4200}, []uint32{1400, 1400, 1400}},
		"usual MTU":         {"", timestamps, []int{2999}, []uint32{1448, 1448, 103}},
		"six full segments": {"", "", []int{8760}, slices.Repeat([]uint32{1460}, 6)},
		"jumbo frames":      {"", "", []int{8960, 5000}, []uint32{8960, 5000}},
		"offload on jumbo":  {"", "", []int{17920, 5000}, []uint32{8960, 8960, 5000}},
		"slightly larger":   {"", "", []int{1560}, []uint32{1560}},
	} {
		var packets []testPacket
		if c.mss != "" {
			packets = one(datagram{from: client, to: server, flags: trace.SYN, options: "\x02\x04" + c.mss}.sent())
		}
		handshake, seq := len(packets), uint32(1<<32-2000)
		for i, payload := range c.payloads {
			d := datagram{at: time.Second + time.Duration(i), from: server, to: client, seq: seq, payload: payload,
				flags: trace.ACK | trace.PSH, options: c.options}
			packets, seq = append(packets, d.received()), seq+uint32(payload)
		}
		store := mustLoad(t, pcapOf(1, packets), wireView)
		frames, _ := store.Collect(t.Context(), trace.Lengths|trace.Segments)
		frames = frames.Slice(handshake, frames.Len())
		if frames.Len() != len(c.want) {
			t.Errorf("%s: frames of %v", name, frames.Lengths)
			continue
		}
		next, pushes := uint32(1<<32-2000), 0
		for i, s := range frames.Segments {
			if s.Seq != next || s.Payload != c.want[i] || frames.Lengths[i] != max(60, 54+uint32(len(c.options))+c.want[i]) {
				t.Errorf("%s: frame %d of %d bytes is %+v", name, i, frames.Lengths[i], s)
			}
			next, pushes = next+s.Payload, pushes+int(s.Flags&trace.PSH/trace.PSH)
		}
		if cut := store.Source().Wire.Segmented; pushes != len(c.payloads) || (cut == 1) != (len(c.want) > len(c.payloads)) {
			t.Errorf("%s: %d pushes, %d packets cut", name, pushes, cut)
		}
	}
}

func TestTunnelsOpenOnRequest(t *testing.T) {
	const ethernet = theirMAC + ourMAC + "\x08\x00"
	udp := func(port string) string { return "\xc0\x00" + port + "\x00\x00\x00\x00" }
	for name, c := range map[string]struct{ protocol, header string }{
		"GRE":        {"\x2f", "\x00\x00\x08\x00"},
		"keyed GRE":  {"\x2f", "\x20\x00\x65\x58\x00\x00\x00\x07" + ethernet},
		"ERSPAN I":   {"\x2f", "\x00\x00\x88\xbe" + ethernet},
		"ERSPAN II":  {"\x2f", "\x10\x00\x88\xbe\x00\x00\x00\x01\x10\x00\x00\x01\x00\x00\x00\x00" + ethernet},
		"ERSPAN III": {"\x2f", "\x10\x00\x22\xeb\x00\x00\x00\x01\x20" + strings.Repeat("\x00", 11) + ethernet},
		"VXLAN":      {"\x11", udp("\x12\xb5") + "\x08\x00\x00\x00\x00\x00\x07\x00" + ethernet},
		"GTP-U":      {"\x11", udp("\x08\x68") + "\x30\xff\x00\xc8\x00\x00\x00\x07"},
		"GTP-U in 5G": {"\x11", udp("\x08\x68") + "\x34\xff\x00\xd0\x00\x00\x00\x07\x00\x00\x00\x85" +
			"\x01\x00\x09\x00"},
	} {
		length := 20 + len(c.header) + 200
		outer := ethernet + "\x45\x00" + string([]byte{byte(length >> 8), byte(length)}) + "\x00\x00\x00\x00\x40" + c.protocol +
			"\x00\x00\xc0\x00\x02\x01\xc0\x00\x02\x02" + c.header
		packets := each(datagrams(1, 30, client, server), func(i int, d datagram) []testPacket {
			if i%3 > 0 {
				d = d.reversed()
			}
			return one(d.under(outer))
		})
		closed, _ := partsOf(t, pcapOf(1, packets), Options{By: "direction", Flows: true}, 0)
		opened, parts := partsOf(t, pcapOf(1, packets), Options{By: "direction", Flows: true, Tunnels: true}, 0)
		if keys := closed.Source().Flows.Keys; len(keys) != 2 || closed.Source().Sides != nil {
			t.Errorf("%s: closed, it has the flows %v", name, keys)
		}
		if keys := opened.Source().Flows.Keys; len(keys) != 3 || keys[1].Source.String() != client ||
			!maps.Equal(sizes(parts), map[string]int{"in": 20, "out": 10}) || opened.Bytes() != closed.Bytes() {
			t.Errorf("%s: flows %v and parts %v", name, keys, sizes(parts))
		}
		loadEveryCut(t, 1, packets[0])
	}
}

func TestJoinedSections(t *testing.T) {
	packets := traffic(200)
	shifted := func(by time.Duration) []byte {
		var all []testPacket
		for _, p := range packets {
			all = append(all, later(p, by))
		}
		return ng{little}.write(all)
	}
	for by, want := range map[time.Duration]map[string]int{
		time.Second: {"0": 400}, -time.Second: {"0": 400},
		time.Millisecond: {"0": 200, "1": 200}, -time.Millisecond: {"0": 200, "1": 200},
	} {
		_, parts := partsOf(t, slices.Concat(shifted(0), shifted(by)), Options{By: "interface"}, 0)
		if !maps.Equal(sizes(parts), want) {
			t.Errorf("%v apart: interfaces %v, want %v", by, sizes(parts), want)
		}
	}
}
