package binder

import (
	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// matcher binds one MATCH. It first gives every element a variable, and only
// then binds predicates, since one may mention an element further right.
type matcher struct {
	*binder

	match      *logical.Match
	repeatable bool
	where      ast.Expr
	// first is the first variable that this MATCH makes.
	first logical.Var
	// nodes finds a variable in match.Nodes.
	nodes map[logical.Var]int
	// crossed lists the edges and walks, and edges holds the former.
	crossed []logical.Var
	edges   map[logical.Var]bool
	// edgeNames holds the names of edges outside quantifiers and alternatives.
	edgeNames map[string]bool
	// searched describes the variables that are bound within a PathPattern.
	searched map[logical.Var]searchedVar
	// shortestPaths has the searches that Cypher's functions ask for.
	shortestPaths map[*logical.PathPattern]bool
	// homes holds the path that first named a variable.
	homes map[logical.Var]*ast.Path
	path  *ast.Path

	pathItems  []logical.Item
	predicates []func()
	conditions []*logical.Expr
}

func (b *binder) match(c *ast.Match) {
	if c.Search != nil {
		b.searchingMatch(c)
		return
	}
	m := &matcher{
		binder: b, match: &logical.Match{From: b.from()}, repeatable: c.Repeatable, where: c.Where, first: b.nextVar(),
		nodes: map[logical.Var]int{}, edges: map[logical.Var]bool{}, edgeNames: map[string]bool{},
		searched: map[logical.Var]searchedVar{}, homes: map[logical.Var]*ast.Path{}, shortestPaths: map[*logical.PathPattern]bool{},
	}
	for _, m.path = range c.Paths {
		m.bindPath()
	}
	if !c.Repeatable {
		m.keepApart(m.crossed)
	}
	for _, bind := range m.predicates {
		bind()
	}
	b.op = m.match
	b.project(m.pathItems)
	b.filter(append(m.conditions, b.condition(c.Where, "WHERE"))...)
	for _, hint := range c.Hints {
		b.hint(hint)
	}
}

var hintKinds = [...]logical.HintKind{ast.IndexHint: logical.IndexHint, ast.ScanHint: logical.ScanHint, ast.JoinHint: logical.JoinHint}

func (b *binder) hint(h ast.Hint) {
	hint := logical.Hint{Kind: hintKinds[h.Kind], Label: h.Label, Keys: h.Keys, Text: ast.Format(h), Pos: h.Pos()}
	for _, name := range h.Variables {
		hint.Vars = append(hint.Vars, b.scope.resolve(name).v)
	}
	b.hints = append(b.hints, hint)
}

func (m *matcher) keepApart(links []logical.Var) {
	if len(links) > 1 {
		m.match.Disjoint = append(m.match.Disjoint, links)
	}
}

// outline is a path with its plain parentheses removed: stops, with a link between each two.
type outline struct {
	// A stop is the node patterns, perhaps none, that describe one node.
	stops [][]*ast.NodePattern
	links []ast.Element
	spans []span
}

// span is a pair of removed parentheses, by the stops that they start and end at.
type span struct {
	*ast.Subpath

	from, to int
}

func (o *outline) add(elements []ast.Element) {
	for _, element := range elements {
		last := len(o.stops) - 1
		if node, ok := element.(*ast.NodePattern); ok {
			o.stops[last] = append(o.stops[last], node)
		} else if sub, ok := element.(*ast.Subpath); ok && sub.Quantifier == nil && sub.Mode == ast.Walk {
			o.add(sub.Elements)
			o.spans = append(o.spans, span{sub, last, len(o.stops) - 1})
		} else {
			o.links, o.stops = append(o.links, element), append(o.stops, nil)
		}
	}
}

func plainEdge(link ast.Element) (*ast.EdgePattern, bool) {
	edge, ok := link.(*ast.EdgePattern)
	return edge, ok && edge.Quantifier == nil
}

// needsOneSearch reports whether the path's selector or mode cannot be applied to its links one by one.
func (o *outline) needsOneSearch(path *ast.Path) bool {
	const mostCompared = 8 // Comparing every two nodes grows with the square.
	if path.Selector != ast.AllPaths {
		return true
	}
	if path.Mode != ast.Acyclic && path.Mode != ast.Simple {
		return false
	}
	for _, link := range o.links {
		if _, plain := plainEdge(link); !plain {
			return true
		}
	}
	return len(o.links) > mostCompared
}

func (m *matcher) bindPath() {
	m.poll()
	o := outline{stops: make([][]*ast.NodePattern, 1, len(m.path.Elements)/2+1)}
	o.add(m.path.Elements)
	if o.needsOneSearch(m.path) {
		m.wholeSearch(&o)
		return
	}
	// chain alternates nodes and links, as MakePath does.
	chain := make([]logical.Var, 2*len(o.links)+1)
	for i, stop := range o.stops {
		chain[2*i] = m.stop(stop, nil)
	}
	firstLink := len(m.crossed)
	for i, link := range o.links {
		if edge, plain := plainEdge(link); plain {
			chain[2*i+1] = m.edge(edge, chain[2*i], chain[2*i+2])
		} else {
			s := m.newSearch(chain[2*i], chain[2*i+2])
			chain[2*i+1] = s.run([]ast.Element{link})
		}
		m.crossed = append(m.crossed, chain[2*i+1])
	}
	if m.path.Mode == ast.Trail && m.repeatable {
		m.keepApart(m.crossed[firstLink:len(m.crossed):len(m.crossed)])
	}
	if m.path.Mode == ast.Acyclic || m.path.Mode == ast.Simple {
		m.differentNodes(chain)
	}
	for _, s := range o.spans {
		m.namePath(s.Variable, chain[2*s.from:2*s.to+1])
		m.require(0, &ast.Filler{Where: s.Where})
	}
	m.namePath(m.path.Variable, chain)
}

func (m *matcher) differentNodes(chain []logical.Var) {
	for i := 0; i < len(chain); i += 2 {
		for j := i + 2; j < len(chain); j += 2 {
			if m.path.Mode == ast.Acyclic || i > 0 || j < len(chain)-1 {
				m.conditions = append(m.conditions, compare(logical.NotEqual, chain[i], chain[j]))
			}
		}
	}
}

func compare(op logical.ExprOp, left, right logical.Var) *logical.Expr {
	return logical.NewExpr(op, logical.NewRef(left), logical.NewRef(right))
}

// namePath binds a path variable, if there is one.
func (m *matcher) namePath(name ast.Name, chain []logical.Var) {
	if name.Text != "" {
		item := m.pathItem(name, chain)
		m.pathItems, m.searched[item.Var] = append(m.pathItems, item), searchedVar{afterMatch: true}
	}
}

func (b *binder) pathItem(name ast.Name, chain []logical.Var) logical.Item {
	path := &logical.Expr{Op: logical.MakePath, Pos: name.Pos()}
	for _, v := range chain {
		path.Args = append(path.Args, logical.NewRef(v))
	}
	return logical.Item{Var: b.declare(name, exactly(pathType)), Expr: path}
}

// known returns the variable that a pattern's name has already, which must be able to be of the wanted kind.
func (b *binder) known(in *scope, name ast.Name, wanted catalog.Type) (logical.Var, bool) {
	sym, ok := in.lookup(name.Text)
	if !ok {
		in.checkFree(name)
		return 0, false
	}
	if t := b.typeOf(sym); t.excludes(wanted) {
		fail(status.StaticTypeError, name, "the variable %s is already defined as %s, so it cannot be used as %s",
			ast.Quote(name.Text), describe(t.kinds), describe(wanted))
	}
	if in.isUnlisted(name.Text) {
		b.names.read(logical.OuterName, name.Text, name)
	}
	b.uses = append(b.uses, sym.v)
	return sym.v, true
}

// stop returns the variable of the node that patterns describe. For an end of a search, s is that search.
func (m *matcher) stop(patterns []*ast.NodePattern, s *search) logical.Var {
	var v logical.Var
	for _, node := range patterns {
		if node.Variable.Text != "" {
			v = m.nameNode(node.Variable, v)
		}
	}
	if v == 0 {
		v = m.addNode(m.vars.New("", nodeType))
	}
	for _, node := range patterns {
		if labels, own := m.writtenLabels(&node.Filler, exactly(nodeType)), &m.match.Nodes[m.nodes[v]]; own.Labels == nil {
			own.Labels = labels
		} else if labels != nil {
			own.Labels = bothLabels(own.Labels, labels)
		}
		if s != nil {
			s.require(s.root, nil, v, &node.Filler)
		} else {
			m.require(v, &node.Filler)
		}
	}
	return v
}

func bothLabels(old, added *logical.Labels) *logical.Labels {
	if old.Op != logical.LabelAnd {
		return &logical.Labels{Op: logical.LabelAnd, Args: []*logical.Labels{old, added}}
	}
	old.Args = append(old.Args, added)
	return old
}

// nameNode gives a name to the node at a stop, which has the variable v unless that is none. It returns the stop's variable.
func (m *matcher) nameNode(name ast.Name, v logical.Var) logical.Var {
	named, ok := m.known(m.scope, name, nodeType)
	switch {
	case !ok && v >= m.first:
		m.scope.put(name.Text, symbol{v: v})
		return v
	case !ok:
		named = m.declare(name, exactly(nodeType))
		m.homes[named] = m.path
	default:
		named = m.outsideSearch(named, name, nodeType)
	}
	m.addNode(named)
	if v == 0 {
		return named
	}
	if v != named {
		m.conditions = append(m.conditions, compare(logical.Equal, v, named))
	}
	return v
}

// outsideSearch returns v, or if a search binds that, a new variable that must equal it.
func (m *matcher) outsideSearch(v logical.Var, name ast.Name, kind catalog.Type) logical.Var {
	inner, ok := m.searched[v]
	if !ok {
		return v
	}
	if inner.search.pattern.Selector.Kind != logical.AllPaths {
		failSharedInner(name)
	}
	return m.twin(v, kind)
}

func failSharedInner(name ast.Name) {
	failSyntax(name, "%s lies inside a path with a selector, so no other path of this MATCH can name it: use a second MATCH",
		ast.Quote(name.Text))
}

func (m *matcher) twin(v logical.Var, kind catalog.Type) logical.Var {
	twin := m.vars.New("", kind)
	m.conditions = append(m.conditions, compare(logical.Equal, twin, v))
	return twin
}

func (m *matcher) addNode(v logical.Var) logical.Var {
	if _, listed := m.nodes[v]; !listed {
		m.nodes[v] = len(m.match.Nodes)
		m.match.Nodes = append(m.match.Nodes, logical.NodePattern{Var: v})
	}
	return v
}

var orientations = [...]logical.Orientation{
	ast.AnyDirection: logical.Either, ast.LeftOrRight: logical.Either, ast.Left: logical.Left, ast.Right: logical.Right,
}

func (m *matcher) edge(e *ast.EdgePattern, left, right logical.Var) logical.Var {
	if e.Cost != nil {
		failCost(e.Cost)
	}
	v, ok := m.known(m.scope, e.Variable, edgeType)
	m.noteEdgeName(e.Variable)
	switch {
	case !ok:
		v = m.declare(e.Variable, exactly(edgeType))
		m.homes[v] = m.path
	case m.edges[v]:
		v = m.twin(v, edgeType)
	default:
		v = m.outsideSearch(v, e.Variable, edgeType)
	}
	m.edges[v] = true
	m.match.Edges = append(m.match.Edges, logical.EdgePattern{
		Var: v, Left: left, Right: right, Orientation: orientations[e.Direction], Types: m.writtenLabels(&e.Filler, exactly(edgeType)),
	})
	m.require(v, &e.Filler)
	return v
}

func failCost(at ast.Node) { failSyntax(at, "COST has a meaning only in a path with ANY CHEAPEST") }

// noteEdgeName refuses a pattern that needs one edge twice where edges must differ.
func (m *matcher) noteEdgeName(name ast.Name) {
	if name.Text == "" {
		return
	}
	if m.edgeNames[name.Text] && !m.repeatable {
		fail(status.InvalidReference, name, "the edge %s appears twice, but the edges of one MATCH differ unless it says REPEATABLE ELEMENTS",
			ast.Quote(name.Text))
	}
	m.edgeNames[name.Text] = true
}

// require adds the properties and the WHERE of an element, whose variable is v, to the conditions of the MATCH.
func (m *matcher) require(v logical.Var, f *ast.Filler) {
	if testsElement(f) || f.Where != nil {
		m.predicates = append(m.predicates, func() {
			m.eachCondition(v, f, func(condition *logical.Expr, _ []logical.Var) {
				m.conditions = append(m.conditions, condition)
			})
		})
	}
}

// eachCondition binds an element's computed labels, its properties and the conjuncts of its WHERE, and yields each with the variables that it mentions.
func (m *matcher) eachCondition(v logical.Var, f *ast.Filler, yield func(*logical.Expr, []logical.Var)) {
	_, computed := splitLabels(f.Labels)
	for _, labels := range computed {
		mark := len(m.uses)
		condition := m.labelTest(m.ref(symbol{v: v}, labels), labels, labels)
		yield(condition.Expr, m.uses[mark:])
	}
	for _, entry := range patternEntries(f, "MATCH") {
		mark := len(m.uses)
		property := m.property(m.ref(symbol{v: v}, entry.Key), entry.Key.Text, entry.Key)
		condition := predicate(logical.Equal, entry.Key, property, m.expr(entry.Value))
		yield(condition.Expr, m.uses[mark:])
	}
	conjuncts := []ast.Expr{f.Where}
	if and, ok := f.Where.(*ast.Logical); ok && and.Op == ast.And {
		conjuncts = and.Operands
	}
	for _, conjunct := range conjuncts {
		mark := len(m.uses)
		if condition := m.condition(conjunct, "WHERE"); condition != nil {
			yield(condition, m.uses[mark:])
		}
	}
}

// patternEntries returns the properties that an element is matched on, which must be written out.
func patternEntries(f *ast.Filler, keyword string) []ast.Entry {
	switch properties := f.Properties.(type) {
	case *ast.Map:
		return properties.Entries
	case *ast.Parameter:
		failSyntax(properties, "%s cannot take all properties from a parameter: write {key: $%s.key}", keyword, ast.Quote(properties.Name))
	}
	return nil
}

var selectorKinds = [...]logical.SelectorKind{
	ast.AllPaths: logical.AllPaths, ast.AnyPaths: logical.AnyPaths, ast.AnyCheapest: logical.Cheapest,
	ast.AnyShortest: logical.Shortest, ast.Shortest: logical.Shortest,
	ast.AllShortest: logical.ShortestGroups, ast.ShortestGroups: logical.ShortestGroups,
}

// wholeSearch binds a path as one PathPattern between its first and last stops.
func (m *matcher) wholeSearch(o *outline) {
	s := m.newSearch(0, 0)
	p := s.pattern
	if p.Selector.Kind = selectorKinds[m.path.Selector]; m.path.Count != nil {
		p.Selector.Count = m.expr(m.path.Count).Expr
	} else if p.Selector.Kind != logical.AllPaths {
		p.Selector.Count = logical.NewConstant(value.Int(1))
	}
	first, last := o.stops[0], o.stops[len(o.stops)-1]
	p.Left = m.stop(first, s)
	if p.Right = p.Left; len(o.links) > 0 {
		p.Right = m.stop(last, s)
	}
	s.ends = map[*ast.NodePattern]bool{}
	for _, node := range append(first[:len(first):len(first)], last...) {
		s.ends[node] = true
	}
	m.crossed = append(m.crossed, s.run(m.path.Elements))
	m.namePath(m.path.Variable, []logical.Var{p.Left, p.Walk, p.Right})
}
