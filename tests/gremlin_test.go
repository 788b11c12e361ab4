package tests

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/optimizer"
	"github.com/plaitdb/plait/tests/internal/suite"
	"github.com/plaitdb/plait/tests/internal/tinkerpop"
)

// knownGremlinFailures gives the reason for each scenario that cannot pass. The manual lists them too.
var knownGremlinFailures = map[string]string{
	"MergeVertex g_mergeV_hidden_id_key_prohibited":             tokensAreStrings,
	"MergeVertex g_mergeV_hidden_id_key_onCreate_prohibited":    tokensAreStrings,
	"MergeVertex g_mergeV_hidden_label_key_prohibited":          tokensAreStrings,
	"MergeVertex g_mergeV_hidden_label_key_onCreate_prohibited": tokensAreStrings,
}

const tokensAreStrings = "as keys, the strings ~id and ~label are T.id and T.label"

func gremlinRunner(t *testing.T, dir string, tuning engine.Tuning) func(suite.Scenario) error {
	t.Helper()
	runner := &tinkerpop.Runner{Data: filepath.Join(dir, "..", "..", "data", "tinkerpop"), Tuning: tuning}
	t.Cleanup(runner.Close)
	return func(scenario suite.Scenario) error { return runner.Run(t.Context(), scenario) }
}

func TestGremlinSuite(t *testing.T) {
	run := func(t *testing.T, name string) {
		t.Helper()
		dir := suite.Dir(t, name)
		suite.Run(t, dir, knownGremlinFailures, gremlinRunner(t, dir, engine.Tuning{}))
	}
	run(t, "gremlin")
	t.Run("more", func(t *testing.T) { run(t, "gremlin-more") })
}

// The answers must not depend on how the plans are chosen, or on where batches end.
func TestTraversalsUnderOtherTunings(t *testing.T) {
	for _, name := range []string{"gremlin", "gremlin-more"} {
		t.Run(name, func(t *testing.T) { runUnderOtherTunings(t, suite.Dir(t, name)) })
	}
}

func runUnderOtherTunings(t *testing.T, dir string) {
	t.Helper()
	var optional []string
	for _, rule := range optimizer.Rules() {
		// Without these two, the largest counts would be reached one traverser at a time.
		if rule != "barriers" && rule != "count-edges" {
			optional = append(optional, rule)
		}
	}
	for _, tuning := range []engine.Tuning{{BatchSize: 2}, {Disabled: optional, BatchSize: 7}} {
		run := gremlinRunner(t, dir, tuning)
		for _, scenario := range suite.Load(t, dir) {
			if err := run(scenario); err != nil && knownGremlinFailures[scenario.Name] == "" {
				t.Error(fmt.Errorf("%s, in batches of %d: %w", scenario.Name, tuning.BatchSize, err))
			}
		}
	}
}
