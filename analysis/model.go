package analysis

// Model is a section of the result.
type Model struct{}
