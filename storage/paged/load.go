package paged

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/extsort"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// Loader adds many nodes and edges at once, all or none, in bounded memory. It is the store's writer
// until Commit or Rollback, belongs to one goroutine, and keeps the columns that it is given.
//
// Nodes get their ids as they come, so each of their pages is staged as soon as it is full. Edges are numbered
// by type, source and target, so they go into an external sort, and their pages are made by Commit.
type Loader struct {
	*LoadBudget
	tx *Tx
	// mu guards the transaction's state, and failure, while pages are built in the background.
	mu      sync.Mutex
	failure error
	// builders has a token for each goroutine that is building pages, and building waits for them.
	builders chan struct{}
	building sync.WaitGroup

	// latest is the last batch of nodes, which may still gain labels. sets has the labels of those before it.
	latest rowBatch[page.LabelSet]
	sets   labelSets
	// labelRuns counts the changes that the label bitmaps have not yet applied.
	labelRuns int

	nodes *rowLoader[page.LabelSet]
	edges *rowLoader[page.Edge]

	edgeSorts *extsort.Pool
	// edgeTypes is indexed by type, and is nil for one that has no new edges.
	edgeTypes   []*loadedEdges
	edgeCount   int
	definitions []Definition
}

// Property is one property of a batch of elements.
type Property struct {
	Key string
	// Values has a row for each element, null where it has no such property.
	Values *storage.Column
}

type keyedColumn struct {
	key    storage.KeyID
	values *storage.Column
}

// BeginLoad starts a load of the home graph with the default budget. It waits for the writer, as Begin does.
func (s *Store) BeginLoad(ctx context.Context) (*Loader, error) {
	return s.BeginLoadWithin(ctx, catalog.HomeGraph, s.NewLoadBudget(0))
}

// BeginLoadWithin is BeginLoad for any graph, with a given budget.
func (s *Store) BeginLoadWithin(ctx context.Context, graph string, budget *LoadBudget) (*Loader, error) {
	tx, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}
	target, err := tx.In(graph)
	if err != nil {
		tx.Rollback()
		return nil, err
	}
	return target.newLoader(budget), nil
}

func (tx *Tx) newLoader(budget *LoadBudget) *Loader {
	l := &Loader{LoadBudget: budget, tx: tx, builders: make(chan struct{}, budget.workers()-1)}
	l.edgeSorts = extsort.NewPool(budget.temp, budget.runSize())
	l.latest.first = tx.next[onNodes]
	l.nodes = newRowLoader(l, onNodes, &tx.nodes, page.EncodeNodes)
	l.edges = newRowLoader(l, onEdges, &tx.edges, page.EncodeNewEdges)
	return l
}

// Graph returns the graph as it was before the load. It is valid until the load ends, and needs no Release.
func (l *Loader) Graph() storage.Graph { return unpinned{l.tx.base} }

type unpinned struct{ *graph }

// Release does nothing.
func (unpinned) Release() {}

// NextNode returns the id that the next node will get.
func (l *Loader) NextNode() storage.NodeID {
	return storage.NodeID(l.latest.first) + storage.NodeID(len(l.latest.records))
}

// AddNodes adds count nodes, whose ids count up from the one returned.
func (l *Loader) AddNodes(labels []string, count int, properties []Property) (first storage.NodeID, err error) {
	defer catch(&err)
	l.requireOpen()
	if count < 0 {
		return 0, status.New(status.InvalidArgument, "cannot add %d nodes", count)
	}
	columns := l.resolve(properties, count)
	l.tx.base.newIDs(onNodes, l.sets.count+len(l.latest.records)+count)
	l.placeLatest()
	handles := make([]storage.LabelID, len(labels))
	for i, label := range labels {
		handles[i] = l.tx.MakeLabel(label)
	}
	l.latest.records = slices.Repeat([]page.LabelSet{l.tx.schema.makeSet(handles)}, count)
	l.latest.columns = columns
	return storage.NodeID(l.latest.first), nil
}

func (l *Loader) resolve(properties []Property, count int) (columns []keyedColumn) {
	for i, p := range properties {
		if p.Values == nil || p.Values.Len() != count || p.Values.Layout > storage.Strings {
			raise(status.New(status.InvalidArgument, "the property %s needs a column of %d values", p.Key, count))
		}
		if slices.ContainsFunc(properties[:i], func(other Property) bool { return other.Key == p.Key }) {
			raise(status.New(status.InvalidArgument, "the property %s is given twice", p.Key))
		}
		for row := 0; p.Values.Layout == storage.Mixed && row < count; row++ {
			raise(valuecodec.Storable(p.Values.Values[row]))
		}
		columns = append(columns, keyedColumn{l.tx.MakeKey(p.Key), p.Values})
	}
	return columns
}

// AddLabel gives one more label to some of the nodes that the last call of AddNodes added.
func (l *Loader) AddLabel(label string, nodes []storage.NodeID) (err error) {
	defer catch(&err)
	l.requireOpen()
	first, sets := storage.NodeID(l.latest.first), l.latest.records
	for _, node := range nodes {
		if node < first || node >= l.NextNode() {
			return status.New(status.InvalidArgument, "node %d is not one of those just added", node)
		}
	}
	handle := l.tx.MakeLabel(label)
	var before, after page.LabelSet
	for _, node := range nodes {
		if set := sets[node-first]; set != before {
			before, after = set, l.tx.schema.changedSet(set, handle, true)
		}
		sets[node-first] = after
	}
	return nil
}

// AddEdges adds an edge from each node of from to the node at the same place in to.
// The nodes may be new or old. Commit numbers the edges by type, source and target.
func (l *Loader) AddEdges(edgeType string, from, to []storage.NodeID, properties []Property) (err error) {
	defer catch(&err)
	l.requireOpen()
	if len(from) != len(to) {
		return status.New(status.InvalidArgument, "there are %d sources for %d targets", len(from), len(to))
	}
	columns := l.resolve(properties, len(from))
	l.requireNodes(from)
	l.requireNodes(to)
	l.tx.base.newIDs(onEdges, l.edgeCount+len(from))
	if len(from) == 0 {
		return nil
	}
	edges := l.edgesOf(l.tx.MakeType(edgeType))
	edges.count += len(from)
	l.edgeCount += len(from)
	l.fail(edges.sorter.Add(len(from), func(rows *extsort.Rows) { appendEdges(rows, from, to, columns) }))
	l.requireOpen()
	return nil
}

func (l *Loader) requireNodes(nodes []storage.NodeID) {
	first := l.tx.base.next[onNodes]
	count := uint32(l.NextNode()) - first
	for _, node := range nodes {
		if uint32(node)-first >= count {
			l.edit(func() { l.tx.existing(onNodes, uint32(node)) })
		}
	}
}

// Define adds an index or a constraint once the data is in, unless the database has one that does the same.
func (l *Loader) Define(d Definition) (err error) {
	defer catch(&err)
	l.requireOpen()
	if !slices.ContainsFunc(l.definitions, func(other Definition) bool { return other.Kind == d.Kind && other.sameTarget(&d) }) {
		l.definitions = append(l.definitions, d)
	}
	return nil
}

// Rollback discards the load. After Commit it does nothing.
func (l *Loader) Rollback() {
	l.stop()
	l.tx.Rollback()
}

func (l *Loader) stop() {
	l.building.Wait()
	l.edgeSorts.Close()
}

// Commit builds the pages, checks the constraints and the graph's type, and makes it all durable. If it fails, nothing is loaded.
func (l *Loader) Commit(ctx context.Context) error {
	return l.end(ctx, l.tx.Commit)
}

// Try makes the checks that Commit would, and discards the load.
func (l *Loader) Try(ctx context.Context) error { return l.end(ctx, l.tx.EndStatement) }

func (l *Loader) end(ctx context.Context, last func(context.Context) error) error {
	defer l.Rollback()
	if err := attempt(func() { l.finish(ctx) }); err != nil {
		return err
	}
	return last(ctx)
}

// finish leaves the load in the transaction.
func (l *Loader) finish(ctx context.Context) {
	l.requireOpen()
	l.placeLatest()
	l.placeEdges(ctx)
	l.stop()
	l.requireOpen()
	l.nodes.finish()
	l.edges.finish()
	l.tx.next[onNodes] += uint32(l.sets.count)
	l.tx.next[onEdges] += uint32(l.edgeCount)
	raise(ctx.Err())
	l.tx.checkTypeFrom(ctx, l.tx.base.next)
	l.updateObjects(ctx)
}

// edit changes the transaction's state.
func (l *Loader) edit(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
}

// fail records an error that has left the load incomplete, so that it can only be rolled back.
func (l *Loader) fail(err error) {
	if err != nil {
		l.edit(func() { l.failure = cmp.Or(l.failure, err) })
	}
}

func (l *Loader) requireOpen() {
	l.tx.requireOpen()
	l.edit(func() { raise(l.failure) })
}

// build runs a job that makes pages, on another goroutine if one is free.
func (l *Loader) build(job func()) {
	select {
	case l.builders <- struct{}{}:
		l.building.Go(func() {
			l.fail(attempt(job))
			<-l.builders
		})
	default:
		l.fail(attempt(job))
		l.requireOpen()
	}
}

// updateObjects adds the loaded elements to the indexes, and builds the new definitions.
func (l *Loader) updateObjects(ctx context.Context) {
	tx := l.tx
	old := len(tx.objects)
	tx.redefine(slices.Clone(tx.objects))
	for _, d := range l.definitions {
		if !slices.ContainsFunc(tx.objects, func(r schemaObject) bool {
			return r.sameTarget(&d) && (r.Kind == d.Kind || r.Kind.IsUnique() && d.Kind == Index)
		}) {
			tx.objects = append(tx.objects, schemaObject{declaration: tx.validate(d)})
		}
	}
	// An entry that is added by itself takes about this many bytes until the commit.
	const entrySize = 256
	room := l.limit / 2 / entrySize
	var rebuilt []int
	for i := range tx.objects {
		d := tx.objects[i].declaration
		before := tx.base.coveredCount(d)
		added := tx.coveredCount(d) - before
		if i < old && added <= min(before/16, room) {
			l.indexNewElements(tx.base.next[entityOf(d.owner)], d, added)
			room -= added
		} else {
			rebuilt = append(rebuilt, i)
		}
	}
	size := func(i int) int64 { return tx.coveredCount(tx.objects[i].declaration) }
	slices.SortStableFunc(rebuilt, func(i, j int) int { return cmp.Compare(size(j), size(i)) })
	var builds []func()
	for _, i := range rebuilt {
		tx.discard(tx.objects[i])
		builds = append(builds, func() { tx.objects[i] = l.buildObject(ctx, tx.objects[i].declaration) })
	}
	l.inParallel(builds)
	tx.setObjects(tx.objects)
}

func (l *Loader) buildObject(ctx context.Context, d *declaration) schemaObject {
	if !d.Kind.hasIndex() || d.IndexKind != catalog.OrderedIndex {
		return l.tx.buildObject(ctx, d)
	}
	l.tx.checkValues(d)
	return schemaObject{d, l.tx.sortIndex(ctx, d, l.edgeSorts.Sibling(), func(pg *page.Index) *indexLeaf {
		return &indexLeaf{blob: l.tx.stage(pg.Encode())}
	})}
}

// indexNewElements adds up to count new elements to an index one by one. For a small load that is cheaper than a rebuild.
func (l *Loader) indexNewElements(id uint32, d *declaration, count int64) {
	for ; count > 0 && id < l.tx.next[entityOf(d.owner)]; id++ {
		if e, _ := l.tx.element(entityOf(d.owner), id); l.tx.covers(d, e) {
			l.tx.maintainIndexes(e, true, func(other *declaration) bool { return other == d })
			count--
		}
	}
}
