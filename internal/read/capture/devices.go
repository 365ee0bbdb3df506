package capture

import (
	"encoding/binary"

	"github.com/traceq/traceq/internal/read/packet"
)

// A device is one of the Linux interfaces that a capture on "any" covers.
type device struct {
	from  uint16 // the interface that the file declares
	index uint32 // Linux's
}

// assignDevices moves each SLL2 packet to the interface that its header names.
// Past the limit of interfaces, packets stay with the declared one.
func (f *file) assignDevices(frames *Frames) {
	const indexAt, indexEnd = 4, 8
	if f.devices == nil {
		f.devices = map[device]uint16{}
	}
	var last device
	var from uint16
	for i := range frames.n {
		at, data := &frames.places[i], frames.Data(i)
		if f.interfaces[at.From].LinkType != packet.LinuxSLL2 || len(data) < indexEnd {
			continue
		}
		d := device{at.From, binary.BigEndian.Uint32(data[indexAt:])}
		if d.index == 0 { // no device has it
			continue
		}
		if d != last {
			last, from = d, f.declareDevice(d)
		}
		at.From = from
	}
}

func (f *file) declareDevice(d device) uint16 {
	if from, known := f.devices[d]; known {
		return from
	}
	within := f.interfaces[d.from]
	i := *within
	i.Index, i.Name, i.Description, i.within = int(d.index), "", "", within
	from, err := f.declare(i)
	if err != nil {
		return d.from
	}
	f.devices[d] = uint16(from)
	return uint16(from)
}
