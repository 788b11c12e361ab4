package algorithms

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/testkit/golden"
)

func TestManualListsEveryAlgorithm(t *testing.T) {
	quoted := func(names []string) string {
		return strings.Join(collect.Map(names, func(name string) string { return "`" + name + "`" }), ", ")
	}
	rows := [][]string{{"procedure", "its own options", "yields after `node`", "what it finds"}}
	for _, a := range algorithms {
		outputs := collect.Map(a.outputs, func(f catalog.Field) string { return f.Name })
		rows = append(rows, []string{"`algo." + a.name + "`", quoted(a.options), quoted(outputs), a.doc})
	}
	golden.CheckTable(t, "../../docs/algorithms.md", "The procedures", rows)
	assert.Len(t, Registry().Procedures.Names(), len(algorithms), "two algorithms share a name")
}
