package selfsim

// These are all the thresholds behind the recommended H and its verdict.
// docs/hurst.md gives the study that they were chosen on, and the results on
// families that had no part in the choice.

// What a series must have.
const (
	// fewestValues leaves four octaves to fit a slope to.
	fewestValues = 128
	// fewestChanges rejects a series that is constant but for a few spikes.
	fewestChanges = 32
	// fewestEvents is where packet counts begin to span enough scales for a
	// verdict of long-range dependence, as do values whose spectrum bends.
	fewestEvents = 10_000
	// fewestFrequencies is the least that a slope of the periodogram is fitted to.
	fewestFrequencies = 8
)

// The bandwidth: how many of the lowest frequencies H is fitted to.
const (
	// agreement sets how many standard errors H may move between bandwidths:
	// √(agreement × ln n), which is 3 at 400 values and 4 at 43,000.
	agreement = 1.5
	// plainAgreement is the same for taking a Gaussian series as fractional
	// noise. One false alarm in 200 there would double the mean squared error.
	plainAgreement = 2
	// undersmoothing is how many half octaves below the widest bandwidth that
	// agrees H is fitted, since a bias that only just escapes the test is
	// larger than the standard error.
	undersmoothing = 3
	// leastBandwidth keeps the sampling error within ±0.09. A series of under
	// 16,384 values may go down to √n, as in Geweke and Porter-Hudak.
	leastBandwidth = 128
	// narrowBandwidth is the most over which a slope may be the bend of short memory.
	narrowBandwidth = 4 * leastBandwidth
	// mostSkewness is the largest skewness, and excess kurtosis, that values
	// may have beyond chance and count as Gaussian. Other marginals add noise to
	// the spectrum, which lowers H at every bandwidth alike.
	mostSkewness = 0.5
)

// The allowance for bias that the interval adds to the sampling error. Each
// share is of H − ½.
const (
	// plainBias and leastBias cover the difference between the spectra of
	// FARIMA(0, d, 0) and of fractional Gaussian noise.
	plainBias, leastBias = 0.06, 0.005
	// bentBias is for a spectrum that bends, and so reaches its slope slowly.
	bentBias = 0.4
	// mostBelow and mostAbove are how far the interval need reach: down for on/off
	// sources with α near 2, and up for noise that flattens the slope. They grow
	// with a sampling error beyond chanceAtLeastBandwidth.
	mostBelow, mostAbove = 0.225, 0.12
	// chanceAtLeastBandwidth is 1.96 standard errors at 128 frequencies.
	chanceAtLeastBandwidth = 0.093
)

// The comparison of models, in deviance: twice a log likelihood ratio.
const (
	// modelReach is how many times H's bandwidth the models are fitted to: enough
	// to hold the bend of short memory, and not the spacing of packets.
	modelReach = 16
	// modelSlack is the relative error that a model is allowed in each band.
	// Without it the highest bands, known to a percent, would reject every model.
	modelSlack = 0.03
	// misfitLevel is the p-value below which a model does not fit.
	misfitLevel = 0.001
	// clearLead is the lead that counts as evidence: a likelihood ratio of e.
	clearLead = 2
	// decisiveLead is one that the wrong model gets once in a hundred times: Φ(−√6).
	decisiveLead = 6
	// fewestBursts is how many correlation times a record must hold for bursts
	// to be told from shifts of level. A second time scale needs twice as many,
	// or two could mimic any power law.
	fewestBursts = 64
	// silencesExplain is how many times the power that independent silences give
	// the slowest frequencies may hold; chance exceeds it once in 150 times.
	silencesExplain, slowestFrequencies = 1.5, 32
	// weakH is the least H that counts as long memory when short memory is to be shown.
	weakH = 0.55
	// steepH is too high for long memory, even if the interval reaches below 1.
	steepH = 1.1
	// flatH bounds the interval of a short-range series that no model fits.
	flatH = 0.6
	// toLevelOff times as long a record shows three more octaves, in which short memory levels off.
	toLevelOff = 10
	// unstableLevel is the p-value below which the windows have no common H.
	unstableLevel = 0.005
)

// Drift and cycles.
const (
	// mostContamination is the share of the power that a drift or a cycle may
	// have at a frequency that H is fitted to.
	mostContamination = 0.05
	// explainedShare is how much of the level's variance one step or one line
	// must explain to be named as the cause.
	explainedShare = 0.6
	// standstillShare is how much of a series one value may fill without a break.
	standstillShare = 0.25
	// smallStep is the mean squared step, over the variance, below which a series
	// may be a running sum. A random walk of n values has about 6/n, so for a
	// short series the limit is walkStep/n.
	smallStep, walkStep = 0.06, 24
	// summedOctaves are the finest ones, over which a running sum has H above 1
	// and a noisy series with a trend has not.
	summedOctaves = 6
	// lineHeight is how far a spectral line stands above its neighbours. Chance
	// gets about 11 times above the true level in 65,536 values; the rest allows
	// for that level being estimated.
	lineHeight = 40
	// A line's background is the median of this many entries on a side: enough to
	// be steady, and few enough to follow a slope. It takes fewestLeft to have a left side.
	fewestNeighbours, mostNeighbours, fewestLeft = 16, 48, 6
	// A line is the fundamental of the strongest if it has strongShare of its
	// variance and divides it, up to highestHarmonic times. The division may be off
	// by harmonicTolerance cycles, and by clockWander of the cycles, as real clocks are.
	strongShare, highestHarmonic, harmonicTolerance, clockWander = 0.05, 32, 0.25, 0.005
	// prominentShare is what a line must hold, of the variance that is left when
	// the series is smoothed to the line's own scale, to be named as a cycle.
	prominentShare = 0.15
	// mostCycles is the most periods in the record that make a cycle a change of
	// level. A faster rhythm lies beside the scales that matter.
	mostCycles = 512
)
