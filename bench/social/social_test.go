package social

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSeedDecidesTheGraph(t *testing.T) {
	first := Generate(7, 0.01)
	assert.Equal(t, first, Generate(7, 0.01))
	assert.NotEqual(t, first, Generate(8, 0.01))
}

func TestAuthorshipIsSkewed(t *testing.T) {
	tables := Generate(1, 0.2)
	wrote := tables[slices.IndexFunc(tables, func(t *Table) bool { return t.Name == "WROTE" })]
	written := map[string]int{}
	for _, row := range wrote.Rows {
		written[row[0]]++
	}
	assert.Greater(t, slices.Max(slices.Collect(maps.Values(written))), 8*len(wrote.Rows)/len(written))
}
