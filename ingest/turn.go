package ingest

import (
	"sync"
	"sync/atomic"
	"time"
)

// turnSpins is how often a goroutine looks for its turn before it sleeps: about
// 300 µs. That outlasts the waking of a core, or else each would sleep in turn.
const turnSpins = 1 << 20

// Turns let goroutines pass one at a time, in the order of their numbers from 0.
// The zero value is ready.
type turns struct {
	current  atomic.Int64
	_        [56]byte // keeps other fields off the cache line that is watched
	sleepers atomic.Int32
	mutex    sync.Mutex
	wake     sync.Cond
}

// await notes in the pace if it has to sleep.
func (t *turns) await(number int64, p *pace) {
	for range turnSpins {
		if t.current.Load() == number {
			return
		}
	}
	p.stalls.Add(1)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.wake.L = &t.mutex
	t.sleepers.Add(1)
	for t.current.Load() != number {
		t.wake.Wait()
	}
	t.sleepers.Add(-1)
}

func (t *turns) pass() {
	if t.current.Add(1); t.sleepers.Load() > 0 {
		t.mutex.Lock()
		defer t.mutex.Unlock()
		t.wake.Broadcast()
	}
}

const (
	// Each stall adds stallCost to a debt, and each block takes off 1. A goroutine
	// rests at mostDebt, so when more than about one block in four stalls.
	stallCost, mostDebt = 4, 12
	// A rest is twice the one before, unless calmBlocks have passed since.
	shortestRest, longestRest = time.Millisecond, 128 * time.Millisecond
	calmBlocks                = 256
)

// A pace lets all goroutines but one rest while they keep stalling, as they do
// on a busy machine or behind a slow pipe. One alone waits for nobody.
type pace struct {
	stalls atomic.Int64
	ended  chan struct{}
}

// A rester is what one goroutine knows of the pace.
type rester struct {
	stalls, debt, blocks int64
	rest                 time.Duration
}

// beforeBlock must be called without a place in any turns.
func (r *rester) beforeBlock(p *pace) {
	stalls := p.stalls.Load()
	r.stalls, r.debt, r.blocks = stalls, max(r.debt+stallCost*(stalls-r.stalls)-1, 0), r.blocks+1
	if r.debt < mostDebt {
		return
	}
	if r.rest = min(2*r.rest, longestRest); r.rest == 0 || r.blocks > calmBlocks {
		r.rest = shortestRest
	}
	select {
	case <-time.After(r.rest):
	case <-p.ended:
	}
	r.stalls, r.debt, r.blocks = p.stalls.Load(), 0, 0
}
