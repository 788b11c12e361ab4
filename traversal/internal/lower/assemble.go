package lower

import (
	"slices"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/gremlin"
)

// assemble gives labels and modulators to the steps that they belong to, and turns an infix and() or or() into a step with children.
func assemble(written []*gremlin.Step, isRoot bool) []*step {
	var steps []*step
	// early has the modulators that wait for a repeat().
	var early []*step
	for _, w := range written {
		s := newStep(w)
		switch last := lastOf(steps); {
		case isLoopModulator(s) && (len(early) > 0 || !takesLoopModulator(last, s)):
			s.early, early = true, append(early, s)
		case s.name == "repeat":
			s.mods, early = early, nil
			steps = append(steps, s)
		case len(early) > 0:
			failUndefinedRepeat(early[0])
		case s.configures && (!isRoot || last != nil && !last.configures):
			abort.At(s.pos, status.InvalidSyntax, "%s() belongs right after g, before the traversal's first step", s.name)
		case s.name == "as":
			steps = label(steps, s)
		case last != nil && last.takes(s):
			last.mods = append(last.mods, s)
		case s.lower == nil && s.name != endOfConnectives:
			abort.At(s.pos, status.InvalidSyntax, "%s() is a modulator, and %s", s.name, whyMisplaced(last))
		default:
			steps = append(steps, s)
		}
	}
	if len(early) > 0 {
		failUndefinedRepeat(early[0])
	}
	for _, s := range steps {
		if s.name == "where" && len(s.args) == 1 && s.args[0].isTraversal() {
			s.args[0].steps = withVariables(s.args[0].steps)
		}
		if s.name == "match" {
			for i, pattern := range s.traversals() {
				s.args[i].steps = asPattern(s, pattern)
			}
		}
	}
	if isRoot {
		return linked(connectedRoot(steps))
	}
	return linked(connected(steps))
}

func lastOf[T any](items []T) (last T) {
	if len(items) == 0 {
		return last
	}
	return items[len(items)-1]
}

func whyMisplaced(last *step) string {
	if last == nil {
		return "cannot start a traversal"
	}
	return last.name + "() does not take it"
}

func failUndefinedRepeat(mod *step) {
	abort.At(mod.pos, status.InvalidSyntax, "the repeat()-traversal was not defined: %s() belongs right before or after repeat()", mod.name)
}

func isLoopModulator(s *step) bool { return s.name == "emit" || s.name == "until" || s.name == "times" }

// takesLoopModulator reports whether last is a repeat() with no modulator like mod. If not, mod starts the next repeat().
func takesLoopModulator(last, mod *step) bool {
	return last != nil && last.name == "repeat" && !slices.ContainsFunc(last.mods, func(other *step) bool { return (other.name == "emit") == (mod.name == "emit") })
}

// takes reports whether mod, which follows s, modulates it.
func (s *step) takes(mod *step) bool {
	isMove := mod.name == "to" && len(mod.args) > 0 && mod.args[0].Kind == gremlin.Token
	return !isMove && slices.Contains(s.modulatedBy, mod.name)
}

// label gives the labels of as() to the last of steps.
func label(steps []*step, as *step) []*step {
	labels := as.strings(as.args)
	as.need(len(labels) > 0)
	if last := lastOf(steps); last == nil || last.configures || isInfix(last) {
		steps = append(steps, as.made(startStep))
	}
	last := lastOf(steps)
	last.labels = append(last.labels, labels...)
	return steps
}

func isInfix(s *step) bool { return (s.name == "and" || s.name == "or") && len(s.args) == 0 }

// connectedRoot is connected for a whole traversal, whose source is no operand.
func connectedRoot(steps []*step) []*step {
	source := slices.IndexFunc(steps, func(s *step) bool { return !s.configures })
	if source < 0 || steps[source].name == endOfConnectives {
		abort.At(steps[0].pos, status.InvalidSyntax, "the traversal has settings, and no steps")
	}
	if first := steps[source]; !first.starts {
		abort.At(first.pos, status.InvalidSyntax, "a traversal starts with V(), E(), inject(), addV(), addE(), mergeV(), mergeE() or union(), not %s()", first.name)
	}
	start, rest := steps[:source+1], steps[source+1:]
	end := slices.IndexFunc(rest, func(s *step) bool { return s.name == endOfConnectives })
	if end < 0 {
		return slices.Concat(start, connected(rest))
	}
	return slices.Concat(start, connected(rest[:end]), rest[end+1:])
}

// connected makes a.and().b into and(a, b). or() binds less tightly.
func connected(steps []*step) []*step {
	for _, name := range []string{"or", "and"} {
		var joined *step
		for rest := steps; ; {
			at := slices.IndexFunc(rest, func(s *step) bool { return s.name == name && isInfix(s) })
			if at < 0 && joined == nil {
				break
			}
			if at < 0 {
				joined.args = append(joined.args, traversalArg(connected(rest)))
				return []*step{joined}
			}
			if joined == nil {
				joined = rest[at].made(name)
			}
			joined.args, rest = append(joined.args, traversalArg(connected(rest[:at]))), rest[at+1:]
		}
	}
	return steps
}

// withVariables gives the labels at the two ends of a where() their meaning: the
// first picks the object to start from, and the last the one that must be reached.
func withVariables(steps []*step) []*step {
	if len(steps) == 0 {
		return steps
	}
	switch first := steps[0]; {
	case first.name == "and" || first.name == "or" || first.name == "not":
		for i := range first.args {
			first.args[i].steps = withVariables(first.args[i].steps)
		}
	case first.name == startStep && len(first.labels) == 1:
		steps[0] = first.made(fromLabelStep, stringArg(first.labels[0]))
	}
	last := lastOf(steps)
	if len(last.labels) > 1 {
		abort.At(last.pos, status.InvalidSyntax, "the end step of a where()-traversal can only have one label")
	}
	if len(last.labels) == 1 {
		steps = slices.Concat([]*step{last.made(noteStep, stringArg(last.labels[0]))}, steps, []*step{last.made(sameStep)})
		last.labels = nil
	}
	return linked(steps)
}
