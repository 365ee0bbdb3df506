package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/traceq/traceq/analysis"
	"github.com/traceq/traceq/internal/write/nulljson"
	"github.com/traceq/traceq/queue/predict"
)

// JSON writes the result as one indented object. A number that is unknown or
// infinite is null.
func JSON(w io.Writer, r *analysis.Result) error { return writeResult(w, r, true) }

// JSONLine is [JSON] on one line.
func JSONLine(w io.Writer, r *analysis.Result) error { return writeResult(w, r, false) }

// writeResult keeps the keys of a replay that could not be made.
func writeResult(w io.Writer, r *analysis.Result, indent bool) error {
	if empty(r) {
		return errNoResult
	}
	if r.Replay != nil || r.Measured == nil && r.Models == nil {
		return nulljson.Stream(w, r, indent)
	}
	return nulljson.Write(w, struct {
		*analysis.Result
		Replay *analysis.Replay `json:"replay"`
		Models *analysis.Models `json:"models"`
	}{Result: r, Models: r.Models}, indent)
}

// ReadJSON reads a result that this or an earlier version wrote. Null numbers
// become NaN. Points that only figures use are not stored.
func ReadJSON(in io.Reader) (*analysis.Result, error) {
	stored, err := io.ReadAll(in)
	if err != nil {
		return nil, err
	}
	var r analysis.Result
	if err := nulljson.Unmarshal(stored, &r); err != nil || r.Schema < 1 || r.Schema > analysis.Schema {
		return nil, whyUnread(stored, err)
	}
	addVerdicts(&r)
	return &r, nil
}

// whyUnread tells another kind of file, and a later schema, from damage.
func whyUnread(text []byte, damage error) error {
	var stored json.RawMessage
	var head struct {
		Schema float64 `json:"schema"`
	}
	rest := json.NewDecoder(bytes.NewReader(text))
	err := rest.Decode(&stored)
	if err == nil && rest.More() {
		err = errors.New("more text follows its closing brace")
	}
	if err == nil {
		err = nulljson.Unmarshal(stored, &head)
	}
	switch {
	case err != nil:
		return fmt.Errorf("not a result of traceq: %w", err)
	case head.Schema < 1 || head.Schema != math.Trunc(head.Schema):
		return errors.New(`not a result of traceq: it has no "schema"`)
	case head.Schema > analysis.Schema:
		return fmt.Errorf("the result has schema %v, and this traceq reads up to %d; upgrade traceq", head.Schema,
			analysis.Schema)
	}
	return fmt.Errorf("a damaged result: %w", damage)
}

// addVerdicts has the stages judge a result that was stored before they gave verdicts.
func addVerdicts(r *analysis.Result) {
	if a := r.Advice; a != nil && a.Remedy == "" { // a verdict would take the packets
		a.Decide(a.Judgement, nil)
	}
	if r.Prediction != nil && r.Prediction.MM1Verdict == "" {
		predict.DelayCurve{Points: r.DelayCurve, Prediction: r.Prediction}.Judge()
	}
	if r.Replay == nil || r.Models == nil || r.Models.MM1.Verdict != "" {
		return
	}
	predict.LinkResult{Replay: r.Replay, Models: r.Models}.Judge()
	if r.Measured != nil && r.Measured.Comparison != nil {
		r.Measured.Judge(r.Models)
	}
}
