package warn

import (
	"fmt"
	"strings"

	"github.com/traceq/traceq/internal/human"
)

// CutCapture means that a capture ends inside a record or inside its
// compressed data, or ends in zeros.
type CutCapture struct {
	File        string
	Offset      int64
	Compression string // whose data stop early, if that is the cause
	Zeros       bool
}

func (f CutCapture) say(v voice) (string, string) {
	how := "its last record is incomplete"
	if f.Zeros {
		how = "only zeros follow"
	} else if f.Compression != "" {
		how = "its " + f.Compression + " data stop early"
	}
	return "truncated", fmt.Sprintf("%s is cut short at byte %d: %s. The results are for the whole packets "+
		"before that; if the capture should be longer, fetch it again", v.file(f.File), f.Offset, how)
}

// UntimedPackets means that pcapng Simple Packet Blocks, which carry no time,
// were left out, though capinfos counts them.
type UntimedPackets struct {
	File    string
	Packets uint64
}

func (f UntimedPackets) say(v voice) (string, string) {
	return "untimed-packets", fmt.Sprintf("%s: left out %s in Simple Packet Blocks, which carry no time; "+
		"to have them all, capture with Enhanced Packet Blocks or as pcap",
		v.file(f.File), human.Plural(f.Packets, "packet"))
}

// Provenance means that ERF metadata records count as packets, as in capinfos.
type Provenance struct {
	File    string
	Records uint64
}

func (f Provenance) say(v voice) (string, string) {
	return "erf-provenance", fmt.Sprintf("%s: counted %s as packets, as capinfos does, though they describe "+
		"the capture and are not traffic; any filter, such as --filter 'greater 0', leaves them out",
		v.file(f.File), human.Plural(f.Records, "ERF provenance record"))
}

// CapturedAboveWire means that packets have more bytes captured than their
// wire length, which is used all the same.
type CapturedAboveWire struct {
	File    string
	Packets uint64
}

func (f CapturedAboveWire) say(v voice) (string, string) {
	return "captured-above-wire", fmt.Sprintf("%s has %s with more bytes captured than the wire length, which is "+
		"what counts here; if the bit rate looks low, check the program that wrote the file",
		v.file(f.File), human.Plural(f.Packets, "packet"))
}

// TimeFraction means that pcap times have a fraction from 1 to 2 s, which was
// carried into the seconds.
type TimeFraction struct {
	File  string
	Times uint64
}

func (f TimeFraction) say(v voice) (string, string) {
	return "time-fraction", fmt.Sprintf("%s has %s whose fraction is a second or more, which was carried over; "+
		"check the program that wrote the file", v.file(f.File), human.Plural(f.Times, "time"))
}

// CaptureDrops means that the capture's own counters show lost packets.
// Classic pcap has no such counter.
type CaptureDrops struct {
	File    string
	Packets uint64
	Share   float64 // of all that came, captured or not
}

func (f CaptureDrops) say(v voice) (string, string) {
	return "capture-drops", fmt.Sprintf("%s: the capture itself dropped %s (%s). Drops fall in bursts, so peaks and "+
		"delays are understated; capture again with a short snap length and a larger buffer (tcpdump -s 96 -B 65536)",
		v.file(f.File), human.Plural(f.Packets, "packet"), percent(f.Share))
}

// DropsUnknown means that dumpcap wrote a file without its drop counters, as it does every file of a ring.
var DropsUnknown = Fixed{"drops-unknown",
	"whether the capture itself dropped packets cannot be known: dumpcap stores its counters only at the end of a " +
		"single file, not in a ring. It prints them when it stops"}

// Offload means that Ethernet or IP packets are above 2,000 bytes, and the
// longest is no jumbo frame.
type Offload struct {
	File           string
	Packets        uint64
	Above, Longest uint32 // bytes
}

func (f Offload) say(v voice) (string, string) {
	return "segmentation-offload", fmt.Sprintf("%s has %s above %s bytes, the longest of %s. Unless the link's MTU "+
		"is that large, segmentation offload has merged packets, which bends counts, gaps and lengths; "+
		"capture on a tap, or after ethtool -K DEVICE tso off gso off gro off",
		v.file(f.File), human.Plural(f.Packets, "packet"), human.Count(f.Above), human.Count(f.Longest))
}

// FilterShifted means that vlan, mpls or pppoes moves a later test of the
// filter inward, past an "or" or "not".
var FilterShifted = Fixed{"filter-shifted-offsets",
	"as in tcpdump, vlan, mpls and pppoes move every later test inward, " +
		`even past an "or" or "not"; put tests of plain packets first, as in 'tcp or (vlan and tcp)', ` +
		"and select two VLANs with 'vlan and (ether[14:2] & 0xfff = 10 or ether[14:2] & 0xfff = 20)'"}

// FilterShort means that the filter left out packets whose captured bytes end
// before a field that it tests.
type FilterShort struct{ Packets int }

func (f FilterShort) say(voice) (string, string) {
	return "filter-short-packets", "the filter left out " + plural(f.Packets, "packet") + " whose captured bytes " +
		"end before a field that it tests, as tcpdump does; if the snap length cut them, capture with a longer one"
}

// FilterTagged means that the filter would pick other packets if it looked
// under their VLAN tag, MPLS label or PPPoE header.
type FilterTagged struct {
	Wrapper      string // such as "a VLAN tag"
	Missed, Kept int
	// Remedy is an expression that looks there too, or "" if the user's cannot
	// be quoted. Pattern is the same with FILTER for the user's.
	Remedy, Pattern string
}

func (f FilterTagged) say(v voice) (string, string) {
	var effects []string
	if f.Missed > 0 {
		effects = append(effects, "passed over "+plural(f.Missed, "packet")+" that it would pick")
	}
	if f.Kept > 0 {
		effects = append(effects, "kept "+plural(f.Kept, "packet")+" that it would leave out")
	}
	advice := "'" + f.Pattern + "', with your expression for FILTER"
	if f.Remedy != "" {
		advice = v.private("'"+f.Remedy+"'", advice)
	}
	return "filter-tagged-packets", fmt.Sprintf(
		"as in tcpdump, the filter does not look under %s, so it %s; to look there too, use %s",
		f.Wrapper, strings.Join(effects, " and "), advice)
}
