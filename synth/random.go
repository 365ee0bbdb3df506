package synth

import "math/rand/v2"

// Each column draws on its own stream, so that one does not disturb another.
const (
	timeStream = iota + 1
	rateStream
	lengthStream
	flowStream
)

func newRandom(seed, stream uint64) *rand.Rand {
	return rand.New(rand.NewPCG(scramble(seed), scramble(scramble(seed)+stream)))
}

// scramble is SplitMix64's output function. It keeps the streams of
// neighbouring seeds apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
