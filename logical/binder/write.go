package binder

import (
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// noteWrite marks the query as one that writes, if a clause may write here.
func (b *binder) noteWrite(clause ast.Clause) {
	if b.readOnly {
		failSyntax(clause, "a subquery within an expression cannot write")
	}
	b.writes = true
	b.writings++
}

// write binds a clause that writes, and refuses any other.
func (b *binder) write(clause ast.Clause) {
	b.noteWrite(clause)
	switch c := clause.(type) {
	case *ast.Insert:
		b.insert(c)
	case *ast.Merge:
		b.merge(c)
	case *ast.Set:
		b.op = &logical.Update{From: b.from(), Changes: b.changes(c.Updates)}
	case *ast.Remove:
		b.op = &logical.Update{From: b.from(), Changes: b.changes(c.Updates)}
	case *ast.Delete:
		b.deletion(c)
	case *ast.Foreach:
		b.foreach(c)
	default:
		failSyntax(clause, "FOREACH holds only clauses that write: use FOR or CALL { } for more")
	}
}

// deletion binds DELETE. One of plain variables joins a like DELETE just before it,
// so that DELETE n DELETE r checks for edges that are left only when both have run.
func (b *binder) deletion(c *ast.Delete) {
	op, plain := &logical.Delete{From: b.from(), Detach: c.Detach, Pos: c.Pos()}, true
	for _, target := range c.Targets {
		e := b.operand(target, elementType|pathType, "DELETE").Expr
		op.Targets, plain = append(op.Targets, e), plain && e.Op == logical.Ref
	}
	if previous, ok := b.op.(*logical.Delete); ok && plain && previous.Detach == op.Detach {
		previous.Targets = append(previous.Targets, op.Targets...)
		return
	}
	b.op = op
}

func (b *binder) foreach(c *ast.Foreach) {
	list := b.operand(c.List, listType, "FOREACH")
	body := b.nested(b.scope.child(), func() {
		item := b.newSymbol(c.Variable.Text, list.item())
		b.scope.put(c.Variable.Text, item)
		b.op = &logical.Unwind{From: b.from(), List: list.Expr, Var: item.v}
		// Each item's writes are seen by the next, as in any loop.
		each := b.nested(b.scope, func() {
			for _, clause := range c.Clauses {
				b.write(clause)
			}
		})
		b.op = &logical.Apply{From: b.from(), Kind: logical.ApplyEffects, Subquery: each}
	})
	b.op = &logical.Apply{From: b.from(), Kind: logical.ApplyEffects, Subquery: body}
}

func (b *binder) changes(updates []ast.Update) []logical.Change {
	var changes []logical.Change
	for _, u := range updates {
		changes = append(changes, b.change(u))
	}
	return changes
}

func (b *binder) change(u ast.Update) logical.Change {
	change := logical.Change{Key: u.Key, Labels: u.Labels, Pos: u.Pos()}
	if u.Op == ast.SetLabels || u.Op == ast.RemoveLabels {
		change.Target = b.operand(u.Target, nodeType, "changing labels").Expr
		change.Value = b.computedNames("$", u.ComputedLabels...)
	} else {
		change.Target = b.operand(u.Target, elementType, "changing properties").Expr
	}
	if u.ComputedKey != nil {
		key, stored := b.operand(u.ComputedKey, stringType, "a computed key"), constant(value.Null(), u)
		if u.Op == ast.SetProperty {
			stored, b.names.anyKey = b.expr(u.Value), true
		}
		change.Kind, change.Value = logical.MergeProperties, b.builtin("$entry", u.ComputedKey, key, stored).Expr
		return change
	}
	switch u.Op {
	case ast.SetProperty:
		change.Value = b.expr(u.Value).Expr
		b.names.write(logical.KeyName, u.Key)
	case ast.RemoveProperty:
		change.Value = logical.NewConstant(value.Null())
	case ast.SetProperties, ast.MergeProperties:
		change.Kind, change.Value = logical.ReplaceProperties, b.operand(u.Value, mapType|elementType, "setting all properties").Expr
		if u.Op == ast.MergeProperties {
			change.Kind = logical.MergeProperties
		}
		b.names.anyKey = true
	case ast.SetLabels:
		change.Kind = logical.AddLabels
		b.names.write(logical.LabelName, u.Labels...)
		b.names.anyName = b.names.anyName || change.Value != nil
	case ast.RemoveLabels:
		change.Kind = logical.RemoveLabels
	}
	return change
}
