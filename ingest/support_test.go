package ingest

import (
	"strings"
	"testing"

	"github.com/traceq/traceq/trace"
)

// warningOf returns the message of the store's warning with that code, or "".
func warningOf(store *trace.Store, code string) string {
	for _, w := range store.Source().Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func wantWarning(t testing.TB, store *trace.Store, code, part string) {
	t.Helper()
	if message := warningOf(store, code); message == "" || !strings.Contains(message, part) {
		t.Errorf("want a %s warning with %q, got %v", code, part, store.Source().Warnings)
	}
}
