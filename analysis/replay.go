package analysis

// Replay is a section of the result.
type Replay struct{}
