package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

var (
	manualExample = regexp.MustCompile("(?s)```gql\n(.*?)\n```(?:\\s*```result\n(.*?)\n```)?")
	cellPadding   = regexp.MustCompile(` +\| +`)
)

// TestManualExamples runs each page's gql blocks in order, in one session. A
// result block after one holds its columns and rows, or "error" and a status.
func TestManualExamples(t *testing.T) {
	pages, err := filepath.Glob("../docs/*.md")
	require.NoError(t, err)
	require.NotEmpty(t, pages)
	readme, err := filepath.Glob("../*.md")
	require.NoError(t, err)
	for _, page := range append(pages, readme...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			text, err := os.ReadFile(page)
			require.NoError(t, err)
			session := openMemory(t, plait.ImportDir("../examples/data")).Session()
			defer func() { require.NoError(t, session.Close()) }()
			for _, example := range manualExample.FindAllStringSubmatch(string(text), -1) {
				script, want := example[1], cellPadding.ReplaceAllString(example[2], " | ")
				if r := runScript(t, session, script); r.err != nil {
					assert.Equal(t, want, "error "+r.err.Status, "%s\n%v", script, r.err)
				} else if want != "" {
					assert.Equal(t, want, strings.Join(append([]string{r.header}, r.rows...), "\n"), script)
				}
			}
		})
	}
}
