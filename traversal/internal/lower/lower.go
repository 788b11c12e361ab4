// Package lower turns a traversal into a logical plan. It is not offered to users.
//
// A traverser is a row. Its current object, its as() labels, its loop counters
// and, if a later step needs it, its path are variables (traverser.go). Moves
// become a Match and tests a Filter, which the optimizer plans as it does GQL's.
// A child traversal that runs for each traverser becomes an expression or a
// subquery (child.go); one that meets the whole stream is a branch of a Fork or
// the body of a Loop, where the variables are lined up by a layout (layout.go).
package lower

import (
	"context"
	"strconv"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// Column names the one column of a traversal's result.
const Column = "result"

// lowerer is the state of one call of Lower.
type lowerer struct {
	ctx      context.Context
	registry *catalog.Registry
	plan     *logical.Plan
	uses     *usage
	settings settings
	// step is the one being lowered, where errors are placed.
	step *step
	// writes counts the writing operators so far, and lowered the steps.
	writes, lowered int
	// openGroups names the side effects whose value traversals are being lowered.
	openGroups []string
	// computed has the keys that steps such as pageRank() have given vertices so far.
	computed []string
}

// Lower returns the plan of a traversal whose Shape has been made, with so many parameters.
func Lower(ctx context.Context, last *gremlin.Step, params int, registry *catalog.Registry) (_ *logical.Plan, err error) {
	defer abort.Catch(&err)
	steps, discards := withoutTerminal(last)
	chain := assemble(steps, true)
	number(chain, new(int))
	l := &lowerer{ctx: ctx, registry: registry, plan: &logical.Plan{}, settings: settingsOf(chain)}
	l.uses = l.analyze(chain)
	for i := range params {
		l.plan.Params = append(l.plan.Params, strconv.Itoa(i+1))
	}
	t := &traverser{lowerer: l, op: &logical.Start{}, at: constant(value.Null())}
	t.startSack()
	if t.run(chain); !discards {
		l.plan.Columns = []logical.Column{{Name: Column, Var: t.variable(t.at)}}
	}
	l.plan.Root, l.plan.Writes, l.plan.Sequential = t.op, l.writes > 0, l.uses.hasState
	l.plan.Reads = l.uses.unwritten()
	return l.plan, nil
}

// withoutTerminal lists the steps, with one that says how to take the results put as the steps that it means.
func withoutTerminal(last *gremlin.Step) (steps []*gremlin.Step, discards bool) {
	if last == nil {
		abort.With(status.New(status.InvalidSyntax, "the traversal has no steps"))
	}
	if !terminals[last.Name] {
		return last.Steps(), false
	}
	if len(last.Args) > 0 && last.Name != "next" || last.Prev == nil {
		abort.At(last.Pos, status.InvalidSyntax, "%s() takes no arguments, and follows other steps", last.Name)
	}
	steps = last.Prev.Steps()
	add := func(name string, args ...gremlin.Arg) {
		steps = append(steps, &gremlin.Step{Name: name, Args: args, Pos: last.Pos})
	}
	one := gremlin.Arg{Value: value.Int(1)}
	// The connectives and() and or() reach to the end of their traversal, so that must be marked.
	add(endOfConnectives)
	switch last.Name {
	case "toSet":
		add("dedup")
	case "next", "tryNext":
		if len(last.Args) > 0 {
			add("limit", last.Args...)
		} else {
			add("limit", one)
		}
	case "hasNext":
		add("limit", one)
		add("count")
		add("choose", gremlin.Arg{Kind: gremlin.Predicate, Steps: &gremlin.Step{Name: "eq", Args: []gremlin.Arg{one}}}, constantStep(true), constantStep(false))
	}
	return steps, last.Name == "iterate"
}

func constantStep(b bool) gremlin.Arg {
	return gremlin.Arg{Kind: gremlin.Traversal, Steps: &gremlin.Step{Name: "constant", Args: []gremlin.Arg{{Value: value.Bool(b)}}}}
}

// fail refuses the step that is being lowered.
func (l *lowerer) fail(code status.Code, format string, args ...any) {
	abort.At(l.step.pos, code, format, args...)
}

func (l *lowerer) check(err error) { abort.Check(err, l.step.pos) }

// mostLowered bounds the work: the body of a loop is lowered more than once, and loops nest.
const mostLowered = 1 << 20

// enter makes s the step that is being lowered.
func (l *lowerer) enter(s *step) {
	l.step = s
	l.check(l.ctx.Err())
	if l.lowered++; l.lowered > mostLowered {
		l.fail(status.SizeLimit, "the traversal is too large to plan")
	}
}

// builtIn returns one of GQL's functions.
func (l *lowerer) builtIn(name string) *catalog.Function {
	f, _ := l.registry.Functions.Find(name)
	return f
}
