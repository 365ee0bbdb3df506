package model

// fiberSpeed is that of light in glass, in metres a second, as usually rounded.
const fiberSpeed = 2e8

// A Hop holds the four parts of the delay from one node to the next.
type Hop struct {
	ProcessingS   float64 `json:"processing_s"`
	QueueingS     float64 `json:"queueing_s"`
	TransmissionS float64 `json:"transmission_s"`
	PropagationS  float64 `json:"propagation_s"`
}

// DelayS returns the sum of the parts.
func (h Hop) DelayS() float64 { return h.ProcessingS + h.QueueingS + h.TransmissionS + h.PropagationS }

// Propagation returns the seconds that a signal takes through so many metres
// of fibre or copper, at 200,000 km/s.
func Propagation(metres float64) float64 { return metres / fiberSpeed }
