package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// forced knows, for each settled vertex, a few of the edges and nodes that every
// allowed way to it has used, such as a bridge. An arc that would use one again is on no path.
type forced struct {
	*distances
	// known is how many labels were settled when sets was made. It holds only while no more are.
	known int
	sets  []forcedSet
	queue []int32
}

// forcedSet has edge ids and node ids with nodeFlag, the latest first and then zeros. Each id is plus one.
type forcedSet struct {
	items           [4]uint64
	reached, queued bool
}

const nodeFlag = 1 << 40

func (f *forced) bytes() int64 { return 44 * int64(len(f.sets)) }

func (f *forced) isCurrent() bool { return f.known == f.settled }

// after returns what a way over an arc must have used, or false if there is no such way.
func (f *forced) after(a *arc) (set forcedSet, ok bool) {
	set = f.sets[a.from]
	ok = set.reached
	use := func(item uint64) {
		ok = ok && !slices.Contains(set.items[:], item)
		set.items = [4]uint64{item, set.items[0], set.items[1], set.items[2]}
	}
	if a.edge != storage.NoEdge && f.Mode.Edges {
		use(uint64(a.edge) + 1)
	}
	if a.edge != storage.NoEdge && f.Mode.Nodes {
		use(uint64(f.vertices[a.to].node) + 1 | nodeFlag)
	}
	return set, ok
}

// bars reports whether an arc between settled vertices is known to be on no path among them.
func (f *forced) bars(a *arc) bool {
	if !f.isCurrent() {
		return false
	}
	_, ok := f.after(a)
	return !ok
}

// update makes the sets. Each begins as that of the first way found, and shrinks to what all the ways share.
func (f *forced) update() {
	f.sets, f.queue = batch.Zeroed(f.sets, len(f.vertices)), append(f.queue[:0], 0)
	f.sets[0].reached = true
	for next, work := 0, 0; next < len(f.queue); next++ {
		v := f.queue[next]
		f.sets[v].queued = false
		for at := f.vertices[v].firstOut; at < f.vertices[v].endOut; at++ {
			if work++; work%mostTested == 0 {
				f.host.Check()
			}
			a := &f.arcs[at]
			if set, ok := f.after(a); ok && f.labels[2*a.to].settled && f.sets[a.to].narrow(set) && !f.sets[a.to].queued {
				f.sets[a.to].queued, f.queue = true, append(f.queue, a.to)
			}
		}
	}
	f.known = f.settled
}

// narrow takes in one more way, and reports whether that changed the set.
func (s *forcedSet) narrow(other forcedSet) bool {
	if !s.reached {
		s.items, s.reached = other.items, true
		return true
	}
	before, n := s.items, 0
	s.items = [4]uint64{}
	for _, item := range before {
		if item != 0 && slices.Contains(other.items[:], item) {
			s.items[n] = item
			n++
		}
	}
	return s.items != before
}
