package tcpsim

import (
	"cmp"
	"time"
)

// Linux's default socket buffers, in bytes of data.
const (
	firstWindow   = 63 << 10
	firstCeiling  = 79 << 10 // what a receive buffer of 128 KiB holds
	largestWindow = 4 << 20  // the most that a send buffer grows to
)

// A tuner sizes a receiver's window to the transfer, as Linux's dynamic
// right-sizing does. It matters less as a limit than because a receiver whose
// window grows acknowledges every segment, which HyStart then times.
type tuner struct {
	offered, ceiling int32
	mostRead         int64 // in one round trip
	readFrom         int64
	readSince        time.Duration
	timedEcho        uint32
	timed            time.Duration // the round trip by echoes, which falls at once and rises slowly
}

func newTuner(c *storedConnection, end int) tuner {
	t, mss := tuner{offered: firstWindow, ceiling: firstCeiling}, int32(c.Ends[1-end].MSS)
	switch fixed := c.Ends[end].Window; {
	case fixed != 0:
		t.offered, t.ceiling = max(int32(min(fixed, largestWindow)), mss), 0
	case c.Established:
		t.offered, t.ceiling = largestWindow, 0
	}
	t.mostRead = initialWindow * int64(mss)
	return t
}

// tune follows a segment of data, and reports whether the window grew.
func (e *endpoint) tune(p *packet, readable bool) (grew bool) {
	if e.ceiling == 0 {
		return false
	}
	if grew = e.offered < e.ceiling; grew {
		e.offered = min(e.offered+2*int32(e.peer.MSS), e.ceiling)
	}
	if p.from == 0 { // the bare acknowledgement of the request has used this echo up
		e.timedEcho = p.echo
	} else if p.echo != e.timedEcho && p.to-p.from == int64(e.peer.MSS) {
		sample := time.Duration(max(e.sim.timestamp()-p.echo, 1)) * time.Millisecond
		e.timedEcho, e.timed = p.echo, min(sample, cmp.Or(e.timed, sample)*7/8+sample/8)
	}
	now, wanted := e.sim.now, 2*e.mostRead
	if readable && e.timed > 0 && now-e.readSince >= e.timed {
		// Room for two round trips of data, and for its growth to go on.
		if read := e.received - e.readFrom; read > e.mostRead {
			wanted, e.mostRead = 2*read+4*read*(read-e.mostRead)/e.mostRead, read
		}
		e.readFrom, e.readSince = e.received, now
	}
	e.ceiling = max(e.ceiling, int32(min(wanted+e.highest-e.received, largestWindow)))
	return grew
}
