package parser

import (
	"slices"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/parser/ast"
)

func (b *builder) statement(ctx g.IStatementContext) ast.Statement {
	if command := ctx.Command(); command != nil {
		return b.command(command)
	}
	query := b.query(ctx.Query())
	explain := ctx.Explain()
	if explain == nil {
		return query
	}
	return &ast.Explain{At: at(ctx), Mode: explainModes[last(explain).kind], Query: query}
}

var explainModes = map[int32]ast.ExplainMode{
	g.GQLEXPLAIN: ast.ExplainPhysical, g.GQLLOGICAL: ast.ExplainLogical,
	g.GQLVERBOSE: ast.ExplainVerbose, g.GQLPROFILE: ast.Profile,
}

var showKinds = map[int32]ast.ShowKind{
	g.GQLINDEX: ast.ShowIndexes, g.GQLINDEXES: ast.ShowIndexes,
	g.GQLCONSTRAINT: ast.ShowConstraints, g.GQLCONSTRAINTS: ast.ShowConstraints,
	g.GQLLABELS: ast.ShowLabels, g.GQLTYPES: ast.ShowEdgeTypes, g.GQLSCHEMA: ast.ShowSchema,
	g.GQLFUNCTIONS: ast.ShowFunctions, g.GQLPROCEDURES: ast.ShowProcedures,
}

func (b *builder) command(ctx g.ICommandContext) ast.Statement {
	switch c := ctx.(type) {
	case *g.StartTransactionContext:
		return &ast.StartTransaction{At: at(c), ReadOnly: c.ONLY() != nil}
	case *g.CreateIndexContext:
		head := c.SchemaHead()
		return &ast.CreateIndex{
			At: at(c), Name: b.name(head.Name()).Text, IfNotExists: head.IF() != nil,
			Target: b.schemaTarget(head, c.Properties()),
		}
	case *g.CreateConstraintContext:
		head, kind := c.SchemaHead(), ast.NotNull
		if c.UNIQUE() != nil {
			kind = ast.Unique
		}
		return &ast.CreateConstraint{
			At: at(c), Name: b.name(head.Name()).Text, IfNotExists: head.IF() != nil, Kind: kind,
			Target: b.schemaTarget(head, c.Properties()),
		}
	case *g.DropContext:
		if c.INDEX() != nil {
			return &ast.DropIndex{At: at(c), Name: b.name(c.Name()).Text, IfExists: c.IF() != nil}
		}
		return &ast.DropConstraint{At: at(c), Name: b.name(c.Name()).Text, IfExists: c.IF() != nil}
	case *g.ShowContext:
		return &ast.Show{At: at(c), Kind: showKinds[last(c).kind]}
	}
	switch first(ctx).kind {
	case g.GQLCOMMIT:
		return &ast.Commit{At: at(ctx)}
	case g.GQLROLLBACK:
		return &ast.Rollback{At: at(ctx)}
	case g.GQLANALYZE:
		return &ast.Analyze{At: at(ctx)}
	}
	return &ast.Checkpoint{At: at(ctx)}
}

func (b *builder) schemaTarget(head g.ISchemaHeadContext, properties g.IPropertiesContext) ast.SchemaTarget {
	filler, edge := schemaElement(b.pathTerm(head.PathTerm()))
	label, ok := filler.Labels.(*ast.Label)
	if !ok || filler.Variable.Text == "" || filler.Properties != nil || filler.Where != nil {
		fail(at(head.PathTerm()), "expected a variable with one label or edge type, as in (n:Label) or ()-[e:TYPE]-()")
	}
	target := ast.SchemaTarget{Edge: edge, Label: label.Name}
	for _, property := range properties.AllProperty() {
		if owner := b.name(property.Variable()); owner.Text != filler.Variable.Text {
			fail(owner.At, "expected a property of %s", ast.Quote(filler.Variable.Text))
		}
		key := b.name(property.Name())
		if slices.Contains(target.Properties, key.Text) {
			fail(key.At, "the property %s is listed twice", ast.Quote(key.Text))
		}
		target.Properties = append(target.Properties, key.Text)
	}
	return target
}

// schemaElement returns the filler of (n) or of ()-[e]-(), and an empty one for any other shape.
func schemaElement(elements []ast.Element) (filler ast.Filler, edge bool) {
	if node, ok := elements[0].(*ast.NodePattern); ok && len(elements) == 1 {
		return node.Filler, false
	}
	blank := func(element ast.Element) bool {
		node, ok := element.(*ast.NodePattern)
		return ok && node.Filler == ast.Filler{}
	}
	if len(elements) == 3 && blank(elements[0]) && blank(elements[2]) {
		if e, ok := elements[1].(*ast.EdgePattern); ok && e.Quantifier == nil && e.Cost == nil {
			return e.Filler, true
		}
	}
	return ast.Filler{}, false
}
