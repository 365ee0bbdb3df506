package hop

import (
	"bufio"
	"strconv"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/measure/hop/internal/match"
)

// writeCSV lists the selected packets, one direction after the other.
func (m *measurement) writeCSV() error {
	const decimals = 9
	if m.opt.PacketCSV == nil {
		return nil
	}
	out := bufio.NewWriter(m.opt.PacketCSV)
	_, _ = out.WriteString("time_s,direction,length_bytes,fate,delay_s,reordered,doubtful\n") // Flush reports a failure
	names := [...]string{match.Forward: ",forward,", match.Reverse: ",reverse,"}
	for way := range names {
		err := m.eachSelected(match.Direction(way), func(p match.Passage) {
			name := names[way]
			if p.Emerged && p.Fate != match.Elsewhere {
				name = names[1-way]
			}
			row := append(human.AppendExactSeconds(out.AvailableBuffer(), p.Time, decimals), name...)
			row = append(strconv.AppendUint(row, uint64(p.Length), 10), ',')
			if row = append(append(row, p.Fate.String()...), ','); p.Fate == match.Matched {
				row = human.AppendExactSeconds(row, p.Delay, decimals)
			}
			row = strconv.AppendBool(append(row, ','), p.Reordered)
			row = strconv.AppendBool(append(row, ','), p.Doubtful)
			_, _ = out.Write(append(row, '\n'))
		})
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
