package lower

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
)

// mergeOptions returns the arguments of the options of mergeV() or mergeE(), by their tokens. One that is left out is null.
func (s *step) mergeOptions() map[string]arg {
	options := map[string]arg{}
	for _, mod := range s.mods {
		args := mod.args
		if len(args) == 3 && args[2].isToken("single", "list", "set") {
			if !args[2].isToken("single") {
				abort.Check(gremlin.ErrCardinality(), mod.pos)
			}
			args = args[:2]
		}
		s.need(len(args) == 2 && (args[0].isToken("onCreate", "onMatch") || s.name == "mergeE" && args[0].isToken("outV", "inV")))
		options[args[0].Name] = args[1]
	}
	return options
}

// merge yields, for each traverser in turn, the elements that match a map, or else a new one.
func (t *traverser) merge(s *step) {
	s.need(len(s.args) == 1 || len(s.args) == 0 && t.begun)
	m, options, made := builtin.Merge(s.name), s.mergeOptions(), nodeType
	if m == builtin.MergeE {
		made = edgeType
	}
	t.oneByOne(s, func(t *traverser) {
		search := t.at
		if len(s.args) == 1 {
			search = t.evaluate(s, s.args[0], s.name+"()")
		}
		option := func(c *traverser, name string) *expr { return c.evaluate(s, options[name], "option("+name+")").expr }
		// An option that is a value is checked whether or not it is needed. A traversal runs only if it is.
		ifValue := func(name string) *expr { return given(options[name].Arg).expr }
		out, in := option(t, "outV"), option(t, "inV")
		matched := t.childBy(func(c *traverser) {
			c.advance(c.callProcedure(m.Find(), made, search.expr, ifValue("onCreate"), out, in, ifValue("onMatch")))
			if !options["onMatch"].isNull() {
				changes := c.call(m.Changes(), option(c, "onMatch"))
				c.update(c.at, []logical.Change{{Kind: logical.MergeProperties, Value: changes, Pos: s.pos}})
			}
		})
		created := t.childBy(func(c *traverser) {
			c.advance(c.callProcedure(m.Create(), made, search.expr, option(c, "onCreate"), out, in))
		})
		t.advance(t.otherwise([]child{matched, created}))
	})
}

// callProcedure yields a row for each value of a procedure that has one output.
func (t *traverser) callProcedure(p *catalog.Procedure, result catalog.Type, args ...*expr) object {
	yielded := t.declare(result)
	t.op = &logical.CallProcedure{From: t.from(), Procedure: p, Args: args, Outputs: []logical.Var{yielded.Var}, Pos: t.step.pos}
	t.plan.Calls = true
	if p.Writes {
		t.writes++
	}
	return yielded
}
