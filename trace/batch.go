// Package trace is the vocabulary that the rest of traceq shares: packets in
// columns, the store that holds them, units, warnings and input errors.
//
// A trace is decoded once into a [Store] and then walked as often as needed.
// Times are int64 nanoseconds throughout, because a float64 of epoch seconds
// keeps only about 240 ns. In results, a float64 that is not known is NaN.
package trace

// Columns is a set of the optional columns of a [Batch]. Times are always
// present.
type Columns uint8

// The columns of a trace.
const (
	Times   Columns = 0
	Lengths Columns = 1 << (iota - 1)
	Flows
	Marks
	Segments
	Directions
	Classes
	Tags
	// AllColumns are those that any trace may have. The others are read on request.
	AllColumns = Lengths | Flows | Marks
)

// MaxClasses is the highest number that the Classes column holds.
const MaxClasses = 15

// A Batch is a run of packets in columns. Every column is as long as Times,
// or nil when the trace lacks it or it was not asked for.
type Batch struct {
	Times   []int64  // nanoseconds, since the Unix epoch if the input says so
	Lengths []uint32 // bytes on the wire
	Flows   []uint32 // numbers in the store's [FlowTable]
	Marks   []bool   // whether the packet matched the marking filter

	Segments []Segment // TCP headers
	Inbound  []bool    // the Directions column: whether the packet goes toward our side
	Classes  []uint8   // the first class filter that matched, from 1 to [MaxClasses]; 0 if none did
	Tags     []uint32  // numbers in [Source.Tags]
}

// NewBatch returns an empty batch with the given columns and room for
// capacity packets.
func NewBatch(columns Columns, capacity int) Batch {
	return Batch{
		Times: make([]int64, 0, capacity), Lengths: newColumn[uint32](columns&Lengths, capacity),
		Flows: newColumn[uint32](columns&Flows, capacity), Marks: newColumn[bool](columns&Marks, capacity),
		Segments: newColumn[Segment](columns&Segments, capacity), Tags: newColumn[uint32](columns&Tags, capacity),
		Inbound: newColumn[bool](columns&Directions, capacity), Classes: newColumn[uint8](columns&Classes, capacity),
	}
}

func newColumn[T any](wanted Columns, capacity int) []T {
	if wanted == 0 {
		return nil
	}
	return make([]T, 0, capacity)
}

// Len returns the number of packets.
func (b Batch) Len() int { return len(b.Times) }

// Columns returns the columns that b has.
func (b Batch) Columns() Columns { return b.columnsOf(0) }

// columnsOf returns the columns that b has with at least so many packets.
func (b Batch) columnsOf(n int) Columns {
	return has(b.Lengths, n, Lengths) | has(b.Flows, n, Flows) | has(b.Marks, n, Marks) | has(b.Tags, n, Tags) |
		has(b.Segments, n, Segments) | has(b.Inbound, n, Directions) | has(b.Classes, n, Classes)
}

func has[T any](column []T, n int, name Columns) Columns {
	if column == nil || len(column) < n {
		return 0
	}
	return name
}

// holds reports whether b has the given columns, each as long as Times.
func (b Batch) holds(columns Columns) bool {
	return columns&b.columnsOf(b.Len()+1) == 0 && (b.Len() == 0 || columns&^b.columnsOf(b.Len()) == 0)
}

// only returns b without its other columns.
func (b Batch) only(columns Columns) Batch {
	return Batch{
		b.Times, keep(b.Lengths, columns&Lengths), keep(b.Flows, columns&Flows), keep(b.Marks, columns&Marks),
		keep(b.Segments, columns&Segments), keep(b.Inbound, columns&Directions), keep(b.Classes, columns&Classes),
		keep(b.Tags, columns&Tags),
	}
}

func keep[T any](column []T, wanted Columns) []T {
	if wanted == 0 {
		return nil
	}
	return column
}

// Slice returns packets from up to but not including to, sharing b's memory.
func (b Batch) Slice(from, to int) Batch {
	return Batch{
		b.Times[from:to], slice(b.Lengths, from, to), slice(b.Flows, from, to), slice(b.Marks, from, to),
		slice(b.Segments, from, to), slice(b.Inbound, from, to), slice(b.Classes, from, to), slice(b.Tags, from, to),
	}
}

func slice[T any](column []T, from, to int) []T {
	if column == nil {
		return nil
	}
	return column[from:to]
}

// Extend appends more's packets from up to but not including to, in the
// columns that both batches have.
func (b *Batch) Extend(more *Batch, from, to int) {
	extend(&b.Times, more.Times, from, to)
	extend(&b.Lengths, more.Lengths, from, to)
	extend(&b.Flows, more.Flows, from, to)
	extend(&b.Marks, more.Marks, from, to)
	extend(&b.Segments, more.Segments, from, to)
	extend(&b.Inbound, more.Inbound, from, to)
	extend(&b.Classes, more.Classes, from, to)
	extend(&b.Tags, more.Tags, from, to)
}

func extend[T any](column *[]T, more []T, from, to int) {
	if *column != nil && len(more) > 0 {
		*column = append(*column, more[from:to]...)
	}
}

// Pick returns the packets at the given indices, in the memory of room, which
// may be zero.
func (b Batch) Pick(indices []int32, room Batch) Batch {
	return Batch{
		Times: pick(b.Times, indices, room.Times), Lengths: pick(b.Lengths, indices, room.Lengths),
		Flows: pick(b.Flows, indices, room.Flows), Marks: pick(b.Marks, indices, room.Marks),
		Segments: pick(b.Segments, indices, room.Segments), Inbound: pick(b.Inbound, indices, room.Inbound),
		Classes: pick(b.Classes, indices, room.Classes), Tags: pick(b.Tags, indices, room.Tags),
	}
}

func pick[T any](column []T, indices []int32, room []T) []T {
	if column == nil {
		return nil
	}
	if room == nil || cap(room) < len(indices) {
		room = make([]T, len(indices), 2*len(indices))
	}
	room = room[:len(indices)]
	for to, from := range indices {
		room[to] = column[from]
	}
	return room
}
