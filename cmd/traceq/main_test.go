package main

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
)

func TestInterruptEndsWorkThatIsBlocked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		blocked := make(chan error)
		defer close(blocked)
		if err := untilInterrupted(ctx, func() error { return <-blocked }); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want the context's error", err)
		}
	})
}
