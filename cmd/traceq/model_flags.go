package main

import (
	"github.com/spf13/pflag"

	"github.com/traceq/traceq/internal/human"
	"github.com/traceq/traceq/internal/stats/eventrate"
	"github.com/traceq/traceq/trace"
)

func (job *modelJob) addFlags() {
	flags := job.cmd.Flags()
	job.addTrafficFlags(flags)
	job.addQueueFlags(flags)
	job.addSystemFlags(flags)
	job.output = addOutputFlags(job.cmd)
	job.output.addAnonymize()
	job.output.addPlot()

	// The input flags are added apart, so that the model's own --length stays.
	job.input = &inputFlags{cmd: job.cmd}
	reading := inputFlagSet(&job.input.options)
	reading.Var(wholeBytesFlag(&job.options.Overhead, 0, longestPacket), "overhead",
		"bytes added to each packet of a trace (24 for Ethernet)")
	reading.VisitAll(func(flag *pflag.Flag) { job.traceFlags = append(job.traceFlags, flag.Name) })
	flags.AddFlagSet(reading)
}

func (job *modelJob) addTrafficFlags(flags *pflag.FlagSet) {
	opt := &job.options
	flags.Var(modelListFlag(&opt.ArrivalRates, "RATES", positive(eventrate.Parse)), "arrival-rate",
		"λ, per second (8, 2.5k, 120/min); streams in a list such as 2,2,4 add up")
	flags.Var(shareFlag(&opt.Utilization), "utilization", "ρ, in place of --arrival-rate (0.8, 80%)")
	flags.Var(modelListFlag(&opt.ServiceTimes, "TIME", positive(trace.ParseSeconds)), "service-time",
		"s, the mean time to serve one packet (104ms)")
	flags.Var(modelListFlag(&opt.ServiceTimes, "RATE", parseModelServiceRate), "service-rate",
		"μ = 1/s, per second and server, in place of --service-time")
	flags.Var(rateFlag(&opt.LinkRate), "link-rate",
		"bits per second (9600, 10M); with --length, in place of --service-time")
	flags.Var(modelListFlag(&opt.LengthsBytes, "SIZE", positive(trace.ParseBytes)), "length",
		"the mean packet length (1000bit, 1500B)")
	flags.Var(flagOf(&opt.ServiceSCV, "SCV", modelOptional(human.ParseNumber)), "service-scv",
		"the service times' variance over their squared mean: 0 constant, 1 exponential")
	flags.Var(flagOf(&opt.ArrivalSCV, "SCV", modelOptional(human.ParseNumber)), "arrival-scv",
		"the same for the gaps between arrivals")
}

func (job *modelJob) addQueueFlags(flags *pflag.FlagSet) {
	opt := &job.options
	flags.Var(countFlag(&opt.Servers, 1), "servers", "the c of the notation; closed: the servers")
	flags.Var(flagOf(&opt.Capacity, "PACKETS", parseModelBuffer), "buffer",
		"the K of the notation, with those in service (10 or 10p)")
	flags.Var(countFlag(&opt.Sources, 1), "sources", "the L of the notation")
	flags.Var(modelChanceFlag(&opt.Target.PBlock), "loss",
		"find the smallest c or K that blocks at most this share (1e-3, 1%)")
	flags.Var(modelChanceFlag(&opt.Target.PWait), "p-wait", "find the smallest c at which at most this share waits")
	flags.Var(positiveSecondsFlag(&opt.Target.MeanWaitS), "mean-wait",
		"find the smallest c with at most this mean wait")
	flags.Var(positiveSecondsFlag(&opt.Target.MeanDelayS), "mean-delay",
		"find the smallest c with at most this mean delay")
	flags.Var(positiveSecondsFlag(&opt.Target.P99DelayS), "p99-delay",
		"find the smallest c with at most this 99th percentile of delay")
	flags.Var(modelChanceFlag(&opt.Spill), "spill", "find the smallest buffer n with P[N>n] at most this")
	flags.Var(flagOf(&opt.States, "LIST", parseModelStates), "state",
		"give P[N=n], P[N≤n] and P[N>n] for these n (5, or 0-10,20)")
	flags.Var(flagOf(&opt.AtS, "TIME", modelOptional(parseModelInstant)), "at",
		"M/M/1 and M/M/1/K: the queue at this time (10, 500ms), not in the long run")
	flags.Var(countFlag(&opt.Initial, 0), "initial", "with --at: the packets in the system at time 0 (default 0)")
}

func (job *modelJob) addSystemFlags(flags *pflag.FlagSet) {
	opt := &job.options
	flags.Var(positiveSecondsFlag(&opt.IntervalS), "interval",
		"poisson: the t of P[k arrivals in t] and P[gap > t] (default 1s)")
	flags.Var(flagOf(&opt.States, "LIST", parseModelStates), "count", "poisson: the k (3, or 0-10)")
	flags.Var(modelListFlag(&opt.InSystem, "NUMBERS", positive(human.ParseNumber)), "in-system",
		"little: N, or a list with each node's")
	flags.Var(positiveSecondsFlag(&opt.DelayS), "delay", "little: T; window: the round trip with no queue")
	flags.Var(flagOf(&opt.PBlock, "SHARE", human.ParseShare), "blocking", "little: the share of arrivals turned away")
	flags.Var(countFlag(&opt.Population, 1), "sessions",
		"sharing: how many, each at --arrival-rate, share the whole --link-rate")
	flags.Var(flagOf(&opt.Scale, "FACTOR", positive(human.ParseNumber)), "scale",
		"sharing: multiply λ and the link rate by this (default 2)")
	flags.Var(secondsFlag(&opt.ProcessingS), "processing", "node, periodic, timeshare: the processing time")
	flags.Var(secondsFlag(&opt.QueueingS), "queueing", "node: the queueing time, in place of --arrival-rate")
	flags.Var(secondsFlag(&opt.PropagationS), "propagation", "node: the propagation time")
	flags.Var(flagOf(&opt.PropagationS, "DISTANCE", parseModelDistance), "distance",
		"node: the same from a distance at 200,000 km/s (1000km, 90m)")
	flags.Var(positiveSecondsFlag(&opt.IntervalS), "period", "periodic: the time between packets")
	flags.Var(countFlag(&opt.Population, 1), "window", "window: the packets that may be under way")
	flags.Var(countFlag(&opt.Population, 1), "customers", "closed: how many are kept in the system")
	flags.Var(modelListFlag(&opt.SwitchoversS, "TIMES", trace.ParseSeconds), "switchover",
		"polling: the overhead of a visit to each user")
	flags.Var(countFlag(&opt.Population, 1), "users", "polling: how many, when all are alike")
	flags.Var(countFlag(&opt.Population, 1), "terminals", "timeshare: how many")
	flags.Var(secondsFlag(&opt.ThinkTimeS), "think-time", "timeshare: the mean time from an answer to the next job")
}
