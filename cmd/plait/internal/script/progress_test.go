//go:build linux || darwin

package script

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
)

func TestATerminalShowsProgressUntilTheStatementEnds(t *testing.T) {
	assert.Nil(t, NewScreen(io.Discard, io.Discard))
	reader, tty, err := pty.Open()
	if err != nil {
		t.Skip("there is no pseudo-terminal:", err)
	}
	defer reader.Close()
	db, err := plait.Open(":memory:")
	require.NoError(t, err)
	defer db.Close()
	printer, err := output.New(tty, "csv", false)
	require.NoError(t, err)
	runner := &Runner{Session: Local(db), Printer: printer, Diagnostics: output.NewDiagnostics(tty), Screen: NewScreen(tty, tty)}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go func() {
		defer tty.Close()
		runner.Run(ctx, "", strings.NewReader(`INSERT () WITH 1 AS one CALL algo.pageRank({iterations: 1000000000000, tolerance: 0}) YIELD score RETURN score`))
	}()
	screen := bufio.NewReader(reader)
	for shown := ""; !strings.Contains(shown, "algo.pageRank: iteration "); {
		shown, err = screen.ReadString('\r')
		require.NoError(t, err, shown)
	}
	cancel()
	// Reading a terminal that has been closed fails on some systems.
	rest, _ := io.ReadAll(screen)
	assert.Regexp(t, `\x1b\[K(\x1b\[[\d;]+m)?LimitError \(57001\)`, string(rest))
}
