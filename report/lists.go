package report

import "slices"

func mapped[T, U any](items []T, f func(T) U) (results []U) {
	for _, item := range items {
		results = append(results, f(item))
	}
	return results
}

// filtered returns the items to keep, in a new slice.
func filtered[T any](items []T, keep func(T) bool) []T {
	return without(items, func(item T) bool { return !keep(item) })
}

// firstOf returns the first item that matches, or else the zero value.
func firstOf[T any](items []T, matches func(T) bool) (first T) {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return first
}

// atMost returns the first n items, or all if they are fewer.
func atMost[T any](n int, items []T) []T { return items[:min(len(items), n)] }

// without returns the other items, in a new slice.
func without[T any](items []T, drop func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), drop)
}
