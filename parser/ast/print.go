package ast

import (
	"strings"
	"unicode"

	"github.com/plaitdb/plait/internal/base/collect"
)

// Format returns a statement, a clause, a hint, a path or an expression as one line of
// text that parses to the same tree. Only Item.Text is not kept.
func Format(node Node) string {
	var p printer
	switch n := node.(type) {
	case Statement:
		p.statement(n)
	case Clause:
		p.clause(n)
	case Hint:
		p.hint(n)
	case *Path:
		p.path(n)
	case Expr:
		p.expr(n)
	}
	return p.String()
}

// Fingerprint returns a text that two expressions share only if they differ in
// no more than spacing, parentheses and the case of keywords and functions.
// It calls visit at each subexpression, which may panic to abandon a long one.
func Fingerprint(e Expr, visit func()) string {
	p := printer{foldFunctions: true, visit: visit}
	p.expr(e)
	return p.String()
}

// awkward holds the words that, as a variable, are reserved or could be read as syntax.
var awkward = collect.WordSet(`ALL AND AS CASE DISTINCT ELSE FALSE IN IS NOT NULL OR RETURN THEN TRUE WHEN
	WHERE WITH XOR MATCH OPTIONAL COST IF LABELED ORDINALITY OFFSET`)

// Quote returns a name as it must be written: in backticks unless it is a plain word.
func Quote(name string) string {
	plain := name != "" && !awkward[strings.ToUpper(name)]
	for i, r := range name {
		plain = plain && (unicode.IsLetter(r) || r == '_' || i > 0 && unicode.IsDigit(r))
	}
	if plain {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

type printer struct {
	strings.Builder

	foldFunctions bool
	visit         func()
}

func (p *printer) write(parts ...string) {
	for _, part := range parts {
		p.WriteString(part)
	}
}

func (p *printer) writeIf(condition bool, parts ...string) {
	if condition {
		p.write(parts...)
	}
}

func (p *printer) name(name Name) { p.write(Quote(name.Text)) }

func join[T any](p *printer, items []T, separator string, write func(T)) {
	for i, item := range items {
		p.writeIf(i > 0, separator)
		write(item)
	}
}

var (
	explainWords = [...]string{"EXPLAIN ", "EXPLAIN LOGICAL ", "EXPLAIN VERBOSE ", "PROFILE "}
	showWords    = [...]string{
		"INDEXES", "CONSTRAINTS", "LABELS", "EDGE TYPES", "SCHEMA", "FUNCTIONS", "PROCEDURES", "STATS",
		"GRAPHS", "DATABASES", "GRAPH TYPES", "INFERRED GRAPH TYPE",
	}
	setOpWords = [...]string{"UNION", "EXCEPT", "INTERSECT", "OTHERWISE"}
	// definitionWords has what comes before INDEX, or after a constraint's properties.
	definitionWords = [...]string{
		TextIndex: "TEXT ", PointIndex: "POINT ", FullTextIndex: "FULLTEXT ", VectorIndex: "VECTOR ", LookupIndex: "LOOKUP ",
		Unique: " IS UNIQUE", NotNull: " IS NOT NULL", Key: " IS KEY", PropertyType: " IS :: ",
	}
)

// String returns the words that follow SHOW.
func (k ShowKind) String() string { return showWords[k] }

// String returns the operator's keyword.
func (op SetOp) String() string { return setOpWords[op] }

func (p *printer) statement(statement Statement) {
	switch s := statement.(type) {
	case *Linear:
		p.clauses(s.Clauses)
	case *Composite:
		separator := " " + s.Op.String() + " "
		if s.All {
			separator += "ALL "
		}
		join(p, s.Branches, separator, func(branch Query) {
			_, linear := branch.(*Linear)
			p.braceUnless(linear, branch)
		})
	case *Next:
		join(p, s.Parts, " NEXT ", func(part Query) {
			_, linear := part.(*Linear)
			_, composite := part.(*Composite)
			p.braceUnless(linear || composite, part)
		})
	case *Definitions:
		p.definitions(s)
	case *Explain:
		p.write(explainWords[s.Mode])
		p.statement(s.Query)
	default:
		p.command(s)
	}
}

func (p *printer) braceUnless(bare bool, query Query) {
	p.writeIf(!bare, "{ ")
	p.statement(query)
	p.writeIf(!bare, " }")
}

func (p *printer) definitions(d *Definitions) {
	for _, use := range d.Uses {
		p.clause(use)
		p.write(" { ")
	}
	for _, binding := range d.Bindings {
		p.binding("VALUE ", binding)
		p.write(" ")
	}
	_, nested := d.Query.(*Definitions)
	p.braceUnless(!nested, d.Query)
	p.write(strings.Repeat(" }", len(d.Uses)))
}

func (p *printer) command(statement Statement) {
	switch s := statement.(type) {
	case *StartTransaction:
		p.write("START TRANSACTION")
		p.writeIf(s.ReadOnly, " READ ONLY")
	case *Commit:
		p.write("COMMIT")
	case *Rollback:
		p.write("ROLLBACK")
	case *Define:
		p.define(s)
	case *Drop:
		p.write("DROP ")
		p.schemaName(s.Index, s.Name)
		p.writeIf(s.IfExists, " IF EXISTS")
	case *Show:
		p.show(s)
	case *Analyze:
		p.write("ANALYZE")
	case *Checkpoint:
		p.write("CHECKPOINT")
	default:
		p.catalogCommand(s)
	}
}

func (p *printer) schemaName(index bool, name Expr) {
	p.writeIf(index, "INDEX")
	p.writeIf(!index, "CONSTRAINT")
	if text, ok := name.(*String); ok {
		p.write(" ", Quote(text.Value))
	} else {
		p.optional(" ", name)
	}
}

func (p *printer) define(d *Define) {
	index, target := d.Kind.IsIndex(), d.Target
	p.write("CREATE ")
	p.writeIf(index, definitionWords[d.Kind])
	p.schemaName(index, d.Name)
	p.writeIf(d.IfNotExists, " IF NOT EXISTS")
	filler := "x"
	separator := ":"
	for _, label := range target.Labels {
		filler += separator + Quote(label)
		separator = "|"
	}
	p.writeIf(target.Edge, " FOR ()-[", filler, "]-()")
	p.writeIf(!target.Edge, " FOR (", filler, ")")
	switch {
	case d.Kind == LookupIndex && target.Edge:
		p.write(" ON EACH type(x")
	case d.Kind == LookupIndex:
		p.write(" ON EACH labels(x")
	case d.Kind == FullTextIndex:
		p.write(" ON EACH [")
	case index:
		p.write(" ON (")
	default:
		p.write(" REQUIRE (")
	}
	join(p, target.Properties, ", ", func(key string) { p.write("x.", Quote(key)) })
	p.writeIf(d.Kind == FullTextIndex, "]")
	p.writeIf(d.Kind != FullTextIndex, ")")
	p.writeIf(!index, definitionWords[d.Kind], d.Type.String())
	p.optional(" OPTIONS ", d.Options)
}

func (p *printer) show(s *Show) {
	p.write("SHOW ")
	p.writeIf(s.Entity != "", s.Entity, " ")
	p.writeIf(s.Only != "", s.Only, " ")
	p.write(s.Kind.String())
	p.writeIf(s.Graph != "", " ", "`", strings.ReplaceAll(s.Graph, "`", "``"), "`")
	p.optional(" WHERE ", s.Where)
	for i, clause := range s.Clauses {
		if yield, ok := clause.(*With); ok && i == 0 {
			p.projection(" YIELD ", &yield.Projection)
			p.optional(" WHERE ", yield.Where)
		} else {
			p.write(" ")
			p.clause(clause)
		}
	}
}
