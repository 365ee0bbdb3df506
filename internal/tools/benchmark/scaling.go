//go:build linux || darwin

package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"time"
)

// runScaling pipes the trace of each speed race into its command, once and
// then ten times over.
func (b bench) runScaling() error {
	t := table{"| Through a pipe | Time | Peak memory | Ten times the packets | Peak memory | Ratio |\n" +
		"|---|--:|--:|--:|--:|--:|"}
	for _, r := range speedRaces() {
		if !b.wants("scaling", r.name) {
			continue
		}
		if err := b.prepareInputs(r.ours); err != nil {
			return err
		}
		const fileAt = 2 // after the program and its command
		piped, file := command{args: slices.Clone(r.ours.args)}, r.ours.args[fileAt]
		piped.args[fileAt] = "-"
		// The mean of the short runs meets as much of the machine's noise as the long run does.
		var used [2]usage
		for i, runs := range [][]int{slices.Repeat([]int{1}, max(b.rounds, 1)), {10}} {
			for _, copies := range runs {
				piped.feed = func(w io.Writer) error { return repeat(w, file, copies) }
				run, err := piped.measure()
				if err != nil {
					return err
				}
				used[i].wall += run.wall / time.Duration(len(runs))
				used[i].peakBytes = max(used[i].peakBytes, run.peakBytes)
			}
		}
		once, tenfold := used[0].wall.Seconds(), used[1].wall.Seconds()
		t.row("| %s | %.2f s | %d MiB | %.2f s | %d MiB | %.1f |", r.name, once, used[0].peakBytes>>20, tenfold,
			used[1].peakBytes>>20, tenfold/once)
	}
	return nil
}

// repeat writes copies of one of the benchmark's pcaps as one capture. Each
// follows the one before in time, and has TCP connections of its own.
func repeat(w io.Writer, file string, copies int) error {
	const fileHeader, recordHeader, room = 24, 16, 256 << 10
	in, err := os.Open(file)
	if err != nil {
		return err
	}
	defer in.Close()
	if _, err := io.CopyN(w, in, fileHeader); err != nil {
		return err
	}
	first, last := uint32(math.MaxUint32), uint32(0) // seconds
	for number := range copies {
		r := bufio.NewReaderSize(io.NewSectionReader(in, fileHeader, 1<<62), room)
		shift := uint32(number) * (last - first + 1)
		for {
			buf, err := r.Peek(room)
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			at := 0
			for at+recordHeader <= len(buf) {
				seconds, end := binary.LittleEndian.Uint32(buf[at:]), at+recordHeader
				if end += int(binary.LittleEndian.Uint32(buf[at+8:])); end > len(buf) {
					break
				}
				binary.LittleEndian.PutUint32(buf[at:], seconds+shift)
				if file == tcpFile {
					moveClient(buf[at+recordHeader:end], byte(number))
				}
				at, first, last = end, min(first, seconds), seconds
			}
			if at == 0 {
				break
			}
			if _, err := w.Write(buf[:at]); err != nil {
				return err
			}
			_, _ = r.Discard(at) // it was peeked
		}
	}
	return nil
}
