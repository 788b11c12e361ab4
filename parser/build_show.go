package parser

import (
	"cmp"
	"regexp"
	"strings"
	"sync"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

// showPhrases has what may follow SHOW. The groups of each are the entity, the filter, and whether EXECUTABLE follows.
var showPhrases = sync.OnceValue(func() []*regexp.Regexp {
	return collect.Map([]string{
		ast.ShowIndexes:      `()(?:(ALL|RANGE|TEXT|POINT|LOOKUP|FULLTEXT|VECTOR) )?INDEX(?:ES)?()`,
		ast.ShowConstraints:  `(?:(?:(NODE|REL|RELATIONSHIP) )?(ALL|KEY|PROPERTY TYPE|(?:PROPERTY )?(?:UNIQUE(?:NESS)?|EXIST(?:ENCE)?)) )?CONSTRAINTS?()`,
		ast.ShowLabels:       `()()LABELS()`,
		ast.ShowEdgeTypes:    `()()(?:EDGE|RELATIONSHIP) TYPES()`,
		ast.ShowSchema:       `()()SCHEMA()`,
		ast.ShowFunctions:    `()(?:(ALL|BUILT IN|USER DEFINED) )?FUNCTIONS?( EXECUTABLE(?: BY .+)?)?`,
		ast.ShowProcedures:   `()(?:(ALL) )?PROCEDURES?( EXECUTABLE(?: BY .+)?)?`,
		ast.ShowStats:        `()()STATS()`,
		ast.ShowGraphs:       `()()(?:PROPERTY )?GRAPHS()`,
		ast.ShowDatabases:    `()()(?:DATABASES?(?: .+)?|(?:DEFAULT|HOME) DATABASE)()`,
		ast.ShowGraphTypes:   `()()(?:PROPERTY )?GRAPH TYPES()`,
		ast.ShowInferredType: `()()INFERRED GRAPH TYPE()`,
	}, func(pattern string) *regexp.Regexp { return regexp.MustCompile("^" + pattern + "$") })
})

var showSynonyms = map[string]string{
	"REL": "RELATIONSHIP", "UNIQUE": "UNIQUENESS", "PROPERTY UNIQUE": "UNIQUENESS", "PROPERTY UNIQUENESS": "UNIQUENESS",
	"EXIST": "EXISTENCE", "PROPERTY EXIST": "EXISTENCE", "PROPERTY EXISTENCE": "EXISTENCE",
}

func (b *builder) show(ctx *g.ShowContext) *ast.Show {
	show := b.showPhrase(ctx)
	show.Where = b.expr(ctx.Expr())
	if words := ctx.AllShowWord(); show.Kind == ast.ShowDatabases && len(words) > 1 {
		if show.Graph = b.name(words[1]).Text; len(words) > 2 {
			fail(at(words[2]), "expected one name after DATABASE")
		}
		if spells(b.text(words[0]), "DEFAULT", "HOME") {
			show.Graph = ast.HomeGraph
		}
	}
	if yield := ctx.Yield(); yield != nil {
		show.Clauses = []ast.Clause{&ast.With{Projection: b.yieldProjection(yield)}}
	}
	if clauses := ctx.Clauses(); clauses != nil {
		show.Clauses = b.appendClauses(show.Clauses, clauses)
	}
	return show
}

func (b *builder) showPhrase(ctx *g.ShowContext) *ast.Show {
	phrase := b.phrase(ctx.AllShowWord())
	for kind, pattern := range showPhrases() {
		groups := pattern.FindStringSubmatch(phrase)
		if groups == nil {
			continue
		}
		entity, only, executable := groups[1], groups[2], groups[3]
		if strings.Contains(executable, " BY ") && executable != " EXECUTABLE BY CURRENT USER" {
			abort.At(last(ctx.ShowWord(len(ctx.AllShowWord())-1)).pos(), status.NotSupported, "users, roles and privileges are not supported")
		}
		if executable != "" {
			only = cmp.Or(only, "ALL") // The one user may run everything.
		}
		return &ast.Show{At: at(ctx), Kind: ast.ShowKind(kind), Entity: cmp.Or(showSynonyms[entity], entity), Only: cmp.Or(showSynonyms[only], only)}
	}
	b.refuseByName(first(ctx))
	fail(at(ctx.ShowWord(0)), "SHOW cannot list %s: expected INDEXES, CONSTRAINTS, LABELS, EDGE TYPES, SCHEMA, FUNCTIONS, PROCEDURES, STATS, GRAPHS, GRAPH TYPES or INFERRED GRAPH TYPE", shorten(phrase))
	return nil
}

func (b *builder) phrase(words []g.IShowWordContext) string {
	return strings.Join(each(words, func(word g.IShowWordContext) string { return b.word(first(word)) }), " ")
}
