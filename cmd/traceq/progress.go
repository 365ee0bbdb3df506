package main

import (
	"cmp"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

// progress is a bar that appears only once a read has proved long. It counts
// from the start all the same, so that its rate is right.
type progress struct {
	start time.Time
	mutex sync.Mutex
	bar   *progressbar.ProgressBar
}

func (p *progress) Write(text []byte) (int, error) {
	const patience = 500 * time.Millisecond
	if time.Since(p.start) < patience {
		return len(text), nil
	}
	return os.Stderr.Write(text)
}

func (p *progress) show(done, total int64) {
	const spinner = -1
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(cmp.Or(total, spinner), progressbar.OptionSetWriter(p),
			progressbar.OptionSetDescription("Reading"),
			progressbar.OptionShowBytes(true), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish(), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	_ = p.bar.Set64(done) // a broken bar must not stop the read
}

func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
