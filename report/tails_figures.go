package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/chart"
	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// A tailView is one tail with the words that its panels need.
type tailView struct {
	*analysis.Tail
	plural, axis, name, referenceName string
}

func tailFigures(r *analysis.Result) []chart.Figure {
	t := r.Tails
	views := []tailView{{t.Interarrival, "gaps", "Gap", "Trace", "Poisson"},
		{t.BurstSize, "burst sizes", "Burst size (packets)", "Trace", "Poisson"}}
	if t.Series != nil {
		views = []tailView{{t.Series, "values", "Value", "Series", "Exponential"}}
	}
	views = slices.DeleteFunc(views, func(v tailView) bool { return v.Tail == nil })
	if len(tailNames(views, selfsim.Heavy)) == 0 {
		views = append(views, heavyPeriods(t)...)
	}
	tailsTitle, hillTitle := tailTitles(views)
	return []chart.Figure{{
		Name: "tails", Title: tailsTitle, Panels: mapped(views, tailView.ccdfPanel),
		Caption: "Each curve is the share of values that reach a given size, on logarithmic axes. A heavy tail is a " +
			"straight line of slope −α over a decade or more, and an exponential one bends down ever more steeply.",
	}, {
		Name: "hill", Title: hillTitle, Panels: mapped(views, tailView.hillPanel),
		Caption: "Each curve is Hill's estimate of α against how many of the largest values it uses. " +
			"A power law gives a level stretch, and the tail is heavy if that lies below 2.",
	}}
}

// heavyPeriods keeps the figure from missing a heavy tail that the finding names.
func heavyPeriods(t *analysis.Tails) []tailView {
	views := []tailView{{t.OnPeriod, "on periods", "On period", "Trace", "Poisson"},
		{t.OffPeriod, "off periods", "Off period", "Trace", "Poisson"}}
	return atMost(1, filtered(views, func(v tailView) bool { return v.Tail != nil && v.Verdict == selfsim.Heavy }))
}

func tailNames(views []tailView, verdict selfsim.Verdict) (names []string) {
	for _, v := range views {
		if v.Verdict == verdict {
			names = append(names, v.plural)
		}
	}
	return names
}

func (v tailView) panel() chart.Panel {
	title := fmt.Sprintf("%s: %s", human.Capital(v.plural), map[selfsim.Verdict]string{
		selfsim.Heavy: "heavy, α = " + twoDecimals(v.Alpha), selfsim.NotHeavy: "not heavy",
		selfsim.InsufficientData: "cannot tell",
	}[v.Verdict])
	return chart.Panel{Title: title, Empty: human.Capital(v.Reason) + "."}
}

func (v tailView) ccdfPanel() chart.Panel {
	// The smallest values of an exponential would stretch the axis over
	// decades in which nothing happens.
	const flat = 0.98
	p := v.panel()
	p.X, p.Y = chart.Plain.Log(v.axis), chart.Plain.Log("Share at least this large")
	if v.Unit == "s" {
		p.X.Unit = chart.Seconds
	}
	if len(v.CCDF) == 0 {
		return p
	}
	// Gaps of zero cannot be drawn, but they count among the gaps.
	positive := 1.0
	if v.Unit == "s" {
		positive = float64(v.Values) / float64(v.Sampled)
	}
	var points, reference, fit []trace.Point
	for i, point := range v.CCDF {
		if i+1 == len(v.CCDF) || v.CCDF[i+1].Y < flat {
			points = append(points, trace.Point{X: point.X, Y: point.Y * positive})
		}
	}
	if v.Poisson != nil {
		reference = without(v.Poisson.CCDF, func(point trace.Point) bool {
			return point.Y > flat && point.X < points[0].X
		})
	}
	if last := points[len(points)-1]; !math.IsNaN(v.Alpha) {
		// It ends no lower than half a value.
		end := min(last.X, (v.XMin+v.Shift)*math.Pow(2*float64(v.TailValues), 1/v.Alpha)-v.Shift)
		fit = chart.Curve(max(v.XMin, points[0].X), end, 60, true, func(x float64) float64 {
			return positive * v.Beyond(x)
		})
	}
	p.Series = []chart.Series{
		chart.Line.Of(v.referenceName, chart.Poisson, reference),
		chart.Dots.Of(v.name, chart.Trace, points),
		chart.Dashed.Of("Best power law", chart.Fitted, fit),
	}
	return p
}

func (v tailView) hillPanel() chart.Panel {
	p := v.panel()
	p.X, p.Y = chart.Plain.Log("Largest values used"), chart.Plain.Log("Hill's α")
	if len(v.Hill) == 0 {
		return p
	}
	p.Rules = []chart.Rule{{At: 2, Label: "α = 2"}}
	if v.Poisson != nil {
		p.Series = []chart.Series{chart.Line.Of(v.referenceName, chart.Poisson, tailHillPoints(v.Poisson.Hill))}
	}
	chosen := "Chosen threshold"
	if v.Shift != 0 {
		chosen = "Shifted power law"
	}
	p.Add(chart.Line.Of(v.name, chart.Trace, tailHillPoints(v.Hill)),
		chart.Series{Name: chosen, Color: chart.Fitted, Style: chart.Dots,
			Points: []trace.Point{{X: float64(v.TailValues), Y: v.Alpha}}, Ranges: []trace.Interval{v.CI95}})
	return p
}

// tailHillPoints leaves out the plunge towards zero as the threshold reaches the
// smallest values.
func tailHillPoints(points []trace.Point) []trace.Point {
	const lowestShown = 0.4
	if i := slices.IndexFunc(points, func(p trace.Point) bool { return p.Y < lowestShown }); i > len(points)/2 {
		return points[:i]
	}
	return points
}

// tailTitles returns those of the distributions and of Hill's plot.
func tailTitles(views []tailView) (tails, hill string) {
	if heavy := human.List(tailNames(views, selfsim.Heavy), "and"); heavy != "" {
		return "The " + heavy + " have a heavy tail", "Hill's α levels off in the heavy range for " + heavy
	}
	if light := tailNames(views, selfsim.NotHeavy); len(light) > 0 {
		return "The " + human.List(light, "and") + " have no heavy tail",
			"Hill's α shows no heavy tail in " + human.List(light, "or")
	}
	return "There is too little data to judge what is drawn here", "Hill's α needs more data"
}
