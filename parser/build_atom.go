package parser

import (
	"slices"
	"strings"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

// atom builds an atom; negative gives a number its sign, so that the least integer can be written.
func (b *builder) atom(ctx g.IAtomContext, negative bool) ast.Expr {
	b.poll()
	switch c := ctx.GetChild(0).(type) {
	case *g.VariableContext:
		variable := &ast.Variable{At: at(c), Name: b.name(c).Text}
		if ctx.GetChildCount() > 1 {
			return b.mapProjection(variable, ctx.MapProjection())
		}
		return variable
	case *g.CallContext:
		call := &ast.Call{
			At: at(c), Name: b.qualified(c.Variable(), c.AllName()),
			Distinct: c.DISTINCT() != nil, Star: c.STAR() != nil, Args: b.exprList(c.Exprs()),
		}
		if !last(c).is(g.GQLRPAREN) {
			b.qualifyDuration(call, leaf(c.QUALIFIER()), last(c))
		}
		return call
	case *g.ListContext:
		return b.list(c)
	case *g.MapLiteralContext:
		return b.mapLiteral(c)
	case *g.CaseExprContext:
		return b.caseExpr(c)
	case g.ISpecialContext:
		return b.special(c)
	}
	switch t := first(ctx); t.kind {
	case g.GQLLPAREN:
		return b.expr(ctx.Expr())
	case g.GQLTEMPORAL:
		kind := strings.Replace(b.word(t), "TIMESTAMP", "DATETIME", 1)
		return &ast.Temporal{At: t.at(), Type: kind, Text: unquoteString(t.at(), last(ctx).text(b.source))}
	default:
		return b.literal(t, negative)
	}
}

func (b *builder) literal(t *token, negative bool) ast.Expr {
	switch text := t.text(b.source); t.kind {
	case g.GQLINTEGER:
		return &ast.Integer{At: t.at(), Value: parseInteger(t.at(), text, negative)}
	case g.GQLFLOAT:
		return &ast.Float{At: t.at(), Value: parseFloat(t.at(), text, negative)}
	case g.GQLSTRING:
		return &ast.String{At: t.at(), Value: unquoteString(t.at(), text)}
	case g.GQLBYTES:
		return &ast.Bytes{At: t.at(), Value: parseBytes(t.at(), text)}
	case g.GQLPARAMETER:
		return &ast.Parameter{At: t.at(), Name: unquoteName(text[1:])}
	case g.GQLNULL:
		return &ast.Null{At: t.at()}
	}
	return &ast.Boolean{At: t.at(), Value: t.is(g.GQLTRUE)}
}

func (b *builder) list(ctx *g.ListContext) ast.Expr {
	parts := b.childExprs(ctx)
	if len(parts) == 0 {
		return &ast.List{At: at(ctx)}
	}
	if ctx.COMMA(0) != nil {
		return &ast.List{At: at(ctx), Items: parts}
	}
	var where, result ast.Expr
	if ctx.WHERE() != nil {
		where = parts[1]
	}
	if ctx.SUCH_THAT() != nil {
		result = parts[len(parts)-1]
	}
	head := parts[0]
	if in, ok := head.(*ast.Binary); ok && in.Op == ast.In && first(ctx.Expr(0)).isWord() {
		if item, ok := in.Left.(*ast.Variable); ok {
			variable := ast.Name{At: item.At, Text: item.Name}
			return &ast.Comprehension{At: at(ctx), Variable: variable, List: in.Right, Where: where, Result: result}
		}
	}
	if len(parts) == 1 {
		return &ast.List{At: at(ctx), Items: parts}
	}
	path := comprehendedPath(head)
	if path == nil || result == nil {
		fail(at(ctx), "expected a comprehension, as in [x IN list WHERE condition | value] or [(a)-->(b) | value]")
	}
	return &ast.PatternComprehension{At: at(ctx), Path: path, Where: where, Result: result}
}

// comprehendedPath returns the path that `pattern` or `p = pattern` means, or nil.
func comprehendedPath(head ast.Expr) *ast.Path {
	var name ast.Name
	if c, ok := head.(*ast.Comparison); ok && len(c.Ops) == 1 && c.Ops[0] == ast.Equal {
		if variable, ok := c.Operands[0].(*ast.Variable); ok {
			name, head = ast.Name{At: variable.At, Text: variable.Name}, c.Operands[1]
		}
	}
	pattern, ok := head.(*ast.PatternPredicate)
	if !ok {
		return nil
	}
	pattern.Path.Variable = name
	return pattern.Path
}

func (b *builder) mapLiteral(ctx *g.MapLiteralContext) *ast.Map {
	const childrenPerEntry = 4 // name : expr ,
	m := &ast.Map{At: at(ctx), Entries: make([]ast.Entry, 0, ctx.GetChildCount()/childrenPerEntry)}
	for _, child := range ctx.GetChildren() {
		switch c := child.(type) {
		case *g.NameContext:
			m.Entries = append(m.Entries, ast.Entry{Key: b.key(c)})
		case *g.ExprContext:
			m.Entries[len(m.Entries)-1].Value = b.expr(c)
		}
	}
	return m
}

func (b *builder) mapProjection(subject *ast.Variable, ctx g.IMapProjectionContext) ast.Expr {
	projection := &ast.MapProjection{At: subject.At, Subject: subject}
	for _, selector := range ctx.AllMapSelector() {
		var entry ast.Entry
		switch {
		case selector.STAR() != nil:
			projection.AllProperties = true
			continue
		case selector.Variable() != nil:
			entry.Key = b.name(selector.Variable())
			entry.Value = &ast.Variable{At: entry.Key.At, Name: entry.Key.Text}
		case selector.DOT() != nil:
			entry.Key = b.key(selector.Name())
			entry.Value = &ast.Property{At: entry.Key.At, Subject: subject, Key: entry.Key.Text}
		default:
			entry = ast.Entry{Key: b.key(selector.Name()), Value: b.expr(selector.Expr())}
		}
		projection.Entries = append(projection.Entries, entry)
	}
	return projection
}

func (b *builder) caseExpr(ctx *g.CaseExprContext) ast.Expr {
	e, operands := &ast.Case{At: at(ctx)}, b.childExprs(ctx)
	if ctx.ELSE() != nil {
		e.Else, operands = operands[len(operands)-1], operands[:len(operands)-1]
	}
	if len(operands) > 0 {
		e.Subject = operands[0]
	}
	e.Whens = each(ctx.AllWhen(), func(when g.IWhenContext) ast.When {
		conditions := when.AllWhenOperand()
		if e.Subject != nil {
			return ast.When{Conditions: each(conditions, b.subjectTest), Result: b.expr(when.Expr())}
		}
		if len(conditions) > 1 || conditions[0].GetChildCount() > 1 || conditions[0].Expr() == nil {
			fail(at(when), "expected one whole condition after WHEN, since this CASE has no value to compare")
		}
		return ast.When{Conditions: []ast.Expr{b.expr(conditions[0].Expr())}, Result: b.expr(when.Expr())}
	})
	return e
}

func (b *builder) subjectTest(ctx g.IWhenOperandContext) ast.Expr {
	subject := &ast.CaseSubject{At: at(ctx)}
	if test := ctx.Test(); test != nil {
		return b.test(subject, test)
	}
	op := ast.Equal
	if ctx.GetChildCount() > 1 {
		op = infixOps[first(ctx).kind]
	}
	if op.Level() != ast.LevelComparison {
		return &ast.Binary{At: at(ctx), Op: op, Left: subject, Right: b.expr(ctx.Expr())}
	}
	return &ast.Comparison{At: at(ctx), Ops: []ast.Op{op}, Operands: []ast.Expr{subject, b.expr(ctx.Expr())}}
}

func (b *builder) special(ctx g.ISpecialContext) ast.Expr {
	switch c := ctx.(type) {
	case *g.CastContext:
		return &ast.Cast{At: at(c), Subject: b.expr(c.Expr()), Type: b.typeUnion(c.TypeUnion())}
	case *g.LetInContext:
		return b.letIn(c)
	case *g.IntervalContext:
		return b.interval(c)
	case *g.ConstructorContext:
		if b.word(first(c)) == "PATH" {
			return &ast.Call{At: at(c), Name: "path", Args: b.exprList(c.Exprs())}
		}
		return &ast.List{At: at(c), Items: b.exprList(c.Exprs())}
	case *g.TrimContext:
		return b.trim(c)
	case *g.QuantifiedContext:
		return &ast.Quantified{
			At: at(c), Name: strings.ToLower(first(c).text(b.source)),
			Variable: b.name(c.Variable()), List: b.expr(c.Expr(0)), Where: b.expr(c.Expr(1)),
		}
	case *g.ReduceContext:
		return &ast.Reduce{
			At: at(c), Accumulator: b.name(c.Variable(0)), Variable: b.name(c.Variable(1)),
			Initial: b.expr(c.Expr(0)), List: b.expr(c.Expr(1)), Step: b.expr(c.Expr(2)),
		}
	case *g.SubqueryContext:
		return b.subquery(c)
	case *g.ShortestPathValueContext:
		return &ast.PatternPredicate{At: at(c), Path: b.shortestPath(c.ShortestPath())}
	}
	return &ast.PatternPredicate{At: at(ctx), Path: &ast.Path{At: at(ctx), Elements: b.elements(ctx.GetChildren())}}
}

// letIn spells LET x = value IN result END as [x IN [value] | result][0].
func (b *builder) letIn(ctx *g.LetInContext) ast.Expr {
	start, bindings := at(ctx), each(ctx.AllBinding(), b.binding)
	value := &bindings[len(bindings)-1].Value
	typed, isTyped := (*value).(*ast.Cast)
	if isTyped {
		value = &typed.Subject
	}
	end, _ := (*value).(*ast.Binary)
	result := end.Right
	*value = end.Left
	// This is how a typed value prints.
	if variable, ok := result.(*ast.Variable); ok && isTyped && variable.Name == typed.Variable {
		result, bindings = typed, bindings[:len(bindings)-1]
	}
	for _, binding := range slices.Backward(bindings) {
		b.addHeight(binding.Key.At)
		result = &ast.Index{At: start, Index: &ast.Integer{At: start}, Subject: &ast.Comprehension{
			At: start, Variable: binding.Key, List: &ast.List{At: start, Items: []ast.Expr{binding.Value}}, Result: result,
		}}
	}
	return result
}

var trimFunctions = map[string]string{"LEADING": "ltrim", "TRAILING": "rtrim", "BOTH": "btrim"}

func (b *builder) trim(ctx *g.TrimContext) ast.Expr {
	call := &ast.Call{At: at(ctx), Name: "btrim", Args: b.childExprs(ctx)}
	if side := ctx.TRIM_SIDE(); side != nil {
		call.Name = trimFunctions[b.word(leaf(side))]
	}
	if len(call.Args) == 2 {
		call.Args[0], call.Args[1] = call.Args[1], call.Args[0]
	}
	return call
}

func (b *builder) subquery(ctx *g.SubqueryContext) ast.Expr {
	e := &ast.Subquery{At: at(ctx), Kind: ast.SubqueryKind(b.word(first(ctx)))}
	body := ctx.SubqueryBody()
	if query := body.Query(); query != nil {
		e.Query = b.query(query)
		return e
	}
	match := b.match(body.GraphPattern())
	match.Where = b.expr(body.Expr())
	e.Query = &ast.Linear{At: match.At, Clauses: []ast.Clause{match}}
	return e
}
