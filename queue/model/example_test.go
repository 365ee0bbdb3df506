package model_test

import (
	"context"
	"fmt"
	"log"

	"github.com/traceq/traceq/queue/model"
)

// Eight packets a second, of 1000 bits on average, share a 9600 b/s line.
func ExampleMM1() {
	q, err := model.MM1(8, 1000.0/9600)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("T = %.3f s, N = %.0f, 99%% within %.2f s\n", q.MeanDelayS, q.MeanInSystem, q.DelayQuantile(0.99))
	fmt.Printf("%.0f packets spill less than once in a million\n", q.BufferForSpill(1e-6))
	// Output:
	// T = 0.625 s, N = 5, 99% within 2.88 s
	// 75 packets spill less than once in a million
}

// How many trunks carry 100 three-minute calls an hour with 1% blocking?
func ExampleTarget_Smallest() {
	trunks, err := model.Target{PBlock: 0.01}.Smallest(1, model.MaxServers, func(c int) (model.SteadyState, error) {
		return model.MMcK(100.0/3600, 180, c, c)
	})
	fmt.Println(trunks, err)
	// Output: 11 <nil>
}

func ExampleTransient_At() {
	queue := model.Transient{ArrivalRatePPS: 0.8, ServiceTimeS: 1}
	snapshots, err := queue.At(context.Background(), 10, 100, 1000)
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range snapshots {
		fmt.Printf("at %4.0f s, N = %.2f\n", q.TimeS, q.MeanInSystem)
	}
	// Output:
	// at   10 s, N = 2.03
	// at  100 s, N = 3.79
	// at 1000 s, N = 4.00
}

func ExampleNetwork() {
	network, err := model.Network(context.Background(), []model.Node{
		{Name: "edge", ArrivalRatePPS: 8, ServiceTimeS: 1.0 / 10, Routes: []model.Route{{To: "core", Probability: 1}}},
		{Name: "core", ServiceTimeS: 1.0 / 12},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f s from end to end; the bottleneck is %s\n", network.MeanDelayS, network.Bottleneck)
	// Output: 0.75 s from end to end; the bottleneck is edge
}
