package reference

import (
	"slices"

	"github.com/plaitdb/plait/value"
)

// scope is a list of variables in which the first of a name hides the rest. The nil scope is empty.
type scope struct {
	name  string
	value value.Value
	outer *scope
}

// with returns s and one more variable, unless that has no name.
func (s *scope) with(name string, v value.Value) *scope {
	if name == "" {
		return s
	}
	return &scope{name, v, s}
}

func (s *scope) find(name string) (value.Value, bool) {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value, true
		}
	}
	return value.Null(), false
}

func (s *scope) get(name string) value.Value {
	v, ok := s.find(name)
	if !ok {
		panic(unsupported("the unbound variable " + name))
	}
	return v
}

func (s *scope) values(names []string) []value.Value { return mapped(names, s.get) }

// padded binds to null those of the names that s lacks.
func (s *scope) padded(names []string) *scope {
	for _, name := range names {
		if _, ok := s.find(name); !ok {
			s = s.with(name, value.Null())
		}
	}
	return s
}

type row struct {
	*scope
	rank int
	// group holds the rows that a projection has made this one of, while it is sorted.
	group []row
}

// table is what flows from clause to clause.
type table struct {
	names []string
	rows  []row
	// imported has the variables that a subquery sees throughout.
	imported *scope
	// uncut, if the last clause had OFFSET or LIMIT, has the rows before them, of which it skipped so many.
	uncut   []row
	skipped int
}

// unit is the table from which a query starts.
func unit(imported *scope) table {
	return table{rows: []row{{scope: imported}}, imported: imported}
}

// only is the table of one of t's rows.
func (t table) only(s *scope) table {
	return table{names: t.names, rows: []row{{scope: s}}, imported: t.imported}
}

// widened returns a table with more variables than t, and no rows.
func (t table) widened(names ...string) table {
	return table{names: union(t.names, names), imported: t.imported}
}

func (t *table) add(s *scope) { t.rows = append(t.rows, row{scope: s}) }

func union(names, more []string) []string {
	names = slices.Clip(names)
	for _, name := range more {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// classes splits items into those with the same key, in order of first appearance.
func classes[T any](ev *evaluator, items []T, keyOf func(T) value.Value) [][]T {
	var (
		found  [][]T
		keys   []value.Value
		byHash = map[uint64][]int{}
	)
	for _, item := range items {
		key := keyOf(item)
		hash := value.Hash(key)
		at := slices.IndexFunc(byHash[hash], func(class int) bool { return ev.same(keys[class], key) })
		if at < 0 {
			byHash[hash] = append(byHash[hash], len(found))
			found, keys = append(found, []T{item}), append(keys, key)
			continue
		}
		class := byHash[hash][at]
		found[class] = append(found[class], item)
	}
	return found
}

func distinct[T any](ev *evaluator, items []T, keyOf func(T) value.Value) []T {
	return mapped(classes(ev, items, keyOf), func(class []T) T { return class[0] })
}

// same is value.Same, and notes when it takes two spellings for one value.
func (ev *evaluator) same(a, b value.Value) bool {
	if !value.Same(a, b) {
		return false
	}
	ev.merged = ev.merged || !spelledAlike(a, b)
	return true
}

func spelledAlike(a, b value.Value) bool {
	for _, entry := range a.Entries() {
		if other, _ := b.Get(entry.Key.Str()); !spelledAlike(entry.Value, other) {
			return false
		}
	}
	return a.Kind() == b.Kind() && slices.EqualFunc(a.List(), b.List(), spelledAlike)
}
