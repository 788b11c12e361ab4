package paged

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
)

// A statement writes to a named graph through a Tx of its own, which lasts for that statement. Whenever the
// home graph's Tx is frozen, it takes the named graph's state into its catalog, and its staged blobs.
// When the statement ends, it takes the log too. To undo the statement, it only has to forget them.

// subTx is the part of a named graph's Tx that ties it to the home graph's.
type subTx struct {
	// parent is nil in the home graph's Tx.
	parent *Tx
	name   string
	place  int
	// published is the version that the parent's catalog has.
	published *graph
}

func (tx *Tx) home() *Tx {
	if tx.parent != nil {
		return tx.parent
	}
	return tx
}

// In returns the same transaction for any graph of the database. That of a named graph can be used until the statement ends.
// Ending or undoing the statement, committing and rolling back do so for all graphs, whichever is asked.
func (tx *Tx) In(name string) (_ *Tx, err error) {
	defer catch(&err)
	return tx.home().in(name), nil
}

func (tx *Tx) in(name string) *Tx {
	tx.requireOpen()
	if catalog.IsHome(name) {
		return tx
	}
	if i := slices.IndexFunc(tx.subs, func(sub *Tx) bool { return sub.name == name }); i >= 0 {
		return tx.subs[i]
	}
	n, place := tx.namedGraph(name)
	sub := tx.store.newTx(n.open(tx.store))
	sub.subTx = subTx{parent: tx, name: n.name, place: place, published: sub.base}
	sub.logging = tx.logs()
	sub.deleted = tx.deleted
	tx.subs = append(tx.subs, sub)
	return sub
}

// publish puts the named graphs' writes so far in the catalog.
func (tx *Tx) publish() {
	for _, sub := range tx.subs {
		tx.staged.takeOver(&sub.staged)
		g := sub.freeze()
		if g == sub.published {
			continue
		}
		added := g.backlog.since(sub.published.backlog)
		tx.backlog.writes += added.writes
		tx.backlog.bytes += added.bytes
		tx.backlog.pages += added.pages
		tx.backlog.unlogged = tx.backlog.unlogged || g.backlog.unlogged
		*tx.catalog.changed.Edit(tx.epoch, uint32(sub.place)) = newNamedGraph(sub.name, 0, g)
		tx.frozen = nil
		sub.published = g
	}
}

// absorbSubs ends the named graphs' part of a statement that has succeeded.
func (tx *Tx) absorbSubs() {
	for _, sub := range tx.subs {
		if sub.backlog.writes != sub.base.backlog.writes {
			sub.noteNewNames()
		}
	}
	tx.publish()
	for _, sub := range tx.subs {
		tx.backlog.unlogged = tx.backlog.unlogged || len(tx.log) > maxLoggedBytes
		if tx.logs() && len(sub.log) > 0 {
			tx.log.Uint32(namedGraphOp)
			tx.log.Text(sub.name)
			tx.log.Text(string(sub.logRecord()))
		}
		for entity, deleted := range sub.deleted {
			tx.deleted[entity] = tx.deleted[entity] || deleted
		}
	}
	tx.endSubs()
}

func (tx *Tx) endSubs() {
	for _, sub := range tx.subs {
		sub.ended = true
		tx.staged.takeOver(&sub.staged)
	}
	tx.subs = nil
}

// redoNamedGraph replays what one statement wrote to a named graph.
func (tx *Tx) redoNamedGraph(r *wire.Reader) {
	name, record := r.Text(), r.Text()
	if !r.Require(tx.parent == nil && !catalog.IsHome(name), "graph name") {
		return
	}
	sub := tx.in(name)
	sub.replay([][]byte{[]byte(record)})
	// A checkpoint replays on an old version, whose plans must not come back into use.
	sub.invalidatePlans()
	tx.publish()
	tx.endSubs()
}
