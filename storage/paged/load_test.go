package paged

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func TestLongValuesAreLoadedAndIndexed(t *testing.T) {
	const count, batch = 700, 50
	text := func(i int) string { return strings.Repeat("long ", i%3*1800) + fmt.Sprint(i) }
	s, ctx := open(t, filepath.Join(t.TempDir(), "graph"), Options{PageSize: 512, NoSync: true}), t.Context()
	l := must(s.BeginLoadWithin(ctx, "", s.NewLoadBudget(8<<20)))
	for first := 0; first < count; first += batch {
		texts, from, to := &storage.Column{Layout: storage.Strings}, []storage.NodeID{}, make([]storage.NodeID, batch)
		for i := first; i < first+batch; i++ {
			texts.Strings, from = append(texts.Strings, text(i)), append(from, storage.NodeID(i))
		}
		must(l.AddNodes([]string{"Doc"}, batch, []Property{{"text", texts}}))
		require.NoError(t, l.AddEdges("NOTE", from, to, []Property{{"text", texts}}))
	}
	require.NoError(t, l.Define(Definition{Name: "docs", Kind: Unique, Owners: []string{"Doc"}, Keys: []string{"text"}}))
	require.NoError(t, l.Define(Definition{Kind: NotNull, Owners: []string{"Doc"}, Keys: []string{"text"}}))
	require.NoError(t, l.Commit(ctx))
	require.NoError(t, update(ctx, s, func(tx *Tx) {
		raise(tx.Define(ctx, Definition{Name: "notes", Edges: true, Owners: []string{"NOTE"}, Keys: []string{"text"}}))
	}))
	require.NoError(t, s.Check(ctx))

	g := must(s.Snapshot(ctx)).(*graph)
	defer g.Release()
	for i := range count {
		for entity, index := range []string{"docs", "notes"} {
			require.Equal(t, text(i), g.property(element{entity: entityType(entity), id: uint32(i)}, 0).Str())
			require.Equal(t, []uint32{uint32(i)}, must(g.Lookup(ctx, index, []value.Value{value.String(text(i))}, nil)))
		}
	}

	l = must(s.BeginLoad(ctx))
	again := &storage.Column{Layout: storage.Strings, Strings: []string{text(2)}}
	must(l.AddNodes([]string{"Doc"}, 1, []Property{{"text", again}}))
	requireStatus(t, status.ConstraintBroken, l.Commit(ctx))
}
