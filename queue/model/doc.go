// Package model holds the closed forms and approximations of classical
// queueing theory. It knows nothing of traces.
//
// Rates are per second and times are in seconds. In the formulas, λ is the
// arrival rate, s the mean service time, a = λs the offered load, c the number
// of servers and ρ = a/c. N and T count the whole system; Nw and W count only
// the waiting. An SCV is a variance divided by the square of its mean.
//
// An error means a bad parameter. Overload is not an error: a queue that grows
// without bound has Stable false and a delay of +Inf. A quantity that a model
// does not give is NaN.
package model
