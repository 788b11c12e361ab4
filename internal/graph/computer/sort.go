package computer

import (
	"cmp"
	"slices"
)

// Sort is slices.Sort on every worker, and can be canceled. It sorts short runs, and merges them in pairs.
func Sort[T cmp.Ordered](j *Job, items []T) {
	if len(items) <= BlockSize {
		slices.Sort(items)
		return
	}
	j.Each(len(items), BlockSize, func(_, from, to int) { slices.Sort(items[from:to]) })
	runs, merged := items, Make[T](j, len(items))
	defer Free(j, merged)
	for length := BlockSize; length < len(items); length *= 2 {
		j.Each(len(items), 2*length, func(_, from, to int) {
			middle := min(from+length, to)
			merge(merged[from:to], runs[from:middle], runs[middle:to])
		})
		runs, merged = merged, runs
	}
	copy(items, runs)
}

func merge[T cmp.Ordered](out, a, b []T) {
	for ; len(a) > 0 && len(b) > 0; out = out[1:] {
		if b[0] < a[0] {
			out[0], b = b[0], b[1:]
		} else {
			out[0], a = a[0], a[1:]
		}
	}
	copy(out[copy(out, a):], b)
}
