package write

import (
	"cmp"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Query implements catalog.Host.
func (h *Host) Query(text string, params value.Value, visit catalog.RowVisitor) (catalog.Stats, error) {
	return h.Worker.Engine.Query(h, text, params, visit)
}

// Nest makes a run part of the host's.
func (h *Host) Nest(in *run.Input) {
	in.Outer, in.OuterWrites = h.Worker.State, cmp.Or(h.Worker.OuterWrites, h.memory)
	in.Now = h.StatementTime()
	if _, counted := in.Tx.(countedTx); counted {
		// The run accounts for its own writes, and needs the traits that CountedTx hides.
		in.Graph, in.Tx = h.Worker.Tx, h.Worker.Tx
	}
}

// CountedTx returns the statement's transaction, for writes that are made with no plan.
// They count in the statement's statistics and memory, as those of its steps do.
func (h *Host) CountedTx() storage.Tx { return countedTx{h.Worker.Tx, h} }

type countedTx struct {
	storage.Tx
	host *Host
}

func (t countedTx) AddNode(labels []storage.LabelID) (node storage.NodeID, err error) {
	err = t.host.attempt(func() { node = storage.NodeID(t.host.addNode(labels, t.host.pos)) })
	return node, err
}

func (t countedTx) AddEdge(edgeType storage.TypeID, from, to storage.NodeID) (edge storage.EdgeID, err error) {
	err = t.host.attempt(func() { edge = storage.EdgeID(t.host.addEdge(edgeType, from, to, t.host.pos)) })
	return edge, err
}

func (t countedTx) SetLabel(node storage.NodeID, label storage.LabelID, present bool) (bool, error) {
	return t.changes(func() error {
		return t.host.SetLabel(value.NodeRef(uint32(node)), t.Schema().LabelNames()[label], present)
	})
}

func (t countedTx) SetNodeProperty(node storage.NodeID, key storage.KeyID, v value.Value) (value.Value, error) {
	return t.store(value.NodeRef(uint32(node)), key, v)
}

func (t countedTx) SetEdgeProperty(edge storage.EdgeID, key storage.KeyID, v value.Value) (value.Value, error) {
	return t.store(value.EdgeRef(uint32(edge)), key, v)
}

func (t countedTx) DeleteNode(node storage.NodeID) (bool, error) {
	return t.changes(func() error { return t.host.Delete(value.NodeRef(uint32(node)), false) })
}

func (t countedTx) DeleteEdge(edge storage.EdgeID) (bool, error) {
	return t.changes(func() error { return t.host.Delete(value.EdgeRef(uint32(edge)), false) })
}

func (t countedTx) store(element value.Value, key storage.KeyID, v value.Value) (old value.Value, err error) {
	err = t.host.attempt(func() {
		var failure error
		old, failure = t.host.store(element, key, v)
		run.Check(failure)
	})
	return old, err
}

// changes makes a write, and reports whether it changed anything.
func (t countedTx) changes(write func() error) (bool, error) {
	before := t.host.Worker.Stats
	err := write()
	return t.host.Worker.Stats != before, err
}
