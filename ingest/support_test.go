package ingest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/traceq/traceq/trace"
)

// A checker is what testing.T and rapid.T share.
type checker interface {
	Helper()
	Fatalf(format string, args ...any)
}

func loadBytes(content []byte, opt Options) (*trace.Store, error) {
	opt.Stdin = bytes.NewReader(content)
	return Load(context.Background(), []string{"-"}, opt)
}

func mustLoad(t checker, content []byte, opt Options) *trace.Store {
	t.Helper()
	store, err := loadBytes(content, opt)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return store
}

func mustLoadFiles(t testing.TB, opt Options, paths ...string) *trace.Store {
	t.Helper()
	store, err := Load(t.Context(), paths, opt)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { store.Close() })
	return store
}

func saved(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func collect(t checker, store *trace.Store) trace.Batch {
	t.Helper()
	all, err := store.Collect(context.Background(), trace.AllColumns)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return all
}

// wantPackets requires exactly these packets, in time order.
func wantPackets(t checker, store *trace.Store, packets []testPacket) {
	t.Helper()
	packets = slices.Clone(packets)
	slices.SortStableFunc(packets, func(a, b testPacket) int { return cmp.Compare(a.time, b.time) })
	got := collect(t, store)
	if got.Len() != len(packets) {
		t.Fatalf("%d packets, want %d", got.Len(), len(packets))
	}
	for i, p := range packets {
		if got.Times[i] != p.time || got.Lengths[i] != p.wire {
			t.Fatalf("packet %d is %d bytes at %d, want %d at %d", i, got.Lengths[i], got.Times[i], p.wire, p.time)
		}
	}
}

// warningOf returns the message of the store's warning with that code, or "".
func warningOf(store *trace.Store, code string) string {
	for _, w := range store.Source().Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func wantWarning(t checker, store *trace.Store, code, part string) {
	t.Helper()
	if message := warningOf(store, code); message == "" || !strings.Contains(message, part) {
		t.Fatalf("want a %s warning with %q, got %v", code, part, store.Source().Warnings)
	}
}

func wantNoWarning(t checker, store *trace.Store) {
	t.Helper()
	if warnings := store.Source().Warnings; len(warnings) > 0 {
		t.Fatalf("want no warning, got %v", warnings)
	}
}

func wantInputError(t checker, err error, part string) {
	t.Helper()
	if failure, ok := errors.AsType[*trace.InputError](err); !ok || failure.File == "" || !strings.Contains(err.Error(), part) {
		t.Fatalf("want an input error with %q, got %v", part, err)
	}
}
