package batch

import "math"

// pairGrid is a bit for each pair of a group and a handle in a rectangle.
type pairGrid struct {
	// words has a row of width words for each group met so far, of which there may be
	// so many groups. Word 0 of a row has the handles from 64 * low.
	words              []uint64
	groups, low, width uint32

	// These have the pairs of the last add that lay outside.
	otherGroups  []int32
	otherHandles []uint32

	rows, zeros []int32
}

const (
	// wordsPerKey is how many words of a grid may stand in for a key of the table, which takes four to eight.
	wordsPerKey = 8
	// spareWords is the room for groups that come later.
	spareWords = 1 << 17
)

// cover makes an empty grid around the keys of some slots, unless they would take over so many words.
func (g *pairGrid) cover(slots []pairSlot, mostWords int) bool {
	var groups, low, end uint32 = 0, math.MaxUint32, 0
	for _, slot := range slots {
		if slot.members != 0 {
			groups, low, end = max(groups, uint32(slot.key>>32)+1), min(low, uint32(slot.key)), max(end, uint32(slot.key)+1)
		}
	}
	// The last word of all has the null handle, and stays outside.
	margin := (end - low) / 8
	low, end = low-min(low, margin), min(end+margin, math.MaxUint32>>6)
	if low >= end || uint64(groups)*uint64(end-low) > uint64(mostWords) {
		return false
	}
	g.low, g.width = low, end-low
	g.groups = groups + spareWords/g.width
	return true
}

// word returns the bits for a group and a handle without its low six bits, or nil if they lie outside.
func (g *pairGrid) word(group, word uint32) *uint64 {
	if group >= g.groups || word-g.low >= g.width {
		return nil
	}
	g.words = Extend(g.words, int((group+1)*g.width))
	return &g.words[group*g.width+word-g.low]
}

// key returns a position's pairSlot key.
func (g *pairGrid) key(at uint32) uint64 { return uint64(at/g.width)<<32 | uint64(at%g.width+g.low) }

// add is Pairs.Add for the pairs inside. It returns the rest.
func (g *pairGrid) add(groups []int32, handles []uint32, counts []int64) ([]int32, []uint32) {
	g.otherGroups, g.otherHandles = g.otherGroups[:0], g.otherHandles[:0]
	g.words = Extend(g.words, int(min(uint32(len(counts)), g.groups)*g.width))
	if groups == nil {
		g.zeros = Extend(g.zeros, len(handles))
		groups = g.zeros
	}
	words, most, low, width := g.words, g.groups, g.low, g.width
	for _, row := range g.absent(groups, handles) {
		group, handle := groups[row], handles[row]
		if uint32(group) >= most || handle>>6-low >= width {
			g.otherGroups, g.otherHandles = append(g.otherGroups, group), append(g.otherHandles, handle)
			continue
		}
		word := &words[uint32(group)*width+handle>>6-low]
		counts[group] += int64(^*word >> (handle & 63) & 1)
		*word |= 1 << (handle & 63)
	}
	return g.otherGroups, g.otherHandles
}

// absent returns the rows whose pairs are not in the grid. Most rows repeat a pair, and a loop that only reads is several times quicker.
//
//go:noinline
func (g *pairGrid) absent(groups []int32, handles []uint32) []int32 {
	g.rows = Resize(g.rows, len(handles))
	words, low, width, rows, n := g.words, g.low, uint64(g.width), g.rows, 0
	groups = groups[:len(handles)]
	for row, handle := range handles {
		rows[n] = int32(row)
		n++
		column := uint64(handle>>6 - low)
		if at := uint64(uint32(groups[row]))*width + column; column < width && at < uint64(len(words)) {
			n -= int(words[at] >> (handle & 63) & 1)
		}
	}
	return rows[:n]
}

func (g *pairGrid) reset() {
	if g.words, g.groups, g.width = g.words[:0], 0, 0; 8*int64(cap(g.words)) > keptBytes {
		g.words = nil
	}
}
