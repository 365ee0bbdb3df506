package analysis

// Size is a section of the result.
type Size struct{}
