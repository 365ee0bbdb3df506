package flowtable

import "github.com/traceq/traceq/trace"

// mostReopened bounds the list of reopened flows, to 8 MiB. It is more than
// the analysis of flows can number.
const mostReopened = 1 << 18

// A SYN is a TCP packet that opens its direction of a connection.
type SYN struct {
	Packet  int    // its index in a batch
	Opens   bool   // false in the zero value
	answers bool   // it is the server's
	seq     uint32 // the client's first, which names the connection
}

// NoteSYNs notes the flows that a SYN opens anew: one that is not the flow's
// first packet, and no retransmission of its last SYN. It takes each batch
// after its numbers, in order, with the SYNs among it.
func (t *Table) NoteSYNs(b trace.Batch, syns []SYN) {
	highest, next := t.noted, 0
	t.noted = t.next - 1
	if len(syns) > 0 {
		t.lastSeq = append(t.lastSeq, make([]uint64, int(t.next)-len(t.lastSeq))...)
	}
	for _, syn := range syns {
		for ; next < syn.Packet; next++ {
			highest = max(highest, b.Flows[next])
		}
		flow, seq := b.Flows[syn.Packet], 1<<32|uint64(syn.seq)
		anew := flow <= highest && flow != t.Unlisted() && t.lastSeq[flow] != seq
		if anew && syn.answers && t.lastSeq[flow] == 0 { // it may have followed a reset to the same client
			anew = t.renewed[syn.seq]
		}
		if anew && len(t.reopened) < mostReopened {
			t.reopened, t.renewed[syn.seq] = append(t.reopened,
				trace.Opening{Flow: flow, Time: b.Times[syn.Packet]}), true
		}
		t.lastSeq[flow] = seq
	}
}
