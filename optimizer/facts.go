package optimizer

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// A fact is true of the data now, for certain. A plan that uses one carries
// it, and is made again when it stops being true.

// holds reports whether a fact is true, and may be used.
func (p *planner) holds(fact physical.Fact) bool {
	return !p.written && fact.Holds(p.ctx, p.data.graph)
}

// rely makes the plan depend on facts.
func (p *planner) rely(r rule, facts ...physical.Fact) {
	p.fire(r)
	for _, fact := range facts {
		if p.guessing == 0 && !slices.ContainsFunc(p.facts, func(f physical.Fact) bool { return f.Statement == fact.Statement }) {
			p.facts = append(p.facts, fact)
		}
	}
}

func typesText(types *logical.Labels) string {
	if types == nil {
		return "[]"
	}
	return "[:" + types.String() + "]"
}

func arrowText(types *logical.Labels, direction storage.Direction) string {
	return [...]string{storage.Out: "-", storage.In: "<-", storage.Both: "-"}[direction] + typesText(types) +
		[...]string{storage.Out: "->", storage.In: "-", storage.Both: "-"}[direction]
}

func labelText(name string) string {
	if name == "" {
		return "()"
	}
	return "(:" + (&logical.Labels{Name: name}).String() + ")"
}

func noSelfLoops(types *logical.Labels) physical.Fact {
	return physical.Fact{
		Statement: "no edge " + typesText(types) + " is a self-loop",
		Holds: func(_ context.Context, g storage.Graph) bool {
			counts, ok := g.(storage.Counts)
			return ok && !slices.ContainsFunc(types.EdgeTypes(g.Schema()), func(t storage.TypeID) bool { return counts.CountSelfLoops(t) > 0 })
		},
	}
}

// alwaysEndsIn says that edges from the nodes with label near, or from any if that is empty, end at nodes with label far.
func alwaysEndsIn(near string, types *logical.Labels, direction storage.Direction, far string) physical.Fact {
	return physical.Fact{
		Statement: labelText(near) + arrowText(types, direction) + " always leads to " + labelText(far),
		Holds: func(_ context.Context, g storage.Graph) bool {
			counts, ok := g.(storage.Counts)
			nearID, nearKnown := g.Schema().Label(near)
			farID, farKnown := g.Schema().Label(far)
			if near == "" {
				nearID, nearKnown = storage.AnyLabel, true
			}
			return ok && nearKnown && farKnown && allEndIn(counts, nearID, types.EdgeTypes(g.Schema()), direction, farID)
		},
	}
}

func allEndIn(counts storage.Counts, near storage.LabelID, types []storage.TypeID, direction storage.Direction, far storage.LabelID) bool {
	return !slices.ContainsFunc(types, func(t storage.TypeID) bool {
		return direction != storage.In && counts.CountEdges(near, t, far) != counts.CountEdges(near, t, storage.AnyLabel) ||
			direction != storage.Out && counts.CountEdges(far, t, near) != counts.CountEdges(storage.AnyLabel, t, near)
	})
}

func neverTogether(a, b *logical.Labels) physical.Fact {
	both := logical.AllLabels(a, b)
	return physical.Fact{
		Statement: "no node is (:" + both.String() + ")",
		Holds: func(ctx context.Context, g storage.Graph) bool {
			index, ok := g.(storage.LabelBitmaps)
			if !ok {
				return false
			}
			members, err := both.Bitmap(ctx, g.Schema(), index)
			return err == nil && members.IsEmpty()
		},
	}
}

// endFact returns a fact by which a hop from a node with some labels always leads to the label far.
func (p *planner) endFact(near, types *logical.Labels, direction storage.Direction, far string) (physical.Fact, bool) {
	for _, name := range append([]string{""}, slices.DeleteFunc(near.Required(), func(name string) bool { return name == "" })...) {
		if fact := alwaysEndsIn(name, types, direction, far); p.holds(fact) {
			return fact, true
		}
	}
	return physical.Fact{}, false
}
