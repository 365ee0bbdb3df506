//go:build linux || darwin

// Benchmark generates traffic, times traceq and its peers on it in turns, and
// prints ratios and peak memory as Markdown. Run it from the repository's top
// folder, on a machine that is otherwise idle:
//
//	go run ./internal/tools/benchmark
//
// It needs capinfos, tcptrace, gzip, Python with numpy, and 8 GB in the temporary folder.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"time"
)

type bench struct {
	packets, rounds int
	patience        time.Duration
	only, skip      *regexp.Regexp
	python          string
}

func main() {
	var b bench
	flag.IntVar(&b.packets, "packets", 10_000_000, "the size of the traces")
	flag.IntVar(&b.rounds, "rounds", 10, "how many times each command runs at most; the best time counts")
	flag.DurationVar(&b.patience, "patience", 40*time.Second, "repeat a command only until it has run this long")
	flag.StringVar(&b.python, "python", "python3", "a Python that has numpy")
	dir := flag.String("dir", "", "keep the inputs in this folder, and use those already there")
	only := flag.String("only", "", `run only the rows that match this regular expression, such as "speed: .*TCP"; `+
		"the tables are speed, others, scaling and hard")
	skip := flag.String("skip", "^$", "leave out the rows that match this regular expression")
	flag.Parse()
	log.SetFlags(0)
	b.only, b.skip = regexp.MustCompile(*only), regexp.MustCompile(*skip)
	if err := b.run(*dir); err != nil {
		log.Fatal("benchmark: ", err)
	}
}

func (b bench) wants(table, row string) bool {
	return b.only.MatchString(table+": "+row) && !b.skip.MatchString(table+": "+row)
}

func (b bench) run(dir string) (err error) {
	if dir == "" {
		if dir, err = os.MkdirTemp("", "traceq-benchmark-"); err != nil {
			return err
		}
		defer os.RemoveAll(dir)
	}
	build := exec.Command("go", "build", "-o", filepath.Join(dir, "traceq"), "./cmd/traceq")
	build.Stderr, build.Env = os.Stderr, append(os.Environ(), "CGO_ENABLED=0")
	if err := build.Run(); err != nil {
		return err
	}
	if err := os.Chdir(dir); err != nil {
		return err
	}
	fmt.Printf("%d packets, %d cores, %s, best of up to %d rounds\n", b.packets, runtime.NumCPU(), runtime.Version(),
		b.rounds)
	if err := b.runRaces("speed", speedRaces()); err != nil {
		return err
	}
	if err := b.runRaces("others", otherRaces(b.python)); err != nil {
		return err
	}
	if err := b.runScaling(); err != nil {
		return err
	}
	return b.runHardCases()
}

// A table prints its head before its first row.
type table struct{ head string }

func (t *table) row(format string, cells ...any) {
	if t.head != "" {
		fmt.Printf("\n%s\n", t.head)
	}
	t.head = ""
	fmt.Printf(format+"\n", cells...)
}
