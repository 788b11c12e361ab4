package script

import (
	"context"
	"regexp"
	"strings"

	"github.com/plaitdb/plait/cmd/plait/internal/output"
)

// importLabel is what APOC's dumps put on nodes until their edges are made.
const importLabel = "`UNIQUE IMPORT LABEL`"

var (
	// An index is ready at once, and older dumps wait for one by a description that is not its name.
	awaitIndex = regexp.MustCompile(`^CALL db\.awaitIndex(?:es)?\([^;]*\)\s*$`)
	oldIndex   = regexp.MustCompile("^CREATE INDEX ON :(`[^`]+`|[^(]+)\\((.*)\\)\\s*$")
	indexKey   = regexp.MustCompile("`[^`]+`|[^,\\s]+")

	// oldForms has the rest of what APOC wrote before Neo4j 5, each with its replacement. They apply in turn.
	oldForms = []struct {
		pattern *regexp.Regexp
		with    string
	}{
		{regexp.MustCompile(`^CREATE BTREE INDEX `), "CREATE INDEX "},
		{regexp.MustCompile(`^CREATE CONSTRAINT ((?:IF NOT EXISTS )?ON \(\w+:` + importLabel + `\))`), "CREATE CONSTRAINT UNIQUE_IMPORT_NAME $1"},
		{regexp.MustCompile(`^DROP CONSTRAINT ON \(\w+:` + importLabel + `\) ASSERT .*`), "DROP CONSTRAINT UNIQUE_IMPORT_NAME"},
		{regexp.MustCompile(`^(CREATE CONSTRAINT (?:[^(]* )?)ON (\(.*\)) ASSERT `), "${1}FOR $2 REQUIRE "},
	}
)

// modernStatement runs a statement. In a dump, it first rewrites the definitions that Neo4j 5 dropped, which are otherwise refused.
func (r *Runner) modernStatement(ctx context.Context, source *output.Source) error {
	if r.dump = r.dump || strings.Contains(source.Text, importLabel); !r.dump {
		return r.statement(ctx, *source)
	}
	if awaitIndex.MatchString(source.Text) {
		return nil
	}
	if m := oldIndex.FindStringSubmatch(source.Text); m != nil {
		source.Text = "CREATE INDEX FOR (n:" + m[1] + ") ON (" + indexKey.ReplaceAllString(m[2], "n.$0") + ")"
	}
	for _, form := range oldForms {
		if form.pattern.MatchString(source.Text) {
			source.Text = form.pattern.ReplaceAllString(source.Text, form.with)
		}
	}
	return r.statement(ctx, *source)
}
