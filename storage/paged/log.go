package paged

import (
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/wire"
	"github.com/plaitdb/plait/value"
)

// A log record is one commit: the labels, types and keys that are new to the
// file, and then its writes, each an operation followed by its arguments.
const (
	addNodeOp     = iota // the number of labels, then each
	addEdgeOp            // type, source, target
	addLabelOp           // node, label
	removeLabelOp        // node, label
	setPropertyOp        // entity, id, key, value
	deleteNodeOp         // node
	deleteEdgeOp         // edge
	namedGraphOp         // the name of a graph, and a record of its own
	operations
)

func (tx *Tx) logs() bool { return tx.logging && !tx.backlog.unlogged }

func (tx *Tx) record(op uint32, arguments ...uint32) {
	tx.backlog.writes++
	if len(tx.log) > maxLoggedBytes {
		tx.backlog.unlogged = true
	}
	if tx.logs() {
		tx.log.Uint32(op)
		tx.recordNumbers(arguments)
	}
}

func (tx *Tx) recordNumbers(numbers []uint32) {
	for i := 0; tx.logs() && i < len(numbers); i++ {
		tx.log.Uint32(numbers[i])
	}
}

func (tx *Tx) recordValue(v value.Value) {
	tx.backlog.bytes += page.Payload(v)
	if tx.logs() {
		tx.log.Value(v)
	}
}

func (tx *Tx) logRecord() []byte {
	w := make(wire.Writer, 0, len(tx.log)+16)
	for i, t := range tx.schema.tables() {
		w.Texts(t.all()[tx.base.named[i]:tx.named[i]])
	}
	return append(w, tx.log...)
}

// readNames reads names that are numbered in turn. The first few may be known already,
// because a root has the names of the commits that were made while it was being stored.
func (s *schema) readNames(r *wire.Reader) {
	for _, t := range s.tables() {
		var previous uint32
		for i, name := range r.Texts() {
			number := t.make(name)
			r.Require(i == 0 || number == previous+1, "list of names")
			previous = number
		}
	}
}

// replay applies commits from the log.
func (tx *Tx) replay(log [][]byte) {
	for n, record := range log {
		r := wire.NewReader(record)
		for tx.schema.readNames(r); r.More(); {
			err := tx.redo(r)
			if e := status.From(err); e != nil && e.Status != status.Damaged && e.Status != status.StorageFailure {
				err = damaged("commit %d of the log cannot be replayed: %s", n, e.Message)
			}
			raise(err)
		}
		raise(r.End())
		tx.deferredChecks, tx.edgeViews.changes = tx.deferredChecks[:0], tx.edgeViews.changes[:0]
		clear(tx.unchecked[:])
	}
}

func (tx *Tx) redo(r *wire.Reader) (err error) {
	switch op := r.Below(operations); op {
	case addNodeOp:
		labels := make([]storage.LabelID, r.Count())
		for i := range labels {
			labels[i] = storage.LabelID(r.Uint32())
		}
		_, err = tx.AddNode(labels)
	case addEdgeOp:
		_, err = tx.AddEdge(storage.TypeID(r.Uint32()), storage.NodeID(r.Uint32()), storage.NodeID(r.Uint32()))
	case addLabelOp, removeLabelOp:
		_, err = tx.SetLabel(storage.NodeID(r.Uint32()), storage.LabelID(r.Uint32()), op == addLabelOp)
	case setPropertyOp:
		_, err = tx.setProperty(entityType(r.Below(int(entityTypes))), r.Uint32(), storage.KeyID(r.Uint32()), r.Value())
	case deleteNodeOp:
		_, err = tx.DeleteNode(storage.NodeID(r.Uint32()))
	case deleteEdgeOp:
		_, err = tx.DeleteEdge(storage.EdgeID(r.Uint32()))
	case namedGraphOp:
		err = attempt(func() { tx.redoNamedGraph(r) })
	}
	return err
}
