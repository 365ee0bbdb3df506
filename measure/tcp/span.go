package tcp

// spanLength is for how long one offset ties a host's timestamps to the
// capture's clock, in nanoseconds. A drift of 100 ppm moves it by 1 ms, and a
// step of either clock spoils no more than this.
const spanLength = 10e9

// A mark is one packet's time on both clocks.
type mark struct {
	time      int64
	timestamp uint32
	roundTrip float32 // that the packet ends, in seconds; 0 if none
}

// since returns the seconds and the ticks from an earlier mark, across a wrap.
func (m mark) since(earlier mark) (elapsed, ticks float64) {
	return seconds(m.time - earlier.time), float64(int32(m.timestamp - earlier.timestamp))
}

// A span is one end of a connection for at most spanLength.
type span struct {
	// first and last give the tick. They end a round trip if any packet does,
	// and first may be from an earlier span of the connection.
	first, last mark
	anchor      mark // ends the least prompt round trip, or else the least of any
	latest      mark // of any packet
	lowest      mark // the least delayed if the tick is 1 ms, as most are

	packets int32 // with a timestamp
	leg     uint32
	side    uint8 // the direction in which it sends
	started bool  // first is set
	prompt  bool  // the anchor is
}

func (s *span) add(m mark, prompt bool) {
	if s.packets == 0 || m.time-s.lowest.time < 1e6*int64(int32(m.timestamp-s.lowest.timestamp)) {
		s.lowest = m
	}
	s.packets, s.latest = s.packets+1, m
	if m.roundTrip == 0 && s.first.roundTrip > 0 {
		return
	}
	if !s.started || m.roundTrip > 0 && s.first.roundTrip == 0 {
		s.first, s.started = m, true
	}
	if prompt == s.prompt && (m.roundTrip < s.anchor.roundTrip || s.anchor.roundTrip == 0) || prompt && !s.prompt {
		s.anchor, s.prompt = m, prompt
	}
	s.last = m
}

// spanIndex returns where the sender's present span will be saved. Only spans
// that samples refer to are saved, which bounds their number.
func (f *follower) spanIndex(s *sender) int32 {
	if s.saved == none {
		s.saved = int32(len(f.spans))
		f.spans = append(withRoom(f.spans), span{})
	}
	return s.saved
}

func (f *follower) saveSpan(s *sender) {
	if s.saved != none {
		f.spans[s.saved], s.saved = s.span, none
	}
}

func (f *follower) nextSpan(s *sender, now int64) {
	const longestBaseline = 1800e9 // a clock of 1 MHz passes half its range in 2,147 s
	f.saveSpan(s)
	old := s.span
	s.span, s.spanEnd = span{leg: old.leg, side: old.side}, now+spanLength
	if old.started && now-old.first.time < longestBaseline {
		s.span.first, s.span.last, s.span.started = old.first, old.last, true
	}
}
