package paged

import (
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// appendOnly is a list that one goroutine at a time appends to while others read it.
type appendOnly[T any] struct{ items atomic.Pointer[[]T] }

func (g *appendOnly[T]) all() []T {
	if items := g.items.Load(); items != nil {
		return slices.Clip(*items)
	}
	return nil
}

func (g *appendOnly[T]) add(item T) uint32 {
	var items []T
	if old := g.items.Load(); old != nil {
		items = *old
	}
	items = append(items, item)
	g.items.Store(&items)
	return uint32(len(items) - 1)
}

// nameTable gives each name a number that never changes.
type nameTable struct {
	appendOnly[string]
	numbers sync.Map
	mu      sync.Mutex
}

func findName[ID ~uint32](t *nameTable, name string) (ID, bool) {
	found, _ := t.numbers.Load(name)
	number, ok := found.(uint32)
	return ID(number), ok
}

func (t *nameTable) make(name string) uint32 {
	t.mu.Lock()
	defer t.mu.Unlock()
	number, ok := findName[uint32](t, name)
	if !ok {
		name = strings.Clone(name)
		number = t.add(name)
		t.numbers.Store(name, number)
	}
	return number
}

// require refuses a handle that no name has.
func (t *nameTable) require(number uint32, what string) {
	if int64(number) >= int64(len(t.all())) {
		raise(status.New(status.InvalidArgument, "there is no %s with the handle %d", what, number))
	}
}

// schema is shared by all the versions of a graph.
type schema struct {
	lineage     uint64
	recentViews recentViews
	statistics  sync.Map

	labels, types, keys nameTable

	// sets lists the combinations of labels that nodes have had; page.LabelSet n is item n-1.
	sets appendOnly[[]storage.LabelID]
	// setsMu guards setNumbers and the scratch space, which a checkpoint's replay uses beside the writer.
	setsMu       sync.Mutex
	setNumbers   map[string]page.LabelSet
	scratchSet   []storage.LabelID
	scratchBytes []byte
}

// nameCounts is how many names each of a schema's tables has.
type nameCounts [3]int

func (s *schema) tables() [3]*nameTable { return [...]*nameTable{&s.labels, &s.types, &s.keys} }

func (s *schema) counts() (counts nameCounts) {
	for i, t := range s.tables() {
		counts[i] = len(t.all())
	}
	return counts
}

// Label implements storage.Schema.
func (s *schema) Label(name string) (storage.LabelID, bool) {
	return findName[storage.LabelID](&s.labels, name)
}

// Type implements storage.Schema.
func (s *schema) Type(name string) (storage.TypeID, bool) {
	return findName[storage.TypeID](&s.types, name)
}

// Key implements storage.Schema.
func (s *schema) Key(name string) (storage.KeyID, bool) {
	return findName[storage.KeyID](&s.keys, name)
}

// LabelNames implements storage.Schema.
func (s *schema) LabelNames() []string { return s.labels.all() }

// TypeNames implements storage.Schema.
func (s *schema) TypeNames() []string { return s.types.all() }

// KeyNames implements storage.Schema.
func (s *schema) KeyNames() []string { return s.keys.all() }

// labelsOf returns the labels of a set, ascending.
func (s *schema) labelsOf(set page.LabelSet) []storage.LabelID {
	if set == 0 {
		return nil
	}
	return s.sets.all()[set-1]
}

func (s *schema) setHas(set page.LabelSet, label storage.LabelID) bool {
	return label == storage.AnyLabel || slices.Contains(s.labelsOf(set), label)
}

// makeSet numbers a combination of labels, given in any order.
func (s *schema) makeSet(labels []storage.LabelID) page.LabelSet {
	s.setsMu.Lock()
	defer s.setsMu.Unlock()
	s.scratchSet = append(s.scratchSet[:0], labels...)
	slices.Sort(s.scratchSet)
	sorted, key := slices.Compact(s.scratchSet), s.scratchBytes[:0]
	for _, label := range sorted {
		key = binary.LittleEndian.AppendUint32(key, uint32(label))
	}
	s.scratchBytes = key
	set, known := s.setNumbers[string(key)]
	if !known {
		for _, label := range sorted {
			s.labels.require(uint32(label), "label")
		}
		set = page.LabelSet(s.sets.add(slices.Clip(slices.Clone(sorted))) + 1)
		s.setNumbers[string(key)] = set
	}
	return set
}

// changedSet returns a set with a label added or removed.
func (s *schema) changedSet(set page.LabelSet, label storage.LabelID, present bool) page.LabelSet {
	labels := append(make([]storage.LabelID, 0, 8), s.labelsOf(set)...)
	if present {
		return s.makeSet(append(labels, label))
	}
	return s.makeSet(slices.DeleteFunc(labels, func(l storage.LabelID) bool { return l == label }))
}
