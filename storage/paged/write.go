package paged

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// MakeLabel implements storage.Tx.
func (tx *Tx) MakeLabel(name string) storage.LabelID {
	return storage.LabelID(tx.schema.labels.make(name))
}

// MakeType implements storage.Tx.
func (tx *Tx) MakeType(name string) storage.TypeID { return storage.TypeID(tx.schema.types.make(name)) }

// MakeKey implements storage.Tx.
func (tx *Tx) MakeKey(name string) storage.KeyID { return storage.KeyID(tx.schema.keys.make(name)) }

// guard is deferred by each write, with the number of writes before it. A write checks its arguments,
// then logs itself, then changes the state. A failure after the logging may leave the change half made,
// so the statement can then only be undone.
func (tx *Tx) guard(err *error, writesBefore int) {
	if recovered := recover(); recovered != nil {
		*err = abort.ErrorOf(recovered)
		if tx.backlog.writes != writesBefore {
			tx.failure = *err
		}
	}
}

// newIDs returns the first of the next n ids, without taking them.
func (s *state) newIDs(entity entityType, n int) uint32 {
	if uint64(s.next[entity])+uint64(n) >= math.MaxUint32 {
		raise(status.New(status.StorageFailure, "the database has used all of its %s ids: export it and import it again", entity))
	}
	return s.next[entity]
}

// AddNode implements storage.Tx.
func (tx *Tx) AddNode(labels []storage.LabelID) (_ storage.NodeID, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	id, set := tx.newIDs(onNodes, 1), tx.schema.makeSet(labels)
	tx.record(addNodeOp, uint32(len(labels)))
	tx.recordNumbers(simd.Recast[uint32](labels))

	tx.next[onNodes]++
	*editRow(tx.editor(), &tx.nodes, id) = set
	tx.changeSetMembers(set, id, id+1, true)
	tx.count(&tx.editGroup(onNodes, uint32(set)).size, 1)
	tx.maintainIndexes(element{onNodes, id, uint32(set)}, true, requiresKeys)
	return storage.NodeID(id), nil
}

func requiresKeys(d *declaration) bool { return d.Kind == NotNull || d.Kind == Key }

// AddEdge implements storage.Tx.
func (tx *Tx) AddEdge(edgeType storage.TypeID, from, to storage.NodeID) (_ storage.EdgeID, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	tx.schema.types.require(uint32(edgeType), "edge type")
	id := tx.newIDs(onEdges, 1)
	source, target := tx.existing(onNodes, uint32(from)), tx.existing(onNodes, uint32(to))
	tx.record(addEdgeOp, uint32(edgeType), uint32(from), uint32(to))

	tx.next[onEdges]++
	tx.link(edgeChange{page.NewEdge(edgeType, from, to), storage.EdgeID(id), false}, page.LabelSet(source.group), page.LabelSet(target.group))
	tx.maintainIndexes(element{onEdges, id, uint32(edgeType)}, true, requiresKeys)
	return storage.EdgeID(id), nil
}

// link puts an edge in, or takes it out of, the edge table, both lists and the counts.
func (tx *Tx) link(c edgeChange, source, target page.LabelSet) {
	e, record := tx.editor(), c.record
	edgeType, from, to := record.Type(), record.From, record.To
	if c.removed {
		record = record.Deleted()
	}
	*editRow(e, &tx.edges, uint32(c.id)) = record
	changeList(e, tx.adjacency.Edit(tx.epoch, adjacencyNumber(edgeType, storage.Out)), from, entryKey(to, c.id), c.removed)
	changeList(e, tx.adjacency.Edit(tx.epoch, adjacencyNumber(edgeType, storage.In)), to, entryKey(from, c.id), c.removed)
	if changes := tx.edgeViews.changes; len(changes) == cap(changes) {
		tx.edgeViews.changes = slices.Grow(changes, len(changes)) // append alone grows a long list by only a quarter
	}
	tx.edgeViews.changes = append(tx.edgeViews.changes, c)

	edges, delta := tx.editGroup(onEdges, uint32(edgeType)), sizeChange(c.removed)
	tx.count(&edges.size, delta)
	if from == to {
		tx.count(&edges.loops, delta)
	}
	tx.countBetween(edgeType, source, target, delta)
}

// SetLabel implements storage.Tx. It takes time in proportion to the node's degree.
func (tx *Tx) SetLabel(node storage.NodeID, label storage.LabelID, present bool) (changed bool, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	tx.schema.labels.require(uint32(label), "label")
	before := tx.existing(onNodes, uint32(node))
	after := element{onNodes, before.id, uint32(tx.schema.changedSet(page.LabelSet(before.group), label, present))}
	if after == before {
		return false, nil
	}
	if present {
		tx.record(addLabelOp, before.id, uint32(label))
	} else {
		tx.record(removeLabelOp, before.id, uint32(label))
	}

	ofLabel := func(d *declaration) bool { return slices.Contains(d.owners, storage.Owner{Label: label}) }
	tx.maintainIndexes(before, false, ofLabel)
	tx.recount(before, after)
	*editRow(tx.editor(), &tx.nodes, after.id) = page.LabelSet(after.group)
	tx.changeMembers(label, after.id, after.id+1, present)
	tx.maintainIndexes(after, true, ofLabel)
	if tx.graphType != nil {
		tx.noteEdgesForType(node)
	}
	return true, nil
}

// recount moves a node, its properties and its edges from the counts of one label set to those of another.
func (tx *Tx) recount(before, after element) {
	tx.count(&tx.editGroup(onNodes, before.group).size, -1)
	tx.count(&tx.editGroup(onNodes, after.group).size, +1)
	for _, key := range tx.appendKeys(nil, before) {
		kind := tx.property(before, key).Kind()
		tx.countProperty(before, key, kind, -1)
		tx.countProperty(after, key, kind, +1)
	}
	node, old, fresh := storage.NodeID(before.id), page.LabelSet(before.group), page.LabelSet(after.group)
	for number, t := range tx.adjacency.All() {
		edgeType, direction := storage.TypeID(number>>1), storage.Direction(number&1)
		for _, far := range tx.list((*t).open(tx.pager).slot(before.id>>tx.shift), node, false).Nodes {
			switch other := tx.labelSet(far); {
			case far != node && direction == storage.Out:
				tx.countBetween(edgeType, old, other, -1)
				tx.countBetween(edgeType, fresh, other, +1)
			case far != node:
				tx.countBetween(edgeType, other, old, -1)
				tx.countBetween(edgeType, other, fresh, +1)
			case direction == storage.Out:
				tx.countBetween(edgeType, old, old, -1)
				tx.countBetween(edgeType, fresh, fresh, +1)
			}
		}
	}
}

// SetNodeProperty implements storage.Tx.
func (tx *Tx) SetNodeProperty(node storage.NodeID, key storage.KeyID, v value.Value) (value.Value, error) {
	return tx.setProperty(onNodes, uint32(node), key, v)
}

// SetEdgeProperty implements storage.Tx.
func (tx *Tx) SetEdgeProperty(edge storage.EdgeID, key storage.KeyID, v value.Value) (value.Value, error) {
	return tx.setProperty(onEdges, uint32(edge), key, v)
}

func (tx *Tx) setProperty(entity entityType, id uint32, key storage.KeyID, v value.Value) (old value.Value, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	tx.schema.keys.require(uint32(key), "property")
	raise(valuecodec.Storable(v))
	v = valuecodec.WithoutRoles(v) // A checkpoint drops roles, and must not change what is read.
	e := tx.existing(entity, id)
	if old = tx.property(e, key); old.IsNull() && v.IsNull() {
		return old, nil
	}
	tx.record(setPropertyOp, uint32(entity), id, uint32(key))
	tx.recordValue(v)

	ofKey := func(d *declaration) bool { return slices.Contains(d.keys, key) }
	tx.maintainIndexes(e, false, ofKey)
	tx.replaceProperty(e, key, old, v)
	tx.maintainIndexes(e, true, ofKey)
	return old, nil
}

func (tx *Tx) replaceProperty(e element, key storage.KeyID, old, v value.Value) {
	*editRow(tx.editor(), tx.properties[e.entity].Edit(tx.epoch, uint32(key)), e.id) = v
	tx.countProperty(e, key, old.Kind(), -1)
	tx.countProperty(e, key, v.Kind(), +1)
}

// clearElement takes an element that is being deleted out of the indexes, and removes its properties.
func (tx *Tx) clearElement(e element) {
	tx.deleted[e.entity] = true
	tx.maintainIndexes(e, false, everyObject)
	for _, key := range tx.appendKeys(make([]storage.KeyID, 0, 16), e) {
		if old := tx.property(e, key); !old.IsNull() {
			tx.replaceProperty(e, key, old, value.Null())
		}
	}
}

// DeleteNode implements storage.Tx.
func (tx *Tx) DeleteNode(node storage.NodeID) (existed bool, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	e, exists := tx.element(onNodes, uint32(node))
	if !exists {
		return false, nil
	}
	for number, t := range tx.adjacency.All() {
		// The count is quicker to read than a patched page.
		if edges := tx.groups[onEdges].Find(number >> 1); edges != nil && edges.size.n > 0 && tx.degree((*t).open(tx.pager).slot(e.id>>tx.shift), node) > 0 {
			return false, status.New(status.EdgesStillExist, "node %d cannot be deleted while it has :%s edges: delete them first, or use DETACH DELETE",
				node, tx.schema.TypeNames()[number>>1])
		}
	}
	tx.record(deleteNodeOp, e.id)

	tx.clearElement(e)
	*editRow(tx.editor(), &tx.nodes, e.id) = 0
	tx.changeSetMembers(page.LabelSet(e.group), e.id, e.id+1, false)
	tx.count(&tx.editGroup(onNodes, e.group).size, -1)
	return true, nil
}

// DeleteEdge implements storage.Tx.
func (tx *Tx) DeleteEdge(edge storage.EdgeID) (existed bool, err error) {
	defer tx.guard(&err, tx.backlog.writes)
	tx.requireOpen()
	record := tx.edgeRecord(edge)
	if !record.Exists() {
		return false, nil
	}
	tx.record(deleteEdgeOp, uint32(edge))

	tx.clearElement(element{onEdges, uint32(edge), uint32(record.Type())})
	tx.link(edgeChange{record, edge, true}, tx.labelSet(record.From), tx.labelSet(record.To))
	return true, nil
}
