package logical

import "strconv"

// String returns the expression as it is written after the colon; it is empty for nil.
// It is never cut short, so two expressions that differ have different texts.
func (l *Labels) String() string {
	p := printer{whole: true}
	if l != nil {
		p.labels(l)
	}
	return p.String()
}

// FormatPath returns a path pattern in the query's own names.
func (vs Vars) FormatPath(path *PathPattern) string {
	return vs.render(func(p *printer) { p.path(path, func(v Var) { p.write("(", vs.Name(v), ")") }) })
}

func (p *printer) labelled(l *Labels) {
	if l != nil {
		p.write(":")
		p.labels(l)
	}
}

func (p *printer) labels(l *Labels) {
	operand := func(arg *Labels) {
		wrap := arg.Op == LabelOr || arg.Op == LabelAnd && l.Op == LabelNot
		p.writeIf(wrap, "(")
		p.labels(arg)
		p.writeIf(wrap, ")")
	}
	switch l.Op {
	case LabelNamed:
		p.write(quote(l.Name))
	case LabelAny:
		p.write("%")
	case LabelNot:
		p.write("!")
		operand(l.Args[0])
	case LabelAnd:
		list(p, l.Args, "&", operand)
	case LabelOr:
		list(p, l.Args, "|", operand)
	}
}

// match writes edges that follow one another as one chain, and a node's labels where it first appears.
func (p *printer) match(m *Match) {
	unwritten := make(map[Var]*Labels, len(m.Nodes))
	for _, n := range m.Nodes {
		unwritten[n.Var] = n.Labels
	}
	node := func(v Var) {
		p.write("(", p.vars.Name(v))
		p.labelled(unwritten[v])
		p.write(")")
		delete(unwritten, v)
	}
	start := p.Len()
	for i, e := range m.Edges {
		if i == 0 || m.Edges[i-1].Right != e.Left {
			p.writeIf(i > 0, ", ")
			node(e.Left)
		}
		p.edge(&Term{Var: e.Var, Labels: e.Types, Orientation: e.Orientation})
		node(e.Right)
	}
	for _, path := range m.Paths {
		p.writeIf(p.Len() > start, ", ")
		p.path(path, node)
	}
	for _, n := range m.Nodes {
		if _, alone := unwritten[n.Var]; alone {
			p.writeIf(p.Len() > start, ", ")
			node(n.Var)
		}
	}
}

var (
	modeWords     = [...]string{Walk: "", Trail: "TRAIL ", Acyclic: "ACYCLIC ", Simple: "SIMPLE "}
	selectorWords = [...]string{AnyPaths: "ANY ", Shortest: "SHORTEST ", ShortestGroups: "SHORTEST ", Cheapest: "CHEAPEST "}
)

func (p *printer) path(path *PathPattern, node func(Var)) {
	if path.Selector.Kind != AllPaths {
		p.after(selectorWords[path.Selector.Kind], path.Selector.Count)
		p.writeIf(path.Selector.Kind == ShortestGroups, " GROUPS")
		p.write(" ")
	}
	p.write(modeWords[path.Mode])
	p.writeIf(path.Trail && path.Mode == Walk, modeWords[Trail])
	node(path.Left)
	p.term(path.Term)
	node(path.Right)
}

func (p *printer) filler(t *Term) {
	p.writeIf(t.Var != 0, p.vars.Name(t.Var))
	p.labelled(t.Labels)
	p.writeIf(t.Where != nil && (t.Var != 0 || t.Labels != nil), " ")
	p.after("WHERE ", t.Where)
	p.after(" COST ", t.Cost)
}

func (p *printer) edge(t *Term) {
	p.writeIf(t.Orientation == Left, "<")
	p.write("-[")
	p.filler(t)
	p.write("]-")
	p.writeIf(t.Orientation == Right, ">")
}

func (p *printer) term(t *Term) {
	switch t.Kind {
	case NodeTerm:
		p.write("(")
		p.filler(t)
		p.write(")")
	case EdgeTerm:
		p.edge(t)
	case Sequence:
		list(p, t.Terms, "", p.term)
	case Alternation, DistinctAlternation:
		separator := " | "
		if t.Kind == Alternation {
			separator = " |+| "
		}
		p.write("(")
		list(p, t.Terms, separator, p.term)
		p.write(")")
	case Repeat:
		p.writeIf(t.Terms[0].Kind != EdgeTerm, "(")
		p.term(t.Terms[0])
		p.writeIf(t.Terms[0].Kind != EdgeTerm, ")")
		p.write("{", strconv.Itoa(t.Min), ",")
		p.writeIf(t.Max != Unbounded, strconv.Itoa(t.Max))
		p.write("}")
	case Subpath:
		p.write("(")
		p.writeIf(t.Var != 0, p.vars.Name(t.Var), " = ")
		p.write(modeWords[t.Mode])
		p.term(t.Terms[0])
		p.after(" WHERE ", t.Where)
		p.write(")")
	}
}
