package capture

import (
	"slices"

	"github.com/traceq/traceq/internal/read/packet"
	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/trace"
)

// offloadLinks are the link types that a host's own network stack is
// captured with.
var offloadLinks = []packet.LinkType{packet.Ethernet, packet.LinuxSLL, packet.LinuxSLL2, packet.Raw, packet.RawIPv4,
	packet.RawIPv6}

// isPlainDatagram reports whether a packet is raw IPv4 with UDP and no
// checksum, as generators write it. Offload needs the checksum.
func isPlainDatagram(link packet.LinkType, data []byte) bool {
	const versionAndSize, protocolAt, udp, checksumAt = 0x45, 9, 17, 26
	return link == packet.Raw && len(data) >= checksumAt+2 &&
		data[0] == versionAndSize && data[protocolAt] == udp && data[checksumAt]|data[checksumAt+1] == 0
}

// Warnings returns the doubts about the capture, complete once Next has
// returned io.EOF.
func (r *Reader) Warnings() []trace.Warning {
	warnings := slices.Concat(r.ending, r.dropWarning(), r.offloadWarning())
	note := func(count uint64, w trace.Warning) {
		if count > 0 {
			warnings = append(warnings, w)
		}
	}
	f := &r.file
	var provenance uint64
	for index, i := range f.interfaces {
		if i.provenance {
			provenance += f.tallies[index].packets
		}
	}
	note(f.untimed, warn.New(warn.UntimedPackets{File: f.name, Packets: f.untimed}))
	note(provenance, warn.New(warn.Provenance{File: f.name, Records: provenance}))
	note(f.longCaptured, warn.New(warn.CapturedAboveWire{File: f.name, Packets: f.longCaptured}))
	note(f.longFraction, warn.New(warn.TimeFraction{File: f.name, Times: f.longFraction}))
	return warnings
}

func (r *Reader) dropWarning() []trace.Warning {
	r.markWanted()
	var dropped uint64
	for index, t := range r.file.tallies {
		if t.wanted || r.file.interfaces[index].LinkType == packet.LinuxSLL2 { // "any" counts for all its devices
			dropped += t.dropped
		}
	}
	if dropped == 0 && r.file.byDumpcap && !r.file.hasStatistics {
		return warn.One(warn.DropsUnknown)
	}
	if dropped == 0 {
		return nil
	}
	share := float64(dropped) / (float64(dropped) + float64(r.counts.OnInterface))
	return warn.One(warn.CaptureDrops{File: r.in.Name, Packets: dropped, Share: share})
}

func (r *Reader) offloadWarning() []trace.Warning {
	var large uint64
	var longest uint32
	for index, t := range r.file.tallies {
		if !packet.FillsJumbo(t.longest) && slices.Contains(offloadLinks, r.file.interfaces[index].LinkType) {
			large, longest = large+t.large, max(longest, t.longest)
		}
	}
	if large == 0 {
		return nil
	}
	return warn.One(warn.Offload{File: r.in.Name, Packets: large, Above: packet.LargestFrame, Longest: longest})
}
