package analysis

// Measured is a section of the result.
type Measured struct{}

func (*Measured) anonymize(*[]privateLabel) {}
