package logical

import (
	"slices"
	"strconv"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// This file has the operators that Gremlin needs and GQL does not.

// Scale makes each row count Factor times, which is a positive integer.
type Scale struct {
	From
	Factor *Expr
	// SelfLoops, if set, says that Factor is 1 unless that edge of the pattern before is a self-loop.
	SelfLoops *EdgePattern
}

// Parts implements Extension.
func (o *Scale) Parts() Parts { return Parts{Exprs: []*Expr{o.Factor}} }

// Describe implements Extension.
func (o *Scale) Describe(vars Vars) (string, string) { return "Scale", vars.Format(o.Factor) }

// Dedup keeps the first row for each value of Keys, with all its variables.
type Dedup struct {
	From
	Keys []Var
	// Lasting, in the body of a Loop, remembers the keys from one round to the next.
	Lasting bool
	// KeepsPending is as in Apply. A row's error must then depend only on its keys.
	KeepsPending bool
}

// Parts implements Extension.
func (o *Dedup) Parts() Parts { return Parts{Reads: o.Keys} }

// Describe implements Extension.
func (o *Dedup) Describe(vars Vars) (string, string) { return "Dedup", vars.names(o.Keys) }

func (vs Vars) names(vars []Var) string {
	return vs.render(func(p *printer) { list(p, vars, ", ", p.variable) })
}

// Tail yields the last Count rows.
type Tail struct {
	From
	Count int64
}

// Parts implements Extension.
func (*Tail) Parts() Parts { return Parts{} }

// Describe implements Extension.
func (o *Tail) Describe(Vars) (string, string) { return "Tail", strconv.FormatInt(o.Count, 10) }

// Barrier reads all its input before it yields any.
type Barrier struct{ From }

// Parts implements Extension.
func (*Barrier) Parts() Parts { return Parts{} }

// Describe implements Extension.
func (*Barrier) Describe(Vars) (string, string) { return "Barrier", "" }

// RowByRow lets a row through only when later operators have done with the one
// before, so that the side effects after it happen no earlier than they must.
type RowByRow struct {
	From
	// Watched says that later operators read those effects. If not, it matters only that they may stop early.
	Watched bool
}

// Parts implements Extension.
func (*RowByRow) Parts() Parts { return Parts{} }

// Describe implements Extension.
func (*RowByRow) Describe(Vars) (string, string) { return "RowByRow", "" }

// Process gives each row's Args to a Processor, and yields the row once for each value that that emits.
type Process struct {
	From
	Name string
	Args []*Expr
	// Var is the value emitted. It may be none.
	Var Var
	// Start is called at the first row, so never for an input that has none. What the Processor reserves is held.
	Start func(catalog.Host) (Processor, error)
	// Bulked lets equal rows come as one; Hydrated gives the elements in Args[0] their labels and properties.
	Bulked, Hydrated bool
	// Effects says that its work can be seen other than in its rows; Writes, that it changes the graph.
	Effects, Writes bool
	// Lasting, in the body of a Loop, keeps one Processor from one round to the next.
	Lasting bool
	Pos     status.Position
}

// Processor is a Process at work.
type Processor interface {
	// Push takes bulk rows, and reports whether it wants more. It must not keep args.
	Push(args []value.Value, bulk int64, emit func(value.Value)) (more bool, err error)
	// Finish is called after the last Push. What it emits goes with that last row.
	Finish(emit func(value.Value)) error
}

// Parts implements Extension.
func (o *Process) Parts() Parts {
	return Parts{Defines: []Var{o.Var}, Exprs: o.Args, Effects: o.Effects, Writes: o.Writes}
}

// Describe implements Extension.
func (o *Process) Describe(vars Vars) (string, string) {
	return o.Name, vars.render(func(p *printer) {
		p.exprs(o.Args)
		p.writeIf(o.Var != 0, " AS ", vars.Name(o.Var))
	})
}

// Fork sends each row down all its Branches, or down the one that Choice
// numbers from 0, and yields their rows as Columns. A branch starts from
// Incoming, and does not run if it is sent nothing.
type Fork struct {
	From
	Choice   Var
	Branches []Branch
	Columns  []Var
	// Whole says that a branch must meet all its rows in one run. If not, it treats each by itself.
	Whole bool
}

// Parts implements Extension.
func (o *Fork) Parts() Parts {
	p := Parts{Defines: o.Columns, Reads: []Var{o.Choice}}
	for _, branch := range o.Branches {
		p.Subqueries, p.Reads = append(p.Subqueries, branch.Op), append(p.Reads, branch.Columns...)
	}
	return p
}

// Describe implements Extension.
func (o *Fork) Describe(vars Vars) (string, string) {
	branches := strconv.Itoa(len(o.Branches)) + " branches"
	if o.Choice == 0 {
		return "Union", branches
	}
	return "Choose", branches + " by " + vars.Name(o.Choice)
}

// Loop sends rows through its Body again and again, a round at a time, and yields the variables of its Entry.
//
// After each round, a row for which Until is true is yielded and leaves the
// loop; one that stays is also yielded if Emit is true. A test that is marked
// First applies before the first round too. With UntilFirst but not EmitFirst,
// a row that passes both is yielded twice.
type Loop struct {
	From
	Entry *Entry
	Body  Op
	// Initial has the input's values for the Entry's Vars, and Next the Body's.
	Initial, Next []Var
	// Until and Emit may be nil. They mention no variables but the Entry's.
	Until, Emit           *Expr
	UntilFirst, EmitFirst bool
	// Whole says that the Body must meet all the rows of a round in one run.
	Whole bool
	// Lasting, in the body of another Loop, makes what is Lasting in this one last as long as that.
	Lasting bool
	// Guide may be nil. A plan is free to use it or not.
	Guide *Guide
}

// Guide says where the rows of a Loop can go, from the node that is the first of its Entry's Vars. It mentions no other variable.
type Guide struct {
	// Next lists all the nodes that one round can take a row to, and perhaps more.
	Next *Expr
	// Goal is true, at least, wherever the loop can yield a row that later operators keep.
	Goal *Expr
}

// Entry starts the Body of a Loop.
type Entry struct {
	Vars []Var
	// Round is how many rounds the row has been through.
	Round Var
}

// Source implements Op.
func (*Entry) Source() Op { return nil }

// Parts implements Extension.
func (o *Entry) Parts() Parts { return Parts{Defines: append(slices.Clone(o.Vars), o.Round)} }

// Describe implements Extension.
func (o *Entry) Describe(vars Vars) (string, string) { return "Round", vars.names(o.Vars) }

// Parts implements Extension.
func (o *Loop) Parts() Parts {
	p := Parts{Defines: o.Entry.Parts().Defines, Reads: o.Initial, Exprs: []*Expr{o.Until, o.Emit}, Subqueries: []Op{o.Body}}
	if o.Guide != nil {
		p.Exprs = append(p.Exprs, o.Guide.Next, o.Guide.Goal)
	}
	return p
}

// Describe implements Extension.
func (o *Loop) Describe(vars Vars) (string, string) {
	return "Loop", vars.render(func(p *printer) {
		list(p, o.Initial, ", ", p.variable)
		p.after(" UNTIL ", o.Until)
		p.after(" EMIT ", o.Emit)
	})
}
