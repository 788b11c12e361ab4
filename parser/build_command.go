package parser

import (
	"slices"
	"strings"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

func (b *builder) statement(ctx g.IStatementContext) ast.Statement {
	for _, preamble := range ctx.AllPreamble() {
		b.checkPreamble(preamble)
	}
	var statement ast.Statement
	if command := ctx.Command(); command != nil {
		statement = b.command(command)
		if use := ctx.Use(); use != nil {
			statement = &ast.InGraph{At: at(use), Graph: b.graphName(use.CatalogName()), Command: statement}
		}
	} else {
		statement = b.query(ctx.Query())
	}
	explain := ctx.Explain()
	if explain == nil {
		return statement
	}
	query, ok := statement.(ast.Query)
	if !ok {
		abort.At(at(explain).Pos(), status.NotSupported, "%s of a command is not supported: only a query has a plan, so run the command without it", b.word(first(explain)))
	}
	return &ast.Explain{At: at(explain), Mode: explainModes[last(explain).kind], Query: query}
}

var explainModes = map[int32]ast.ExplainMode{
	g.GQLEXPLAIN: ast.ExplainPhysical, g.GQLLOGICAL: ast.ExplainLogical,
	g.GQLVERBOSE: ast.ExplainVerbose, g.GQLPROFILE: ast.Profile,
}

// queryOptions has the values of each option after CYPHER. They choose among Neo4j's
// planners and runtimes and never change an answer, so the tree does not keep them.
var queryOptions = map[string]string{
	"RUNTIME":                  "slotted pipelined parallel interpreted legacy",
	"PARALLELRUNTIMESUPPORT":   "all disabled",
	"PLANNER":                  "cost idp dp",
	"CONNECTCOMPONENTSPLANNER": "greedy idp",
	"UPDATESTRATEGY":           "default eager",
	"EXPRESSIONENGINE":         "default interpreted compiled",
	"OPERATORENGINE":           "default interpreted compiled",
	"INTERPRETEDPIPESFALLBACK": "default disabled whitelisted_plans_only all",
	"REPLAN":                   "default force skip",
	"INFERSCHEMAPARTS":         "off most_selective_label",
}

func (b *builder) checkPreamble(ctx g.IPreambleContext) {
	if ctx.INTEGER() != nil || ctx.FLOAT() != nil {
		if version := leaf(ctx.GetChild(1)); !spells(version.text(b.source), "5", "25") {
			abort.At(version.pos(), status.NotSupported, "CYPHER %s is not supported: write CYPHER 5, or leave it out", version.text(b.source))
		}
	}
	for i, name := range ctx.AllName() {
		option := leaf(ctx.IDENTIFIER(i))
		values := strings.Fields(queryOptions[b.word(option)])
		if len(values) == 0 {
			abort.At(option.pos(), status.NotSupported, "the query option %s is not supported", option.text(b.source))
		}
		if !spells(b.text(name), values...) {
			fail(at(name), "expected one of %s for the option %s", strings.Join(values, ", "), option.text(b.source))
		}
	}
}

func (b *builder) command(ctx g.ICommandContext) ast.Statement {
	switch c := ctx.(type) {
	case *g.StartTransactionContext:
		return &ast.StartTransaction{At: at(c), ReadOnly: c.ONLY() != nil}
	case *g.CreateIndexContext:
		return b.createIndex(c)
	case *g.CreateConstraintContext:
		return b.createConstraint(c)
	case *g.DropContext:
		return &ast.Drop{At: at(c), Index: c.INDEX() != nil, Name: b.schemaName(c.SchemaName()), IfExists: c.IF() != nil}
	case *g.ShowContext:
		return b.show(c)
	case *g.BareCommandContext:
	default:
		return b.catalogCommand(c)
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

func (b *builder) schemaName(ctx g.ISchemaNameContext) ast.Expr {
	switch {
	case ctx == nil:
		return nil
	case ctx.PARAMETER() != nil:
		return b.literal(first(ctx), false)
	}
	return &ast.String{At: at(ctx), Value: b.name(ctx).Text}
}

// define builds what CREATE INDEX and CREATE CONSTRAINT share.
func (b *builder) define(start ast.At, head g.ISchemaHeadContext, options g.ISchemaOptionsContext) *ast.Define {
	d := &ast.Define{At: start, Name: b.schemaName(head.SchemaName()), IfNotExists: head.IF() != nil}
	switch {
	case options == nil:
	case options.PARAMETER() != nil:
		d.Options = b.literal(last(options), false)
	default:
		entries, _ := options.MapLiteral().(*g.MapLiteralContext)
		d.Options = b.mapLiteral(entries)
	}
	return d
}

var indexKinds = map[string]ast.DefinitionKind{
	"RANGE": ast.RangeIndex, "TEXT": ast.TextIndex, "POINT": ast.PointIndex, "LOOKUP": ast.LookupIndex,
	"FULLTEXT": ast.FullTextIndex, "VECTOR": ast.VectorIndex,
}

func (b *builder) createIndex(ctx *g.CreateIndexContext) *ast.Define {
	d := b.define(at(ctx), ctx.SchemaHead(), ctx.SchemaOptions())
	if kind := ctx.INDEX_KIND(); kind != nil {
		d.Kind = indexKinds[b.word(leaf(kind))]
	}
	switch lookup := ctx.TokenLookup(); {
	case d.Kind == ast.LookupIndex:
		d.Target = b.lookupTarget(ctx.SchemaHead(), lookup)
	case lookup != nil:
		fail(at(lookup), "expected properties, as in ON (n.key): labels(n) and type(e) are for a LOOKUP index")
	default:
		d.Target = b.schemaTarget(ctx.SchemaHead(), ctx.Properties(), d.Kind == ast.FullTextIndex)
		if d.Kind != ast.RangeIndex && d.Kind != ast.FullTextIndex && len(d.Target.Properties) > 1 {
			fail(at(ctx.Properties()), "a %s index has one property", b.word(leaf(ctx.INDEX_KIND())))
		}
	}
	return d
}

func (b *builder) lookupTarget(head g.ISchemaHeadContext, lookup g.ITokenLookupContext) ast.SchemaTarget {
	filler, edge := schemaElement(b.pathTerm(head.PathTerm()))
	function := "labels"
	if edge {
		function = "type"
	}
	if lookup == nil || filler != (ast.Filler{Variable: filler.Variable}) ||
		!spells(b.text(lookup.Name()), function) || b.name(lookup.Variable()).Text != filler.Variable.Text {
		fail(at(head.PathTerm()), "expected FOR (n) ON EACH labels(n), or FOR ()-[e]-() ON EACH type(e)")
	}
	return ast.SchemaTarget{Edge: edge}
}

func (b *builder) createConstraint(ctx *g.CreateConstraintContext) *ast.Define {
	d, requirement := b.define(at(ctx), ctx.SchemaHead(), ctx.SchemaOptions()), ctx.Requirement()
	d.Target = b.schemaTarget(ctx.SchemaHead(), ctx.Properties(), false)
	switch {
	case requirement.TypeUnion() != nil:
		d.Kind, d.Type = ast.PropertyType, b.typeUnion(requirement.TypeUnion())
		if len(d.Target.Properties) > 1 {
			fail(at(ctx.Properties()), "a constraint on a type has one property")
		}
		return d
	case requirement.NULL() != nil:
		d.Kind = ast.NotNull
		return d
	case requirement.KEY() != nil:
		d.Kind = ast.Key
	default:
		d.Kind = ast.Unique
	}
	entities := []string{"NODE"}
	if d.Target.Edge {
		entities = []string{"RELATIONSHIP", "REL", "EDGE"}
	}
	if entity := leaf(requirement.GetChild(1)); entity != last(requirement) && !spells(entity.text(b.source), entities...) {
		fail(entity.at(), "expected IS %s %s, or just IS %[2]s, to suit the pattern after FOR", entities[0], b.word(last(requirement)))
	}
	return d
}

func (b *builder) schemaTarget(head g.ISchemaHeadContext, properties g.IPropertiesContext, fullText bool) ast.SchemaTarget {
	filler, edge := schemaElement(b.pathTerm(head.PathTerm()))
	labels, ok := appendAlternatives(nil, filler.Labels)
	ok = ok && filler.Variable.Text != "" && filler.Properties == nil && filler.Where == nil
	switch each := properties.EACH() != nil; {
	case fullText && !ok:
		fail(at(head.PathTerm()), "expected a variable with labels or edge types, as in (n:A|B) or ()-[e:TYPE]-()")
	case !fullText && (!ok || len(labels) > 1):
		fail(at(head.PathTerm()), "expected a variable with one label or edge type, as in (n:Label) or ()-[e:TYPE]-()")
	case fullText && !each:
		fail(at(properties), "expected EACH and a list of properties, as in ON EACH [n.title, n.text]")
	case each && !fullText:
		fail(at(properties), "expected properties, as in (n.key): EACH [...] is for a FULLTEXT index")
	}
	target := ast.SchemaTarget{Edge: edge, Labels: labels}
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

// appendAlternatives appends the names in A|B|C, and reports whether the expression has that form.
func appendAlternatives(names []string, labels ast.LabelExpr) (_ []string, ok bool) {
	switch l := labels.(type) {
	case *ast.Label:
		return append(names, l.Name), true
	case *ast.SomeLabel:
		for _, operand := range l.Operands {
			if names, ok = appendAlternatives(names, operand); !ok {
				break
			}
		}
	}
	return names, ok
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
