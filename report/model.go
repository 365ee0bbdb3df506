package report

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
)

var modelSection = section{
	key:      "model",
	question: "What do the formulas say?",
	present:  func(r *analysis.Result) bool { return r.Model != nil },
	findings: func(r *analysis.Result) []finding { return newModelSheet(r.Model).findings() },
	tables:   func(r *analysis.Result) []table { return newModelSheet(r.Model).tables() },
	figures:  modelFigures,
}

// A modelView shows one kind of model. Figures sample the same formulas over a
// range of load, and have the sheet's finding as their title unless they give one.
type modelView struct {
	fill   func(*analysis.Model, *modelSheet)
	figure func(*analysis.Model) chart.Figure // may be nil
}

var modelSystemViews = map[string]modelView{
	"poisson":   {modelPoisson, modelPoissonFigure},
	"little":    {modelLittle, nil},
	"sharing":   {modelSharing, modelSharingFigure},
	"network":   {modelNetwork, modelNetworkFigure},
	"node":      {modelNode, modelNodeFigure},
	"periodic":  {modelPeriodic, nil},
	"window":    {modelWindow, modelWindowFigure},
	"closed":    {modelClosed, modelClosedFigure},
	"polling":   {modelPolling, modelPollingFigure},
	"timeshare": {modelTimeshare, modelTimeshareFigure},
}

func modelViewOf(m *analysis.Model) modelView {
	if view, isSystem := modelSystemViews[m.Kind]; isSystem {
		return view
	}
	return modelView{modelQueue, modelQueueFigure}
}

func modelFigures(r *analysis.Result) []chart.Figure {
	draw := modelViewOf(r.Model).figure
	if draw == nil {
		return nil
	}
	figure, f := draw(r.Model), newModelSheet(r.Model).finding
	figure.Name, figure.Title = "model", cmp.Or(figure.Title, f.label+": "+f.text)
	return []chart.Figure{figure}
}

// A modelSheet is a table of names, values and the formulas behind them, with what they come to.
type modelSheet struct {
	table
	details table
	before  []finding
	finding finding
}

func newModelSheet(m *analysis.Model) *modelSheet {
	s := new(modelSheet)
	modelViewOf(m).fill(m, s)
	return s
}

func (s *modelSheet) findings() []finding { return append(s.before, s.finding) }

func (s *modelSheet) tables() []table { return []table{s.table, s.details} }

// say sets the finding.
func (s *modelSheet) say(label, format string, args ...any) {
	s.finding = found(label, format, args...)
}

// add leaves out a value that is not known.
func (s *modelSheet) add(name, symbol, value, formula string) {
	if !strings.HasPrefix(value, human.Unknown) {
		s.addRow(name, clause(symbol != "", symbol+" = ")+value, formula)
	}
}

func (s *modelSheet) arrivalRate(m *analysis.Model) {
	const mostShown = 8
	terms := mapped(m.StreamRatesPPS, modelNumber)
	if len(terms) > mostShown {
		terms = []string{"the sum of " + human.Plural(len(terms), "stream")}
	}
	s.add("Arrival rate", "λ", modelRate(m.ArrivalRatePPS), strings.Join(terms, " + "))
}

func (s *modelSheet) serviceTime(m *analysis.Model, name, symbol string) {
	formula := fmt.Sprintf("%s bit / %s b/s", modelNumber(8*m.LengthBytes), modelNumber(m.LinkRateBPS))
	s.add(name, symbol, modelSeconds(m.ServiceTimeS), clause(m.LengthBytes > 0, formula))
}

// modelNumber keeps seven digits, enough to check a formula by hand. A number
// that is exact in a few more, as a typed one is, keeps them all.
func modelNumber(x float64) string {
	const digits, exactDigits = 7, 11
	exact := strconv.FormatFloat(x, 'g', exactDigits, 64)
	rounded, _ := strconv.ParseFloat(exact, 64)
	switch size := math.Abs(x); {
	case size == 0 || math.IsNaN(x-x):
		return human.Number(x)
	case x == math.Trunc(x) && size < 1e13:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case rounded == x:
		return exact
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// modelUtilization shows enough of ρ that 1−ρ can be worked out from it.
func modelUtilization(rho float64) string {
	if gap := math.Abs(1 - rho); gap > 0 && gap < 1e-3 {
		return strconv.FormatFloat(rho, 'g', 15, 64)
	}
	return modelNumber(rho)
}

func modelSeconds(s float64) string {
	switch {
	case math.IsNaN(s - s):
		return human.Number(s)
	case s == 0 || s >= 0.01 || s < 1e-9:
		return modelNumber(s) + " s"
	case s >= 1e-4:
		return modelNumber(s*1e3) + " ms"
	}
	return modelNumber(s*1e6) + " µs"
}

func modelRate(perSecond float64) string { return modelNumber(perSecond) + "/s" }

// modelLoad does not round a load near 100% to it.
func modelLoad(rho float64) string {
	if gap := math.Abs(1 - rho); gap > 0 && gap < 0.005 {
		return strconv.FormatFloat(100*rho, 'g', min(int(3-math.Log10(gap)), 15), 64) + "% load"
	}
	return human.Percent(rho) + " load"
}
