// Package generate makes random graphs, and random queries that suit them, as
// rapid generators that shrink. It is not offered to users.
package generate

import (
	"math/rand/v2"

	"pgregory.net/rapid"
)

// dice returns a number from 0 up to but not including n. Callers make 0 the
// simplest choice, since that is what a failing case shrinks towards.
type dice func(n int) int

var anyNumber = rapid.Uint64()

// drawn returns dice whose throws shrink one by one. They are hashed because rapid favours small numbers.
func drawn(t *rapid.T) dice {
	return func(n int) int {
		const golden = 0x9E3779B97F4A7C15
		return int((anyNumber.Draw(t, "") * golden >> 32) * uint64(n) >> 32)
	}
}

// seeded returns dice for things too large to shrink throw by throw.
func seeded(seed uint64) dice { return rand.New(rand.NewPCG(seed, 0)).IntN }

func (d dice) percent(p int) bool { return d(100) >= 100-p }

func (d dice) between(low, high int) int { return low + d(high-low+1) }

// weighted returns an index, each as often as its weight says.
func (d dice) weighted(weights ...int) int {
	total := 0
	for _, w := range weights {
		total += w
	}
	throw, i := d(total), 0
	for ; throw >= weights[i]; i++ {
		throw -= weights[i]
	}
	return i
}

func pick[T any](d dice, choices ...T) T { return choices[d(len(choices))] }

// when returns a weight, or 0 for a choice that is not open.
func when(open bool, weight int) int {
	if open {
		return weight
	}
	return 0
}
