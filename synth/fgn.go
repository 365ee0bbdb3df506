package synth

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// FGN is traffic whose counts in equal bins are exact fractional Gaussian
// noise, cut off at zero and scaled so that the whole trace has the arrival
// rate asked for. Within its bin a packet's time is uniform. A bin holds 16
// packets on average, or more beyond 8 million packets, where the noise stays
// at 524,288 values to bound memory.
type FGN struct {
	Hurst     float64 // from 0.01 to 0.99; 0 means 0.8
	Variation float64 // a bin's standard deviation over its mean; 0 means 0.3
}

const (
	fgnBinPackets = 16
	fgnMaxBins    = 1 << 19
)

func (a FGN) start(p plan) (process, error) {
	variation := cmp.Or(a.Variation, 0.3)
	if err := within("the variation", variation, 1e-6, 10); err != nil {
		return nil, err
	}
	bins := min(math.Floor(p.packets/fgnBinPackets)+1, fgnMaxBins)
	counts, err := FractionalNoise(int(bins), cmp.Or(a.Hurst, 0.8), p.seed)
	if err != nil {
		return nil, err
	}
	total := 0.0
	for i, x := range counts {
		counts[i] = max(1+variation*x, 1e-9)
		total += counts[i]
	}
	binned := binnedArrivals{
		counts: counts, gain: max(p.packets, 1) / total, width: max(p.packets, 1) * p.meanGap / bins,
		owed: 0.5, random: newRandom(p.seed, timeStream),
	}
	return eachTime(binned.next), nil
}

// binnedArrivals spreads a given number of packets over each bin.
type binnedArrivals struct {
	counts      []float64
	gain, width float64
	random      *rand.Rand

	bin   int
	end   clock   // of the bin
	owed  float64 // the fraction of a packet carried to the next bin
	start clock
	left  int     // packets still to come in the bin
	ahead float64 // the share of the bin after the last packet
}

func (a *binnedArrivals) next() int64 {
	for a.left == 0 {
		a.owed += a.gain * a.counts[a.bin%len(a.counts)]
		a.left = int(a.owed)
		a.owed -= float64(a.left)
		a.bin, a.start, a.ahead = a.bin+1, a.end, 1
		a.end.advance(a.width)
	}
	// The least of k uniform values leaves a share U^(1/k) above it.
	a.ahead *= math.Exp(-a.random.ExpFloat64() / float64(a.left))
	a.left--
	at := a.start
	return at.advance((1 - a.ahead) * a.width)
}
