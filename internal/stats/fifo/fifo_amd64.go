package fifo

import "github.com/traceq/traceq/internal/stats/histogram"

// bucketField tells BEXTR where a bucket lies in a float's upper 32 bits.
const bucketField = histogram.Bits<<8 | (histogram.Shift - 32) //nolint:unused // through go_asm.h

//go:noescape
func serveAVX2(l *Links, s *Served, delays [][Lanes]float64, gaps, sizes []float64)

//go:noescape
func mostHeldAVX2(most *[Lanes]float64, delays [][Lanes]float64, sizes []float64, longest, busy float64)

//go:noescape
func queueAVX2(q *Queue, work, gaps []float64)

//go:noescape
func blocksAVX2(q *Queue, work, gaps []float32, starts []uint32, packets int)

// workAVX2 takes a positive multiple of four gaps.
//
//go:noescape
func workAVX2(sent, brought []int64, gaps []float64, lengths []uint32, overhead int64)

//go:noescape
func subsetsAVX2(s *Subsets, waits [][Lanes]int64, sent, brought []int64, marks []uint8)
