package study

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/ingest"
	"github.com/traceq/traceq/internal/tcpsim/webload"
	"github.com/traceq/traceq/internal/tools/testenv"
	"github.com/traceq/traceq/measure/tcp"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/queue/replay"
	"github.com/traceq/traceq/trace"
)

var sendersLab = flag.String("senders-lab", "",
	"hold reacting senders against the runs in this `folder`: truth.tsv, and RUN/lan.pcap for each")

// sendersFigures are mean and p99 delay, loss, and mean and p95 transfer time.
type sendersFigures [5]float64

var (
	sendersColumns = [...]string{"mean_delay_s", "p99_delay_s", "loss_ratio", "mean_transfer_s", "p95_transfer_s"}
	sendersLimits  = map[replay.Congestion]sendersFigures{
		replay.Cubic: {1.5, 1.7, 2.5, 1.15, 1.3},
		replay.Reno:  {1.5, 1.7, 2.5, 1.15, 1.3},
		replay.BBR:   {2, 2, 3, 1.25, 1.5},
	}
)

// A sendersRun is one workload on one link of real Linux, named as in web-1-cubic-10M-125000.
type sendersRun struct {
	name, workload string
	link           replay.Duplex
	truth          sendersFigures
	capture        string // "" if there is none
}

func sendersRuns(t *testing.T) (runs []sendersRun) {
	dir := *sendersLab
	if dir == "" {
		dir = filepath.Dir(testenv.Trace(t, "linux-tcp/truth.tsv"))
	}
	text, err := os.ReadFile(filepath.Join(dir, "truth.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(text)))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		part := strings.Split(row[0], "-")
		run := sendersRun{name: row[0], workload: strings.Join(part[:3], "-")}
		run.link.Congestion, run.link.In.TokenBucketBytes = replay.Congestion(part[2]), 1600
		run.link.In.Rate, _ = trace.ParseBitRate(part[3])
		run.link.In.Buffer.Bytes, _ = strconv.ParseInt(part[4], 10, 64)
		for i, column := range sendersColumns {
			run.truth[i], _ = strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		}
		for _, path := range []string{row[0] + ".lan.pcap.zst", filepath.Join(row[0], "lan.pcap")} {
			if _, err := os.Stat(filepath.Join(dir, path)); err == nil {
				run.capture = filepath.Join(dir, path)
			}
		}
		runs = append(runs, run)
	}
	return runs
}

func sendersCapture(t *testing.T, path string) *trace.Store {
	s, err := ingest.Load(t.Context(), []string{path}, ingest.Options{Segments: true, Directions: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

func sendersWorkload(t *testing.T, path string) *replay.Workload {
	w, err := replay.Reduce(t.Context(), sendersCapture(t, path))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	return w
}

// sendersPredicts reports whether a capture is to predict a run: the fastest
// predicts all the slower, and one of a congested link with a deep buffer
// the next faster.
func sendersPredicts(from, to sendersRun) bool {
	const fast, deepSeconds = 100e6, 0.05
	a, b := from.link.In, to.link.In
	if from.workload != to.workload || from.capture == "" || b.Rate >= fast {
		return false
	}
	return a.Rate >= fast || a.Rate < b.Rate && 8*float64(a.Buffer.Bytes)/float64(a.Rate) > deepSeconds
}

func TestSendersPredictRealLinux(t *testing.T) {
	const leastLoss = 0.002
	runs, worst, count := sendersRuns(t), map[replay.Congestion]sendersFigures{}, map[replay.Congestion]int{}
	t.Logf("%-28s %-14s predicted / real: %v", "run", "from", sendersColumns)
	for _, from := range runs {
		quick := !*full && *sendersLab == ""
		if !slices.ContainsFunc(runs, func(to sendersRun) bool { return sendersPredicts(from, to) }) ||
			quick && !strings.HasPrefix(from.name, "web") {
			continue
		}
		w := sendersWorkload(t, from.capture)
		for _, to := range runs {
			if !sendersPredicts(from, to) {
				continue
			}
			r, err := w.Run(t.Context(), to.link)
			if err != nil {
				t.Fatal(err)
			}
			got := sendersFigures{r.In.MeanDelaySeconds, r.In.P99DelaySeconds, max(r.In.LossRatio, leastLoss),
				r.Both.Transfers.MeanSeconds, r.Both.Transfers.P95Seconds}
			to.truth[2] = max(to.truth[2], leastLoss)
			congestion := to.link.Congestion
			line, factors := "", worst[congestion]
			for i := range got {
				ratio := got[i] / to.truth[i]
				factor := math.Max(ratio, 1/ratio)
				line, factors[i] = line+fmt.Sprintf(" %5.2f", ratio), max(factors[i], factor)
				if limit := sendersLimits[congestion][i]; !(factor <= limit) {
					t.Errorf("%s from %s: %s is %.4g, not within %g× of %.4g", to.name, from.name, sendersColumns[i],
						got[i], limit, to.truth[i])
				}
			}
			worst[congestion] = factors
			count[congestion]++
			t.Logf("%-28s %-14s%s", to.name, strings.TrimPrefix(from.name, from.workload+"-"), line)
		}
	}
	for _, congestion := range slices.Sorted(maps.Keys(worst)) {
		t.Logf("%-5s worst factors in %d predictions: %.2f", congestion, count[congestion], worst[congestion])
	}
	if len(worst) == 0 {
		t.Error("no run has a capture to be predicted from")
	}
}

func TestSendersOnNoLimitTakeAsLongAsCaptured(t *testing.T) {
	for _, name := range []string{"web-out-of-order.pcap.gz", "bulk-tcp.dmp.gz"} {
		s := sendersCapture(t, testenv.Trace(t, "captures/"+name))
		r, err := analysis.RunReplay(t.Context(), s,
			analysis.ReplayOptions{Link: replay.Link{Rate: 1e15}, Senders: predict.TCPSenders}, analysis.Options{})
		if err != nil {
			t.Fatal(err)
		}
		measured, _, err := tcp.Measure(t.Context(), s, tcp.Options{})
		if err != nil {
			t.Fatal(err)
		}
		was, is := measured.Transfers, r.Replay.Transfers
		t.Logf("%s: mean %.3g s for %.3g s, median %.3g s for %.3g s, p95 %.3g s for %.3g s", name,
			is.MeanSeconds, was.MeanSeconds, is.P50Seconds, was.P50Seconds, is.P95Seconds, was.P95Seconds)
		if math.Abs(is.MeanSeconds/was.MeanSeconds-1) > 0.2 || math.Abs(is.P50Seconds/was.P50Seconds-1) > 0.2 ||
			r.Replay.Check.Verdict != predict.Close {
			t.Errorf("%s: the check is %+v", name, r.Replay.Check)
		}
	}
}

// Behind a shallow buffer, losses and timeouts hide more of what the applications did.
func TestSendersPredictFromAShallowBuffer(t *testing.T) {
	const shallowBytes = 50_000
	runs := sendersRuns(t)
	for _, from := range runs {
		quick := !*full && *sendersLab == "" && !strings.HasPrefix(from.name, "office")
		if from.capture == "" || from.link.In.Buffer.Bytes > shallowBytes || quick {
			continue
		}
		w := sendersWorkload(t, from.capture)
		for _, to := range runs {
			if to.workload != from.workload || to.link.In.Rate != 2*from.link.In.Rate {
				continue
			}
			r, err := w.Run(t.Context(), to.link)
			if err != nil {
				t.Fatal(err)
			}
			mean, p95 := r.Both.Transfers.MeanSeconds/to.truth[3], r.Both.Transfers.P95Seconds/to.truth[4]
			t.Logf("%-28s predicted / real: mean transfer %.2f, p95 %.2f", to.name, mean, p95)
			limits := sendersLimits[to.link.Congestion]
			if !(max(mean, 1/mean) <= limits[3] && max(p95, 1/p95) <= limits[4]) {
				t.Errorf("%s is not predicted from %s", to.name, from.name)
			}
		}
	}
}

// On the Internet most servers are met once, and in a congested capture few of them find the queue empty.
func TestSendersPredictFromServersThatAreMetOnce(t *testing.T) {
	runs := sendersRuns(t)
	for _, from := range runs {
		for _, to := range runs {
			if !sendersPredicts(from, to) || from.link.In.Rate > to.link.In.Rate {
				continue
			}
			s := sendersCapture(t, from.capture)
			webload.SpreadServers(s)
			w, err := replay.Reduce(t.Context(), s)
			if err != nil {
				t.Fatal(err)
			}
			r, err := w.Run(t.Context(), to.link)
			if err = errors.Join(err, w.Close()); err != nil {
				t.Fatal(err)
			}
			mean := r.Both.Transfers.MeanSeconds / to.truth[3]
			t.Logf("%-28s predicted / real: mean transfer %.2f", to.name, mean)
			if !(max(mean, 1/mean) <= sendersLimits[to.link.Congestion][3]) {
				t.Errorf("%s is not predicted from %s", to.name, from.name)
			}
		}
	}
}
