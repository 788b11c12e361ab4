package hnsw

import (
	"math/rand/v2"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
)

// Changes is what Update is to do.
type Changes struct {
	// Removed reports whether an element's vector is to go. It may be nil.
	Removed func(id uint32) bool
	// Added lists the elements with a new vector. Vector returns one, which has passed the metric's Check. It is called concurrently.
	Added  []uint32
	Vector func(id uint32, buffer *vector.Buffer) []float32
	// Run runs short jobs, in any order or at once. It may abort to stop the work.
	Run func(jobs []func())
}

// editor makes a new Graph.
type editor struct {
	*Graph
	Changes
	epoch cow.Epoch
}

// Dead slots are repaired once they are one in repairShare. A graph of which only one in sparseShare is live is made anew.
const (
	repairShare = 256
	sparseShare = 4
)

// Update returns a Graph with the changes.
func (g *Graph) Update(changes Changes) *Graph {
	e := &editor{Graph: g.clone(), Changes: changes, epoch: cow.NewEpoch()}
	if e.Removed != nil {
		for slot, id := range g.live() {
			if e.Removed(id) {
				e.ids.edit(e.epoch, slot)[0] = deadSlot
				e.dead++
			}
		}
	}
	var unlinked []uint32
	switch {
	case e.dead == 0:
	// After so many deaths at once, a repair would cost more than a new graph, and be worse.
	case int(e.dead) > e.Len()/2, e.Len()+len(e.Added) < int(e.slots/sparseShare):
		unlinked = e.restart()
	case e.dead >= e.slots/repairShare:
		e.repair(g)
	}
	unlinked = append(unlinked, e.place()...)
	// Data often comes sorted by topic, which would make for poor links between topics.
	random := rand.New(rand.NewPCG(uint64(e.slots), 0))
	random.Shuffle(len(unlinked), func(i, j int) { unlinked[i], unlinked[j] = unlinked[j], unlinked[i] })
	for batch := range slices.Chunk(unlinked, batchSize) {
		e.insert(batch)
	}
	return e.Graph
}

// restart moves the live vectors to a new graph, and returns their slots, which are not linked.
func (e *editor) restart() []uint32 {
	old := e.Graph
	e.Graph = New(old.ids.store, old.Settings)
	slots := e.take(old.Len())
	unfilled := slots
	for from, id := range old.live() {
		e.ids.edit(e.epoch, unfilled[0])[0] = id + firstID
		copy(e.codes.edit(e.epoch, unfilled[0]), old.codes.row(from))
		unfilled = unfilled[1:]
	}
	return slots
}

// take returns n slots in ascending order: free ones, and then new ones.
func (e *editor) take(n int) []uint32 {
	slots := make([]uint32, 0, n)
	for slot := uint32(0); slot < e.slots && e.free > 0 && len(slots) < n; slot++ {
		if e.ids.row(slot)[0] == freeSlot {
			slots = append(slots, slot)
			e.free--
		}
	}
	if n-len(slots) > MaxSlots-int(e.slots) {
		abort.With(status.New(status.StorageFailure, "a vector index holds at most %d vectors", MaxSlots))
	}
	for ; len(slots) < n; e.slots++ {
		slots = append(slots, e.slots)
	}
	e.ids.grow(e.slots)
	e.codes.grow(e.slots)
	for layer := range e.links {
		e.links[layer].grow(rowIn(layer, e.slots) + 1)
	}
	return slots
}

// place gives each added vector a slot, which is not linked.
func (e *editor) place() []uint32 {
	slots := e.take(len(e.Added))
	for i, slot := range slots {
		e.ids.edit(e.epoch, slot)[0] = e.Added[i] + firstID
	}
	e.eachRun(len(slots), func(i int) uint32 { return slots[i] >> e.codes.shift }, func(from, to int) {
		var buffer vector.Buffer
		for i := from; i < to; i++ {
			e.codec.encode(e.codes.edit(e.epoch, slots[i]), e.Vector(e.Added[i], &buffer))
		}
	})
	return slots
}

// each runs a job for each number below n.
func (e *editor) each(n int, job func(i int)) {
	e.eachRun(n, func(i int) uint32 { return uint32(i) }, func(i, _ int) { job(i) })
}

// eachRun runs a job for each run of the numbers below n that have one key, which is usually that of a page.
func (e *editor) eachRun(n int, key func(i int) uint32, job func(from, to int)) {
	var jobs []func()
	for end := 0; end < n; {
		from, to := end, end+1
		for to < n && key(to) == key(from) {
			to++
		}
		jobs = append(jobs, func() { job(from, to) })
		end = to
	}
	e.Run(jobs)
}

func (e *editor) editLinks(layer int, slot uint32) linkRow {
	return e.links[layer].edit(e.epoch, rowIn(layer, slot))
}
