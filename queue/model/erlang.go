package model

// ErlangB returns the share of calls that find all the servers busy and are
// lost, for an offered load a = λs in erlangs: B = (aᶜ/c!) / Σₙ aⁿ/n!. It holds
// for any distribution of service times.
func ErlangB(servers int, load float64) (float64, error) {
	q, err := MMcK(load, 1, servers, servers)
	return q.PBlock, err
}

// ErlangC returns the share of calls that must wait in M/M/c, for an offered
// load a = λs in erlangs: C = B/(1 − ρ(1−B)). It is 1 when a ≥ c.
func ErlangC(servers int, load float64) (float64, error) {
	q, err := MMc(load, 1, servers)
	return q.PWait, err
}
