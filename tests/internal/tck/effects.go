package tck

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/plaitdb/plait/value"
)

// fact is a node, a relationship, a label in use or one element's property with its value.
type fact struct{ kind, identity string }

// graphState is what the TCK observes of a graph. Side effects are the differences between two.
type graphState map[fact]bool

func (s *session) observe(ctx context.Context) (graphState, error) {
	nodes, edges := s.run(ctx, "MATCH (n) RETURN n"), s.run(ctx, "MATCH ()-[r]->() RETURN r")
	state := graphState{}
	for _, row := range nodes.rows {
		node := row[0].Node()
		state.add("nodes", node.ID, node.Properties)
		for _, label := range node.Labels {
			state[fact{"labels", label}] = true
		}
	}
	for _, row := range edges.rows {
		state.add("relationships", row[0].Edge().ID, row[0].Edge().Properties)
	}
	return state, errors.Join(nodes.err, edges.err)
}

func (g graphState) add(kind string, id uint32, properties map[string]value.Value) {
	g[fact{kind, fmt.Sprint(id)}] = true
	for key, v := range properties {
		g[fact{"properties", fmt.Sprintf("%s %d %q %s", kind, id, key, v)}] = true
	}
}

func checkSideEffects(before, after graphState, table [][]string) error {
	want, got := map[string]int{}, map[string]int{}
	for _, row := range table {
		count, err := strconv.Atoi(row[1])
		if err != nil {
			return err
		}
		if count != 0 {
			want[row[0]] = count
		}
	}
	count := func(sign string, in, notIn graphState) {
		for f := range in {
			if !notIn[f] {
				got[sign+f.kind]++
			}
		}
	}
	count("+", after, before)
	count("-", before, after)
	if !maps.Equal(want, got) {
		return fmt.Errorf("want the side effects %v, got %v", want, got)
	}
	return nil
}
