package capture

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/traceq/traceq/internal/read/packet"
)

const (
	pcapFileHeader   = 24
	pcapRecordHeader = 16
)

// A pcapFlavor is what a magic number says of a file.
type pcapFlavor struct {
	unit       time.Duration
	fileHeader int
	// Patched libpcaps of 1999 lengthened the record header, and not all of
	// them changed the magic number.
	recordHeaders []int
}

var pcapFlavors = map[uint32]pcapFlavor{
	0xa1b2c3d4: {time.Microsecond, pcapFileHeader, []int{16, 24, 20}}, // standard, Red Hat 6.1, Nokia
	0xa1b23c4d: {time.Nanosecond, pcapFileHeader, []int{16}},
	0xa1b2cd34: {time.Microsecond, pcapFileHeader, []int{24, 28}}, // Kuznetzov's, SuSE 6.3
	0x1c0001ac: {time.Nanosecond, pcapFileHeader + 4, []int{16}},  // Ixia hardware
	0x1c0001ab: {time.Microsecond, pcapFileHeader + 4, []int{16}}, // Ixia software
}

// aixLinks are the SNMP interface types that AIX wrote in place of link types.
var aixLinks = map[packet.LinkType]packet.LinkType{6: packet.Ethernet, 9: linkTokenRing, 15: linkFDDI, 24: packet.Null}

// lengthOrder is how a version writes a record's two lengths.
type lengthOrder uint8

const (
	capturedFirst     lengthOrder = iota
	wireFirst                     // before version 2.3
	smallerIsCaptured             // version 2.3 was written both ways
)

type pcap struct {
	link
	order        bigEndian
	unit         time.Duration
	recordHeader int // 0 until it is known
	candidates   []int
	lengths      lengthOrder
	snapLength   uint32
	latest       int64 // time of the record before
	doubt        error // about the record before, if the next makes no sense
}

func pcapMagic(head []byte) (pcapFlavor, bigEndian, bool) {
	for _, order := range []bigEndian{false, true} {
		if len(head) >= 4 {
			if flavor, ok := pcapFlavors[order.u32(head)]; ok {
				return flavor, order, true
			}
		}
	}
	return pcapFlavor{}, false, false
}

func isPcap(head []byte) bool {
	_, _, ok := pcapMagic(head)
	return ok
}

func newPcap(f *file) framer { return &pcap{link: link{file: f}} }

// fileHeader starts a file, or the next of several that cat has joined.
func (p *pcap) fileHeader(buf []byte) step {
	flavor, order, ok := pcapMagic(buf)
	if !ok && len(buf) >= 4 {
		return step{err: errors.New("there is no pcap magic number")}
	}
	if size := max(flavor.fileHeader, pcapFileHeader); len(buf) < size {
		return step{need: size}
	}
	next := pcap{order: order, unit: flavor.unit, candidates: flavor.recordHeaders, snapLength: order.u32(buf[16:])}
	major, minor := order.u16(buf[4:]), order.u16(buf[6:])
	linkType := packet.LinkType(order.u32(buf[20:])) // the upper bits tell of the FCS
	switch {
	case major == 543, major == 2 && minor < 3: // 543 is DG/UX
		next.lengths = wireFirst
	case major == 2 && minor == 3:
		next.lengths = smallerIsCaptured
	case major != 2:
		return step{err: fmt.Errorf("pcap version %d.%d is not known", major, minor)}
	}
	if aix, ok := aixLinks[linkType]; ok && major == 2 && minor == 2 {
		linkType, next.unit = aix, time.Nanosecond
	}
	var err error
	if next.link, err = p.file.newLink(Interface{LinkType: linkType, Resolution: next.unit}); err != nil {
		return step{err: err}
	}
	if next.erf != nil {
		next.erf.host = nil // pcap has no interfaces, so the records' ports serve
	}
	*p = next
	return step{used: flavor.fileHeader}
}

func (p *pcap) frame(buf []byte, out *Frames) step {
	if p.unit == 0 {
		return p.fileHeader(buf)
	}
	at := 0
	for {
		if p.recordHeader != 0 && p.plain() && p.lengths == capturedFirst {
			at = p.ordinaryRecords(buf, at, out)
		}
		if out.full() {
			return step{used: at}
		}
		s := p.anyRecord(buf, at, out)
		at += s.used
		if s.need > 0 || s.err != nil {
			s.used = at
			return s
		}
	}
}

// ordinaryRecords is the hot loop. It stops at anything unusual.
func (p *pcap) ordinaryRecords(buf []byte, at int, out *Frames) int {
	order, header, from := p.order, p.recordHeader, p.from
	unit, perSecond := int64(p.unit), uint32(time.Second/p.unit)
	n := out.n
	if !order {
		at, n = littleRecords(buf, at, out, header, int(unit), int(perSecond), int(uint16(from)))
	}
	for ; uint(n) < maxFrames && at+pcapRecordHeader <= len(buf); n++ {
		h := (*[pcapRecordHeader]byte)(buf[at:])
		fraction, captured, wire := order.u32(h[4:]), order.u32(h[8:]), order.u32(h[12:])
		end := at + header + int(captured)
		if captured > wire || wire-1 >= usualCaptured || fraction >= perSecond || end > len(buf) {
			break
		}
		out.times[n] = int64(order.u32(h[:]))*1e9 + int64(fraction)*unit
		out.lengths[n] = wire
		out.places[n] = packet.Place{Start: uint32(at + header), End: uint32(end), From: uint16(from)}
		at = end
	}
	if n > out.n {
		out.n, p.latest, p.doubt = n, out.times[n-1], nil
	}
	return at
}

type pcapRecord struct {
	seconds, fraction, captured, wire uint32
}

func (p *pcap) record(h []byte) pcapRecord {
	r := pcapRecord{p.order.u32(h), p.order.u32(h[4:]), p.order.u32(h[8:]), p.order.u32(h[12:])}
	if p.lengths == wireFirst || p.lengths == smallerIsCaptured && r.captured > r.wire {
		r.captured, r.wire = r.wire, r.captured
	}
	return r
}

// anyRecord takes the one record at buf[at:].
func (p *pcap) anyRecord(buf []byte, at int, out *Frames) step {
	rest := buf[at:]
	if len(rest) < pcapRecordHeader {
		return step{need: pcapRecordHeader, ifCut: p.doubtIf(len(rest) > 0)}
	}
	if _, order, ok := pcapMagic(rest); ok && order.u16(rest[4:]) == 2 && order.u32(rest[12:]) == 0 {
		return p.fileHeader(rest)
	}
	r := p.record(rest)
	if err := p.check(r, rest); err != nil {
		if p.doubt != nil {
			err = fmt.Errorf("no packet starts here; just before, %w", p.doubt)
		}
		return step{err: err}
	}
	var doubt error
	if r.captured > r.wire && p.erf == nil {
		doubt = capturedAboveWire{r.captured, r.wire}
	}
	if size := max(p.recordHeader, pcapRecordHeader) + int(r.captured); len(rest) < size {
		return step{need: size, ifCut: cmp.Or(doubt, p.unlikelyLast(r))}
	}
	if p.recordHeader == 0 {
		p.recordHeader = p.likeliestHeader(rest)
		return step{}
	}
	fraction := time.Duration(r.fraction) * p.unit
	if fraction >= time.Second {
		p.file.longFraction++
	}
	p.latest, p.doubt = int64(r.seconds)*1e9+int64(fraction), doubt
	start := at + p.recordHeader
	if err := p.add(out, p.latest, r.wire, buf, start, start+int(r.captured)); err != nil {
		return step{err: err}
	}
	return step{used: p.recordHeader + int(r.captured)}
}

func (p *pcap) doubtIf(cut bool) error {
	if cut {
		return p.doubt
	}
	return nil
}

// unlikelyLast tells a record that runs past the end because it is garbage
// from one that was cut.
func (p *pcap) unlikelyLast(r pcapRecord) error {
	const month = 30 * 86400
	switch jump := int64(r.seconds) - p.latest/1e9; {
	case r.captured > usualCaptured && p.snapLength != 0 && r.captured > p.snapLength:
		return fmt.Errorf("a packet claims a captured length of %d, above the snap length of %d", r.captured,
			p.snapLength)
	case p.latest > 0 && max(jump, -jump) > month:
		return errors.New("no packet starts here, so the length of the one before is wrong")
	}
	return nil
}

func (p *pcap) check(r pcapRecord, rest []byte) error {
	if err := checkLengths(r.captured, r.wire); err != nil {
		return err
	}
	// An empty packet at time 0 may start a generated trace.
	const twoHeaders = 2 * pcapRecordHeader
	if r == (pcapRecord{}) && (p.latest > 0 || len(rest) >= twoHeaders && allZeros(rest[:twoHeaders])) {
		return errors.New("there are zeros where a packet belongs")
	}
	return checkFraction(time.Duration(r.fraction) * p.unit)
}

// likeliestHeader returns the size of record header under which the most
// records follow one another sensibly, the more usual size if it is a tie.
func (p *pcap) likeliestHeader(buf []byte) int {
	const enough, longestGap = 8, 366 * 86400
	best, bestRun := p.candidates[0], 0
	for _, size := range p.candidates {
		run, first := 0, p.record(buf)
		for at := 0; run < enough && at+pcapRecordHeader <= len(buf); run++ {
			r := p.record(buf[at:])
			gap := max(r.seconds, first.seconds) - min(r.seconds, first.seconds)
			if gap > longestGap || r.wire == 0 || r.wire > usualCaptured || r.captured > r.wire ||
				time.Duration(r.fraction)*p.unit > time.Second {
				break
			}
			at += size + int(r.captured)
		}
		if run > bestRun {
			best, bestRun = size, run
		}
	}
	return best
}
