// Package estimate measures a trace directly: its rates, lengths and peaks,
// its counts per bin, its bursts and its flows. It assumes no traffic model.
package estimate
