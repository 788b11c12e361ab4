// Package radix sorts by integer keys in linear time. It is not offered to users.
package radix

import (
	"math/bits"
	"slices"
)

const maxDigit = 11

// Order returns the positions of keys in stable ascending order. It scrambles keys.
func Order(keys []uint64) []uint32 {
	order := make([]uint32, len(keys))
	for i := range order {
		order[i] = uint32(i)
	}
	if slices.IsSorted(keys) {
		return order
	}
	low := slices.Min(keys)
	width := bits.Len64(slices.Max(keys) - low)
	widest := min(maxDigit, bits.Len(uint(len(keys))))
	passes := (width + widest - 1) / widest
	digit := (width + passes - 1) / passes
	spareKeys, spareOrder := make([]uint64, len(keys)), make([]uint32, len(keys))
	for shift := 0; shift < width; shift += digit {
		distribute(keys, order, spareKeys, spareOrder, low, uint(shift), 1<<digit-1)
		keys, spareKeys, order, spareOrder = spareKeys, keys, spareOrder, order
	}
	return order
}

func distribute(keys []uint64, order []uint32, toKeys []uint64, toOrder []uint32, low uint64, shift uint, mask uint64) {
	var starts [1 << maxDigit]uint32
	shift &= 63
	mask &= 1<<maxDigit - 1
	for _, key := range keys {
		starts[(key-low)>>shift&mask]++
	}
	var sum uint32
	for i, n := range starts[:mask+1] {
		starts[i], sum = sum, sum+n
	}
	for i, key := range keys {
		at := &starts[(key-low)>>shift&mask]
		toKeys[*at], toOrder[*at] = key, order[i]
		*at++
	}
}
