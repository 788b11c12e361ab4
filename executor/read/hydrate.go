package read

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// hydrator turns the bare references in a result into nodes, edges and paths
// with their labels and properties, reading each of those as one batch.
type hydrator struct {
	w            *run.Worker
	nodes, edges hydrated
	items        int
	// strict makes a deleted element an error. Otherwise it has no labels or properties.
	strict bool
}

// hydrated is the nodes or the edges of a result.
type hydrated struct {
	// ids is sorted and has no repeats once the elements have been read into values.
	ids    []uint32
	values []value.Value
	// next is the position after that of the last element asked for.
	next int
}

// note lists an element.
func (h *hydrated) note(id uint32) {
	if len(h.ids) == 0 || id != h.ids[len(h.ids)-1] {
		h.ids = append(h.ids, id)
	}
}

func (h *hydrated) sort() {
	slices.Sort(h.ids)
	h.ids = slices.Compact(h.ids)
	h.values = make([]value.Value, 0, len(h.ids))
}

func (h *hydrated) get(id uint32) value.Value {
	at := h.next
	if at == len(h.ids) || h.ids[at] != id {
		at, _ = slices.BinarySearch(h.ids, id)
	}
	h.next = at + 1
	return h.values[at]
}

// tick is called for each item of a list, and polls now and then.
func (d *hydrator) tick() {
	if d.items++; d.items%run.DefaultBatchSize == 0 {
		d.w.Poll()
	}
}

// Hydrate returns c with the labels and properties of its elements. It uses out, unless c has no elements.
func Hydrate(w *run.Worker, c, out *batch.Column) *batch.Column {
	d, n := hydrator{w: w}, c.Len()
	for row := range n {
		d.find(c.Value(row))
	}
	if len(d.nodes.ids)+len(d.edges.ids) == 0 {
		return c
	}
	d.read()
	out.Reset(storage.Mixed, n)
	for row := range n {
		out.Values[row] = d.replace(c.Value(row))
	}
	return out
}

// Hydrate implements catalog.Env.
func (e *Environment) Hydrate(v value.Value) (_ value.Value, err error) {
	err = run.Try(func() {
		d := hydrator{w: e.Worker, strict: true}
		d.find(v)
		d.read()
		v = d.replace(v)
	})
	return v, err
}

func mayHaveElements(v value.Value) bool {
	const kinds = 1<<value.KindNode | 1<<value.KindEdge | 1<<value.KindPath | 1<<value.KindList | 1<<value.KindMap
	return kinds>>v.Kind()&1 != 0
}

func (d *hydrator) find(v value.Value) {
	switch v.Kind() {
	case value.KindNode:
		d.nodes.note(v.ID())
	case value.KindEdge:
		d.edges.note(v.ID())
	case value.KindPath:
		for i, id := range v.PathIDs() {
			if i%2 == 0 {
				d.nodes.note(id)
			} else {
				d.edges.note(id)
			}
		}
	case value.KindList:
		for _, item := range packed.Boxed(v) {
			d.tick()
			d.find(item)
		}
	case value.KindMap:
		for _, entry := range v.Entries() {
			if mayHaveElements(entry.Key) || mayHaveElements(entry.Value) {
				d.find(entry.Key)
				d.find(entry.Value)
			}
		}
	default:
	}
}

func (d *hydrator) isDeleted(element value.Value) bool {
	err := MustExist(d.w, element)
	if d.strict {
		run.Check(err)
	}
	return err != nil
}

// read reads the nodes and edges that find has noted.
func (d *hydrator) read() {
	d.nodes.sort()
	d.edges.sort()
	for ids := range slices.Chunk(d.nodes.ids, run.DefaultBatchSize) {
		d.readNodes(simd.Recast[storage.NodeID](ids))
	}
	for ids := range slices.Chunk(d.edges.ids, run.DefaultBatchSize) {
		d.readEdges(simd.Recast[storage.EdgeID](ids))
	}
}

// existing returns those of ids that the statement has not deleted.
func existing[ID ~uint32](d *hydrator, ids []ID, refer func(uint32) value.Value) []ID {
	if d.w.Tx == nil {
		return ids
	}
	return slices.DeleteFunc(slices.Clone(ids), func(id ID) bool { return d.isDeleted(refer(uint32(id))) })
}

// readProperties returns the properties of each element.
func readProperties[ID ~uint32](
	d *hydrator, ids []ID,
	listKeys func(context.Context, []ID) ([]storage.KeyID, error),
	read func(context.Context, storage.KeyID, []ID, *storage.Column) error,
) []map[string]value.Value {
	keys, err := listKeys(d.w.Ctx, ids)
	run.Check(err)
	// A map is slow to grow past its first few entries, so many keys are read together and counted first.
	const smallMap, mostColumns = 8, 32
	together := 1
	if len(keys) > smallMap {
		together = min(len(keys), mostColumns)
	}
	columns, names := make([]batch.Column, together), d.w.Graph.Schema().KeyNames()
	maps := make([]map[string]value.Value, len(ids))
	for keys := range slices.Chunk(keys, together) {
		for k, key := range keys {
			d.w.Poll()
			run.Check(read(d.w.Ctx, key, ids, &columns[k]))
		}
		for i := range maps {
			if maps[i] == nil {
				maps[i] = make(map[string]value.Value, countPresent(columns[:len(keys)], i))
			}
			for k, key := range keys {
				if v := columns[k].Value(i); !v.IsNull() {
					maps[i][names[key]] = v
				}
			}
		}
	}
	if len(keys) == 0 {
		for i := range maps {
			maps[i] = map[string]value.Value{}
		}
	}
	return maps
}

func (d *hydrator) readNodes(ids []storage.NodeID) {
	graph, live := d.w.Graph, existing(d, ids, value.NodeRef)
	labels := make([][]storage.LabelID, len(live))
	run.Check(graph.Labels(d.w.Ctx, live, labels))
	properties := readProperties(d, live, graph.NodeKeys, d.w.Reader.NodeProperty)
	var names labelNames
	at := 0
	for _, id := range ids {
		node := value.Node{ID: uint32(id)}
		if at < len(live) && live[at] == id {
			node.Labels = slices.Clone(names.of(graph.Schema(), labels[at])) // the caller may change it
			node.Properties = properties[at]
			at++
		} else {
			node.Properties = map[string]value.Value{}
		}
		d.nodes.values = append(d.nodes.values, node.Value())
	}
}

func (d *hydrator) readEdges(ids []storage.EdgeID) {
	graph, ends := d.w.Graph, make([]storage.Ends, len(ids))
	run.Check(graph.Ends(d.w.Ctx, ids, ends))
	live := existing(d, ids, value.EdgeRef)
	properties := readProperties(d, live, graph.EdgeKeys, graph.EdgeProperty)
	types := graph.Schema().TypeNames()
	at := 0
	for i, id := range ids {
		edge := value.Edge{ID: uint32(id), Type: types[ends[i].Type], From: uint32(ends[i].From), To: uint32(ends[i].To)}
		if at < len(live) && live[at] == id {
			edge.Properties = properties[at]
			at++
		} else {
			edge.Properties = map[string]value.Value{}
		}
		d.edges.values = append(d.edges.values, edge.Value())
	}
}

func (d *hydrator) replace(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindNode:
		return d.nodes.get(v.ID())
	case value.KindEdge:
		return d.edges.get(v.ID())
	case value.KindPath:
		return d.path(v.PathIDs())
	case value.KindList:
		if packed.Is(v) {
			return v
		}
		items := slices.Clone(v.List())
		for i, item := range items {
			d.tick()
			items[i] = d.replace(item)
		}
		return value.List(items).WithRole(v.Role())
	case value.KindMap:
		entries := slices.Clone(v.Entries())
		for i, entry := range entries {
			entries[i] = value.Entry{Key: d.replace(entry.Key), Value: d.replace(entry.Value)}
		}
		return value.Map(entries).WithRole(v.Role())
	default:
		return v
	}
}

func (d *hydrator) path(ids []uint32) value.Value {
	var path value.Path
	for i, id := range ids {
		if i%2 == 0 {
			path.Nodes = append(path.Nodes, d.nodes.get(id).Node())
		} else {
			path.Edges = append(path.Edges, d.edges.get(id).Edge())
		}
	}
	return path.Value()
}
