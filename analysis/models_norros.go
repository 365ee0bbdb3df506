package analysis

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/traceq/traceq/estimate"
	"github.com/traceq/traceq/selfsim"
	"github.com/traceq/traceq/trace"
)

// norrosTraffic is a trace as fractional Brownian motion: the bits of t seconds
// have the variance bitVariance × t²ᴴ.
type norrosTraffic struct{ hurst, bitVariance float64 }

// Fractional Brownian traffic has H from ½; towards 1 its wait is unbounded.
const norrosLowestH, norrosHighestH = 0.5, 0.95

// fitNorros takes H from the variance of bytes per bin, since that is the law
// that the model extends, and the variance from the middle of H's scales.
func fitNorros(ctx context.Context, s *trace.Store) (norrosTraffic, error) {
	const bins = 1 << 13
	unknown := norrosTraffic{math.NaN(), math.NaN()}
	counts, err := estimate.CountPerBin(ctx, s, estimate.BinWidth(s, min(bins, s.Len())))
	if err != nil {
		return unknown, err
	}
	fitted := selfsim.AggregatedVariance(counts.Bytes, selfsim.Options{Events: s.Len()})
	if math.IsNaN(fitted.H) {
		return unknown, nil
	}
	hurst := min(max(fitted.H, norrosLowestH), norrosHighestH)
	size := max(int(math.Sqrt(fitted.Fitted.Low*fitted.Fitted.High)), 1)
	bits := make([]float64, len(counts.Bytes)/size)
	for i := range bits {
		bits[i] = 8 * floats.Sum(counts.Bytes[i*size:(i+1)*size])
	}
	return norrosTraffic{hurst, stat.Variance(bits, nil) / math.Pow(float64(size)*counts.Width.Seconds(), 2*hurst)}, nil
}
