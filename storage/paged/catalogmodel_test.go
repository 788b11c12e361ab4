package paged

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// modelType allows all that a mutator makes, except for what fitsType looks for.
var modelType = sync.OnceValue(func() *catalog.GraphType {
	const properties = "{int :: INTEGER, text :: STRING, float :: FLOAT, flag :: BOOLEAN, prose :: ANY, vector :: LIST, `any` :: %s}"
	sets := []string{"", ":A", ":B", ":C", ":A&B", ":A&C", ":B&C", ":A&B&C"}
	var elements []string
	for _, from := range sets {
		elements = append(elements, fmt.Sprintf("(%s "+properties+")", from, "INTEGER | STRING | FLOAT | BOOLEAN | LIST"))
		for _, to := range sets {
			for _, name := range modelOwners[onEdges] {
				if name != "T" || from != ":C" {
					elements = append(elements, fmt.Sprintf("(%s)-[:%s "+properties+"]->(%s)", from, name, "ANY", to))
				}
			}
		}
	}
	return must(graphtype.Parse("", "{"+strings.Join(elements, ", ")+"}"))
})

// fitsType reports whether no node has a date, and no T edge starts at a node that is just a C.
func (m *model) fitsType() bool {
	for _, node := range m.elements[onNodes] {
		if node.properties["any"].Kind() == value.KindDate {
			return false
		}
	}
	for _, edge := range m.elements[onEdges] {
		if edge.owners[0] == "T" && slices.Equal(m.elements[onNodes][uint32(edge.from)].owners, []string{"C"}) {
			return false
		}
	}
	return true
}

func (m *model) otherNames() []string { return slices.Sorted(maps.Keys(m.others)) }

// anyGraph returns the home graph about half the time.
func (m *mutator) anyGraph() (string, *mutator) {
	if len(m.others) == 0 || m.random.IntN(2) == 0 {
		return catalog.HomeGraph, m
	}
	name := oneOf(m.random, m.otherNames())
	return name, &mutator{m.t, m.random, m.others[name]}
}

// changeCatalog drops a graph, changes the type of one, or creates one that may be a copy. It is a statement of its own.
func (m *mutator) changeCatalog(tx *Tx) {
	ctx, name := m.t.Context(), oneOf(m.random, []string{"f", "g", "h"})
	otherName, other := m.anyGraph()
	switch exists := m.others[name] != nil; {
	case exists && m.random.IntN(2) == 0:
		requireStatus(m.t, status.CatalogConflict, tx.CreateGraph(name))
		require.NoError(m.t, tx.DropGraph(ctx, name))
		delete(m.others, name)
	case exists && other.typed:
		require.NoError(m.t, must(tx.In(otherName)).SetType(ctx, nil))
		other.typed = false
	case exists && other.fitsType():
		require.NoError(m.t, must(tx.In(otherName)).SetType(ctx, modelType()))
		other.typed = true
	case exists:
		requireStatus(m.t, status.GraphTypeBroken, must(tx.In(otherName)).SetType(ctx, modelType()))
		tx.UndoStatement()
	default:
		requireStatus(m.t, status.UnknownGraph, tx.DropGraph(ctx, name))
		source := must(tx.Graph(otherName))
		require.NoError(m.t, tx.CreateGraph(name))
		m.others[name] = newModel()
		if in := must(tx.In(name)); m.random.IntN(2) == 0 {
			require.NoError(m.t, in.Copy(ctx, source, m.random.Int64N(2)))
			m.others[name].copyFrom(other.model, in)
		}
	}
}

// copyFrom numbers the elements as a load does.
func (m *model) copyFrom(source *model, tx *Tx) {
	copies := map[storage.NodeID]storage.NodeID{}
	for _, id := range source.owned(onNodes, "") {
		copies[storage.NodeID(id)] = storage.NodeID(m.add(onNodes, source.elements[onNodes][id]))
	}
	var edges []modelElement
	for _, id := range source.owned(onEdges, "") {
		e := source.elements[onEdges][id]
		edges = append(edges, modelElement{e.owners, copies[e.from], copies[e.to], e.properties})
	}
	m.addLoadedEdges(edges, tx)
	m.definitions = slices.Clone(source.definitions)
}

func (m *model) addLoadedEdges(edges []modelElement, tx *Tx) {
	slices.SortStableFunc(edges, func(a, b modelElement) int {
		return cmp.Or(cmp.Compare(tx.MakeType(a.owners[0]), tx.MakeType(b.owners[0])), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	for _, e := range edges {
		m.add(onEdges, e)
	}
}
