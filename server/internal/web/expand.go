package web

import (
	"cmp"
	"math"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/graphview"
	"github.com/plaitdb/plait/value"
)

// edgesAtOnce is how many edges one expansion adds.
const edgesAtOnce = 25

// expand draws again what a client shows, with more of one node's edges.
func (c *call) expand() (reply, error) {
	var q struct {
		target
		Node  int64 `json:"node"`
		Nodes []struct {
			ID uint32  `json:"id"`
			X  float64 `json:"x"`
			Y  float64 `json:"y"`
		} `json:"nodes"`
		Edges []int64 `json:"edges"`
	}
	if err := c.read(&q); err != nil {
		return reply{}, err
	}
	if len(q.Nodes) > graphview.MostNodes || len(q.Edges) > graphview.MostEdges {
		return reply{}, status.New(status.SizeLimit, "a drawing has at most %d nodes and %d edges", graphview.MostNodes, graphview.MostEdges)
	}
	graph := graphview.Graph{Pinned: map[uint32]complex128{}}
	var nodes []uint32
	for _, n := range q.Nodes {
		if nodes = append(nodes, n.ID); math.Hypot(n.X, n.Y) < math.MaxInt32 {
			graph.Pinned[n.ID] = complex(n.X, n.Y)
		}
	}
	params := map[string]any{"node": q.Node, "nodes": nodes, "edges": q.Edges, "limit": edgesAtOnce + 1}
	add := func(row []value.Value) { graph.Collect(value.List(row)) }
	found := 0
	err := cmp.Or(
		c.each("UNWIND $nodes AS i MATCH (n) WHERE id(n) = i RETURN n", params, add),
		c.each("MATCH ()-[e]->() WHERE id(e) IN $edges RETURN e ORDER BY id(e)", params, add),
		c.each("MATCH (n)-[e]-(m) WHERE id(n) = $node AND NOT id(e) IN $edges RETURN n, m, e LIMIT $limit", params, func(row []value.Value) {
			if found++; found <= edgesAtOnce {
				add(row)
			}
		}))
	if err != nil {
		return reply{}, err
	}
	figure, err := c.draw(&graph, "result")
	if err != nil {
		return reply{}, err
	}
	return jsonOf(map[string]any{"graph": figure, "added": min(found, edgesAtOnce), "more": found > edgesAtOnce})
}
