package tcpsim

import (
	"errors"
	"time"
)

// A Connection is what the two applications of a TCP connection did, apart
// from their messages.
type Connection struct {
	Start       time.Duration // when the first packet is sent
	Established bool          // it began earlier, so it has no handshake
	Ends        [2]End        // end 0 sends the SYN
}

// An End is one host of a connection.
type End struct {
	RoundTrip time.Duration // from the link to this host and back, with no queue
	Flow      uint32        // the number that its packets carry
	MSS       uint32        // the most data in one of its segments; above zero
	Header    uint32        // a packet's bytes beyond its data
	Shortest  uint32        // the length to which a packet is padded
	Window    uint32        // the most bytes that it lets its peer have outstanding; 0 if it tunes that to the transfer
	Spacing   time.Duration // the least mean time between its full segments, if something but the link holds it back
	Link      uint8         // which of the two links its packets cross

	DataClass, AckClass uint8 // of its packets with and without data
}

// A Cue is what a message waits for before its pause begins.
type Cue uint8

// The cues. Before an end's first message, all mean that the connection is open.
const (
	Received Cue = iota // the first After bytes from the peer have arrived
	Written             // the end's previous message was handed to TCP
	Sent                // its last byte has left
)

// A Message is one write of an application, or its close.
type Message struct {
	Bytes int64
	After int64 // for the cue Received
	// Answer, if not zero, makes the message a request: its transfer lasts
	// until the peer's first Answer bytes have arrived.
	Answer int64
	Pause  time.Duration
	Cue    Cue
	Close  bool // it is a FIN, with no bytes
	Upload bool // Answer counts this end's own bytes, until they are acknowledged

	next uint32 // the end's next message, or 0
}

type storedConnection struct {
	Connection
	first [2]uint32 // each end's first message, or 0
	kept  bool
}

// A Script holds connections in order of their start, in bounded memory. Write
// it with Begin, Add, End and Seal. Any number of simulations may then play it
// at once.
type Script struct {
	connections table[storedConnection]
	messages    table[Message]

	connectionWriter *pager[storedConnection]
	messageWriter    *pager[Message]
}

// So many records stay in memory, 2 MiB and 15 MiB of them. Connections are read in order, and messages not quite.
const residentConnections, residentMessages = 1 << 14, 3 << 17

// NewScript returns an empty script that spills to the given folder.
func NewScript(tempDir string) *Script { return NewPart(tempDir, 1) }

// NewPart returns one of so many scripts that together take the memory of one, for [Join].
func NewPart(tempDir string, parts int) *Script {
	s := new(Script)
	s.connections = table[storedConnection]{mostResident: residentConnections / uint32(parts)}
	s.messages = table[Message]{mostResident: residentMessages / uint32(parts)}
	s.connections.file.Dir, s.messages.file.Dir = tempDir, tempDir
	s.connectionWriter, s.messageWriter = s.connections.writer(), s.messages.writer()
	s.messages.grow() // number 0 means none
	return s
}

// A Draft is a connection that is being written.
type Draft struct {
	number      uint32
	first, last [2]uint32
}

// Begin takes the next place in the order of starts. A draft that is never
// ended is not played.
func (s *Script) Begin() Draft { return Draft{number: s.connections.grow()} }

// Add appends a message of one end, and returns its number.
func (s *Script) Add(d *Draft, end int, m Message) uint32 {
	number := s.messages.grow()
	*s.Message(number) = m
	if d.last[end] == 0 {
		d.first[end] = number
	} else {
		s.Message(d.last[end]).next = number
	}
	d.last[end] = number
	return number
}

// Message returns a message to amend, valid until the script's next call.
func (s *Script) Message(number uint32) *Message { return s.messageWriter.at(number) }

// End completes a connection.
func (s *Script) End(d *Draft, c Connection) {
	*s.connectionWriter.at(d.number) = storedConnection{c, d.first, true}
}

// Join closes the parts, and returns a sealed script of their ended connections.
// The caller may amend each, and drop it by returning false.
func Join(tempDir string, parts []*Script, keep func(*Connection) bool) (_ *Script, err error) {
	whole, next := NewScript(tempDir), make([]uint32, len(parts))
	for {
		var first *storedConnection
		var from int
		for i, part := range parts {
			for next[i] < part.connections.records && !part.connectionWriter.at(next[i]).kept {
				next[i]++
			}
			if next[i] == part.connections.records {
				continue
			}
			if c := part.connectionWriter.at(next[i]); first == nil || c.Start < first.Start {
				first, from = c, i
			}
		}
		if first == nil {
			break
		}
		if next[from]++; keep(&first.Connection) {
			whole.copy(first, parts[from])
		}
	}
	for _, part := range parts {
		err = errors.Join(err, part.connectionWriter.failure(), part.messageWriter.failure(), part.Close())
	}
	if err = errors.Join(err, whole.Seal()); err != nil {
		return nil, errors.Join(err, whole.Close())
	}
	return whole, nil
}

func (s *Script) copy(c *storedConnection, from *Script) {
	d := s.Begin()
	for end, number := range c.first {
		for number != 0 {
			m := *from.Message(number)
			number, m.next = m.next, 0
			s.Add(&d, end, m)
		}
	}
	s.End(&d, c.Connection)
}

// Seal ends the writing, and reports any failure to spill.
func (s *Script) Seal() error {
	err := errors.Join(s.connectionWriter.flush(), s.messageWriter.flush())
	s.connectionWriter, s.messageWriter = nil, nil
	return err
}

// Close frees the script's temporary files.
func (s *Script) Close() error { return errors.Join(s.connections.close(), s.messages.close()) }
