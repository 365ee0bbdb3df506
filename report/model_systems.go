package report

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/human"
)

func modelPoisson(m *analysis.Model, s *modelSheet) {
	p := m.Poisson
	s.say("Poisson process", "%s arrivals in %s on average, and none with probability %s",
		human.Number(p.MeanCount), human.Seconds(p.IntervalS), human.Number(p.PGapAbove))
	s.arrivalRate(m)
	s.add("Interval", "t", modelSeconds(p.IntervalS), "")
	s.add("Mean count", "E[A]", modelNumber(p.MeanCount), "λt")
	s.add("Its variance", "σ(A)²", modelNumber(p.VarianceCount), "λt")
	s.add("Mean gap", "E[gap]", modelSeconds(p.MeanGapS), "1/λ")
	s.add("A longer gap", "P[gap>t]", modelNumber(p.PGapAbove), "e^(−λt)")
	s.details = modelStatesTable(m, "A", "k", "P[A=k] = e^(−λt)·(λt)^k/k!")
}

func modelLittle(m *analysis.Model, s *modelSheet) {
	s.say("Little's law", "%s a second that stay %s each make %s in the system",
		human.Number(m.ThroughputPPS), human.Seconds(m.MeanDelayS), human.Number(m.MeanInSystem))
	rate, formula := "λ", "N/T"
	if m.PBlock > 0 {
		rate, formula = "γ", "N/((1−Pb)T)"
	}
	s.arrivalRate(m)
	if m.StreamRatesPPS == nil {
		s.rows[0][2] = formula
	}
	if m.PBlock > 0 {
		s.add("Loss", "Pb", modelNumber(m.PBlock), "")
		s.add("Throughput", "γ", modelRate(m.ThroughputPPS), "λ(1−Pb)")
	}
	s.add("Mean in system", "N", modelNumber(m.MeanInSystem), rate+"T")
	s.add("Mean delay", "T", modelSeconds(m.MeanDelayS), "N/"+rate)
}

var modelNodeParts = []string{"processing", "queueing", "transmission", "propagation"}

func modelNodeDelays(m *analysis.Model) []float64 {
	return []float64{m.Node.ProcessingS, m.Node.QueueingS, m.Node.TransmissionS, m.Node.PropagationS}
}

func modelNode(m *analysis.Model, s *modelSheet) {
	delays := modelNodeDelays(m)
	largest := floats.MaxIdx(delays)
	s.say("Hop delay", "%s, of which %s is %s", human.Seconds(m.MeanDelayS),
		human.Percent(delays[largest]/m.MeanDelayS),
		modelNodeParts[largest])
	queueing := "ρs(1+Cs²)/(2(1−ρ)), as in M/G/1"
	switch {
	case !m.Stable:
		s.say("Hop delay", "at %s there is no steady state: the queue grows without bound", modelLoad(m.Utilization))
		queueing = "as ρ ≥ 1"
	case math.IsNaN(m.Utilization) && m.MeanWaitS == 0:
		queueing = "no other traffic; for some, give --arrival-rate"
	case math.IsNaN(m.Utilization):
		queueing = ""
	}
	s.arrivalRate(m)
	s.add("Utilization", "ρ", modelUtilization(m.Utilization), "λs")
	s.add("Service SCV", "Cs²", modelNumber(m.ServiceSCV), "")
	s.add("Processing", "P", modelSeconds(m.Node.ProcessingS), "")
	s.add("Queueing", "W", modelSeconds(m.Node.QueueingS), queueing)
	s.serviceTime(m, "Transmission", "s")
	s.add("Propagation", "D", modelSeconds(m.Node.PropagationS), "distance / 200,000 km/s")
	s.add("Mean delay", "T", modelSeconds(m.MeanDelayS), "P + W + s + D")
	s.add("Mean in system", "N", modelNumber(m.MeanInSystem), "λT")
}

func modelPeriodic(m *analysis.Model, s *modelSheet) {
	s.say("Periodic", "no packet waits; each takes %s, with %s in the system",
		human.Seconds(m.MeanDelayS), human.Number(m.MeanInSystem))
	delay, count := "aK + P", "a + P/K"
	if !m.Stable {
		s.say("Periodic", "a packet takes longer to send than the period, so the queue grows without bound")
		delay, count = "as a > 1", "as a > 1"
	}
	s.add("Period", "K", modelSeconds(m.Periodic.PeriodS), "")
	s.serviceTime(m, "Transmission", "aK")
	s.add("Processing", "P", modelSeconds(m.Periodic.ProcessingS), "")
	s.add("Arrival rate", "λ", modelRate(m.ArrivalRatePPS), "1/K")
	s.add("Utilization", "a", modelUtilization(m.Utilization), "aK/K")
	s.add("Mean delay", "T", modelSeconds(m.MeanDelayS), delay)
	s.add("Mean in system", "N", modelNumber(m.MeanInSystem), count)
}

func modelWindow(m *analysis.Model, s *modelSheet) {
	w := m.Window
	s.say("Window of "+strconv.Itoa(w.Window), "allows at most %s packets a second", human.Number(w.MaxThroughputPPS))
	switch {
	case w.MaxUtilization < 1-1e-9:
		s.finding.text += ", which is " + human.Percent(w.MaxUtilization) + " of the link"
	case m.ServiceTimeS > 0:
		s.finding.text += " and fills the link; each further packet of window only adds " +
			human.Seconds(m.ServiceTimeS) + " of delay"
	}
	bound, delay := "min(n/T, 1/s)", "max(T, n·s)"
	switch {
	case math.IsNaN(m.ServiceTimeS):
		bound, delay = "n/T, since λT ≤ n", "T"
		s.note = "Give the link's --service-time too, to see what a larger window adds at full load."
	case math.IsNaN(w.RoundTripS):
		bound, delay = "1/s, at full load", "n·s"
	}
	s.add("Window", "n", strconv.Itoa(w.Window), "")
	s.add("Round trip", "T", modelSeconds(w.RoundTripS), "")
	s.serviceTime(m, "Service time", "s")
	s.add("Throughput", "", "λ ≤ "+modelRate(w.MaxThroughputPPS), bound)
	s.add("Window that fills the link", "", modelNumber(w.FillingWindow), "T/s")
	s.add("Delay with a full window", "", modelSeconds(w.FullLoadDelayS), delay)
	s.add("Of which queueing", "", modelSeconds(w.AddedDelayS), "max(n·s − T, 0)")
}

func modelClosed(m *analysis.Model, s *modelSheet) {
	s.say("Closed system", "serves %s a second, and each stays %s", human.Number(m.ThroughputPPS),
		human.Seconds(m.MeanDelayS))
	busy := "K"
	if m.MeanInSystem < m.Servers {
		busy, s.note = "N", "With fewer customers than servers, only N of the servers work."
	}
	s.add("Customers", "N", modelNumber(m.MeanInSystem), "")
	s.add("Servers", "K", modelNumber(m.Servers), "")
	s.serviceTime(m, "Service time", "s")
	s.add("Throughput", "λ", modelRate(m.ThroughputPPS), busy+"/s")
	s.add("Mean delay", "T", modelSeconds(m.MeanDelayS), "N/λ = Ns/"+busy)
	s.add("Mean wait", "W", modelSeconds(m.MeanWaitS), "T − s")
}

func modelPolling(m *analysis.Model, s *modelSheet) {
	s.say("Polling", "at %s a round of %s takes %s on average",
		modelLoad(m.Utilization), human.Plural(len(m.Polling.Users), "user"), human.Seconds(m.Polling.MeanCycleS))
	if !m.Stable {
		s.say("Polling", "at %s there is no steady state: the cycle grows without bound",
			modelLoad(m.Utilization))
	}
	p := m.Polling
	s.add("Utilization", "ρ", modelUtilization(p.Utilization), "Σλᵢsᵢ")
	s.add("Switchover in a round", "A", modelSeconds(p.SwitchoverS), "ΣAᵢ")
	s.add("Mean cycle", "L", modelSeconds(p.MeanCycleS), "A/(1−ρ), if ρ < 1")
	users := table{header: []string{"User", "λᵢ", "sᵢ", "Aᵢ", "Packets a visit, λᵢL"}}
	for first, next := 0, 0; first < len(p.Users); first = next {
		user, name := p.Users[first], strconv.Itoa(first+1)
		for next < len(p.Users) && p.Users[next] == user {
			next++
		}
		if next > first+1 {
			name += "–" + strconv.Itoa(next)
		}
		users.addRow(name, modelRate(user.ArrivalRatePPS), modelSeconds(user.ServiceTimeS),
			modelSeconds(user.SwitchoverS), modelNumber(p.PacketsPerVisit[first]))
	}
	s.details = users
}

func modelTimeshare(m *analysis.Model, s *modelSheet) {
	b := m.Timeshare
	s.say("Time sharing", "%s jobs a second, with a response time of %s",
		human.Range(b.MinThroughputPPS, b.MaxThroughputPPS, human.Number),
		human.Range(b.MinResponseS, b.MaxResponseS, human.Seconds))
	s.add("Terminals", "N", strconv.Itoa(b.Terminals), "")
	s.add("Think time", "R", modelSeconds(b.ThinkTimeS), "")
	s.add("Processing", "P", modelSeconds(b.ProcessingS), "")
	s.add("Throughput", "", "λ ≥ "+modelRate(b.MinThroughputPPS), "N/(R+NP)")
	s.add("", "", "λ ≤ "+modelRate(b.MaxThroughputPPS), "min(1/P, N/(R+P))")
	s.add("Response time", "", "T ≥ "+modelSeconds(b.MinResponseS), "max(P, NP−R)")
	s.add("", "", "T ≤ "+modelSeconds(b.MaxResponseS), "NP")
	s.add("Terminals that saturate it", "", modelNumber(b.SaturatingTerminals), "1 + R/P")
	s.note = "T = N/λ − R leaves out the thinking. For exponential processing, M/M/1/N/N gives exact figures."
}
