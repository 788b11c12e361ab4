package paged

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// DefinitionKind says what a Definition defines.
type DefinitionKind uint8

// The kinds of definition. Database files hold their numbers, so those never change.
const (
	// Index finds the owner's elements by their keys.
	Index DefinitionKind = iota
	// Unique is an index in which no two elements that have all the keys agree on them all.
	Unique
	// NotNull requires every key of each of the owner's elements.
	NotNull
	// Key is both Unique and NotNull.
	Key
	// Typed requires its one key, where an element has it, to be of a type.
	Typed
	// TextIndex and PointIndex are an Index under another name.
	TextIndex
	PointIndex
	// LookupIndex has no owner and no keys. It only names what every database has: the nodes of each label, or the edges of each type.
	LookupIndex
)

// String returns the kind in words, such as "not null".
func (k DefinitionKind) String() string {
	if k > LookupIndex {
		return "unknown"
	}
	return [...]string{"index", "unique", "not null", "key", "type", "text index", "point index", "lookup index"}[k]
}

// IsConstraint tells a constraint from an index.
func (k DefinitionKind) IsConstraint() bool { return k >= Unique && k <= Typed }

// IsUnique reports whether no two elements may agree on all the keys.
func (k DefinitionKind) IsUnique() bool { return k == Unique || k == Key }

func (k DefinitionKind) hasIndex() bool { return k != NotNull && k != Typed && k != LookupIndex }

// Definition describes an index or a constraint. The two share one set of names.
type Definition struct {
	Name string
	Kind DefinitionKind
	// IndexKind is catalog.OrderedIndex for a constraint.
	IndexKind catalog.IndexKind
	// Edges says whether Owners are edge types or labels. A LookupIndex has none, and only a full-text index may have several.
	Edges  bool
	Owners []string
	Keys   []string
	// Type is what a Typed constraint requires.
	Type     catalog.PropertyType
	Settings catalog.IndexSettings
}

// Owner returns the label or the edge type, or all of them as a pattern has them.
func (d *Definition) Owner() string { return strings.Join(d.Owners, "|") }

func (d *Definition) clone() Definition {
	copied := *d
	copied.Owners = slices.Clone(d.Owners)
	copied.Keys = slices.Clone(d.Keys)
	return copied
}

// wellFormed reports whether a definition has as many owners and keys as its kind needs.
func (d *Definition) wellFormed() bool {
	switch {
	case d.Kind > LookupIndex || d.IndexKind >= catalog.IndexKinds || d.Kind != Index && d.IndexKind != catalog.OrderedIndex:
		return false
	case d.Kind == LookupIndex:
		return len(d.Keys) == 0
	}
	return len(d.Keys) > 0 && (len(d.Owners) == 1 || len(d.Owners) > 1 && d.IndexKind == catalog.FullTextIndex)
}

func (d *Definition) sameTarget(other *Definition) bool {
	return d.IndexKind == other.IndexKind && d.Edges == other.Edges && slices.Equal(d.Owners, other.Owners) && slices.Equal(d.Keys, other.Keys)
}

// declaration is a Definition with its names resolved.
type declaration struct {
	Definition
	// owner is the first of owners.
	owner  storage.Owner
	owners []storage.Owner
	keys   []storage.KeyID
}

// schemaObject is one version of an index or a constraint. The index is nil if its kind has none.
type schemaObject struct {
	*declaration
	index index
}

func (r schemaObject) blobs(p *pager) []uint64 {
	if r.index == nil {
		return nil
	}
	return r.index.blobs(p)
}

func (g *graph) objectNamed(name string) *schemaObject {
	for i := range g.objects {
		if g.objects[i].Name == name {
			return &g.objects[i]
		}
	}
	return nil
}

func (s *schema) declare(d Definition) *declaration {
	declared := &declaration{Definition: d.clone()}
	for _, name := range d.Owners {
		owner := storage.Owner{Edges: d.Edges}
		if d.Edges {
			owner.Type = storage.TypeID(s.types.make(name))
		} else {
			owner.Label = storage.LabelID(s.labels.make(name))
		}
		declared.owners = append(declared.owners, owner)
		declared.owner = declared.owners[0]
	}
	for _, key := range d.Keys {
		declared.keys = append(declared.keys, storage.KeyID(s.keys.make(key)))
	}
	return declared
}

// setObjects installs a list of schema objects that nothing else refers to.
func (s *state) setObjects(objects []schemaObject) {
	s.objects, s.indexes = objects, [catalog.IndexKinds][]storage.Index{}
	for _, r := range objects {
		if r.Kind.hasIndex() {
			s.indexes[r.IndexKind] = append(s.indexes[r.IndexKind], storage.Index{Name: r.Name, Owner: r.owner, Keys: r.keys, Unique: r.Kind.IsUnique()})
		}
	}
}

// Definitions implements Describer. A vector index has the dimensions of its first vector, if it was given none.
func (g *graph) Definitions() []Definition {
	definitions := make([]Definition, len(g.objects))
	for i, r := range g.objects {
		definitions[i] = r.clone()
		if x, ok := r.index.(*vectorIndex); ok {
			// A damaged index must still be listed and dropped. Its searches report the damage.
			_ = attempt(func() { definitions[i].Settings.Dimensions = x.length(g.pager) })
		}
	}
	return definitions
}

// Define creates an index or a constraint, naming it if d.Name is empty. It
// fails with status 42P05 if the name is taken or the same thing is defined
// already, and with 22P04 if the data breaks the constraint.
func (tx *Tx) Define(ctx context.Context, d Definition) (err error) {
	defer catch(&err)
	tx.requireOpen()
	declared := tx.validate(d)
	raise(ctx.Err())
	built := tx.buildObject(ctx, declared)
	raise(ctx.Err())
	tx.redefine(append(slices.Clip(tx.objects), built))
	return nil
}

// Drop removes an index or a constraint. It fails with status 42P05 if there is none of that name.
func (tx *Tx) Drop(name string) (err error) {
	defer catch(&err)
	tx.requireOpen()
	dropped := tx.objectNamed(name)
	if dropped == nil {
		return status.New(status.SchemaConflict, "there is no index or constraint named %s", name)
	}
	tx.discard(*dropped)
	tx.redefine(slices.DeleteFunc(slices.Clone(tx.objects), func(r schemaObject) bool { return r.Name == name }))
	return nil
}

func (tx *Tx) discard(r schemaObject) {
	tx.drop(r.blobs(tx.pager)...)
}

func (tx *Tx) redefine(objects []schemaObject) {
	tx.setObjects(objects)
	tx.backlog.unlogged = true
	tx.backlog.writes++
	tx.invalidatePlans()
}

// validate checks a new definition against the others, and gives it a name.
func (tx *Tx) validate(d Definition) *declaration {
	if !d.wellFormed() {
		raise(status.New(status.InvalidArgument, "an index or a constraint needs a kind, a label or an edge type, and at least one property"))
	}
	for i, owner := range d.Owners {
		if slices.Contains(d.Owners[:i], owner) {
			raise(status.New(status.InvalidArgument, ":%s is listed twice", owner))
		}
	}
	for i, key := range d.Keys {
		if slices.Contains(d.Keys[:i], key) {
			raise(status.New(status.InvalidArgument, "the property %s is listed twice", key))
		}
	}
	for _, r := range tx.objects {
		if r.Name == d.Name {
			raise(status.New(status.SchemaConflict, "there is already an index or constraint named %s", d.Name))
		}
	}
	for _, r := range tx.objects {
		switch {
		case r.Kind != d.Kind || !r.sameTarget(&d):
		case r.Type != d.Type:
			raise(status.New(status.InvalidArgument, "the constraint %s already requires :%s(%s) to be %s: drop it first", r.Name, d.Owner(), d.Keys[0], r.Type))
		case d.Kind == LookupIndex:
			raise(status.New(status.SchemaConflict, "that lookup index is already defined, as %s", r.Name))
		default:
			raise(status.New(status.SchemaConflict, "%s is already defined on :%s(%s)", r.Name, d.Owner(), strings.Join(d.Keys, ", ")))
		}
	}
	if d.Name == "" {
		kind := [...]string{catalog.FullTextIndex: "fulltext ", catalog.VectorIndex: "vector "}[d.IndexKind] + d.Kind.String()
		owners := cmp.Or(strings.Join(d.Owners, "_"), entityOf(storage.Owner{Edges: d.Edges}).String())
		stem := strings.Join(slices.Concat(strings.Fields(kind), []string{owners}, d.Keys), "_")
		d.Name = stem
		for n := 2; tx.objectNamed(d.Name) != nil; n++ {
			d.Name = fmt.Sprintf("%s_%d", stem, n)
		}
	}
	return tx.schema.declare(d)
}

// buildObject builds an index or a constraint. It fails if the data breaks the constraint.
func (tx *Tx) buildObject(ctx context.Context, d *declaration) schemaObject {
	tx.checkValues(d)
	if !d.Kind.hasIndex() {
		return schemaObject{declaration: d}
	}
	return schemaObject{d, indexKinds[d.IndexKind].build(ctx, tx, d)}
}

// checkValues fails if the data lacks a key that a constraint requires, or has one of the wrong type.
func (g *graph) checkValues(d *declaration) {
	if !requiresKeys(d) && d.Kind != Typed {
		return
	}
	for k, key := range d.keys {
		for number, ids := range g.pagesOf(d.owner, nil) {
			column := g.newColumnPass(d.owner, key, number)
			for _, id := range ids {
				d.checkValue(id, k, column.value(id))
			}
		}
	}
}

// checkValue fails if a constraint does not allow v for one of an element's keys.
func (d *declaration) checkValue(id uint32, key int, v value.Value) {
	if v.IsNull() && requiresKeys(d) {
		raise(d.missing(id, key))
	}
	if d.Kind == Typed && !d.Type.Allows(v) {
		found := v.Kind().String()
		if v.Kind() == value.KindList && d.Type.Items != 0 {
			found = "a list with other items"
		}
		raise(status.New(status.ConstraintBroken, "the constraint %s requires the property %s of every :%s %s to be %s, and on %[4]s %[6]d it is %s",
			d.Name, d.Keys[key], d.Owner(), entityOf(d.owner), d.Type, id, found))
	}
}

func (d *declaration) missing(id uint32, key int) error {
	return status.New(status.ConstraintBroken, "the constraint %s requires every :%s %s to have the property %s, and on %s %d it is null",
		d.Name, d.Owner(), entityOf(d.owner), d.Keys[key], entityOf(d.owner), id)
}

func (d *declaration) repeated(keys []value.Value) error {
	pairs := make([]string, len(keys))
	for k, v := range keys {
		pairs[k] = fmt.Sprintf("%s = %s", d.Keys[k], v)
	}
	return status.New(status.ConstraintBroken, "the unique constraint %s allows only one :%s %s with %s",
		d.Name, d.Owner(), entityOf(d.owner), strings.Join(pairs, " and "))
}
