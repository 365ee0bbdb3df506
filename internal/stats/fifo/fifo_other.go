//go:build !amd64

package fifo

// These are never called, since column.AVX2 is false.

func serveAVX2(*Links, *Served, [][Lanes]float64, []float64, []float64)           {}
func mostHeldAVX2(*[Lanes]float64, [][Lanes]float64, []float64, float64, float64) {}
func queueAVX2(*Queue, []float64, []float64)                                      {}
func blocksAVX2(*Queue, []float32, []float32, []uint32, int)                      {}
func workAVX2([]int64, []int64, []float64, []uint32, int64)                       {}
func subsetsAVX2(*Subsets, [][Lanes]int64, []int64, []int64, []uint8)             {}
