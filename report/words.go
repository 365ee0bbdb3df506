package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/queue/predict"
	"github.com/traceq/traceq/trace"
)

// clause returns a part of a sentence, or "" if it does not apply.
func clause(applies bool, words string) string {
	if applies {
		return words
	}
	return ""
}

// span writes an interval as 0.76–0.92.
func span(v trace.Interval, format func(float64) string) string {
	return human.Range(v.Low, v.High, format)
}

// bracketed writes an interval in brackets, between some words, or "" if it is unknown.
func bracketed(before string, v trace.Interval, format func(float64) string, after string) string {
	return clause(v.Known(), " ("+before+span(v, format)+after+")")
}

// twoDecimals suits H, α and correlations.
func twoDecimals(x float64) string { return strings.Replace(human.Fixed(x, 2), "-0.00", "0.00", 1) }

func threeDecimals(x float64) string { return human.Fixed(x, 3) }

// withInterval returns 0.84 (0.76–0.92).
func withInterval(x float64, ci95 trace.Interval) string {
	if math.IsNaN(x) {
		return human.Unknown
	}
	return fmt.Sprintf("%s (%s)", twoDecimals(x), span(ci95, twoDecimals))
}

// withCI95 writes a value, and its interval if that is known.
func withCI95(x float64, ci95 trace.Interval, format func(float64) string) string {
	return format(x) + bracketed("95% interval ", ci95, format, "")
}

// inSeconds writes several spans, for the cells of a row.
func inSeconds(spans ...float64) []string { return mapped(spans, human.Seconds) }

// inWay returns a heading or a label as that of one direction.
func inWay(text, way string) string { return text + clause(text != "" && way != "", " ("+way+")") }

// verdictWords returns "subject is close", "subject is off", or "" if there is no verdict.
func verdictWords(subject string, verdict predict.Verdict) string {
	return clause(verdict == predict.Close || verdict == predict.Off, subject+" is "+string(verdict))
}

func orBlank(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

func finiteOrZero(x float64) float64 {
	if math.IsNaN(x) {
		return 0
	}
	return x
}

func fromTo(from, to float64) string {
	return "from " + human.Seconds(from) + " to " + human.Seconds(to)
}
