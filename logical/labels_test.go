package logical_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/logical"
)

func TestAllLabelsKeepsLongExpressionsThatDifferOnlyAtTheEnd(t *testing.T) {
	var common []string
	for i := range 1000 {
		common = append(common, fmt.Sprint("Label", i))
	}
	endingWith := func(name string) *logical.Labels {
		return logical.JoinLabels(logical.LabelOr, append(common[:len(common):len(common)], name)...)
	}
	both := logical.AllLabels(endingWith("A"), endingWith("B"), endingWith("A"))
	assert.Len(t, both.Conjuncts(), 2)
	assert.False(t, both.Holds(true, func(name string) bool { return name == "A" }))
}
