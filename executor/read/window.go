package read

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// aspect is something that can be read of an element.
type aspect int

const (
	labelsAspect aspect = iota
	endsAspect
	propertiesAspect
	aspects
)

// window is some nodes, or some edges. Each aspect is read for all of them when it is first needed for one.
type window struct {
	isEdges bool
	ids     []uint32
	done    [aspects]bool
	errs    [aspects]error

	labels [][]storage.LabelID
	names  labelNames
	ends   []storage.Ends
	// columns has the values of keys, which are sorted by name.
	keys    []storage.KeyID
	columns []batch.Column
}

// reset makes the window one element.
func (w *window) reset(element value.Value) {
	w.isEdges = element.Kind() == value.KindEdge
	w.ids = append(w.ids[:0], element.ID())
	w.done = [aspects]bool{}
}

func (w *window) load(worker *run.Worker, wanted aspect) error {
	if !w.done[wanted] {
		w.errs[wanted] = w.read(worker, wanted)
		w.done[wanted] = true
	}
	return w.errs[wanted]
}

func (w *window) read(worker *run.Worker, wanted aspect) error {
	switch wanted {
	case labelsAspect:
		w.labels = batch.Resize(w.labels, len(w.ids))
		w.names = labelNames{}
		return worker.Graph.Labels(worker.Ctx, simd.Recast[storage.NodeID](w.ids), w.labels)
	case endsAspect:
		w.ends = batch.Resize(w.ends, len(w.ids))
		return worker.Graph.Ends(worker.Ctx, simd.Recast[storage.EdgeID](w.ids), w.ends)
	default:
		return w.readProperties(worker)
	}
}

func (w *window) readProperties(worker *run.Worker) (err error) {
	var keys []storage.KeyID
	if w.isEdges {
		keys, err = worker.Graph.EdgeKeys(worker.Ctx, simd.Recast[storage.EdgeID](w.ids))
	} else {
		keys, err = worker.Graph.NodeKeys(worker.Ctx, simd.Recast[storage.NodeID](w.ids))
	}
	names := worker.Graph.Schema().KeyNames()
	w.keys = append(w.keys[:0], keys...)
	slices.SortFunc(w.keys, func(a, b storage.KeyID) int { return strings.Compare(names[a], names[b]) })
	w.columns = batch.Extend(w.columns, len(keys))
	for i := 0; i < len(w.keys) && err == nil; i++ {
		err = w.readProperty(worker, w.keys[i], &w.columns[i])
	}
	return err
}

func (w *window) readProperty(worker *run.Worker, key storage.KeyID, out *batch.Column) error {
	if w.isEdges {
		return worker.Graph.EdgeProperty(worker.Ctx, key, simd.Recast[storage.EdgeID](w.ids), out)
	}
	return worker.Graph.NodeProperty(worker.Ctx, key, simd.Recast[storage.NodeID](w.ids), out)
}

// entries returns the properties of one element, once they have been loaded.
func (w *window) entries(schema storage.Schema, at int) []value.Entry {
	entries, names := make([]value.Entry, 0, countPresent(w.columns[:len(w.keys)], at)), schema.KeyNames()
	for i, key := range w.keys {
		if v := w.columns[i].Value(at); !v.IsNull() {
			entries = append(entries, value.Entry{Key: value.String(names[key]), Value: v})
		}
	}
	return entries
}

// countPresent returns how many of the columns are not null in a row.
func countPresent(columns []batch.Column, row int) (count int) {
	for i := range columns {
		count += batch.Bit(!columns[i].IsNull(row))
	}
	return count
}

// labelNames lets consecutive nodes that have the same labels share one list of their names.
type labelNames struct {
	labels []storage.LabelID
	names  []string
}

func (l *labelNames) of(schema storage.Schema, labels []storage.LabelID) []string {
	if l.names == nil || !slices.Equal(labels, l.labels) {
		l.labels, l.names = labels, direct.LabelNames(schema, labels)
	}
	return l.names
}
