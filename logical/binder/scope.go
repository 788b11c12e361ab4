package binder

import (
	"maps"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

// symbol is what a name stands for.
type symbol struct {
	v logical.Var
	// items is the type of the items if the value is a list; zero means unknown.
	items catalog.Type
	// group marks the list that a quantified pattern binds.
	group bool
}

// column is a named result of a projection.
type column struct {
	symbol

	name ast.Name
}

// scope maps names to symbols. Names in outer stay visible whatever WITH drops.
type scope struct {
	outer   *scope
	symbols map[string]symbol
	// lost holds names that cannot be used here, and whyLost completes "the variable x ...".
	lost    *scope
	whyLost string
	// lostStayTaken keeps a pattern from taking a lost name for a new variable.
	lostStayTaken bool
	// importing marks the start of CALL { WITH ... }, after which outer is out of sight.
	importing bool
	// unlisted marks the border of a CALL { } that has no list of variables.
	unlisted bool
	// csv holds what linenumber() and file() give, by those names, since a LOAD CSV in this scope.
	csv map[string]symbol
}

func (s *scope) child() *scope { return &scope{outer: s} }

func (s *scope) copied() *scope {
	clone := *s
	clone.symbols = maps.Clone(s.symbols)
	return &clone
}

// successor returns the empty scope that follows s at a projection.
func (s *scope) successor() *scope {
	if s.importing {
		return &scope{}
	}
	return &scope{outer: s.outer}
}

func (s *scope) lookup(name string) (symbol, bool) {
	for ; s != nil; s = s.outer {
		if sym, ok := s.symbols[name]; ok {
			return sym, true
		}
	}
	return symbol{}, false
}

// isUnlisted reports whether a name comes from outside a CALL { } that does not list it.
func (s *scope) isUnlisted(name string) bool {
	for ; s != nil && !s.owns(name); s = s.outer {
		if s.unlisted {
			return true
		}
	}
	return false
}

// owns reports whether the scope itself, and not one around it, binds a name.
func (s *scope) owns(name string) bool {
	_, ok := s.symbols[name]
	return ok
}

// put binds a name, hiding what it meant before.
func (s *scope) put(name string, sym symbol) {
	if s.symbols == nil {
		s.symbols = map[string]symbol{}
	}
	s.symbols[name] = sym
}

// declare binds a name that must be new.
func (s *scope) declare(name ast.Name, sym symbol) {
	if _, taken := s.lookup(name.Text); taken {
		failRedeclared(name)
	}
	s.put(name.Text, sym)
}

func failRedeclared(name ast.Name) {
	fail(status.InvalidReference, name, "the variable %s is already defined", ast.Quote(name.Text))
}

// ownNames returns the names that the scope itself binds, sorted.
func (s *scope) ownNames() []string { return slices.Sorted(maps.Keys(s.symbols)) }

// resolve returns the symbol of a name that must be defined.
func (s *scope) resolve(name ast.Name) symbol {
	if sym, ok := s.lookup(name.Text); ok {
		return sym
	}
	var visible []string
	for ; s != nil; s = s.outer {
		if _, ok := s.lost.lookup(name.Text); ok {
			fail(status.InvalidReference, name, "the variable %s %s", ast.Quote(name.Text), s.whyLost)
		}
		visible = slices.AppendSeq(visible, maps.Keys(s.symbols))
	}
	fail(status.InvalidReference, name, "the variable %s is not defined%s", ast.Quote(name.Text), suggest.Hint(name.Text, visible))
	return symbol{}
}

// checkFree refuses a new pattern variable with a name that the user must mean as one that is lost.
func (s *scope) checkFree(name ast.Name) {
	for ; s != nil; s = s.outer {
		if _, lost := s.lost.lookup(name.Text); lost && s.lostStayTaken {
			s.resolve(name)
		}
	}
}

// newSymbol makes a variable for values of type t.
func (b *binder) newSymbol(name string, t staticType) symbol {
	b.poll()
	return symbol{v: b.vars.New(name, t.kinds), items: t.items}
}

// declare makes a variable, and binds a new name to it.
func (b *binder) declare(name ast.Name, t staticType) logical.Var {
	sym := b.newSymbol(name.Text, t)
	if name.Text != "" {
		b.scope.declare(name, sym)
	}
	return sym.v
}

func (b *binder) typeOf(sym symbol) staticType {
	return staticType{kinds: b.vars[sym.v].Type, items: sym.items}
}

// ref returns a symbol as an expression.
func (b *binder) ref(sym symbol, at ast.Node) typed {
	b.uses = append(b.uses, sym.v)
	return typed{Expr: &logical.Expr{Op: logical.Ref, Var: sym.v, Pos: at.Pos()}, staticType: b.typeOf(sym), group: sym.group}
}

// define returns a symbol for a value. Unless that is a variable already, it adds an item to compute it.
func (b *binder) define(items *[]logical.Item, name string, e typed) symbol {
	if e.Op != logical.Ref {
		sym := b.newSymbol(name, e.staticType)
		*items = append(*items, logical.Item{Var: sym.v, Expr: e.Expr})
		return sym
	}
	if b.vars[e.Var].Name == "" {
		b.vars[e.Var].Name = name
	}
	return symbol{v: e.Var, items: e.items, group: e.group}
}

func (b *binder) project(items []logical.Item) {
	if len(items) > 0 {
		b.op = &logical.Project{From: b.from(), Items: items}
	}
}

// filter keeps the rows that meet all the conditions.
func (b *binder) filter(conditions ...*logical.Expr) {
	if condition := conjoin(conditions...); condition != nil {
		b.op = &logical.Filter{From: b.from(), Condition: condition}
	}
}

// conjoin returns the AND of the conditions that are not nil, or nil if there are none.
func conjoin(conditions ...*logical.Expr) *logical.Expr {
	var args []*logical.Expr
	for _, condition := range conditions {
		if condition != nil && condition.Op == logical.And {
			args = append(args, condition.Args...)
		} else if condition != nil {
			args = append(args, condition)
		}
	}
	return logical.Conjunction(args)
}
