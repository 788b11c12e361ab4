// Package storagetest checks that a back end keeps the contracts of package
// storage, and that queries on it give the answers of Plait's own back end.
//
//	func TestConformance(t *testing.T) {
//		storagetest.Run(t, func(t *testing.T, graph storagetest.Graph) storage.Store {
//			return loadIntoMyStore(t, graph)
//		})
//	}
package storagetest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Graph is what a store under test has to hold. It fits fixed schemas too: a
// property is a boolean, an integer, a float or a string, always the same for
// one name, or is missing. Each node and each edge has an integer "id": its position.
type Graph struct {
	Nodes []Node
	Edges []Edge
}

// Node is a node, with one label or more.
type Node struct {
	Labels     []string
	Properties map[string]value.Value
}

// Edge is an edge between two of a Graph's nodes. It may be a self-loop, or parallel to another.
type Edge struct {
	Type string
	// From and To are positions in the Graph's Nodes.
	From, To   int
	Properties map[string]value.Value
}

// Insert returns a GQL statement that makes the graph, for a store that takes writes.
func (g Graph) Insert() (statement string, params map[string]any) {
	var parts []string
	params = map[string]any{}
	for i, n := range g.Nodes {
		parts, params[fmt.Sprint("n", i)] = append(parts, fmt.Sprintf("(n%d:%s $n%[1]d)", i, strings.Join(n.Labels, ":"))), n.Properties
	}
	for i, e := range g.Edges {
		parts, params[fmt.Sprint("e", i)] = append(parts, fmt.Sprintf("(n%d)-[:%s $e%d]->(n%d)", e.From, e.Type, i, e.To)), e.Properties
	}
	return "INSERT " + strings.Join(parts, ", "), params
}

// Run checks the required interfaces, and each trait that the store has. open
// returns a new store that holds the graph and nothing else; Run closes it.
func Run(t *testing.T, open func(t *testing.T, graph Graph) storage.Store) {
	graph := sample()
	store := open(t, graph)
	defer func() { assert.NoError(t, store.Close()) }()
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) { c.run(newSubject(t, store, graph)) })
	}
}

var checks = []struct {
	name string
	run  func(*subject)
}{
	{"Schema", (*subject).checkSchema},
	{"Nodes", (*subject).checkNodes},
	{"Labels", (*subject).checkLabels},
	{"Neighbors", (*subject).checkNeighbors},
	{"Ends", (*subject).checkEnds},
	{"Properties", (*subject).checkProperties},
	{"ConcurrentReads", (*subject).checkConcurrentReads},
	{"SortedNeighbors", (*subject).checkSortedNeighbors},
	{"Degrees", (*subject).checkDegrees},
	{"NodeLists", (*subject).checkNodeLists},
	{"LabelBitmaps", (*subject).checkLabelBitmaps},
	{"Counts", (*subject).checkCounts},
	{"Statistics", (*subject).checkStatistics},
	{"Indexes", (*subject).checkIndexes},
	{"DeclaredProperties", (*subject).checkDeclaredProperties},
	{"Partitioned", (*subject).checkPartitioned},
	{"Queries", (*subject).checkQueries},
	{"Writable", (*subject).checkWritable},
}
