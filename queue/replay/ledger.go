package replay

import "gonum.org/v1/gonum/floats"

// A ledger tallies the packets of an event simulation, in all and by class.
type ledger struct {
	all     tally
	names   []string // of the classes; nil when there is one
	byClass []tally
}

func newLedger(names []string) ledger {
	l := ledger{all: newTally(), names: names}
	for range names {
		l.byClass = append(l.byClass, newTally())
	}
	return l
}

func (l *ledger) add(p *packet, wait, stay float64, how fate) {
	l.all.add(p.segment, wait, stay, how)
	if l.names != nil {
		l.byClass[p.class].add(p.segment, wait, stay, how)
	}
}

func (t *tally) add(segment uint8, wait, stay float64, how fate) {
	if how != delivered {
		t.lost[segment]++
		return
	}
	t.delays.Add(stay)
	t.wait += wait
	t.delay[segment] += stay
	t.delivered[segment]++
}

// merge adds another ledger's packets, which are in the same unit.
func (l *ledger) merge(other *ledger) {
	l.all.merge(&other.all)
	for i := range l.byClass {
		l.byClass[i].merge(&other.byClass[i])
	}
}

func (t *tally) merge(other *tally) {
	t.delays.Merge(other.delays)
	t.wait += other.wait
	floats.Add(t.delay[:], other.delay[:])
	floats.Add(t.delivered[:], other.delivered[:])
	floats.Add(t.lost[:], other.lost[:])
}

// addClasses gives a result its classes, in order of priority.
func (l *ledger) addClasses(r *Result, perSecond float64) {
	for rank := range l.names {
		i := (rank + 1) % len(l.names) // the rest come last
		class := Class{Name: l.names[i], Outcome: l.byClass[i].outcome(perSecond)}
		if !r.MeanDelayCI95.Known() {
			class.MeanDelayCI95 = r.MeanDelayCI95
		}
		r.Classes, r.Warnings = append(r.Classes, class), append(r.Warnings, classWarning(class, *r)...)
	}
}
