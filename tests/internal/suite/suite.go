// Package suite runs a public conformance suite written in Gherkin. It is not offered to users.
package suite

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	gherkin "github.com/cucumber/gherkin/go/v42"
	messages "github.com/cucumber/messages/go/v34"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Scenario is a scenario, or one example row of an outline.
type Scenario struct {
	// Name is its file's name and its own, and for an example row "#" and the row's number.
	Name  string
	Steps []Step
}

// Step is one step, with the text or table under it.
type Step struct {
	Text      string
	DocString string
	Table     [][]string
}

// Dir returns the folder of the named suite, or skips the test if there is none.
func Dir(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join(cmp.Or(os.Getenv("PLAIT_SUITES"), filepath.Join("..", "..", "shared", "suites")), name)
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("the %s suite is not at %s: set PLAIT_SUITES to the folder that holds it", name, dir)
	}
	return dir
}

// Run runs every scenario below dir as a subtest, and logs how many passed and
// failed. One that is among knownFailures counts as failed without failing the test.
func Run(t *testing.T, dir string, knownFailures map[string]string, run func(Scenario) error) {
	t.Helper()
	passed, failed := 0, 0
	for _, scenario := range Load(t, dir) {
		t.Run(scenario.Name, func(t *testing.T) {
			failed++ // Until it has passed.
			err := run(scenario)
			if reason, known := knownFailures[scenario.Name]; known && err != nil {
				t.Logf("known failure (%s): %v", reason, err)
			} else if assert.NoError(t, err) {
				passed, failed = passed+1, failed-1
			}
		})
	}
	t.Logf("%s: %d passed, %d failed", filepath.Base(dir), passed, failed)
}

// Load returns the scenarios below dir.
func Load(t *testing.T, dir string) []Scenario {
	t.Helper()
	var scenarios []Scenario
	files := os.DirFS(dir)
	require.NoError(t, fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".feature" {
			return err
		}
		more, err := loadFeature(files, path)
		scenarios = append(scenarios, more...)
		return err
	}))
	require.NotEmpty(t, scenarios, "no scenarios below %s", dir)
	return scenarios
}

func loadFeature(files fs.FS, path string) ([]Scenario, error) {
	text, err := fs.ReadFile(files, path)
	if err != nil {
		return nil, err
	}
	newID := (&messages.Incrementing{}).NewId
	document, err := gherkin.ParseGherkinDocument(strings.NewReader(string(text)), newID)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var scenarios []Scenario
	rows := map[string]int{}
	for _, pickle := range gherkin.Pickles(*document, path, newID) {
		scenario := Scenario{Name: strings.TrimSuffix(filepath.Base(path), ".feature") + " " + pickle.Name}
		if outline := pickle.AstNodeIds[0]; len(pickle.AstNodeIds) > 1 {
			rows[outline]++
			scenario.Name += fmt.Sprint(" #", rows[outline])
		}
		for _, step := range pickle.Steps {
			scenario.Steps = append(scenario.Steps, convertStep(step))
		}
		scenarios = append(scenarios, scenario)
	}
	return scenarios, nil
}

func convertStep(pickled *messages.PickleStep) Step {
	step := Step{Text: pickled.Text}
	switch argument := pickled.Argument; {
	case argument == nil:
	case argument.DocString != nil:
		step.DocString = argument.DocString.Content
	case argument.DataTable != nil:
		for _, row := range argument.DataTable.Rows {
			var cells []string
			for _, cell := range row.Cells {
				cells = append(cells, cell.Value)
			}
			step.Table = append(step.Table, cells)
		}
	}
	return step
}
