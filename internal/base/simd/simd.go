// Package simd has loops over arrays that use vector instructions where the processor has AVX2. It is not offered to users.
//
// In each function, assembly handles the whole groups of eight items, and a loop in Go the rest. Elsewhere,
// or with the build tag purego or GODEBUG=cpu.avx2=off, that loop handles them all.
package simd

import (
	"math"
	"unsafe"
)

//go:generate go run -C generate . -pkg simd -out ../kernels_amd64.s -stubs ../kernels_amd64.go

const groupSize = 8

// Word is an item of 32 bits.
type Word interface{ ~int32 | ~uint32 }

// Recast returns the same memory as a slice of another type of 32 bits.
func Recast[To, From Word | ~float32](list []From) []To { return recast[To](list) }

func recast[To, From any](list []From) []To {
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(list))), len(list))
}

// vectorised returns how many of n items the assembly handles.
func vectorised(n int) int {
	if !enabled {
		return 0
	}
	return n &^ (groupSize - 1)
}

// OneIf returns 1 or 0, and compiles to no branch.
func OneIf[T int | uint32](b bool) T {
	if b {
		return 1
	}
	return 0
}

// Number sets out to first, first + 1, and so on.
func Number[T Word](out []T, first T) {
	done := vectorised(len(out))
	if done > 0 {
		numberAVX2(recast[uint32](out), uint32(first))
	}
	for i := done; i < len(out); i++ {
		out[i] = first + T(i)
	}
}

// Consecutive returns how many items at the front are each one more than the last.
func Consecutive[T Word](list []T) (n int) {
	if vectorised(len(list)) > 0 {
		n = consecutiveAVX2(recast[uint32](list), uint32(list[0]))
	}
	for n < len(list) && list[n] == list[0]+T(n) {
		n++
	}
	return n
}

// Differences sets each item of out to the next item of list less its own. list is longer than out.
func Differences(out, list []uint32) {
	list = list[:len(out)+1]
	done := vectorised(len(out))
	if done > 0 {
		differencesAVX2(out, list)
	}
	for i := done; i < len(out); i++ {
		out[i] = list[i+1] - list[i]
	}
}

// RunningSum adds to each item the sum of those before it, and start.
func RunningSum[T ~uint32 | ~int64 | ~uint64](list []T, start T) {
	if done := vectorised(len(list)); done > 0 && unsafe.Sizeof(start) == 4 {
		runningSumAVX2(recast[uint32](list), uint32(start))
		start = list[done-1]
		list = list[done:]
	}
	for i, item := range list {
		start += item
		list[i] = start
	}
}

// Extremes returns the least and the greatest item. For an empty list they are the greatest number and 0.
func Extremes(list []uint32) (least, most uint32) {
	least = math.MaxUint32
	done := vectorised(len(list))
	if done > 0 {
		least, most = extremesAVX2(list)
	}
	for _, item := range list[done:] {
		least, most = min(least, item), max(most, item)
	}
	return least, most
}

// RunningMax raises each item to the greatest before it, and to least, which is not negative.
func RunningMax(list []int32, least int32) {
	if done := vectorised(len(list)); done > 0 {
		runningMaxAVX2(recast[uint32](list), uint32(least))
		least = list[done-1]
		list = list[done:]
	}
	for i, item := range list {
		least = max(least, item)
		list[i] = least
	}
}

// Pick sets out[i] to list[rows[i]]. If the rows ascend, out may be list.
func Pick[T any](out, list []T, rows []int32) {
	const window = 32
	out = out[:len(rows)]
	if unsafe.Sizeof(out[0]) == 4 && vectorised(len(rows)) > 0 && len(list) >= window && len(list) <= math.MaxInt32 {
		done := pickAVX2(recast[uint32](out), recast[uint32](list), rows)
		out, rows = out[done:], rows[done:]
	}
	for ; len(rows) >= 4 && len(out) >= 4; rows, out = rows[4:], out[4:] {
		out[0], out[1], out[2], out[3] = list[rows[0]], list[rows[1]], list[rows[2]], list[rows[3]]
	}
	for i, row := range rows {
		out[i] = list[row]
	}
}

// setBits has, for each byte, the positions of its bits that are set.
var setBits = func() (table [256][groupSize]byte) {
	for mask := range table {
		n := 0
		for bit := range groupSize {
			table[mask][n] = byte(bit)
			n += mask >> bit & 1
		}
	}
	return table
}()

// SelectTrue stores in rows, which is as long as list, the positions of the true items, and returns their number.
func SelectTrue(rows []int32, list []bool) (n int) {
	rows = rows[:len(list)]
	done := vectorised(len(list))
	if done > 0 {
		n = selectTrueAVX2(rows, list, &setBits[0][0])
	}
	for i := done; i < len(list); i++ {
		rows[n] = int32(i)
		n += OneIf[int](list[i])
	}
	return n
}

// SelectNonZero is SelectTrue for the items that are not 0.
func SelectNonZero[T uint32 | int64](rows []int32, list []T) (n int) {
	if unsafe.Sizeof(T(0)) == 8 {
		return SelectInRange(rows, recast[int64](list), 1, math.MaxUint64-1)
	}
	rows = rows[:len(list)]
	done := vectorised(len(list))
	if done > 0 {
		n = selectNonZeroAVX2(rows, recast[uint32](list), &setBits[0][0])
	}
	for i := done; i < len(list); i++ {
		rows[n] = int32(i)
		n += OneIf[int](list[i] != 0)
	}
	return n
}

// SelectInRange is SelectTrue for the items that exceed low by at most span.
func SelectInRange(rows []int32, list []int64, low int64, span uint64) (n int) {
	const topBit = 1 << 63
	rows = rows[:len(list)]
	done := vectorised(len(list))
	if done > 0 {
		n = selectInRangeAVX2(rows, list, &setBits[0][0], uint64(low)^topBit, span^topBit)
	}
	for i := done; i < len(list); i++ {
		rows[n] = int32(i)
		n += OneIf[int](uint64(list[i]-low) <= span)
	}
	return n
}

// MayContain sets out[i] if texts[i] has one byte followed by another. It may be set for other texts too, such as long ones.
func MayContain(out []bool, texts []string, first, second byte) {
	const eachByte = 0x01010101
	out = out[:len(texts)]
	done := vectorised(len(texts))
	if done > 0 {
		mayContainAVX2(out, texts, uint32(first)*eachByte, uint32(second)*eachByte)
	}
	for i := done; i < len(texts); i++ {
		out[i] = true
	}
}

// ConcatenateShort copies lists end to end into items from a position on, and stores in owners each item's list, counting from first.
// It writes up to eight items past the end. It stops at a list that is longer than eight, has less capacity, or does not fit.
func ConcatenateShort[T Word](lists [][]T, items []T, owners []int32, at int, first int32) (taken, end int) {
	owners = owners[:len(items)]
	if enabled && at >= 0 {
		return concatenateAVX2(recast[[]uint32](lists), recast[uint32](items), owners, at, first)
	}
	for i, list := range lists {
		if len(list) > groupSize || cap(list) < groupSize || at+len(list)+groupSize > len(items) {
			return i, at
		}
		*(*[groupSize]T)(items[at:]) = [groupSize]T(list[:groupSize])
		// One store each: building the array first would stall the load that copies it.
		p, owner := (*[groupSize]int32)(owners[at:]), first+int32(i)
		p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7] = owner, owner, owner, owner, owner, owner, owner, owner
		at += len(list)
	}
	return len(lists), at
}

// CountCommon stores in counts, for each of some rows, how many times the items of its list are in its other list.
// If once is set, an item counts at most once. No item may have all its bits set, and rows must ascend.
// A row gets -1 instead if its lists are long, or have less than eight items of spare capacity.
func CountCommon[T ~uint32](counts []int64, lists, others [][]T, rows []int32, once bool) {
	const mostPairs = 512
	most := uint32(math.MaxUint32)
	if once {
		most = 1
	}
	if enabled && len(rows) > 0 {
		last := rows[len(rows)-1]
		countCommonAVX2(counts[:last+1], recast[[]uint32](lists[:last+1]), recast[[]uint32](others[:last+1]), rows, most)
		return
	}
	for _, row := range rows {
		list, other := lists[row], others[row]
		counts[row] = -1
		if min(cap(list)-len(list), cap(other)-len(other)) < groupSize || int64(len(list))*int64(len(other)) > mostPairs {
			continue
		}
		counts[row] = 0
		for _, item := range list {
			copies := 0
			for _, candidate := range other {
				copies += OneIf[int](candidate == item)
			}
			counts[row] += int64(min(uint32(copies), most))
		}
	}
}
