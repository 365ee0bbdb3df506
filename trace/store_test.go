package trace

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func randomBatch(rng *rand.Rand, n int, timeOf func(i int) int64) Batch {
	b := NewBatch(AllColumns|Directions|Tags, n)
	for i := range n {
		b.Times = append(b.Times, timeOf(i))
		b.Lengths = append(b.Lengths, rng.Uint32N(1500)<<(i/30000%2*8))
		b.Flows = append(b.Flows, uint32(i))
		b.Marks = append(b.Marks, rng.IntN(2) == 0)
		b.Tags = append(b.Tags, uint32(i/20000%2*i))
		b.Inbound = append(b.Inbound, rng.IntN(3) == 0)
	}
	return b
}

func stablySorted(b Batch) Batch {
	order := slices.Clone(b.Flows)
	slices.SortStableFunc(order, func(i, j uint32) int { return cmp.Compare(b.Times[i], b.Times[j]) })
	want := NewBatch(AllColumns|Directions|Tags, b.Len())
	for _, i := range order {
		want.Extend(&b, int(i), int(i)+1)
	}
	return want
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestStoreEqualsAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name   string
		n      int
		timeOf func(i int) int64
	}{
		{"in order", 70000, func(i int) int64 { return int64(i / 3 * 4000) }},
		{"wide gaps", 40000, func(i int) int64 { return int64(i)*5e9 - 1e13 }},
		{"jittered", 70000, func(i int) int64 { return int64(i + rng.IntN(9)) }},
		{"random with ties", 70000, func(int) int64 { return rng.Int64N(5000) }},
		{"reversed, two merge passes", (mergeWidth + 2) * chunkPackets, func(i int) int64 { return int64(-i / 2) }},
		{"one packet", 1, func(int) int64 { return 7 }},
	} {
		in := randomBatch(rng, c.n, c.timeOf)
		want := stablySorted(in)
		for _, budget := range []int64{0, 300000} {
			dir := t.TempDir()
			w := NewBuilder(BuilderOptions{Columns: AllColumns | Directions | Tags, MemoryBudget: budget, TempDir: dir})
			for at := 0; at < c.n; {
				end := min(c.n, at+1+rng.IntN(40000))
				if err := w.Append(in.Slice(at, end)); err != nil {
					t.Fatal(err)
				}
				at = end
			}
			s := must(w.Finish(t.Context(), Source{}))
			if !reflect.DeepEqual(must(s.Collect(t.Context(), AllColumns|Directions|Tags)), want) {
				t.Errorf("%s, budget %d: packets differ", c.name, budget)
			}
			checkViews(t, rng, s, want)
			if err := s.Close(); err != nil || len(must(os.ReadDir(dir))) > 0 {
				t.Errorf("%s: closing gave %v or left a file", c.name, err)
			}
		}
	}
}

func checkViews(t *testing.T, rng *rand.Rand, s *Store, want Batch) {
	t.Helper()
	for range 5 {
		from := rng.IntN(want.Len())
		to := from + 1 + rng.IntN(want.Len()-from)
		part, wantPart := must(s.WithOverhead(24).Slice(from, to)), want.Slice(from, to)
		_, bytes := measure(wantPart.Lengths)
		bytes += uint64(24 * wantPart.Len())
		got := must(part.Collect(t.Context(), Lengths))
		_, walked := measure(got.Lengths)
		if part.Bytes() != bytes || walked != bytes || part.First() != want.Times[from] || part.Last() != want.Times[to-1] ||
			!slices.Equal(got.Times, wantPart.Times) {
			t.Errorf("slice %d to %d differs", from, to)
		}
		at := want.Times[rng.IntN(want.Len())]
		if index, _ := slices.BinarySearch(wantPart.Times, at); must(part.Search(at)) != index {
			t.Errorf("Search(%d) is not %d", at, index)
		}
	}
}

func TestEveryWidthComesBackWhole(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, tick := range []int64{0, 1, 7, 1000, 65_537, 1e6, 1<<32 - 1} {
		for _, longest := range []int64{1, 255, 256, 65_535, 65_536, 1 << 31} {
			n, now := 2+rng.IntN(70), int64(-5e9)
			b := NewBatch(Marks|Directions|Classes|Tags, n)
			for i := range n {
				value := longest
				if i != 1 {
					value = rng.Int64N(min(longest, 1<<20))
				}
				now += tick * min(value, 1<<24)
				b.Times, b.Tags = append(b.Times, now), append(b.Tags, uint32(value))
				b.Marks, b.Inbound = append(b.Marks, rng.IntN(2) == 0), append(b.Inbound, rng.IntN(2) == 0)
				b.Classes = append(b.Classes, uint8(rng.IntN(MaxClasses+1)))
			}
			if got := must(must(FromBatch(b)).Collect(t.Context(), ^Times)); !reflect.DeepEqual(got, b) {
				t.Fatalf("tick %d: got %v, want %v", tick, got, b)
			}
		}
	}
}

func TestTick(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, tick := range []int64{1, 3, 4000, 10e6, 7e9} {
		b := randomBatch(rng, 20000, func(i int) int64 { return 17 + tick*int64(5*i+rng.IntN(5)) })
		if got := must(FromBatch(b)).Tick(); got != tick {
			t.Errorf("tick %d was taken for %d", tick, got)
		}
	}
	clockwork := randomBatch(rng, 100, func(i int) int64 { return int64(i) * 1e6 })
	if got := must(FromBatch(clockwork)).Tick(); got != 1 {
		t.Errorf("a constant rate was taken for a tick of %d", got)
	}
}

func TestOutOfOrderLeavesMergesOut(t *testing.T) {
	w := NewBuilder(BuilderOptions{})
	err := w.Append(Batch{Times: []int64{1, 9, 2, 3, 10}})
	w.NextSource()
	if err := errors.Join(err, w.Append(Batch{Times: []int64{0, 5}})); err != nil {
		t.Fatal(err)
	}
	if got := must(w.Finish(t.Context(), Source{})).OutOfOrder(); got != 2 {
		t.Errorf("got %d out of order, want 2", got)
	}
}

func TestFailedSpillNamesTheFolder(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "absent")
	err := NewBuilder(BuilderOptions{MemoryBudget: 1, TempDir: dir}).Append(Batch{Times: make([]int64, chunkPackets)})
	if err == nil || !strings.Contains(err.Error(), dir) || !strings.Contains(err.Error(), "--memory") {
		t.Errorf("got %v", err)
	}
}

func TestWalkStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	err := must(FromBatch(Batch{Times: []int64{1}})).Walk(ctx, Times, func(Batch) error { return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNilAndZeroStoresGiveErrors(t *testing.T) {
	for _, s := range []*Store{nil, {}, new(Store).WithOverhead(4).WithWarnings(Warning{})} {
		_, collected := s.Collect(t.Context(), AllColumns)
		_, between := s.Between(0, 1)
		_, sliced := s.Slice(0, 0)
		if collected == nil || between == nil || sliced == nil || s.Walk(t.Context(), Times, nil) == nil {
			t.Errorf("got the errors %v, %v and %v", collected, between, sliced)
		}
		if s.Len() != 0 || s.Bytes() != 0 || s.Has(Lengths) || s.Tick() != 1 || s.Source().Flows != nil || s.Close() != nil {
			t.Error("the store is not empty")
		}
	}
}

func TestZeroOptionsKeepLengthsAndFinishEnds(t *testing.T) {
	w, b := NewBuilder(BuilderOptions{}), Batch{Times: []int64{1, 2}, Lengths: []uint32{60, 40}}
	if err := w.Append(b); err != nil {
		t.Fatal(err)
	}
	if s := must(w.Finish(t.Context(), Source{})); s.Bytes() != 100 {
		t.Errorf("got %d bytes, want 100", s.Bytes())
	}
	if _, err := w.Finish(t.Context(), Source{}); err == nil || w.Append(b) == nil || new(Builder).Append(b) == nil {
		t.Error("an ended or zero builder gave no error")
	}
}
