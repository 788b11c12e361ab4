package postgres_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/traversal"
)

func TestTraversalsGiveTheEmbeddedAnswers(t *testing.T) {
	url, local := siteWith(t, shop).url(), openInMemory(t)
	_, err := local.Import(t.Context(), plait.ImportOptions{Source: openStore(t, url, "")})
	require.NoError(t, err)
	remotes := []*plait.DB{open(t, url, ""), open(t, url, "", "pushdown")}
	for _, text := range []string{
		"g.V().has('customer', 'name', 'Bo').out('bought').values('price')",
		"g.V().both().both().count()",
		"g.E().has('quantity', gt(1)).inV().valueMap()",
		"g.V().hasLabel('product').project('sku', 'sold').by('sku').by(inE('bought').values('quantity').sum())",
		"g.V().has('name', 'Ann').repeat(both().simplePath()).emit().path().by(coalesce(values('name'), values('sku')))",
		"g.V().as('a').out('bought').in('bought').where(neq('a')).select('a').values('name').dedup()",
		"g.V().not(outE()).order().by('price', desc).limit(1).values('sku')",
		"g.V().local(outE().limit(1)).count()",
		"g.E().groupCount().by(label).unfold()",
	} {
		want := answer(t, traversal.On(local), text)
		require.NotEmpty(t, want, text)
		for _, remote := range remotes {
			assert.ElementsMatch(t, want, answer(t, traversal.On(remote), text), text)
		}
	}
	_, err = traversal.On(remotes[0]).V().Drop().Iterate(t.Context())
	assert.ErrorIs(t, err, plait.ErrReadOnly)
}

func TestIDsHoldWithinATransaction(t *testing.T) {
	require.NoError(t, open(t, siteWith(t, shop).url(), "").View(t.Context(), func(tx *plait.Tx) error {
		g := traversal.On(tx)
		id := answer(t, g, "g.V().has('sku', 'pot').id()")[0]
		assert.Equal(t, []string{"'Bo'"}, answer(t, g, "g.V("+id+").in('bought').values('name')"))
		return nil
	}))
}
