package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

func TestAlgorithmsGiveTheEmbeddedAnswers(t *testing.T) {
	url, local := siteWith(t, shop).url(), openInMemory(t)
	_, err := local.Import(t.Context(), plait.ImportOptions{Source: openStore(t, url, "")})
	require.NoError(t, err)
	remote := open(t, url, "")
	for _, call := range []string{
		"pageRank() YIELD node, score AS x",
		"triangles() YIELD node, coefficient AS x",
		"bfs({source: ann, nodes: 'customer', direction: 'in'}) YIELD node, depth AS x",
		"sssp({source: ann, edges: 'bought', weight: 'quantity', direction: 'both'}) YIELD node, distance AS x",
		"spanningForest({edges: 'bought', weight: 'quantity'}) YIELD node, edge LET x = edge.quantity",
	} {
		query := "MATCH (ann:customer {name: 'Ann'}) CALL algo." + call + " RETURN coalesce(node.name, node.sku), round(x, 9)"
		want := answer(t, local, query)
		require.NotEmpty(t, want, query)
		assert.ElementsMatch(t, want, answer(t, remote, query), query)
	}
}
