package writers

import (
	"bytes"
	"path/filepath"
	"slices"

	"github.com/traceq/traceq/internal/warn"
)

// mahimahi reads mm-link's traces: for each slot of 1,500 bytes, the millisecond
// at which the link offers it. Only their look tells them from other whole times.
func mahimahi(head [][]byte, opt Options) *Converter {
	const (
		fewestSlots = 500
		latestStart = 10_000 // ms
		slowestMean = 50     // ms between slots: 240 kb/s
	)
	if opt.TimesGiven || opt.AsCounts || len(head) == 0 {
		return nil
	}
	var times []float64
	for _, line := range head {
		if line = bytes.TrimSpace(line); len(digits(line)) != len(line) {
			return nil
		}
		times = append(times, number(line))
	}
	mean := (times[len(times)-1] - times[0]) / float64(len(times))
	looksLike := !opt.LengthGiven &&
		len(times) >= fewestSlots && times[0] <= latestStart && mean > 0 && mean <= slowestMean
	named := slices.Contains([]string{".up", ".down", ".mahi"}, filepath.Ext(opt.File))
	if !slices.IsSorted(times) || !looksLike && !named {
		return nil
	}
	return &Converter{
		Writer: "Mahimahi", Header: "time_ms,length_bytes",
		Convert: func(rows, line []byte) ([]byte, error) {
			if line = bytes.TrimSpace(line); len(line) > 0 {
				rows = appendRow(rows, line, []byte("1500"))
			}
			return rows, nil
		},
		Warnings: warn.One(warn.GuessedMahimahi{File: opt.File}),
	}
}
