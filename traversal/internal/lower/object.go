package lower

import (
	"slices"
	"strconv"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

type expr = logical.Expr

const (
	anyType    = catalog.AnyType
	nullType   = catalog.Type(1) << value.KindNull
	boolType   = catalog.Type(1) << value.KindBool
	intType    = catalog.Type(1) << value.KindInt
	floatType  = catalog.Type(1) << value.KindFloat
	stringType = catalog.Type(1) << value.KindString
	listType   = catalog.Type(1) << value.KindList
	mapType    = catalog.Type(1) << value.KindMap
	nodeType   = catalog.Type(1) << value.KindNode
	edgeType   = catalog.Type(1) << value.KindEdge
	// storedType is that of a property that is there.
	storedType = anyType &^ (nullType | mapType | nodeType | edgeType)
)

// object is an expression, with what is known of its value.
type object struct {
	*expr
	t catalog.Type
	// items is the type of a list's items, or 0 if that is unknown or it has none.
	items catalog.Type

	// from and to are the ends of an edge, where the pattern that found it tells them apart.
	from, to *expr
	// fields has the values of a map that has just these keys, and parts the key and the value of an entry.
	fields map[string]object
	parts  *[2]object
	// pathLabels lists the labels of each object of a path.
	pathLabels *expr
}

func typed(e *expr, t catalog.Type) object { return object{expr: e, t: t} }

func typesOf(v value.Value) (t, items catalog.Type) {
	for _, item := range v.List() {
		items |= catalog.TypeOf(item.Kind())
	}
	return catalog.TypeOf(v.Kind()), items
}

func constant(v value.Value) object {
	o := object{expr: logical.NewConstant(v)}
	o.t, o.items = typesOf(v)
	return o
}

// given returns an argument that is a value. Of a parameter, only the types may be looked at.
func given(a gremlin.Arg) object {
	o := constant(a.Value)
	if a.Kind == gremlin.Parameter {
		o.expr = &expr{Op: logical.Parameter, Param: int(a.Index), Name: strconv.Itoa(int(a.Index) + 1)}
	}
	return o
}

func (o object) itemType() catalog.Type {
	if o.items == 0 || o.t != listType {
		return anyType
	}
	return o.items
}

func (o object) canBe(t catalog.Type) bool { return o.t&t != 0 }

// isScalar reports whether GQL's comparisons treat every value of a type as Gremlin's do.
func isScalar(t catalog.Type) bool { return t&(nullType|listType|mapType) == 0 }

func null() *expr           { return logical.NewConstant(value.Null()) }
func boolean(b bool) *expr  { return logical.NewConstant(value.Bool(b)) }
func integer(i int64) *expr { return logical.NewConstant(value.Int(i)) }
func text(s string) *expr   { return logical.NewConstant(value.String(s)) }

func list(items ...*expr) *expr {
	if len(items) == 0 {
		return logical.NewConstant(value.List(nil))
	}
	return logical.NewExpr(logical.MakeList, items...)
}

func item(of *expr, at int64) *expr { return logical.NewExpr(logical.Subscript, of, integer(at)) }

func notNull(e *expr) *expr { return logical.NewExpr(logical.Not, logical.NewExpr(logical.IsNull, e)) }

func isConstant(e *expr, b bool) bool {
	return e.Op == logical.Constant && e.Value.Kind() == value.KindBool && e.Value.Bool() == b
}

func sameVariable(a, b *expr) bool {
	return a.Op == logical.Ref && b.Op == logical.Ref && a.Var == b.Var
}

func allOf(conditions ...*expr) *expr { return connective(logical.And, true, conditions) }
func anyOf(conditions ...*expr) *expr { return connective(logical.Or, false, conditions) }

// connective joins conditions, but for those that are nil or the constant that changes nothing.
func connective(op logical.ExprOp, neutral bool, conditions []*expr) *expr {
	var kept []*expr
	for _, condition := range conditions {
		if condition != nil && !isConstant(condition, neutral) {
			kept = append(kept, condition)
		}
	}
	switch len(kept) {
	case 0:
		return boolean(neutral)
	case 1:
		return kept[0]
	}
	return logical.NewExpr(op, kept...)
}

// negated is true where a condition is false or null: Gremlin's logic has two values.
func negated(condition *expr) *expr {
	if !isTwoValued(condition) {
		condition = logical.NewExpr(logical.Coalesce, condition, boolean(false))
	}
	return logical.NewExpr(logical.Not, condition)
}

func isTwoValued(e *expr) bool {
	switch e.Op {
	case logical.Exists, logical.IsNull:
		return true
	case logical.Call:
		return e.Function.Result == boolType
	case logical.Not:
		return isTwoValued(e.Args[0])
	default:
		return false
	}
}

// cases takes pairs of a condition and a result, and then what is left.
func cases(args ...*expr) *expr {
	if len(args) == 1 {
		return args[0]
	}
	return logical.NewExpr(logical.Case, args...)
}

// call applies a function, whose errors are placed at the current step.
func (l *lowerer) call(f *catalog.Function, args ...*expr) *expr {
	return &expr{Op: logical.Call, Function: f, Args: args, Pos: l.step.pos}
}

func (l *lowerer) propertyOf(subject object, key string) *expr {
	property := &expr{Op: logical.Property, Name: key, Args: []*expr{subject.expr}, Pos: l.step.pos}
	if slices.Contains(l.computed, key) {
		property = logical.NewExpr(logical.Coalesce, l.call(builtin.Computed, text(key), subject.expr), property)
	}
	if builtin.IsPropertyField(key) && l.canBeProperty(subject) {
		// A property has no properties of its own.
		return l.ifProperty(subject.expr, null(), property)
	}
	return property
}

// declare returns a new variable of a type.
func (l *lowerer) declare(t catalog.Type) object {
	return typed(logical.NewRef(l.plan.Vars.New("", t)), t)
}
