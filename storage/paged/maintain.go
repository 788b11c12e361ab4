package paged

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/value"
)

// Index maintenance. Each write updates the indexes at once. Constraints are deferred: a write only
// records which elements to check, because a statement may break a constraint on its way to meeting it.

// deferredCheck is an element that may break a constraint when the statement ends.
type deferredCheck struct {
	constraint *declaration
	id         uint32
}

func (g *graph) keyValues(d *declaration, e element) []value.Value {
	keys := make([]value.Value, len(d.keys))
	for k, key := range d.keys {
		keys[k] = g.property(e, key)
	}
	return keys
}

// maintainIndexes adds an element, with its current values, to the affected indexes on its labels or type, or removes it from them.
func (tx *Tx) maintainIndexes(e element, present bool, affected func(*declaration) bool) {
	if present && tx.graphType != nil {
		tx.noteForType(e.entity, e.id)
	}
	for i, r := range tx.objects {
		d := r.declaration
		if !affected(d) || !tx.covers(d, e) {
			continue
		}
		if present && d.Kind.IsConstraint() {
			tx.deferCheck(d, e.id)
		}
		if r.index == nil {
			continue
		}
		if updated := r.index.update(tx, d, e, present); updated != r.index {
			if tx.objectsEpoch != tx.epoch {
				tx.objects, tx.objectsEpoch = slices.Clone(tx.objects), tx.epoch
			}
			tx.objects[i].index = updated
		}
	}
}

func everyObject(*declaration) bool { return true }

func (tx *Tx) deferCheck(d *declaration, id uint32) {
	if s := (deferredCheck{d, id}); len(tx.deferredChecks) == 0 || tx.deferredChecks[len(tx.deferredChecks)-1] != s {
		tx.deferredChecks = append(tx.deferredChecks, s)
	}
}

func (tx *Tx) runDeferredChecks(ctx context.Context) {
	tx.checkType(ctx, tx.unchecked)
	clear(tx.unchecked[:])
	var holders []uint32
	for i, s := range tx.deferredChecks {
		if i%1024 == 1023 {
			raise(ctx.Err())
		}
		d := s.constraint
		r := tx.objectNamed(d.Name)
		e, exists := tx.element(entityOf(d.owner), s.id)
		if r == nil || r.declaration != d || !exists || !tx.owns(d.owner, e) {
			continue
		}
		keys := tx.keyValues(d, e)
		for k, v := range keys {
			d.checkValue(e.id, k, v)
		}
		if d.Kind.IsUnique() && !slices.ContainsFunc(keys, value.Value.IsNull) {
			if holders = r.index.(*orderedIndex).lookup(tx.pager, keys, holders[:0]); len(holders) > 1 {
				raise(d.repeated(keys))
			}
		}
	}
}
