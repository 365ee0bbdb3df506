package synth

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/traceq/traceq/internal/write/nulljson"
)

const (
	cascadeFormat  = "traceq-model"
	cascadeVersion = 1
	// A model of 2⁶³ packets is under 1 MB; laid out by an editor, under 8.
	maxCascadeFile = 16 << 20
	maxTotalWeight = 1 << 20
)

type cascadeHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

type cascadeFile struct {
	cascadeHeader
	Cascade *Cascade `json:"cascade"`
}

// Save writes the model as JSON with a format version, for [LoadCascade].
func (c *Cascade) Save(w io.Writer) error {
	if err := c.check(); err != nil {
		return err
	}
	return nulljson.Write(w, cascadeFile{cascadeHeader{cascadeFormat, cascadeVersion}, c}, false)
}

// LoadCascade reads and checks a model that [Cascade.Save] wrote.
func LoadCascade(r io.Reader) (*Cascade, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxCascadeFile))
	if err != nil {
		return nil, err
	}
	var header cascadeHeader
	err = nulljson.Unmarshal(data, &header)
	switch {
	case header.Format != cascadeFormat:
		return nil, errors.New("this is not a saved traffic model")
	case err != nil:
		return nil, fmt.Errorf("the model is cut short or damaged: %w", err)
	case header.Version != cascadeVersion:
		return nil, fmt.Errorf("the model has format version %d, and this traceq reads version %d", header.Version,
			cascadeVersion)
	}
	var file cascadeFile
	if err = nulljson.UnmarshalStrict(data, &file); err == nil {
		err = file.Cascade.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the model is damaged: %w", err)
	}
	return file.Cascade, nil
}

func (c *Cascade) check() error {
	if c == nil || len(c.Levels) == 0 {
		return errors.New("the cascade has no levels")
	}
	if err := checkArrivalRate(c.ArrivalRate); err != nil {
		return err
	}
	total := 0
	for i, l := range c.Lengths {
		if total += int(l.Weight); l.Weight == 0 || total > maxTotalWeight || i > 0 && l.Bytes <= c.Lengths[i-1].Bytes {
			return fmt.Errorf("length %d is out of order, or its weight is zero or too large", i+1)
		}
	}
	for i := range c.Levels {
		if !c.Levels[i].sound() {
			return fmt.Errorf("level %d has edges that are negative or out of order, or shares outside 0 to 1", i+1)
		}
	}
	return within("the Hurst parameter", c.Hurst, 0.01, 0.99)
}

func (l *CascadeLevel) sound() bool {
	rising := func(edges []float32) bool {
		return slices.IsSorted(edges) && edges[0] >= 0 &&
			!slices.ContainsFunc(edges, func(x float32) bool { return math.Signbit(float64(x)) })
	}
	sound := rising(l.GapEdges[:])
	for pace := range l.Splits {
		sound = sound && rising(l.LengthEdges[pace][:])
		for _, class := range l.Splits[pace] {
			for _, split := range class {
				sound = sound && split[0] >= 0 && split[0] <= 1 && split[1] >= 0 && split[1] <= 1
			}
		}
	}
	return sound && l.Splits != CascadeLevel{}.Splits // all zero is a missing field
}
