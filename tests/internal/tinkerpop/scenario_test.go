package tinkerpop

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/tests/internal/suite"
)

func TestTheRunnerIsStrict(t *testing.T) {
	const raises = "the traversal will raise an error"
	var runner Runner
	defer runner.Close()
	for _, c := range []struct {
		traversal, check string
		rows             []string
		passes           bool
	}{
		{"g.inject(1, 2)", "the result should be unordered", []string{"d[2].l", "d[1.0].d"}, true},
		{"g.inject(1, 2)", "the result should be ordered", []string{"d[2].l", "d[1].i"}, false},
		{"g.inject(1, 1)", "the result should be unordered", []string{"d[1].i"}, false},
		{"g.inject(1)", "the result should be unordered", []string{"1"}, false},
		{"g.inject(0.3)", "the result should be unordered", []string{"d[0.3000001].d"}, false},
		{"g.inject(1)", "the result should be empty", nil, false},
		{"g.inject(1)", "the result should be of", []string{"d[2].i"}, false},
		{"g.inject(1)", "the result should have a count of 2", nil, false},
		{"g.inject('a').path()", "the result should be unordered", []string{"p[a]"}, true},
		{"g.inject('a').fold()", "the result should be unordered", []string{"p[a]"}, false},
		{"g.inject(['a', 'b'])", "the result should be unordered", []string{"l[b,a]"}, false},
		{"g.inject([a: 1])", "the result should be unordered", []string{`m[{"a": 1, "b": 2}]`}, false},
		{"g.addV()", `the graph should return 1 for count of "g.V()"`, nil, true},
		{"g.addV()", `the graph should return 2 for count of "g.V()"`, nil, false},
		{"g.V().range(2, 1)", raises, nil, true},
		{"g.V().range(2, 1)", raises + ` with message containing text of "other"`, nil, false},
		{"g.V().range(2, 1)", "the result should be empty", nil, false},
		{"g.V().program()", raises, nil, false},
		{"g.V()", raises, nil, false},
		{"g.V()", "something else", nil, false},
	} {
		table := [][]string{{"result"}}
		for _, row := range c.rows {
			table = append(table, []string{row})
		}
		err := runner.Run(t.Context(), suite.Scenario{Steps: []suite.Step{
			{Text: "the empty graph"}, {Text: "the traversal of", DocString: c.traversal}, {Text: "iterated to list"}, {Text: c.check, Table: table},
		}})
		assert.Equal(t, c.passes, err == nil, "%s: %s %v: %v", c.traversal, c.check, c.rows, err)
	}
}
