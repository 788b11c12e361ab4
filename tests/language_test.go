package tests

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/testkit/golden"
	"github.com/plaitdb/plait/value"
)

var endsOrdered = regexp.MustCompile(`ORDER BY [^{}]*$`)

// TestLanguage runs each case on a fresh copy of graph.gql. Rows are sorted as
// text unless the last RETURN orders them. The answers were worked out from the
// graph, not by the engine: do not refresh them with -rewrite.
func TestLanguage(t *testing.T) {
	for _, path := range matching(t, "testdata/language/*.txt") {
		golden.Check(t, path, func(script string) string {
			session := openLanguageGraph(t).Session()
			defer session.Close()
			r := runScript(t, session, script)
			if r.err != nil {
				t.Logf("%s: %v", script, r.err)
				return "error " + r.err.Status
			}
			if !endsOrdered.MatchString(script[max(0, strings.LastIndex(script, "RETURN")):]) {
				slices.Sort(r.rows)
			}
			return cmp.Or(strings.Join(r.rows, "\n"), "no rows")
		})
	}
}

//go:embed testdata/language/graph.gql
var languageGraph string

func openLanguageGraph(t *testing.T, options ...plait.Option) *plait.DB {
	t.Helper()
	db := openMemory(t, options...)
	require.NoError(t, db.RegisterProcedure(wordsProcedure))
	require.Nil(t, runScript(t, db, languageGraph).err)
	return db
}

var wordsProcedure = plait.Procedure{
	Name:    "test.words",
	Params:  []plait.Field{{Name: "text", Kinds: []value.Kind{value.KindString}}},
	Outputs: []plait.Field{{Name: "word"}},
	Call: func(_ context.Context, args []value.Value, yield func(...any) bool) error {
		if args[0].IsNull() {
			return nil
		}
		for word := range strings.FieldsSeq(args[0].Str()) {
			if !yield(word) {
				break
			}
		}
		return nil
	},
}

func TestLongFlatStatementsRun(t *testing.T) {
	db := openMemory(t)
	var load strings.Builder
	load.WriteString("CREATE (n0:Start {i: 0})")
	for i := range 4000 {
		fmt.Fprintf(&load, " CREATE (n%d)-[:T]->(n%d {i: %[2]d})", i, i+1)
	}
	require.Nil(t, runScript(t, db, load.String()).err)
	for name, c := range map[string]struct{ query, want string }{
		"list":    {"MATCH (n:Start) RETURN size([1" + strings.Repeat(", n.i", 99_999) + "])", "100000"},
		"ORs":     {"MATCH (n) WHERE n.i < 50 FILTER n.i = 7" + strings.Repeat(" OR n.i = -1", 5000) + " RETURN n.i", "7"},
		"sum":     {"MATCH (n:Start) RETURN n.i" + strings.Repeat(" + 1", 5000), "5000"},
		"hops":    {"MATCH (:Start)" + strings.Repeat("-[:T]->()", 200) + "(n) RETURN n.i", "200"},
		"clauses": {"WITH 0 AS i" + strings.Repeat(" WITH i + 1 AS i", 2000) + " RETURN i", "2000"},
		"unions":  {"RETURN 1 AS i" + strings.Repeat(" UNION ALL RETURN 1 AS i", 1999) + " NEXT RETURN sum(i)", "2000"},
	} {
		t.Run(name, func(t *testing.T) {
			r := runScript(t, db, c.query)
			require.Nil(t, r.err)
			require.Equal(t, []string{c.want}, r.rows)
		})
	}
}
