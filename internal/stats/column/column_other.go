//go:build !amd64

package column

// These are never called, since AVX2 is false.

func gapsAVX2([]float64, []int64, int64, float64)          {}
func scaleAVX2([]float64, []uint32, float64)               {}
func sumAndMaxAVX2([]uint32) (uint64, uint32)              { return 0, 0 }
func accumulateAVX2([]int64, []uint32, int64)              {}
func accumulateTicksAVX2([]int64, []uint16, uint64, int64) {}
func widenAVX2([]uint32, []uint16)                         {}
func maxAVX2([]int64) int64                                { return 0 }
func narrowAVX2([]uint16, []uint32)                        {}
func gapBitsAVX2([]int64) uint64                           { return 0 }
func differencesAVX2([]uint32, []int64)                    {}
