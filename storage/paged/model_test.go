package paged

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/testkit/textsearch"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// model is a graph in plain maps, by name, against which a store is compared.
type model struct {
	elements    [entityTypes]map[uint32]modelElement
	next        [entityTypes]uint32
	definitions []Definition
	// typed says that the graph has modelType. Only the home graph has others.
	typed  bool
	others map[string]*model
}

type modelElement struct {
	// owners is a node's labels, sorted, or an edge's type.
	owners     []string
	from, to   storage.NodeID
	properties map[string]value.Value
}

var (
	modelOwners = [entityTypes][]string{{"A", "B", "C"}, {"R", "S", "T"}}
	modelKeys   = []string{"int", "text", "float", "flag", "any", "prose", "vector"}
)

func newModel() *model {
	return &model{elements: [entityTypes]map[uint32]modelElement{{}, {}}, others: map[string]*model{}}
}

func (m *model) clone() *model {
	c := *m
	c.elements = [entityTypes]map[uint32]modelElement{maps.Clone(m.elements[onNodes]), maps.Clone(m.elements[onEdges])}
	c.definitions = slices.Clone(m.definitions)
	c.others = map[string]*model{}
	for name, other := range m.others {
		c.others[name] = other.clone()
	}
	return &c
}

func (m *model) add(entity entityType, e modelElement) uint32 {
	m.elements[entity][m.next[entity]] = e
	m.next[entity]++
	return m.next[entity] - 1
}

// owned lists an owner's elements, or all for "".
func (m *model) owned(entity entityType, owner string) []uint32 {
	ids := []uint32{}
	for id, e := range m.elements[entity] {
		if owner == "" || slices.Contains(e.owners, owner) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

func definitionEntity(d Definition) entityType { return entityOf(storage.Owner{Edges: d.Edges}) }

func (m *model) keysOf(d Definition, id uint32) (keys []value.Value) {
	for _, key := range d.Keys {
		keys = append(keys, m.elements[definitionEntity(d)][id].properties[key])
	}
	return keys
}

func (m *model) satisfies(d Definition) bool {
	var seen [][]value.Value
	for _, id := range m.owned(definitionEntity(d), d.Owner()) {
		keys := m.keysOf(d, id)
		if slices.ContainsFunc(keys, value.Value.IsNull) {
			if d.Kind == NotNull {
				return false
			}
			continue
		}
		if d.Kind == Unique && slices.ContainsFunc(seen, func(other []value.Value) bool { return slices.EqualFunc(keys, other, value.Same) }) {
			return false
		}
		seen = append(seen, keys)
	}
	return true
}

func (m *model) sound() bool {
	for _, other := range m.others {
		if !other.sound() {
			return false
		}
	}
	return (!m.typed || m.fitsType()) && !slices.ContainsFunc(m.definitions, func(d Definition) bool { return !m.satisfies(d) })
}

func requireUnsound(t testing.TB, err error) {
	t.Helper()
	require.Error(t, err)
	require.Contains(t, []status.Code{status.ConstraintBroken, status.GraphTypeBroken}, status.From(err).Status, err.Error())
}

func oneOf[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

func someOf[T any](random *rand.Rand, items []T) []T {
	return slices.DeleteFunc(slices.Clone(items), func(T) bool { return random.IntN(2) == 0 })
}

func randomValue(random *rand.Rand, key string) value.Value {
	if random.IntN(8) == 0 {
		return value.Null()
	}
	switch key {
	case "int":
		return value.Int(oneOf(random, []int64{0, 0, 0, 0, 1 << 40, math.MinInt64, math.MaxInt64 - 19}) + random.Int64N(20))
	case "text":
		return value.String(oneOf(random, []string{"", "a", "ab", "b", "é\x00"}) + oneOf(random, []string{"", "x", "y"}))
	case "float":
		return value.Float(oneOf(random, []float64{0, 1, 2, 2.5, -7, math.NaN(), math.Inf(1), math.Copysign(0, -1)}))
	case "prose":
		return textsearch.RandomText(random)
	case "vector":
		return randomVector(random)
	case "flag":
		return value.Bool(random.IntN(2) == 0)
	}
	switch random.IntN(6) {
	case 0:
		return value.List([]value.Value{randomValue(random, "int"), randomValue(random, "text")})
	case 1:
		return value.Date{Year: 2020, Month: 2, Day: 1 + random.IntN(3)}.Value()
	}
	return randomValue(random, oneOf(random, modelKeys[:4]))
}

// randomVector is long enough to be quantised, varies in a few ways, and is now and then equal to another.
func randomVector(random *rand.Rand) value.Value {
	numbers := make([]float64, 34)
	for i := range numbers {
		if numbers[i] = numbers[i%3] + float64(i); i < 3 {
			numbers[i] = float64(random.IntN(20))*1.7 - 16
		}
	}
	return value.Pack(numbers)
}

func requireStatus(t testing.TB, code status.Code, err error) {
	t.Helper()
	require.Error(t, err)
	require.Equal(t, code, status.From(err).Status, err.Error())
}

// mutator makes the same random changes to a store and to a model.
type mutator struct {
	t      testing.TB
	random *rand.Rand
	*model
}

// pick favours the first node, to make a hub of it.
func (m *mutator) pick(entity entityType) (uint32, bool) {
	ids := m.owned(entity, "")
	if len(ids) == 0 {
		return 0, false
	} else if entity == onNodes && m.random.IntN(4) == 0 {
		return ids[0], true
	}
	return oneOf(m.random, ids), true
}

func (m *mutator) write(tx *Tx) {
	node, anyNode := m.pick(onNodes)
	edge, anyEdge := m.pick(onEdges)
	switch n := m.random.IntN(20); {
	case n < 3 || !anyNode:
		m.addNode(tx)
	case n < 8 || !anyEdge:
		m.addEdge(tx, storage.NodeID(node))
	case n < 12:
		m.setProperty(tx, onNodes, node)
	case n < 15:
		m.setProperty(tx, onEdges, edge)
	case n < 17:
		m.setLabel(tx, node)
	case n < 19:
		m.deleteEdge(tx, edge)
	default:
		m.deleteNode(tx, node)
	}
}

func (m *mutator) addNode(tx *Tx) {
	names := someOf(m.random, modelOwners[onNodes])
	var labels []storage.LabelID
	for _, name := range slices.Backward(names) {
		labels = append(labels, tx.MakeLabel(name))
	}
	node, err := tx.AddNode(labels)
	require.NoError(m.t, err)
	require.EqualValues(m.t, m.add(onNodes, modelElement{owners: names}), node)
	for range m.random.IntN(4) {
		m.setProperty(tx, onNodes, uint32(node))
	}
}

func (m *mutator) addEdge(tx *Tx, from storage.NodeID) {
	to, _ := m.pick(onNodes)
	name := oneOf(m.random, modelOwners[onEdges])
	edge, err := tx.AddEdge(tx.MakeType(name), from, storage.NodeID(to))
	require.NoError(m.t, err)
	require.EqualValues(m.t, m.add(onEdges, modelElement{owners: []string{name}, from: from, to: storage.NodeID(to)}), edge)
}

func (m *mutator) setProperty(tx *Tx, entity entityType, id uint32) {
	key := oneOf(m.random, modelKeys)
	v, e := randomValue(m.random, key), m.elements[entity][id]
	old, err := tx.setProperty(entity, id, tx.MakeKey(key), v)
	require.NoError(m.t, err)
	require.Equal(m.t, e.properties[key].String(), old.String())
	properties := map[string]value.Value{}
	maps.Copy(properties, e.properties)
	properties[key], e.properties = v, properties
	m.elements[entity][id] = e
}

func (m *mutator) setLabel(tx *Tx, node uint32) {
	name, present, e := oneOf(m.random, modelOwners[onNodes]), m.random.IntN(2) == 0, m.elements[onNodes][node]
	changed, err := tx.SetLabel(storage.NodeID(node), tx.MakeLabel(name), present)
	require.NoError(m.t, err)
	require.Equal(m.t, slices.Contains(e.owners, name) != present, changed)
	e.owners = slices.DeleteFunc(slices.Clone(modelOwners[onNodes]), func(label string) bool {
		return label == name && !present || label != name && !slices.Contains(e.owners, label)
	})
	m.elements[onNodes][node] = e
}

func (m *mutator) deleteEdge(tx *Tx, id uint32) {
	edge := []storage.EdgeID{storage.EdgeID(id)}
	for _, expected := range []bool{true, false} {
		existed, err := tx.DeleteEdge(edge[0])
		require.NoError(m.t, err)
		require.Equal(m.t, expected, existed)
	}
	e, ends := m.elements[onEdges][id], make([]storage.Ends, 1)
	require.NoError(m.t, tx.Ends(m.t.Context(), edge, ends))
	require.Equal(m.t, storage.Ends{From: e.from, To: e.to, Type: tx.MakeType(e.owners[0])}, ends[0])
	requireStatus(m.t, status.DeletedElement, tx.EdgeProperty(m.t.Context(), 0, edge, new(storage.Column)))
	delete(m.elements[onEdges], id)
}

func (m *mutator) deleteNode(tx *Tx, id uint32) {
	node := storage.NodeID(id)
	for _, edge := range m.owned(onEdges, "") {
		if e := m.elements[onEdges][edge]; e.from == node || e.to == node {
			_, err := tx.DeleteNode(node)
			requireStatus(m.t, status.EdgesStillExist, err)
			if m.random.IntN(10) == 0 {
				return
			}
			m.deleteEdge(tx, edge)
		}
	}
	existed, err := tx.DeleteNode(node)
	require.NoError(m.t, err)
	require.True(m.t, existed)
	requireStatus(m.t, status.DeletedElement, tx.Labels(m.t.Context(), []storage.NodeID{node}, make([][]storage.LabelID, 1)))
	_, err = tx.AddEdge(tx.MakeType("R"), node, node)
	requireStatus(m.t, status.DeletedElement, err)
	delete(m.elements[onNodes], id)
}

func (m *mutator) randomDefinition() Definition {
	entity := entityType(m.random.IntN(2))
	keys := slices.Clone(modelKeys)
	m.random.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
	d := Definition{
		Name: string(rune('a' + m.random.IntN(8))), Kind: oneOf(m.random, []DefinitionKind{Index, Index, Index, Index, Unique, Unique, NotNull}),
		Edges: entity == onEdges, Owners: []string{oneOf(m.random, modelOwners[entity])}, Keys: keys[:1+m.random.IntN(2)],
	}
	if m.random.IntN(4) == 0 {
		d.Kind, d.IndexKind = Index, catalog.FullTextIndex
		d.Owners = modelOwners[entity][m.random.IntN(3):]
		d.Keys = []string{"prose", "any", "text"}[:1+m.random.IntN(3)]
		d.Settings.Analyzer = oneOf(m.random, []string{"standard", "english"})
	} else if m.random.IntN(3) == 0 {
		d.Kind, d.IndexKind = Index, catalog.VectorIndex
		d.Keys = []string{"vector"}
		d.Settings = catalog.IndexSettings{Similarity: vector.Metric(m.random.IntN(2)), Links: 1 + m.random.IntN(3), BuildBeam: 8, Quantized: m.random.IntN(2) == 0}
	}
	return d
}

func (m *mutator) redefine(tx *Tx) {
	d := m.randomDefinition()
	if at := slices.IndexFunc(m.definitions, func(other Definition) bool { return other.Name == d.Name }); at >= 0 {
		requireStatus(m.t, status.SchemaConflict, tx.Define(m.t.Context(), d))
		require.NoError(m.t, tx.Drop(d.Name))
		m.definitions = slices.Delete(m.definitions, at, at+1)
		return
	}
	switch err := tx.Define(m.t.Context(), d); {
	case slices.ContainsFunc(m.definitions, func(other Definition) bool { return other.Kind == d.Kind && other.sameTarget(&d) }):
		requireStatus(m.t, status.SchemaConflict, err)
	case !m.satisfies(d):
		requireStatus(m.t, status.ConstraintBroken, err)
	default:
		require.NoError(m.t, err)
		m.definitions = append(m.definitions, d)
	}
}

// randomColumns returns properties for a load, and the same by element.
func (m *mutator) randomColumns(n int) (columns []Property, rows []map[string]value.Value) {
	for range n {
		rows = append(rows, map[string]value.Value{})
	}
	for _, key := range someOf(m.random, modelKeys) {
		column := new(storage.Column)
		column.Reset(oneOf(m.random, []storage.Layout{storage.Mixed, storage.Ints}), n)
		layoutKnown := false
		for i, row := range rows {
			if row[key] = randomValue(m.random, key); row[key].IsNull() {
				column.SetNull(i)
			} else {
				adapt(column, i, storage.LayoutOf(row[key].Kind()), layoutKnown)
				column.Set(i, row[key])
				layoutKnown = true
			}
		}
		columns = append(columns, Property{key, column})
	}
	return columns, rows
}

func (m *mutator) loadNodes(l *Loader) {
	labels := someOf(m.random, modelOwners[onNodes][:2])
	columns, rows := m.randomColumns(1 + m.random.IntN(9))
	first, err := l.AddNodes(labels, len(rows), columns)
	require.NoError(m.t, err)
	require.EqualValues(m.t, m.next[onNodes], first)
	for _, row := range rows {
		e := modelElement{owners: labels, properties: row}
		if m.random.IntN(3) == 0 {
			e.owners = append(slices.Clip(labels), "C")
			require.NoError(m.t, l.AddLabel("C", []storage.NodeID{storage.NodeID(m.next[onNodes])}))
		}
		m.add(onNodes, e)
	}
}

func (m *mutator) load(l *Loader) {
	for range 1 + m.random.IntN(2) {
		m.loadNodes(l)
	}
	var edges []modelElement
	for range m.random.IntN(4) {
		name := oneOf(m.random, modelOwners[onEdges])
		columns, rows := m.randomColumns(m.random.IntN(12))
		from, to := make([]storage.NodeID, len(rows)), make([]storage.NodeID, len(rows))
		for i, row := range rows {
			source, _ := m.pick(onNodes)
			target, _ := m.pick(onNodes)
			from[i], to[i] = storage.NodeID(source), storage.NodeID(target)
			edges = append(edges, modelElement{[]string{name}, from[i], to[i], row})
		}
		require.NoError(m.t, l.AddEdges(name, from, to, columns))
	}
	m.addLoadedEdges(edges, l.tx)
	if d := m.randomDefinition(); !slices.ContainsFunc(m.definitions, func(other Definition) bool { return other.Name == d.Name || other.sameTarget(&d) }) {
		require.NoError(m.t, l.Define(d))
		m.definitions = append(m.definitions, d)
	}
}
