//go:build linux

package limits_test

import (
	"context"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestCommandRefusesUnderACap runs the command with 3 GiB of address space. With -v it logs how long each refusal took.
func TestCommandRefusesUnderACap(t *testing.T) {
	dir := t.TempDir()
	command, db := filepath.Join(dir, "plait"), filepath.Join(dir, "graph.plait")
	out, err := exec.CommandContext(t.Context(), "go", "build", "-o", command, "github.com/plaitdb/plait/cmd/plait").CombinedOutput()
	require.NoError(t, err, "%s", out)
	query := func(t *testing.T, text string, flags ...string) (*exec.Cmd, string) {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		cmd := exec.CommandContext(ctx, "sh", append([]string{"-c", `ulimit -v 3145728 && exec "$@"`, "sh", command, "query", db}, flags...)...)
		var stderr strings.Builder
		cmd.Stdin, cmd.Stderr = strings.NewReader(text), &stderr
		_ = cmd.Run() // The callers look at the exit status.
		return cmd, stderr.String()
	}
	cmd, message := query(t, strings.Join(graph, ";\n"))
	require.Zero(t, cmd.ProcessState.ExitCode(), message)

	for name, c := range map[string]struct {
		text, message string
		flags         []string
	}{
		"parentheses":   {"RETURN " + strings.Repeat("(", 200_000) + "1" + strings.Repeat(")", 200_000), "54002", nil},
		"NOT":           {"RETURN " + strings.Repeat("NOT ", 500_000) + "true", "54002", nil},
		"range":         {"RETURN range(1, 9000000000000)", "memory limit of 1 GiB", nil},
		"trail":         {"MATCH p = TRAIL (:K)-[]->+() RETURN count(*)", "time limit of 1s", []string{"--timeout=1s"}},
		"listed trail":  {"MATCH p = TRAIL (:K)-[]->+() RETURN p", "time limit of 1s", []string{"--timeout=1s"}},
		"cross product": {"MATCH (a), (b), (c) RETURN collect([a, b, c])", "memory limit of 256 MiB", []string{"--max-memory=256MiB"}},
	} {
		t.Run(name, func(t *testing.T) {
			start := time.Now()
			cmd, message := query(t, c.text, c.flags...)
			t.Logf("%v, of which %v on a processor", time.Since(start), cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())
			assert.Equal(t, 1, cmd.ProcessState.ExitCode())
			assert.Contains(t, message, c.message)
			assert.Less(t, len(message), 1000, "the message must not repeat the statement")
		})
	}
}
