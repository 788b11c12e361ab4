package extsort

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/plaitdb/plait/internal/base/spool"
)

// packing is how a block's items are written: each as one number, made of its fields' excess over the block's least.
// That about halves the file. Items that need more than 64 bits are written as they are.
type packing struct {
	least Item
	// The number has Low in its last bits, High from highShift on, and Tag from tagShift on. It takes size bytes.
	highShift, tagShift uint8
	size                int
}

const wordSize = 8

// packingOf takes sorted items.
func packingOf(items []Item) packing {
	least, most := items[0], items[len(items)-1]
	for _, item := range items {
		least.Low, most.Low = min(least.Low, item.Low), max(most.Low, item.Low)
		least.Tag, most.Tag = min(least.Tag, item.Tag), max(most.Tag, item.Tag)
	}
	highShift := bits.Len32(most.Low - least.Low)
	tagShift := highShift + bits.Len32(most.High-least.High)
	// A spare bit keeps each shift below 64.
	size := (tagShift + bits.Len32(most.Tag-least.Tag) + 8) / 8
	if size > wordSize {
		size = itemSize
	}
	return packing{least, uint8(highShift), uint8(tagShift), size}
}

// pack appends the items to b.
func (p packing) pack(b []byte, items []Item) []byte {
	if p.size == itemSize {
		return append(b, spool.Bytes(items)...)
	}
	at, end := len(b), len(b)+len(items)*p.size
	b = slices.Grow(b, end-at+wordSize)[:end+wordSize]
	for _, item := range items {
		word := uint64(item.Low-p.least.Low) | uint64(item.High-p.least.High)<<(p.highShift&63) | uint64(item.Tag-p.least.Tag)<<(p.tagShift&63)
		binary.LittleEndian.PutUint64(b[at:at+wordSize], word)
		at += p.size
	}
	return b[:end]
}

// unpack fills items from b, which has capacity for a word more.
func (p packing) unpack(items []Item, b []byte) {
	if p.size == itemSize {
		copy(spool.Bytes(items), b)
		return
	}
	lowMask, highMask, mask := uint64(1)<<p.highShift-1, uint64(1)<<p.tagShift-1, uint64(1)<<(8*p.size)-1
	at := 0
	for i := range items {
		word := binary.LittleEndian.Uint64(b[at : at+wordSize])
		items[i] = Item{
			High: p.least.High + uint32(word&highMask>>(p.highShift&63)),
			Low:  p.least.Low + uint32(word&lowMask),
			Tag:  p.least.Tag + uint32(word&mask>>(p.tagShift&63)),
		}
		at += p.size
	}
}
