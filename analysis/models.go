package analysis

// Models is a section of the result.
type Models struct{}
