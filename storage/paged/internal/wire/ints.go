package wire

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/simd"
)

// Integer is what AppendInts can hold.
type Integer interface{ ~uint32 | ~int64 | ~uint64 }

// Integers go in blocks, each in whichever mode is smallest.
const (
	blockSize = 128
	// maxBlockBytes is more than any block takes.
	maxBlockBytes = 32 * blockSize

	packedValues = 0 // the least value, then each one's excess in a fixed number of bits
	packedSteps  = 1 // the first difference from the item before, then the others packed likewise
	varintSteps  = 2 // the differences, each as long as it needs; only format 1 wrote these
	patchedSteps = 3 // the differences packed, and then the few that did not fit, each with its position
)

// AppendInts appends a list of integers.
func AppendInts[T Integer](w *Writer, list []T) {
	w.Count(len(list))
	var previous int64
	for items := range slices.Chunk(list, blockSize) {
		appendBlock(w, items, previous)
		previous = int64(items[len(items)-1])
	}
}

// appendBlock is given the item before the block.
func appendBlock[T Integer](w *Writer, items []T, previous int64) {
	var space [blockSize]int64
	steps := space[:len(items)]
	steps[0] = int64(items[0]) - previous
	previous = int64(items[0])
	low, high := previous, previous
	var leastStep, mostStep int64 = math.MaxInt64, math.MinInt64
	for i := 1; i < len(items); i++ {
		item := int64(items[i])
		step := item - previous
		low, high = min(low, item), max(high, item)
		leastStep, mostStep = min(leastStep, step), max(mostStep, step)
		steps[i] = step
		previous = item
	}
	valueWidth, stepWidth := widthOf(low, high), widthOf(leastStep, mostStep)
	switch width := min(valueWidth, stepWidth); {
	case width > 4 && appendPatched(w, steps, width*len(steps)):
	case valueWidth <= stepWidth:
		for i := 0; valueWidth > 0 && i < len(items); i++ {
			steps[i] = int64(items[i])
		}
		w.Uint(packedValues)
		appendPacked(w, steps, low, valueWidth)
	default:
		w.Uint(packedSteps)
		w.Uint(zigzag(steps[0]))
		appendPacked(w, steps[1:], leastStep, stepWidth)
	}
}

// appendEven is a quicker appendBlock for items that are all the same or count up by one, as many in a graph do.
func appendEven(w *Writer, items []uint32, previous int64) bool {
	switch least, most := simd.Extremes(items); {
	case least == most:
		w.Uint(packedValues)
		appendPacked(w, nil, int64(least), 0)
	case int64(most-least) == int64(len(items)-1) && simd.Consecutive(items) == len(items):
		w.Uint(packedSteps)
		w.Uint(zigzag(int64(least) - previous))
		appendPacked(w, nil, 1, 0)
	default:
		return false
	}
	return true
}

// appendPatched writes a block as patchedSteps, if that takes fewer than so many bits.
func appendPatched(w *Writer, steps []int64, bitsToBeat int) bool {
	var counts [65]uint8
	var widths [blockSize]uint8
	var all uint64
	for i, step := range steps {
		all |= zigzag(step)
		widths[i] = uint8(bits.Len64(zigzag(step)))
		counts[widths[i]]++
	}
	// An exception is slow to read, so it is charged for more bytes than it takes.
	const exceptionBytes = 2
	best, exceptionBits := -1, 0
	for width := bits.Len64(all); width >= 0 && exceptionBits < bitsToBeat; width-- {
		if size := width*len(steps) + exceptionBits; size < bitsToBeat {
			best, bitsToBeat = width, size
		}
		exceptionBits += int(counts[width]) * 8 * (exceptionBytes + (width+6)/7)
	}
	usual := slices.IndexFunc(widths[:len(steps)], func(width uint8) bool { return int(width) <= best })
	if usual < 0 {
		return false
	}
	var packed [blockSize]int64
	var exceptions [blockSize]uint8
	n, filler := 0, steps[usual]
	low, high := filler, filler
	for i, step := range steps {
		exceptions[n] = uint8(i)
		if int(widths[i]) > best {
			step = filler
			n++
		}
		packed[i] = step
		low, high = min(low, step), max(high, step)
	}
	w.Uint(patchedSteps)
	appendPacked(w, packed[:len(steps)], low, widthOf(low, high))
	w.Count(n)
	*w = append(*w, exceptions[:n]...)
	for _, i := range exceptions[:n] {
		w.Uint(zigzag(steps[i]))
	}
	return true
}

func zigzag(n int64) uint64   { return uint64(n<<1 ^ n>>63) }
func unzigzag(n uint64) int64 { return int64(n>>1) ^ -int64(n&1) }

// widthOf returns the bits in which the numbers from low to high are packed.
func widthOf(low, high int64) int {
	if width := bits.Len64(uint64(high - low)); width <= simd.Widest {
		return width
	}
	return 64
}

func appendPacked(w *Writer, items []int64, base int64, width int) {
	w.Count(width)
	w.Uint(zigzag(base))
	if width == 0 {
		return
	}
	out := *w
	var word uint64
	filled := 0
	for _, item := range items {
		excess := uint64(item - base)
		word |= excess << (filled & 63)
		if filled += width; filled >= 64 {
			out = binary.LittleEndian.AppendUint64(out, word)
			filled -= 64
			word = excess >> uint(width-filled)
		}
	}
	*w = binary.LittleEndian.AppendUint64(out, word)[:len(out)+(filled+7)/8]
}

// ReadInts reads a list of integers into a slice with spare capacity.
func ReadInts[T Integer](r *Reader, spare int) []T { return ReadIntsIn[T](r, nil, spare) }

// ReadIntsIn is ReadInts with memory from an arena.
func ReadIntsIn[T Integer](r *Reader, arena *hugepage.Arena, spare int) []T {
	n := r.IntsLength()
	list := hugepage.From[T](arena, n+spare)[:n]
	FillInts(r, list)
	return list
}

// IntsLength starts to read a list of integers. FillInts or SkipInts reads the rest.
func (r *Reader) IntsLength() int {
	r.topUp()
	return int(r.Below((len(r.rest) + r.unread) * blockSize / 2))
}

// FillInts reads the items of a list.
func FillInts[T Integer](r *Reader, list []T) {
	var previous T
	for len(list) > 0 && r.err == nil {
		items := list[:min(len(list), blockSize)]
		readBlock(r, items, previous)
		previous = items[len(items)-1]
		list = list[len(items):]
	}
}

// SkipInts passes over a list.
func (r *Reader) SkipInts() {
	for n := r.IntsLength(); n > 0 && r.err == nil; n -= blockSize {
		r.topUp()
		mode, packed, varints := r.Below(patchedSteps+1), min(n, blockSize), 0
		if mode == packedSteps {
			r.Uint()
			packed--
		}
		if mode == varintSteps {
			varints = packed
		} else {
			width := int(r.Below(65))
			r.Uint()
			r.take((packed*width + 7) / 8)
		}
		if mode == patchedSteps {
			varints = len(r.take(r.Count()))
		}
		for range varints {
			r.Uint()
		}
	}
}

func readBlock[T Integer](r *Reader, items []T, previous T) {
	r.topUp()
	switch r.Below(patchedSteps + 1) {
	case packedValues:
		readPacked(r, items)
		return
	case packedSteps:
		items[0] = T(unzigzag(r.Uint()))
		readPacked(r, items[1:])
	case varintSteps:
		for i := range items {
			items[i] = T(unzigzag(r.Uint()))
		}
	case patchedSteps:
		readPacked(r, items)
		for _, i := range r.take(r.Count()) {
			if step := unzigzag(r.Uint()); r.Require(int(i) < len(items), "position") {
				items[i] = T(step)
			}
		}
	}
	simd.RunningSum(items, previous)
}

func readPacked[T Integer](r *Reader, items []T) {
	width, base := int(r.Below(65)), T(unzigzag(r.Uint()))
	packed, size := r.rest, (len(items)*width+7)/8
	if r.take(size); r.err != nil {
		return
	}
	if len(packed) < size+simd.Overread {
		var padded [blockSize*8 + simd.Overread]byte
		copy(padded[:], packed)
		simd.Unpack(items, padded[:], width, base)
	} else {
		simd.Unpack(items, packed, width, base)
	}
}
