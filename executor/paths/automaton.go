package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// Host gives an Automaton the graph and the expressions.
type Host interface {
	// Reader reads the edges of an EdgeTerm's types and orientation.
	Reader(edge *logical.Term) Reader
	// Labels returns a test that stores in pass which nodes have the labels.
	Labels(labels *logical.Labels) func(nodes []storage.NodeID, pass []bool)
	// Condition and Cost return functions that evaluate an expression n times for one row, on what Bind was given.
	Condition(e *logical.Expr) func(row int32, n int) []bool
	Cost(e *logical.Expr) func(row int32, n int) []float64
	Bind(v logical.Var, values *batch.Column)
	// FreeVars returns the variables that an expression mentions.
	FreeVars(e *logical.Expr) []logical.Var
	// IsNamed reports whether the query gave a variable a name.
	IsNamed(v logical.Var) bool
	// Check stops the search if the query has ended or the search has grown too large.
	Check()
}

// Pattern is what an Automaton is compiled from.
type Pattern struct {
	// Term is in the order of the search. If that is Backward, lists and paths are reversed to make values.
	Term     *logical.Term
	Backward bool
	Mode     Mode
	// EndLabels is tested on the last node.
	EndLabels *logical.Labels
	// Outputs has the variables whose values go in Found.
	Outputs []logical.Var
}

// Automaton is a path pattern as a nondeterministic program.
//
// Its state is an instruction and some registers: a count of rounds for each
// quantifier that needs one, and the elements that a later condition needs. What
// depends on more of the past than that is left out, and checked on whole
// paths: modes, and late conditions, which mention a list or a subpath.
type Automaton struct {
	Pattern
	host Host
	code []instruction
	// width is the number of registers, of which the first are counters; regions counts the regions.
	width, counters, regions int
	// maxLength bounds the edges of a path, where no counter does.
	maxLength int
	// weighted is set if an edge has a cost, and the others if a condition is late, a subpath has a mode, or an alternation drops duplicates.
	weighted, hasLate, hasModes, hasDistinct bool

	// mayTurnBack is set if the pattern can cross an edge in both directions, and the mode forbids it. orientations marks those of its edges.
	mayTurnBack  bool
	orientations [3]bool

	variables map[logical.Var]*variable
}

// variable is one that the pattern binds.
type variable struct {
	v    logical.Var
	kind variableKind
	// index numbers it among them; register holds it, plus one, unless that is -1.
	index, register int
	column          batch.Column
}

type variableKind uint8

const (
	nodeVariable variableKind = iota
	edgeVariable
	pathVariable
	listVariable
)

type opcode uint8

const (
	// opFork goes on to each of next.
	opFork opcode = iota
	// opTest binds and tests the current node, and opCross an edge from it.
	opTest
	opCross
	// opEnter begins a quantifier and opRound ends one of its rounds. Their next are its body and what follows it.
	opEnter
	opRound
	// opOpen and opClose stand around a region.
	opOpen
	opClose
	opAccept
)

type instruction struct {
	op   opcode
	next []int32
	// binds is the variable for its node, edge or subpath.
	binds *variable

	reader Reader
	labels func([]storage.NodeID, []bool)
	where  func(int32, int) []bool
	cost   func(int32, int) []float64
	late   func(int32, int) []bool
	// reads has the variables that where and cost mention, and lateReads those that late does.
	reads, lateReads []*variable
	// forgets has the variables whose earlier values no longer matter from here on.
	forgets []*variable
	// live has the variables that are kept in registers on arriving here.
	live []*variable
	// remembers is set where a path's future depends on more than the state.
	remembers bool

	loop   *loop
	region *region
	// within has the regions with a mode that it lies in.
	within []*region
}

// loop is a quantifier. counter is the register for its rounds, or -1.
type loop struct {
	min, max, counter int
	groups            [][2]*variable
}

// region is a subpath, or an alternation that drops duplicates, which then has named.
type region struct {
	index    int
	mode     Mode
	distinct bool
	named    []*variable
}

// Compile returns the automaton for a pattern.
func Compile(pattern Pattern, host Host) *Automaton {
	a := &Automaton{Pattern: pattern, host: host, maxLength: unbounded, variables: map[logical.Var]*variable{}}
	pattern.Term.Walk(a.declare)
	bothWays := a.orientations[logical.Either] || a.orientations[logical.Left] && a.orientations[logical.Right]
	a.mayTurnBack = bothWays && (a.Mode.Edges || a.Mode.isAcyclic())
	c := compiler{Automaton: a}
	if !a.weighted {
		c.uncounted = soleVariablePart(pattern.Term)
	}
	if c.uncounted != nil {
		_, a.maxLength = lengths(pattern.Term)
	}
	c.add(instruction{op: opFork})
	c.term(pattern.Term)
	c.term(&logical.Term{Kind: logical.NodeTerm, Labels: pattern.EndLabels})
	c.add(instruction{op: opAccept})
	a.assignRegisters()
	return a
}

func (a *Automaton) declare(t *logical.Term) {
	declare := func(v logical.Var, kind variableKind) {
		if v != 0 && a.variables[v] == nil {
			a.variables[v] = &variable{v: v, kind: kind, index: len(a.variables), register: -1}
		}
	}
	switch t.Kind {
	case logical.EdgeTerm:
		declare(t.Var, edgeVariable)
		a.orientations[t.Orientation] = true
	case logical.Subpath:
		declare(t.Var, pathVariable)
	default:
		declare(t.Var, nodeVariable)
	}
	for _, group := range t.Groups {
		declare(group.List, listVariable)
	}
	a.weighted = a.weighted || t.Cost != nil
}

// lengths returns the least and the most edges that a term crosses.
func lengths(t *logical.Term) (least, most int) {
	sum := func(a, b int) int { return int(min(batch.Add(int64(a), int64(b)), unbounded)) }
	product := func(a, b int) int { return int(min(batch.Multiply(int64(a), int64(b)), unbounded)) }
	for i, inner := range t.Terms {
		low, high := lengths(inner)
		switch {
		case t.Kind == logical.Repeat:
			least, most = product(low, t.Min), product(high, Bound(t.Max))
		case t.Kind == logical.Sequence || i == 0:
			least, most = sum(least, low), sum(most, high)
		default:
			least, most = min(least, low), max(most, high)
		}
	}
	if t.Kind == logical.EdgeTerm {
		return 1, 1
	}
	return least, most
}

// soleVariablePart returns the quantifier, if there is one, whose number of rounds the length of a path tells.
func soleVariablePart(t *logical.Term) *logical.Term {
	varies := func(t *logical.Term) bool {
		least, most := lengths(t)
		return least != most
	}
	switch t.Kind {
	case logical.Repeat:
		if t.Max > 1 && varies(t) && !varies(t.Terms[0]) {
			return t
		}
	case logical.Sequence, logical.Subpath:
		if at := slices.IndexFunc(t.Terms, varies); at >= 0 && !slices.ContainsFunc(t.Terms[at+1:], varies) {
			return soleVariablePart(t.Terms[at])
		}
	default:
	}
	return nil
}
