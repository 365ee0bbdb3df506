package column

// Each takes a positive multiple of the values that its caller rounds down to.
// For that many gaps there is one time more.

//go:noescape
func gapsAVX2(gaps []float64, times []int64, previous int64, scale float64)

//go:noescape
func scaleAVX2(scaled []float64, values []uint32, scale float64)

//go:noescape
func sumAndMaxAVX2(values []uint32) (sum uint64, largest uint32)

//go:noescape
func accumulateAVX2(times []int64, gaps []uint32, start int64)

//go:noescape
func accumulateTicksAVX2(times []int64, gaps []uint16, tick uint64, start int64)

//go:noescape
func widenAVX2(wide []uint32, narrow []uint16)

//go:noescape
func maxAVX2(values []int64) int64

//go:noescape
func narrowAVX2(narrow []uint16, wide []uint32)

//go:noescape
func gapBitsAVX2(times []int64) uint64

//go:noescape
func differencesAVX2(gaps []uint32, times []int64)
