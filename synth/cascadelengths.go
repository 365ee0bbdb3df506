package synth

import "math"

// lengthCells cut relative lengths from 2⁻¹⁶ to 2¹⁶ into 64 to the octave.
const lengthCells = 32 * 64

// A lengthTable turns the cascade's lengths, which are any positive numbers,
// into those of the same rank in the fitted trace.
type lengthTable struct {
	ranks  [lengthCells + 1]float32 // where in sorted each cell starts
	sorted []uint32
}

func lengthCell(relative float64) int {
	const mantissaDropped, lowestExponent = 23 - 6, 127 - 16
	return min(max(int(math.Float32bits(float32(relative))>>mantissaDropped)-lowestExponent*64, 0), lengthCells-1)
}

// newLengthTable finds the ranks from packets spread over the root's run.
func (c *Cascade) newLengthTable(root run) *lengthTable {
	if len(c.Lengths) == 0 {
		return nil
	}
	t := &lengthTable{}
	for _, l := range c.Lengths {
		for range l.Weight {
			t.sorted = append(t.sorted, l.Bytes)
		}
	}
	probes := min(root.packets, 1<<15)
	for probe := range probes {
		stratum := uint64(float64(probe) / float64(probes) * float64(root.packets))
		packet := min(stratum+scramble(probe)%(root.packets/probes), root.packets-1)
		t.ranks[1+lengthCell(c.descend(root, packet).length)]++
	}
	var below float32
	for cell, count := range t.ranks {
		below += count
		t.ranks[cell] = below / float32(probes) * float32(len(t.sorted))
	}
	return t
}

// descend returns the run that is the given packet of r.
func (c *Cascade) descend(r run, packet uint64) run {
	for r.packets > 1 {
		var second run
		if c.split(&r, &second); packet >= r.packets {
			r, packet = second, packet-r.packets
		}
	}
	return r
}

func (t *lengthTable) of(packet *run) uint32 {
	cell, within := lengthCell(packet.length), float32(packet.dice>>40)/(1<<24)
	rank := t.ranks[cell] + within*(t.ranks[cell+1]-t.ranks[cell])
	return t.sorted[min(int(rank), len(t.sorted)-1)]
}
