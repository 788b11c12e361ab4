package backend

import (
	"cmp"
	"context"
	"regexp"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

// Statement is one of GQL, or a traversal.
type Statement struct {
	Text string
	// Params is a map, or null.
	Params value.Value
	// Mode, unless it is engine.Run, overrides the statement's own.
	Mode engine.Mode
	// Neo4jColumns is as in engine.Request.
	Neo4jColumns bool
}

// gremlinStart matches the start of a traversal, which no statement of GQL has. Its group is EXPLAIN or PROFILE.
var gremlinStart = regexp.MustCompile(`^\s*(?:((?i:explain|profile))\s+)?g\s*\.`)

// run runs s on a DB or a Tx, which is given as traversals take it and as the engine does.
func (s Statement) run(ctx context.Context, on plait.Querier, scope engine.Scope) (*Result, error) {
	args := make([]any, len(s.Params.Entries()))
	for i, entry := range s.Params.Entries() {
		args[i] = plait.Named(entry.Key.Str(), entry.Value)
	}
	if match := gremlinStart.FindStringSubmatch(s.Text); match != nil {
		return s.traverse(ctx, traversal.On(on), match[1], args)
	}
	rows, err := scope.Query(ctx, engine.Request{Text: s.Text, Mode: s.Mode, Neo4jColumns: s.Neo4jColumns}, args)
	return resultOf((*plait.Rows)(rows), err)
}

var modeOfVerb = map[string]engine.Mode{"EXPLAIN": engine.ExplainVerbose, "PROFILE": engine.Profile}

func (s Statement) traverse(ctx context.Context, g traversal.Traversal, verb string, args []any) (*Result, error) {
	mode := cmp.Or(s.Mode, modeOfVerb[strings.ToUpper(verb)])
	if mode == engine.Run {
		return resultOf(g.Query(ctx, s.Text, args...))
	}
	// Blanks in the verb's place keep the positions of errors.
	g = g.Parse(strings.Replace(s.Text, verb, strings.Repeat(" ", len(verb)), 1), args...)
	planOf := g.Explain
	if mode == engine.Profile {
		planOf = g.Profile
	}
	plan, err := planOf(ctx)
	if err != nil {
		return nil, err
	}
	return &Result{Rows: noRows{}, Result: plait.Result{Warnings: plan.Warnings}, Plan: plan, Mode: mode}, nil
}
