package predict

import (
	"context"
	"math"

	"github.com/traceq/traceq/internal/warn"
	"github.com/traceq/traceq/queue/internal/traffic"
	"github.com/traceq/traceq/queue/model"
	"github.com/traceq/traceq/queue/predict/internal/multiscale"
	"github.com/traceq/traceq/trace"
)

// Models are predictions for one FIFO link with no buffer limit, made from the
// traffic's statistics. At a utilization of 1 or more they are infinite.
type Models struct {
	MM1        PredictedDelay `json:"mm1"`        // Poisson arrivals, exponential lengths
	MD1        PredictedDelay `json:"md1"`        // Poisson arrivals, one length
	MG1        PredictedDelay `json:"mg1"`        // Pollaczek–Khinchine, with the trace's lengths
	GG1        PredictedDelay `json:"gg1"`        // Kingman, with the variance of its gaps too
	Norros     PredictedDelay `json:"norros"`     // fractional Brownian motion, with its H
	Multiscale PredictedDelay `json:"multiscale"` // from its work at every time scale

	// Best is the model that traceq recommends, and BestModel its key: "mg1"
	// for traffic that queues as Poisson traffic does, else "multiscale". A
	// replay of M/M traffic through another link gets the key of that link's formula.
	Best      PredictedDelay `json:"best"`
	BestModel string         `json:"best_model"` // the JSON key of Best

	// OtherLink says that Best is not for the link that was replayed, which has
	// a buffer limit, several servers or the like.
	OtherLink bool `json:"other_link,omitzero"`

	Formulas // those that match the replayed link
}

// A PredictedDelay is one model's answer.
type PredictedDelay struct {
	MeanWaitSeconds  float64 `json:"mean_wait_s"`  // before service starts
	MeanDelaySeconds float64 `json:"mean_delay_s"` // wait plus service
	// Verdict is "close" if the mean delay is within a factor of 2 of what the packets met, else "off";
	// null with fewer than 200 packets. Only M/M/1 and the formula of a replayed link have one.
	Verdict Verdict `json:"verdict,omitzero"`
}

func delayOf(wait, delay float64) PredictedDelay {
	return PredictedDelay{MeanWaitSeconds: wait, MeanDelaySeconds: delay}
}

type keyedWait struct {
	key         string
	waitSeconds float64
}

// keyed is the table of models that are ranked.
func (m *Models) keyed() []keyedWait {
	return []keyedWait{
		{"mm1", m.MM1.MeanWaitSeconds},
		{"md1", m.MD1.MeanWaitSeconds},
		{"mg1", m.MG1.MeanWaitSeconds},
		{"gg1", m.GG1.MeanWaitSeconds},
		{"norros", m.Norros.MeanWaitSeconds},
		{"multiscale", m.Multiscale.MeanWaitSeconds},
	}
}

func unknownModels() *Models {
	none := delayOf(math.NaN(), math.NaN())
	m := &Models{MM1: none, MD1: none, MG1: none, GG1: none, Norros: none, Multiscale: none, Best: none}
	m.MM1.Verdict = Unknown
	return m
}

// A basis is all that the models know of a trace. It serves any link rate.
type basis struct {
	arrivalRate, bitRate float64
	seconds              float64
	lengthSCV, gapSCV    float64
	norrosTraffic
	scales *multiscale.Profile
	best   string
}

// newBasis measures a trace that has no [traffic.Obstacle].
func newBasis(ctx context.Context, s *trace.Store, opt Options) (b *basis, err error) {
	b = &basis{arrivalRate: s.ArrivalRate(), bitRate: s.BitRate(), seconds: s.Seconds(), best: "multiscale"}
	if b.scales, err = multiscale.Measure(ctx, s, opt.Seed); err != nil {
		return nil, err
	}
	if b.norrosTraffic, err = fitNorros(ctx, s); err != nil {
		return nil, err
	}
	if b.lengthSCV, b.gapSCV, err = traffic.SCVs(ctx, s, opt.Summary); err != nil {
		return nil, err
	}
	if b.scales.QueuesLikePoisson(b.lengthSCV) {
		b.best = "mg1"
	}
	return b, nil
}

func (b *basis) serviceTime(rate trace.BitRate) float64 {
	return b.bitRate / b.arrivalRate / float64(rate)
}

func (b *basis) at(rate trace.BitRate) Models {
	service, utilization := b.serviceTime(rate), b.bitRate/float64(rate)
	m := Models{
		MM1: predicted(model.MM1(b.arrivalRate, service)),
		MD1: predicted(model.MD1(b.arrivalRate, service)),
		MG1: predicted(model.MG1(b.arrivalRate, service, b.lengthSCV)),
		GG1: predicted(model.GG1(b.arrivalRate, service, b.gapSCV, b.lengthSCV)),

		Norros:    b.norrosAt(rate),
		BestModel: b.best,
	}
	wait := math.Inf(1)
	if utilization < 1 {
		wait = service * b.scales.MeanWait(utilization)
	}
	m.Multiscale = delayOf(wait, wait+service)
	if m.Best = m.Multiscale; b.best == "mg1" {
		m.Best = m.MG1
	}
	return m
}

// predicted is NaN where the trace could not give a model its parameters.
func predicted(q model.SteadyState, err error) PredictedDelay {
	if err != nil {
		return delayOf(math.NaN(), math.NaN())
	}
	return delayOf(q.MeanWaitS, q.MeanDelayS)
}

func (b *basis) warnings() []trace.Warning {
	switch {
	case math.IsNaN(b.gapSCV):
		return warn.One(warn.ModelsNoGapVariance)
	case math.IsNaN(b.hurst):
		return warn.One(warn.ModelsNoHurst)
	case b.hurst == norrosHighestH:
		return warn.One(warn.ModelsHurstNearOne{Limit: norrosHighestH})
	}
	return nil
}

func (b *basis) overload(rate trace.BitRate) []trace.Warning {
	if b.bitRate < float64(rate) {
		return nil
	}
	return warn.One(warn.ModelsOverloaded{Utilization: b.bitRate / float64(rate), LinkRate: float64(rate)})
}
