package paged

import (
	"context"
	"hash/maphash"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/plaitdb/plait/internal/base/cancelable"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/value"
)

// Check reads the whole database, and fails with status 58001 at the first thing
// that is wrong: the file's structure, a checksum, or a disagreement between the
// node and edge tables, the two directions of adjacency, the properties, the
// bitmaps, the counts, the indexes, the constraints and the type of each graph. Reads and writes go on meanwhile.
func (s *Store) Check(ctx context.Context) error {
	g := s.pin()
	if g == nil {
		return errClosed()
	}
	// Building an index to compare with cannot look at the context.
	_, err := cancelable.Do(ctx.Err, func() (none struct{}, _ error) {
		defer g.Release()
		return none, attempt(newChecker(ctx, g).checkAll)
	})
	if err != nil {
		return status.From(err)
	}
	return nil
}

// checker reads each table in order, so it needs little of the cache.
type checker struct {
	*graph
	ctx context.Context
	// found has the counts as the data gives them.
	found map[counterKey]int64
	// nodePages has the whole node table, which edges refer to in any order.
	nodePages map[uint32][]page.LabelSet
	// edgeSums has the sum of the hashes of each type's edges, which its lists must add up to.
	edgeSums map[storage.TypeID]uint64
	seed     maphash.Seed
}

func newChecker(ctx context.Context, g *graph) *checker {
	return &checker{graph: g, ctx: ctx, found: map[counterKey]int64{}, edgeSums: map[storage.TypeID]uint64{}, seed: maphash.MakeSeed()}
}

func (c *checker) checkAll() {
	c.checkBlobs()
	c.checkGraph()
	for _, t := range c.catalogList().types {
		t.open(c.store)
	}
	for _, n := range c.namedGraphs() {
		if err := attempt(func() { newChecker(c.ctx, n.open(c.store)).checkGraph() }); err != nil {
			raise(status.Prefix(err, "graph %q", n.name))
		}
	}
}

func (c *checker) checkGraph() {
	c.checkNodes()
	c.checkEdges()
	for number, t := range c.adjacency.All() {
		c.checkAdjacency(storage.TypeID(number>>1), storage.Direction(number&1), (*t).open(c.pager))
	}
	for entity := range entityTypes {
		for key, t := range c.properties[entity].All() {
			c.checkProperty(entity, storage.KeyID(key), (*t).open(c.pager))
		}
	}
	c.checkCounters()
	for i := range c.objects {
		c.checkObject(&c.objects[i])
	}
	requireKept(func() { c.checkTypeFrom(c.ctx, [entityTypes]uint32{}) })
}

func (c *checker) hashEdge(edge storage.EdgeID, record page.Edge) uint64 {
	return maphash.Comparable(c.seed, [...]uint32{uint32(edge), uint32(record.From), uint32(record.To)})
}

func (c *checker) setOf(node storage.NodeID) page.LabelSet {
	if rows, row := c.nodePages[uint32(node)>>c.shift], uint32(node)&c.mask; int(row) < len(rows) {
		return rows[row]
	}
	return 0
}

func (c *checker) checkBlobs() {
	present := must(c.volume.Verify())
	slices.Sort(present)
	for _, blob := range append(c.storedBlobs(c.ctx), c.generation.root) {
		raise(c.ctx.Err())
		if _, found := slices.BinarySearch(present, blob); found {
			c.read(blob)
		} else if blob != 0 {
			raise(damaged("blob %d is missing", blob))
		}
	}
}

// eachRow visits every row of a table.
func eachRow[P, R any](c *checker, format *rowFormat[P, R], pages directory[P, R], visit func(id uint32, item R)) {
	for number, s := range pages.all() {
		raise(c.ctx.Err())
		base := format.base(c.pager, s)
		for row := range uint32(format.rowCount(s, base)) {
			if changed := s.patch.Find(row); changed != nil {
				visit(number<<c.shift+row, *changed)
			} else if base != nil {
				visit(number<<c.shift+row, format.row(c.pager, base, row))
			}
		}
	}
}

func (c *checker) checkNodes() {
	c.nodePages = map[uint32][]page.LabelSet{}
	for number, s := range c.nodes.open(c.pager).all() {
		raise(c.ctx.Err())
		c.nodePages[number] = nodeFormat.fullPage(c.pager, s).Rows
	}
	expected := map[uint32]*roaring.Bitmap{}
	eachRow(c, nodeFormat, c.nodes.open(c.pager), func(node uint32, set page.LabelSet) {
		if set == 0 {
			return
		}
		if node >= c.next[onNodes] || int(set) > len(c.schema.sets.all()) {
			raise(damaged("node %d has a bad record", node))
		}
		c.found[counterKey{entity: onNodes, group: uint32(set)}]++
		for _, label := range append(c.schema.labelsOf(set), storage.AnyLabel) {
			if expected[labelNumber(label)] == nil {
				expected[labelNumber(label)] = roaring.New()
			}
			expected[labelNumber(label)].Add(node)
		}
	})
	for number, name := range slices.Concat([]string{"any label"}, c.schema.LabelNames()) {
		actual, wanted := c.labels.Get(uint32(number)).bitmap(c.pager), expected[uint32(number)]
		if wanted == nil && !actual.IsEmpty() || wanted != nil && !actual.Equals(wanted) {
			raise(damaged("the bitmap of %s disagrees with the nodes", name))
		}
	}
}

func (c *checker) checkEdges() {
	eachRow(c, edgeFormat, c.edges.open(c.pager), func(edge uint32, record page.Edge) {
		if !record.Exists() {
			return
		}
		edgeType, from, to := uint32(record.Type()), c.setOf(record.From), c.setOf(record.To)
		if edge >= c.next[onEdges] || int(edgeType) >= len(c.schema.TypeNames()) || from == 0 || to == 0 {
			raise(damaged("edge %d has a bad type, or an end that does not exist", edge))
		}
		c.edgeSums[record.Type()] += c.hashEdge(storage.EdgeID(edge), record)
		c.found[counterKey{entity: onEdges, group: edgeType}]++
		c.found[counterKey{onEdges, edgeType, betweenCounter, uint32(from), uint32(to)}]++
		if record.From == record.To {
			c.found[counterKey{entity: onEdges, group: edgeType, kind: loopCounter}]++
		}
	})
	for edgeType, name := range c.schema.TypeNames() {
		for _, direction := range [...]storage.Direction{storage.Out, storage.In} {
			if c.found[counterKey{entity: onEdges, group: uint32(edgeType)}] > 0 && c.adjacency.Get(adjacencyNumber(storage.TypeID(edgeType), direction)) == nil {
				raise(damaged("the :%s edges have no adjacency lists", name))
			}
		}
	}
}

// checkAdjacency checks that the lists hold each edge of a type exactly once, and nothing else.
func (c *checker) checkAdjacency(edgeType storage.TypeID, direction storage.Direction, pages adjacencyPages) {
	var entries int64
	var sum uint64
	c.eachEntry(edgeType, direction, pages, func(edge storage.EdgeID, record page.Edge) bool {
		entries++
		sum += c.hashEdge(edge, record)
		return true
	})
	if sum != c.edgeSums[edgeType] {
		// Looking up every edge is slow, and says which one is wrong.
		c.eachEntry(edgeType, direction, pages, func(edge storage.EdgeID, record page.Edge) bool { return c.edgeRecord(edge) == record })
	}
	if edges := c.found[counterKey{entity: onEdges, group: uint32(edgeType)}]; entries != edges {
		raise(damaged("the adjacency lists of edge type %d have %d entries for %d edges", edgeType, entries, edges))
	}
}

// eachEntry requires that the lists are in order, and that each entry is sound.
func (c *checker) eachEntry(edgeType storage.TypeID, direction storage.Direction, pages adjacencyPages, sound func(storage.EdgeID, page.Edge) bool) {
	for number, s := range pages.all() {
		raise(c.ctx.Err())
		first := storage.NodeID(number << c.shift)
		pg := c.fullAdjacency(s, first, page.WithEdges)
		for row := range uint32(pg.Rows()) {
			node, list := first+storage.NodeID(row), pg.Row(row)
			for i, far := range list.Nodes {
				record := page.NewEdge(edgeType, node, far)
				if direction == storage.In {
					record = page.NewEdge(edgeType, far, node)
				}
				if !sound(list.Edges[i], record) || i > 0 && list.Key(i-1) >= list.Key(i) {
					raise(damaged("the adjacency list of node %d is wrong about edge %d", node, list.Edges[i]))
				}
			}
		}
	}
}

func (c *checker) checkProperty(entity entityType, key storage.KeyID, pages columns) {
	eachRow(c, columnFormat, pages, func(id uint32, v value.Value) {
		if v.IsNull() {
			return
		}
		if b := pages.slot(id >> c.shift).bounds; b != nil && (v.Kind() != b.Low.Kind() || value.Compare(v, b.Low) < 0 || value.Compare(v, b.High) > 0) {
			raise(damaged("property %d of %s %d is outside the bounds of its page", key, entity, id))
		}
		e, exists := c.element(entity, id)
		if !exists || int(key) >= len(c.schema.KeyNames()) {
			raise(damaged("there is a property %d of %s %d, and one of them does not exist", key, entity, id))
		}
		c.found[counterKey{entity: entity, group: e.group, kind: propertyCounter, i: propertyNumber(key, v.Kind())}]++
	})
}

func (c *checker) checkCounters() {
	for name, n := range c.counters {
		if c.found[name] != n {
			raise(damaged("a count of %ss is %d and should be %d", name.entity, n, c.found[name]))
		}
		delete(c.found, name)
	}
	for name, n := range c.found {
		raise(damaged("a count of %ss is 0 and should be %d", name.entity, n))
	}
}

// checkObject compares an index with the data, and tests a constraint.
func (c *checker) checkObject(r *schemaObject) {
	raise(c.ctx.Err())
	requireKept(func() {
		c.checkValues(r.declaration)
		if r.index != nil && !r.index.agrees(c.ctx, c.graph, r.declaration) {
			raise(damaged("the index %s disagrees with the data", r.Name))
		}
	})
}

// requireKept reports a broken constraint or graph type as damage.
func requireKept(check func()) {
	err := attempt(check)
	if e := status.From(err); e != nil && (e.Status == status.ConstraintBroken || e.Status == status.GraphTypeBroken) {
		err = damaged("%s", e.Message)
	}
	raise(err)
}
