package powerlaw

// The thresholds of the method. The first group decides verdicts.
const (
	// Significance is the level at which a comparison favours one law.
	Significance = 0.05
	// Rejection is the level at which a law is ruled out. It is strict because
	// every false rejection calls a true power law light.
	Rejection = 0.01
	// closeFit is a distance that no plot shows. Among many values it can be significant, and still rules out nothing.
	closeFit = 0.02
	// HeavyAlpha is 2, where the variance becomes infinite, plus a typical error of α.
	HeavyAlpha = 2.1
	// FewestInTail gives α to about 14%, the least that Clauset, Shalizi and Newman advise.
	FewestInTail = 50
	// FewestValues leaves room for a body below the tail.
	FewestValues = 2 * FewestInTail
	// slowestApproach is the least c/α of the Burr laws that stand for a heavy tail with a bend. Student's t has
	// 2/α, and the Fréchet and the log-logistic 1. Towards 0 the Burr would copy any lognormal.
	slowestApproach = 0.5
	// mostBias is in standard errors: what the slowest approach can hide from the distance. Without a limit, a
	// body of another law below the threshold would count as bias.
	mostBias = 5
	// fitsWell is the distance, times √k, that k values of a power law exceed one time in 20.
	fitsWell = 1.1
	// searchedShare of the longest tail that fits well is always kept, which costs at most 22% in standard error.
	searchedShare = 2.0 / 3
	// mostMissing is how many values a pure power law may expect beyond the largest: a cut-off that takes a
	// handful bends nothing else. A true power law exceeds it one time in five.
	mostMissing = 1.6
	// topShare of a tail must be straight by itself. It is the upper half of a component that is a third of the tail.
	topShare = 1.0 / 6
	// shiftLevel is the p-value below which the values are no shifted power law. Without the shift, α is far off.
	shiftLevel = 0.001
	// coarseStep is the widest step between rounded values, as a share of the threshold, for which it matters
	// little whether they were rounded up or down.
	coarseStep = 0.2
	// fewestCuts must lie in a tail: any law fits fewer different values.
	fewestCuts = 5
)

// The second group trades precision for time.
const (
	// cutRatio is the step in rank between candidate thresholds. It moves α by a fifth of its standard error.
	cutRatio = 1.04
	// Blocks of consecutive values are resampled: few enough to be long, and enough to give a variance to 25%.
	Blocks = 32
	// Resamples give a standard deviation to 7%.
	Resamples = 100
	// The goodness-of-fit test stops at enoughWorse samples that fit worse than the data, which gives p to about
	// 20% of itself, or at mostSimulations, which can show a p below Rejection (Besag and Clifford 1991).
	enoughWorse, mostSimulations = 25, 199
	// A cell holds at least fewestInCell values, as a χ² test needs, and cellShare of those above it.
	fewestInCell, cellShare = 5, 0.1
)
