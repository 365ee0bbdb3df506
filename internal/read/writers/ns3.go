package writers

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/traceq/traceq/internal/warn"
)

var ns3Event = regexp.MustCompile(`^[-+drt] [\d.e+-]+ (/NodeList/\d+/|ns3::|\w+ ns3::|Payload )`)

// ns3 reads the packets that come to a device's queue, dropped or not, or else
// those that it transmits. Devices are named as node/device.
func ns3(head [][]byte, opt Options) *Converter {
	if matching(head[:min(len(head), 10)], ns3Event) == 0 {
		return nil
	}
	arrivals, links := arrivalEvents(head, "+", "t", "-", "r"), newLinks(opt)
	var fields [][]byte
	var link []byte
	return &Converter{
		Writer: "ns-3", Header: packetHeader, Links: true, Events: true,
		Convert: func(rows, line []byte) ([]byte, error) {
			// A full queue drops a packet without an event for its coming.
			dropped := arrivals == "+" && isEvent(line, "d") && bytes.Contains(line, []byte("/TxQueue/Drop"))
			if !isEvent(line, arrivals) && !dropped {
				return rows, nil
			}
			if fields = appendFields(fields[:0], line, 3); len(fields) < 3 {
				return rows, errors.New("is not an event of ns-3")
			}
			node, _ := numberAfter(fields[2], "/NodeList/")
			device, _ := numberAfter(fields[2], "/DeviceList/")
			if device == nil {
				device, _ = numberAfter(fields[2], "(") // an interface, in a trace of the IP layer
			}
			if link = append(append(append(link[:0], node...), '/'), device...); !links.admit(link) {
				return rows, nil
			}
			length := ns3Length(line)
			if length == nil {
				return rows, errors.New("shows no IP header or payload to take a length from")
			}
			return appendRow(rows, fields[1], length), nil
		},
		End:      func(rows []byte) ([]byte, error) { return rows, links.check("ns-3") },
		Warnings: warn.One(warn.IPLength{File: opt.File, Writer: "ns-3"}),
	}
}

// ns3Length returns the size of a packet above its link's header.
func ns3Length(line []byte) []byte {
	v4, at4 := numberAfter(line, " length: ")
	v6, at6 := numberAfter(line, "Payload Length ")
	payload, _ := numberAfter(line, "Payload (size=")
	switch {
	case at6 < at4:
		return plus(v6, ipv6Header)
	case v4 != nil:
		return v4
	case bytes.Contains(line, []byte("ns3::ArpHeader")):
		return []byte("28")
	case payload == nil && bytes.Contains(line, []byte("ns3::WifiMacHeader")):
		return []byte("0") // a beacon or an acknowledgment
	}
	return payload
}
