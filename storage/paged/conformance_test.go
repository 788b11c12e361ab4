package paged_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/storage/storagetest"
)

func TestConformance(t *testing.T) {
	storagetest.Run(t, func(t *testing.T, graph storagetest.Graph) storage.Store {
		store, err := paged.Open(paged.Memory, paged.Options{})
		require.NoError(t, err)
		db, err := plait.OpenStore(store)
		require.NoError(t, err)
		insert, params := graph.Insert()
		for _, statement := range []string{"CREATE INDEX FOR (n:Person) ON (n.age, n.name)", "CREATE INDEX FOR ()-[e:KNOWS]-() ON (e.name)", insert} {
			_, err := db.Exec(t.Context(), statement, params)
			require.NoError(t, err)
		}
		require.NoError(t, store.Checkpoint(t.Context()))
		return store
	})
}
