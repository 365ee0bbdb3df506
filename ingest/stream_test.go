package ingest

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"

	"github.com/traceq/traceq/trace"
)

// TestStreamDoesNotWait writes each packet only once the one before has been
// visited, so a reader that waits for more never ends.
func TestStreamDoesNotWait(t *testing.T) {
	packets := traffic(20)
	for format, write := range writers {
		for _, packed := range []bool{false, true} {
			r, w := io.Pipe()
			seen := make(chan int64)
			go func() {
				defer w.Close()
				out, flush := io.Writer(w), func() error { return nil }
				if packed {
					packer := gzip.NewWriter(w)
					defer packer.Close()
					out, flush = packer, packer.Flush
				}
				for i, p := range packets {
					content := write(packets[:i+1])
					if i > 0 {
						content = content[len(write(packets[:i])):]
					}
					_, err := out.Write(content)
					if err = errors.Join(err, flush()); err != nil || <-seen != p.time {
						t.Errorf("%s: packet %d was not the next visited: %v", format, i, err)
					}
				}
			}()
			source, err := Stream(t.Context(), "-", Options{Stdin: r}, func(b trace.Batch) error {
				seen <- b.Times[0]
				return nil
			})
			if err != nil || source.Format != format {
				t.Errorf("%s: %+v, %v", format, source, err)
			}
		}
	}
}

// The text reader leaves a read waiting on a slow pipe when it meets a bad row.
func TestBadTextOnASilentPipe(t *testing.T) {
	silent := stalled{func() {}, t.Context().Done()}
	stdin := io.MultiReader(strings.NewReader("0.5 60\n1.5 70\n2.5 90\n3.5 60\n4.5 -1\n"), silent)
	_, err := Stream(t.Context(), "-", Options{Stdin: stdin}, func(trace.Batch) error { return nil })
	wantInputError(t, err, "standard input:5")
}

// stalled cancels a context and then blocks, as a silent pipe does at Ctrl-C.
type stalled struct {
	cancel  context.CancelFunc
	release <-chan struct{}
}

func (s stalled) Read([]byte) (int, error) {
	s.cancel()
	<-s.release
	return 0, io.EOF
}

func TestCancelStopsABlockedRead(t *testing.T) {
	packets := traffic(40_000)
	for _, start := range [][]byte{nil, plainPcap.write(packets), writeText(packets), gzipped(plainPcap.write(packets))[:300_000]} {
		ctx, cancel := context.WithCancel(t.Context())
		dir := t.TempDir()
		stdin := io.MultiReader(strings.NewReader(string(start)), stalled{cancel, t.Context().Done()})
		if _, err := Load(ctx, []string{"-"}, Options{Stdin: stdin, MemoryBudget: 1, TempDir: dir}); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("left %v", left)
		}
	}
}

func TestStreamNumbersFlowsAsLoadDoes(t *testing.T) {
	path := saved(t, "flows", plainPcap.write(traffic(3*handOverPackets+7)))
	var streamed []uint32
	source, err := Stream(t.Context(), path, Options{Flows: true}, func(b trace.Batch) error {
		streamed = append(streamed, b.Flows...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	store := mustLoadFiles(t, Options{Flows: true}, path)
	if !slices.Equal(streamed, collect(t, store).Flows) || !slices.Equal(source.Flows.Keys, store.Source().Flows.Keys) {
		t.Error("the flows differ")
	}
}

func TestLargeFile(t *testing.T) {
	packets := traffic(260_000)
	content := plainPcap.write(packets)
	path := saved(t, "large", content[:len(content)-1])
	var done, total int64
	store := mustLoadFiles(t, Options{Progress: func(d, t int64) { done, total = max(done, d), t }}, path)
	wantPackets(t, store, packets[:len(packets)-1])
	wantWarning(t, store, "truncated", "at byte 18199954")
	if done != int64(len(content)-1) || total != done {
		t.Errorf("progress ended at %d of %d", done, total)
	}

	_, err := Load(t.Context(), []string{path}, Options{MemoryBudget: 1, TempDir: filepath.Join(path, "none")})
	if err == nil || !strings.Contains(err.Error(), "cannot spill") {
		t.Errorf("with nowhere to spill: %v", err)
	}

	_, err = Load(t.Context(), []string{path}, Options{Progress: func(done, _ int64) {
		if done > 9<<20 {
			_ = os.Truncate(path, 1000) // checked by the outcome
		}
	}})
	wantInputError(t, err, "shrank")
}

func BenchmarkLoad(b *testing.B) {
	packets, n := traffic(1_000_000), ng{little}
	flagged := n.write(nil)
	for _, p := range packets {
		flagged = append(flagged, n.packet(0, uint64(p.time/1000), p, n.option(2, []byte{1, 0, 0, 0}))...)
	}
	for _, c := range []struct {
		name    string
		content []byte
		opt     Options
	}{
		{"pcap", plainPcap.write(packets), Options{}},
		{"pcapng", n.write(packets), Options{}},
		{"pcapng-options", flagged, Options{}},
		{"erf", writeERF(packets), Options{}},
		{"gzip", gzipped(plainPcap.write(packets)), Options{}},
		{"flows", plainPcap.write(packets), Options{Flows: true}},
		{"filter", plainPcap.write(packets), Options{Filter: "tcp port 443"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := saved(b, c.name, c.content)
			for b.Loop() {
				mustLoadFiles(b, c.opt, path)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(packets)), "ns/packet")
		})
	}
}
