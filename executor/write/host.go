package write

import (
	"cmp"
	"runtime"

	"github.com/plaitdb/plait/executor/read"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Host is the catalog.Host of one step.
type Host struct {
	*read.Environment
	*writer
	writes   bool
	pos      status.Position
	deletion *deletion
}

// NewHost returns the host of a step that runs other code, which may be declared to write.
func NewHost(b run.Builder, writes bool, pos status.Position) *Host {
	return &Host{Environment: read.NewEnvironment(b), writer: newWriter(b), writes: writes, pos: pos, deletion: newDeletion(b, &logical.Delete{Pos: pos})}
}

// Graph implements catalog.Host.
func (h *Host) Graph() storage.Graph { return h.Worker.Graph }

// Workers implements catalog.Host.
func (h *Host) Workers() int { return cmp.Or(h.Worker.Workers, runtime.GOMAXPROCS(0)) }

// AllowWrite returns an error unless the host's caller is declared to write.
func (h *Host) AllowWrite() error {
	if !h.writes {
		return status.New(status.ReadOnly, "a procedure that is not declared to write cannot change the graph")
	}
	return nil
}

// attempt makes a write. It returns a failure as an error, so that no panic passes through the host's caller.
func (h *Host) attempt(write func()) error {
	if err := h.AllowWrite(); err != nil {
		return err
	}
	defer h.Worker.Wrote()
	return run.Try(write)
}

// AddNode implements catalog.Host.
func (h *Host) AddNode(labels []string) (node value.Value, err error) {
	err = h.attempt(func() { node = value.NodeRef(h.addNode(h.makeLabels(labels), h.pos)) })
	return node, err
}

// AddEdge implements catalog.Host.
func (h *Host) AddEdge(edgeType string, from, to value.Value) (edge value.Value, err error) {
	if from.Kind() != value.KindNode || to.Kind() != value.KindNode {
		return edge, status.New(status.InvalidValueType, "a new edge needs a node at each end, not %s and %s", from.Kind(), to.Kind())
	}
	err = h.attempt(func() {
		edge = value.EdgeRef(h.addEdge(h.Worker.Tx.MakeType(edgeType), storage.NodeID(from.ID()), storage.NodeID(to.ID()), h.pos))
	})
	return edge, err
}

// SetProperty implements catalog.Host.
func (h *Host) SetProperty(element value.Value, key string, v value.Value) error {
	return h.attempt(func() {
		requireElement(element, h.pos)
		h.set(element, &keyName{name: key}, v, h.pos)
	})
}

// SetLabel implements catalog.Host.
func (h *Host) SetLabel(node value.Value, label string, present bool) error {
	return h.attempt(func() { h.setLabels(node, []string{label}, present, h.pos) })
}

// Delete implements catalog.Host.
func (h *Host) Delete(target value.Value, detach bool) error {
	return h.attempt(func() {
		defer h.deletion.Reset()
		h.deletion.op.Detach = detach
		h.deletion.note(target)
		h.deletion.apply()
	})
}
