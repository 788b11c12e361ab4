package logical

import (
	"math/bits"
	"slices"
)

// VarSet is a set of variables. Its methods never change it.
type VarSet struct{ words []uint64 }

// Has reports whether v is in the set.
func (s VarSet) Has(v Var) bool {
	return int(v>>6) < len(s.words) && s.words[v>>6]&(1<<(v&63)) != 0
}

// HasAll reports whether every one of vars is in the set.
func (s VarSet) HasAll(vars []Var) bool {
	return !slices.ContainsFunc(vars, func(v Var) bool { return !s.Has(v) })
}

// HasAny reports whether one of vars is in the set.
func (s VarSet) HasAny(vars []Var) bool { return slices.ContainsFunc(vars, s.Has) }

// With returns the set with vars added; "none" is left out.
func (s VarSet) With(vars ...Var) VarSet {
	if s.HasAll(vars) {
		return s
	}
	words := make([]uint64, max(len(s.words), int(slices.Max(vars)>>6)+1))
	copy(words, s.words)
	for _, v := range vars {
		words[v>>6] |= 1 << (v & 63)
	}
	words[0] &^= 1
	return VarSet{words}
}

// Without returns the set with vars removed.
func (s VarSet) Without(vars ...Var) VarSet {
	if !s.HasAny(vars) {
		return s
	}
	words := slices.Clone(s.words)
	for _, v := range vars {
		if s.Has(v) {
			words[v>>6] &^= 1 << (v & 63)
		}
	}
	return VarSet{words}
}

// Among returns those of vars that are in the set.
func (s VarSet) Among(vars []Var) []Var {
	return slices.DeleteFunc(slices.Clone(vars), func(v Var) bool { return !s.Has(v) })
}

// List returns the variables in ascending order.
func (s VarSet) List() []Var {
	var vars []Var
	for i, word := range s.words {
		for ; word != 0; word &= word - 1 {
			vars = append(vars, Var(i<<6+bits.TrailingZeros64(word)))
		}
	}
	return vars
}

// Unique sorts vars in place, and drops repeats and "none".
func Unique(vars []Var) []Var {
	slices.Sort(vars)
	vars = slices.Compact(vars)
	if len(vars) > 0 && vars[0] == 0 {
		return vars[1:]
	}
	return vars
}

// Mention appends v unless it is among the last few of vars, which leaves less for Unique to sort.
func Mention(vars []Var, v Var) []Var {
	const few = 8
	if slices.Contains(vars[max(0, len(vars)-few):], v) {
		return vars
	}
	return append(vars, v)
}
