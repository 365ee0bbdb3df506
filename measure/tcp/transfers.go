package tcp

import (
	"cmp"

	"github.com/traceq/traceq/internal/connection"
	"github.com/traceq/traceq/internal/stats/histogram"
)

// A transferTimer times the transfers and round trips of whole connections.
type transferTimer struct {
	clients []client      // by slot
	lone    [][2]loneData // by slot and role
	nearest [2]int64      // the least round trip so far to any host that sends each way

	handshakes, leastRoundTrips, transfers histogram.Histogram
}

// A client is that end of an open connection.
type client struct {
	roundTrip int64 // the latest prompt one
	way       uint8
}

// loneData is an end's first message, if the peer had sent none.
type loneData struct{ bytes, first int64 }

// open takes the slot of a new connection, and the way in which its client sends.
func (t *transferTimer) open(slot int, way uint8) {
	if slot == len(t.clients) {
		t.clients, t.lone = append(t.clients, client{}), append(t.lone, [2]loneData{})
	}
	t.clients[slot], t.lone[slot] = client{way: way}, [2]loneData{}
}

// addRoundTrip takes a packet that goes the given way and ends one.
func (t *transferTimer) addRoundTrip(p *connection.Packet, way uint8) {
	if p.Prompt && p.From == connection.Client {
		t.clients[p.Connection.Slot].roundTrip = p.RoundTrip
	}
	if nearest := &t.nearest[way]; p.RoundTrip < *nearest || *nearest == 0 {
		*nearest = p.RoundTrip
	}
}

func (t *transferTimer) join(other *transferTimer) {
	t.handshakes.Merge(&other.handshakes)
	t.leastRoundTrips.Merge(&other.leastRoundTrips)
	t.transfers.Merge(&other.transfers)
}

func (t *transferTimer) addExchange(conn *connection.Connection, x *connection.Exchange) {
	for role, m := range [2]connection.Message{x.Request, x.Response} {
		if m.Bytes == conn.Ends[role].Sent && conn.Ends[1-role].Sent == 0 {
			t.lone[conn.Slot][role] = loneData{m.Bytes, m.First}
		}
	}
	if x.Request.Bytes == 0 || x.Acked == 0 || x.Overlaps {
		return
	}
	// The request left the client half a round trip before it passed, and the
	// last byte arrived half a round trip before its acknowledgement did.
	end := x.Acked
	if !x.AckedPromptly {
		c := &t.clients[conn.Slot]
		end = min(end, x.Response.Last+cmp.Or(c.roundTrip, t.nearest[c.way]))
	}
	t.transfers.Add(float64(end - x.Request.First))
}

func (t *transferTimer) close(conn *connection.Connection) {
	client, server := &conn.Ends[connection.Client], &conn.Ends[connection.Server]
	if client.Handshake > 0 && server.Handshake > 0 {
		t.handshakes.Add(float64(client.Handshake + server.Handshake))
	}
	if client.LeastRoundTrip > 0 && server.LeastRoundTrip > 0 {
		t.leastRoundTrips.Add(float64(client.LeastRoundTrip + server.LeastRoundTrip))
	}
	for role, data := range t.lone[conn.Slot] {
		// A connection that carries one message and no answer is a transfer
		// too, until its sender learns that the last byte has arrived.
		e := &conn.Ends[role]
		lone := e.Sent > 0 && data.bytes == e.Sent && conn.Ends[1-role].Sent == 0
		if lone && conn.SawSYN && e.Acked == e.Sent {
			t.transfers.Add(float64(e.AckedAt - data.first + e.LeastRoundTrip))
		}
	}
}
