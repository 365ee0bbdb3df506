package report

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/kendall"
)

func modelFamily(m *analysis.Model) kendall.Family {
	n, _ := kendall.Parse(m.Kind) // an unknown kind is Unsolved, and shown without formulas
	return n.Family()
}

func modelQueueSentence(m *analysis.Model) string {
	load, delay, count := modelLoad(m.Utilization), human.Seconds(m.MeanDelayS), human.Number(m.MeanInSystem)
	if m.MeanInSystem >= 1e7 { // near ρ = 1, the digits beyond seven come from rounding the inputs
		count = modelNumber(m.MeanInSystem)
	}
	switch family := modelFamily(m); {
	case m.Transient != nil:
		return fmt.Sprintf("after %s at %s it holds %s on average, and is empty with probability %s",
			human.Seconds(m.Transient.TimeS), load, count, human.Number(m.Transient.PEmpty))
	case !m.Stable:
		return fmt.Sprintf("at %s there is no steady state: the queue grows without bound", load)
	case family == kendall.Infinite:
		return fmt.Sprintf("%s are active on average, and 99%% of the time at most %s", count,
			modelNumber(m.P99InSystem))
	case family == kendall.Kingman:
		return fmt.Sprintf("at %s the mean delay is about %s, by Kingman's approximation", load, delay)
	case family == kendall.Loss:
		return fmt.Sprintf("of %s erlangs offered, %s is blocked", human.Number(m.OfferedLoad), human.Percent(m.PBlock))
	case family == kendall.Buffered || m.PBlock > 0:
		return fmt.Sprintf("at %s, %s is lost and the rest has a mean delay of %s", load, human.Percent(m.PBlock),
			delay)
	}
	return fmt.Sprintf("at %s the mean delay is %s, with %s in the system", load, delay, count)
}

func modelSoughtFinding(m *analysis.Model) finding {
	limit := func(symbol string, value float64, format func(float64) string) string {
		return clause(value > 0, symbol+" ≤ "+format(value))
	}
	t := m.Sought.Target
	limits := strings.Join(filtered([]string{
		limit("loss", t.PBlock, modelNumber), limit("P[wait]", t.PWait, modelNumber),
		limit("W", t.MeanWaitS, modelSeconds), limit("T", t.MeanDelayS, modelSeconds),
		limit("the 99th percentile of delay", t.P99DelayS, modelSeconds),
	}, isKnown), " and ")
	if m.Sought.Name == "servers" {
		return found(human.Plural(m.Sought.Value, "server"), "is the smallest c with %s", limits)
	}
	return found("Buffer of "+strconv.Itoa(m.Sought.Value), "is the smallest K with %s", limits)
}

func modelQueue(m *analysis.Model, s *modelSheet) {
	if m.Sought != nil {
		s.before = append(s.before, modelSoughtFinding(m))
	}
	if spill := m.Spill; spill != nil && spill.BufferPackets >= 0 {
		s.before = append(s.before, found("Buffer of "+modelNumber(spill.BufferPackets),
			"is the smallest n with P[N>n] ≤ %s; it gives %s", modelNumber(spill.Target), modelNumber(spill.PAbove)))
	}
	s.say(m.Kind, "%s", modelQueueSentence(m))
	f, family := modelFormulasOf(m), modelFamily(m)
	s.title, s.note = f.title, f.note
	// A family leaves out the formula of what it does not show.
	result := func(name, symbol, value, formula string) {
		if !m.Stable && m.Transient == nil && formula != "" {
			formula = "as ρ ≥ 1"
		}
		if formula != "" {
			s.add(name, symbol, value, formula)
		}
	}
	s.arrivalRate(m)
	s.serviceTime(m, "Service time", "s")
	if family == kendall.Kingman {
		s.add("Gaps' SCV", "Ca²", modelNumber(m.ArrivalSCV), "")
	}
	if family == kendall.Kingman || family == kendall.Pollaczek {
		s.add("Service SCV", "Cs²", modelNumber(m.ServiceSCV), "")
	}
	if f.load != "" {
		s.add("Offered load", "a", modelNumber(m.OfferedLoad), f.load)
	}
	s.add("Utilization", "ρ", modelUtilization(m.Utilization), f.utilization)
	if m.Stable {
		result("Poisson ratio", "R", modelNumber(m.PoissonRatio), f.poissonRatio)
	}
	result("Loss", "Pb", modelNumber(m.PBlock), f.pBlock)
	result("Throughput", "γ", modelRate(m.ThroughputPPS), f.throughput)
	result("Share that waits", "C", modelNumber(m.PWait), f.pWait)
	result("Mean in system", "N", modelNumber(m.MeanInSystem), f.inSystem)
	result("Mean waiting", "Nw", modelNumber(m.MeanWaiting), f.waiting)
	result("Mean delay", "T", modelSeconds(m.MeanDelayS), f.delay)
	result("Mean wait", "W", modelSeconds(m.MeanWaitS), f.wait)
	if !m.Stable && m.Transient == nil {
		s.note = ""
		return
	}
	result("Standard deviations", "σ(N)", modelNumber(m.StdInSystem), f.stdInSystem)
	result("", "σ(Nw)", modelNumber(m.StdWaiting), f.stdWaiting)
	result("", "σ(T)", modelSeconds(m.StdDelayS), f.stdDelay)
	result("", "σ(W)", modelSeconds(m.StdWaitS), f.stdWait)
	result("Delay percentiles", "T50", modelSeconds(m.P50DelayS), f.percentiles[0])
	result("", "T90", modelSeconds(m.P90DelayS), f.percentiles[1])
	result("", "T99", modelSeconds(m.P99DelayS), f.percentiles[2])
	if family == kendall.Infinite {
		s.add("Percentiles", "N50", modelNumber(m.P50InSystem), "the least n with P[N≤n] ≥ 0.5")
		s.add("", "N90", modelNumber(m.P90InSystem), "the least n with P[N≤n] ≥ 0.9")
		s.add("", "N99", modelNumber(m.P99InSystem), "the least n with P[N≤n] ≥ 0.99")
	}
	if t := m.Transient; t != nil && t.SteadyState.Stable {
		s.add("In the long run", "N", modelNumber(t.SteadyState.MeanInSystem), "the steady state")
	}
	s.details = modelStatesTable(m, "N", "n", f.states)
}

// modelStatesTable is empty, and so not shown, for a model without states.
func modelStatesTable(m *analysis.Model, count, value, formula string) table {
	probability := func(relation string) string { return "P[" + count + relation + value + "]" }
	t := table{title: formula, header: []string{value, probability("="), probability("≤"), probability(">")}}
	for _, state := range m.States {
		t.addRow(strconv.Itoa(state.N), modelNumber(state.PExactly), modelNumber(state.PAtMost),
			modelNumber(state.PAbove))
	}
	return t
}
