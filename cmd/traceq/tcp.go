package main

import (
	"github.com/spf13/cobra"

	"github.com/traceq/traceq/analysis"
)

func tcpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "tcp TRACE...",
		Short: "Measure the real delay and loss from one capture's TCP",
		Long: `Tcp measures the queueing delay and loss that TCP's data met in each direction,
from timestamps, acknowledgements and holes, and says whether the queue is this
link's. It also gives round trips, transfer times and the bottleneck's rate.

The capture may be taken behind the queue, ahead of it or at either host. It
needs both directions, and whole TCP headers: 128 bytes of each packet will do.
Utilization is of --link-rate, else of the rate at which packets left the queue.`,
		Example: `  traceq tcp office.pcapng
  traceq tcp office.pcapng --link-rate 100M --plot delay.png`,
	}
	job := newTraceJob(cmd, analysis.SectionTCP)
	job.input.readTCP()
	job.input.options.MemoryBudget = tcpBudget
	job.output.addPlot()
	job.addParts("")
	return cmd
}

// tcpBudget is above the default for TCP headers, since no other stage needs room.
const tcpBudget = 80 << 20
