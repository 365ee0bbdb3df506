package tcpsim

// reno adds a segment each round trip and halves its window on a loss (RFC 5681).
type reno struct{ lossBased }

func (r *reno) start(*endpoint) { *r = reno{} }

func (r *reno) acknowledge(e *endpoint, a *acknowledgement) {
	if segments := r.adjust(e, a); segments > 0 {
		r.grow(e, segments, e.window)
	}
}

func (r *reno) lose(e *endpoint, _ bool) { r.reduce(e, 0.5) }
