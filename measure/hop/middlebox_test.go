package hop

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// A middlebox is a simulated FIFO hop that changes and loses packets, with TCP
// and UDP across it. Each pair of options is for BEFORE and AFTER.
type middlebox struct {
	seed                      uint64
	ipv6, timestamps          bool
	handshakes, reusedPorts   bool
	shift, nat, tunnel, twoIP bool    // twoIP sends UDP to another address than TCP
	merged                    [2]bool // runs of segments are seen as one packet
	fragment                  [2]int  // the most payload in a fragment; 0 for whole datagrams
	scrambled                 bool    // it gives UDP other payloads
	loss, offset              float64

	random *rand.Rand
	server uint16 // the port of new connections; 0 means 443
	frames [2][]frame
	free   [2]float64 // when each direction's latest packet left
	want   [2]tally
}

type frame struct {
	time   float64
	length int
	data   []byte
}

type tally struct {
	matched, lost int
	delays        float64
}

// An end is the sender of one direction of a connection.
type end struct {
	port       uint16
	seq, shift uint32
	id         uint16
	way        int
	peer       *end
}

const (
	boxMSS, boxSnap    = 1400, 128
	protoTCP, protoUDP = 6, 17
)

// ip returns the headers of a packet, or of a fragment if piece is not 0.
func (b *middlebox) ip(side, way int, protocol byte, id uint32, piece uint16, payload int) []byte {
	near, far, limit := byte(1), byte(2), byte(64-(side^way))
	if b.nat && side == 1 {
		near = 77
	}
	if b.twoIP && protocol == protoUDP {
		far = 3
	}
	if way == 1 {
		near, far = far, near
	}
	big := binary.BigEndian
	if !b.ipv6 {
		h := big.AppendUint16(big.AppendUint16([]byte{0x45, 0}, uint16(20+payload)), uint16(id))
		return append(big.AppendUint16(h, piece>>3|piece&1<<13), limit, protocol, 0, 0, 192, 0, 2, near, 192, 0, 2, far)
	}
	h := make([]byte, 40)
	h[0], h[6], h[7], h[8], h[23], h[24], h[39] = 0x60, protocol, limit, 0x20, near, 0x20, far
	if piece != 0 {
		h[6] = 44
		h = big.AppendUint32(big.AppendUint16(append(h, protocol, 0), piece), id)
	}
	big.PutUint16(h[4:], uint16(len(h)-40+payload))
	return h
}

// see notes a packet of which only the start of the payload is given.
func (b *middlebox) see(side int, time float64, ip, start []byte, payload int) {
	data, length := slices.Concat(ip, start, make([]byte, boxSnap)), len(ip)+payload
	if b.tunnel && side == 1 {
		length += 24
		gre := []byte{0x45, 0, byte(length >> 8), byte(length), 0, 0, 0, 0, 9, 47, 0, 0,
			10, 0, 0, 1, 10, 0, 0, 2, 0, 0, 8, 0}
		if data = append(gre, data...); b.ipv6 {
			data[22], data[23] = 0x86, 0xdd
		}
	}
	b.frames[side] = append(b.frames[side], frame{time, length, data[:min(length, boxSnap)]})
}

// cross returns when a packet that enters now leaves, or NaN.
func (b *middlebox) cross(way int, now float64, mayLose bool) float64 {
	if mayLose && b.random.Float64() < b.loss {
		return math.NaN()
	}
	b.free[way] = max(b.free[way], now+0.002) + 1e-4
	return b.free[way]
}

func (b *middlebox) count(way int, delay float64) {
	if t := &b.want[way]; math.IsNaN(delay) {
		t.lost++
	} else {
		t.matched, t.delays = t.matched+1, t.delays+delay
	}
}

func (b *middlebox) seeTCP(side int, time, sent float64, e *end, id uint16, seq uint32, size int, flags byte) {
	big, ack, ports := binary.BigEndian, e.peer.seq, [2]uint16{e.port, e.peer.port}
	data := big.AppendUint64(nil, uint64(seq-e.seq)*0x9e3779b97f4a7c15+uint64(e.seq))
	if b.shift && side == 1 {
		seq, ack = seq+e.shift, ack+e.peer.shift
	}
	if b.nat && side == 1 {
		ports[e.way] += 20000
	}
	h := big.AppendUint32(big.AppendUint32(big.AppendUint16(big.AppendUint16(nil, ports[0]), ports[1]), seq), ack)
	if h = append(h, 0, flags, 1, 0, byte(seq), byte(size), 0, 0); flags&0x10 == 0 {
		clear(h[8:12])
	}
	if b.timestamps {
		h = big.AppendUint64(append(h, 1, 1, 8, 10), uint64(1000*sent+float64(e.port))<<32)
	}
	if size == 0 && id%4 == 3 {
		h = big.AppendUint32(big.AppendUint32(append(h, 1, 1, 5, 10), ack+boxMSS), ack+2*boxMSS)
	}
	h[12] = byte(len(h) / 4 << 4)
	b.see(side, time, b.ip(side, e.way, protoTCP, uint32(id), 0, len(h)+size), append(h, data...), len(h)+size)
}

// send sends full segments, or one without data, and returns the numbers of those lost.
func (b *middlebox) send(e *end, now float64, seq uint32, segments int, flags byte, mayLose bool) (lost []uint32) {
	n, size := max(segments, 1), boxMSS*min(segments, 1)
	var times [2][]float64
	for i := range n {
		entry := now + 1e-6*float64(i)
		if b.merged[e.way] {
			entry = now
		}
		times[e.way] = append(times[e.way], entry)
		times[1-e.way] = append(times[1-e.way], b.cross(e.way, entry, mayLose))
	}
	for side, at := range times {
		var next int
		for i := 0; i < n; i = next {
			if next = i + 1; math.IsNaN(at[i]) {
				lost = append(lost, seq+uint32(i*size))
				continue
			}
			for b.merged[side] && next < n && !math.IsNaN(at[next]) {
				next++
			}
			for j := i; j < next; j++ {
				at[j] = at[next-1]
			}
			push := byte(next / n * min(size, 8)) // on the last piece of data
			b.seeTCP(side, at[i], now, e, e.id+uint16(i), seq+uint32(i*size), (next-i)*size, flags|push)
		}
	}
	for i := range n {
		b.count(e.way, times[1-e.way][i]-times[e.way][i])
	}
	e.id += uint16(n)
	return lost
}

// sendUDP loses a datagram if any fragment is lost. One that was to be reassembled then never leaves.
func (b *middlebox) sendUDP(now float64, id uint32, size int, mayLose bool) {
	var last [2]float64
	for side, most := range b.fragment {
		payload := binary.BigEndian.AppendUint32([]byte{9, byte(side), 0, 53, byte(size >> 8), byte(size), 0, 0}, id)
		if !b.nat {
			payload[1] = 0
		}
		if b.scrambled {
			payload[8] = byte(side)
		}
		most = cmp.Or(most, size)
		for at := 0; at < size; at, payload = at+most, nil {
			time, piece := now+1e-9*float64(at), uint16(at)
			if side == 1 {
				time = b.cross(0, now+4e-6, mayLose)
			}
			if at+most < size {
				piece |= 1
			}
			if last[side] = max(last[side], time); !math.IsNaN(time) {
				b.see(side, time, b.ip(side, 0, protoUDP, id, piece, min(most, size-at)), payload, min(most, size-at))
			}
		}
	}
	b.count(0, last[1]-last[0])
}

func (b *middlebox) connect(now float64, port uint16) *end {
	r := b.random
	client := &end{port: port, seq: -uint32(r.IntN(1e6)), shift: r.Uint32(), id: uint16(r.Uint32())}
	client.peer = &end{port: cmp.Or(b.server, 443), seq: r.Uint32(), shift: r.Uint32(), way: 1, peer: client}
	if client.seq += r.Uint32() * uint32(port%2); b.handshakes { // even ports see their numbers wrap
		b.send(client, now, client.seq-1, 0, 0x02, false)
		b.send(client.peer, now, client.peer.seq-1, 0, 0x12, false)
	}
	return client
}

// play sends the traffic. Nothing is lost near its ends, where loss cannot be told from a capture's end.
func (b *middlebox) play() {
	const steps, calm, connections = 500, 30, 4
	type resend struct {
		due  float64
		from *end
		seq  uint32
	}
	b.random = rand.New(rand.NewPCG(b.seed, 14))
	var clients [connections]*end
	var resends []resend
	now := 0.0
	for step := range steps {
		now += 1e-5 + b.random.ExpFloat64()/1000
		mayLose, i := calm < step && step < steps-calm, b.random.IntN(connections)
		if b.reusedPorts && b.handshakes && step == steps/2 {
			clients, resends, now = [connections]*end{}, nil, now+1
		}
		switch client := clients[i]; {
		case client == nil:
			clients[i] = b.connect(now, uint16(40000+i))
		case len(resends) > 0 && resends[0].due < now:
			b.send(resends[0].from, now, resends[0].seq, 1, 0x10, mayLose)
			resends = resends[1:]
		case step%5 == 0:
			b.sendUDP(now, uint32(step), []int{200, 1480, 3000}[step%3], mayLose)
		case step%5 == 1:
			b.send(client.peer, now, client.peer.seq, 0, 0x10, mayLose && (b.timestamps || !b.ipv6))
		default:
			n := 1 + b.random.IntN(6)
			lost := b.send(client, now, client.seq, n, 0x10, mayLose)
			if step%20 == 2 && len(lost) == 0 { // a needless retransmission
				lost = append(lost, client.seq+uint32(n/2*boxMSS))
			}
			for _, seq := range lost {
				resends = append(resends, resend{now + 0.02, client, seq})
			}
			client.seq += uint32(n * boxMSS)
		}
	}
}

// write plays the traffic, and returns options that name the two captures.
func (b *middlebox) write(t testing.TB, dir string) Options {
	b.play()
	return b.save(t, dir)
}

// playShort sends many connections of a handshake, a request and a reply.
func (b *middlebox) playShort(connections int) {
	b.random = rand.New(rand.NewPCG(b.seed, 14))
	now := 0.0
	for i := range connections {
		now += 1e-3 + b.random.ExpFloat64()/1000
		b.server = uint16(443 + i/40000)
		client := b.connect(now, uint16(1024+i%40000))
		b.send(client, now+2e-4, client.seq, 1, 0x10, false)
		b.send(client.peer, now+4e-4, client.peer.seq, 3, 0x10, false)
		client.seq, client.peer.seq = client.seq+boxMSS, client.peer.seq+3*boxMSS
		b.send(client, now+6e-4, client.seq, 0, 0x11, false)
		b.send(client.peer, now+8e-4, client.peer.seq, 0, 0x11, false)
	}
}

func (b *middlebox) save(t testing.TB, dir string) Options {
	paths := []string{filepath.Join(dir, "before.pcap"), filepath.Join(dir, "after.pcap")}
	for side, frames := range b.frames {
		const rawIP = 101
		var file bytes.Buffer
		_ = binary.Write(&file, binary.LittleEndian, []uint32{0xa1b23c4d, 4<<16 | 2, 0, 0, boxSnap, rawIP})
		slices.SortStableFunc(frames, func(a, b frame) int { return cmp.Compare(a.time, b.time) })
		for _, f := range frames {
			at := int64(hopEpoch) + int64(math.Round(1e9*(f.time+float64(side)*b.offset)))
			_ = binary.Write(&file, binary.LittleEndian,
				[]uint32{uint32(at / 1e9), uint32(at % 1e9), uint32(len(f.data)), uint32(f.length)})
			file.Write(f.data)
		}
		if err := os.WriteFile(paths[side], file.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Options{Settings: Settings{Before: paths[0], After: paths[1], NAT: b.nat, Tunnels: b.tunnel,
		OffsetSeconds: &b.offset}}
}
