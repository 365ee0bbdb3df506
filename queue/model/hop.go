package model

// A Hop holds the four parts of the delay from one node to the next.
type Hop struct {
	ProcessingS   float64 `json:"processing_s"`
	QueueingS     float64 `json:"queueing_s"`
	TransmissionS float64 `json:"transmission_s"`
	PropagationS  float64 `json:"propagation_s"`
}

// DelayS returns the sum of the parts.
func (h Hop) DelayS() float64 { return h.ProcessingS + h.QueueingS + h.TransmissionS + h.PropagationS }
