package analysis

// Formulas are the textbook results that match a link's buffer, servers,
// classes or hops. Those that do not apply are left out of the JSON.
type Formulas struct{}
