//go:build linux || darwin

package shell

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/hinshun/vt10x"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
)

// TestMain makes the test binary a shell when a test starts it on a pseudo-terminal.
func TestMain(m *testing.M) {
	if os.Getenv("PLAIT_TEST_SHELL") == "" {
		os.Exit(m.Run())
	}
	if err := runShell(); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

func runShell() error {
	db, err := plait.Open(":memory:")
	if err != nil {
		return err
	}
	defer db.Close()
	printer, err := output.New(os.Stdout, "csv", false)
	if err != nil {
		return err
	}
	runner := &script.Runner{Session: script.Local(db), Printer: printer, Diagnostics: output.NewDiagnostics(os.Stderr)}
	return (&Shell{Runner: runner, Out: os.Stdout}).Run(context.Background(), os.Stdin)
}

// console is a shell on a pseudo-terminal, and the screen that it draws on.
type console struct {
	t      *testing.T
	shell  *exec.Cmd
	tty    *os.File
	output *bufio.Reader
	screen vt10x.Terminal
	// answers has what the screen replies to the shell's questions.
	answers bytes.Buffer
}

func newConsole(t *testing.T) *console {
	t.Helper()
	const width, height = 60, 16
	// A shell that has lost a key waits for ever. Ending it turns that into a failure.
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	c := &console{t: t, shell: exec.CommandContext(ctx, os.Args[0])}
	c.shell.Env = []string{"PLAIT_TEST_SHELL=1", "PLAIT_HISTORY=", "TERM=xterm", "HOME=" + t.TempDir(), "INPUTRC=" + os.DevNull}
	var err error
	c.tty, err = pty.StartWithSize(c.shell, &pty.Winsize{Cols: width, Rows: height})
	require.NoError(t, err)
	t.Cleanup(func() {
		cancel()
		_ = c.tty.Close()
		_ = c.shell.Wait()
	})
	c.output = bufio.NewReader(c.tty)
	c.screen = vt10x.New(vt10x.WithSize(width, height), vt10x.WithWriter(&c.answers))
	c.await("plait>")
	return c
}

func (c *console) text() string {
	var lines []string
	for line := range strings.Lines(c.screen.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	return strings.Join(lines, "\n")
}

// draw waits for output, and shows it.
func (c *console) draw() {
	c.t.Helper()
	require.NoError(c.t, c.screen.Parse(c.output), "the shell has ended:\n%s", c.text())
}

// send writes keys together with any answers, as a terminal may.
func (c *console) send(keys string) {
	c.t.Helper()
	c.answers.WriteString(keys)
	_, err := c.answers.WriteTo(c.tty)
	require.NoError(c.t, err)
}

func (c *console) await(text string) {
	c.t.Helper()
	for !strings.Contains(c.text(), text) {
		c.send("")
		c.draw()
	}
}

func TestKeysThatArriveDuringARedrawAreKept(t *testing.T) {
	c := newConsole(t)
	for entry, result := range map[string]string{
		"RETURN 600\r+ 1 AS x;\r":    "\n601\n",
		"g.inject(\r600, 2).sum()\r": "\n602\n",
	} {
		for _, key := range entry {
			c.send(string(key))
			c.draw()
		}
		c.await(result)
	}
}

func TestKeysTypedWhileAStatementRunsAreKept(t *testing.T) {
	c := newConsole(t)
	c.send("RETURN 6 * 7 AS x; FOR a IN range(1, 100000) FOR b IN range(a, 100000) RETURN sum(a % b);\r")
	c.await("\n42\n")
	// Ctrl-C would discard what was typed ahead, so a signal ends the statement.
	c.send("RETURN 6 * 8 AS x;\r\x04")
	c.await("6 * 8")
	require.NoError(t, c.shell.Process.Signal(os.Interrupt))
	c.await("\n48\n")
	for c.screen.Parse(c.output) == nil {
		c.send("")
	}
	require.NoError(t, c.shell.Wait(), "Ctrl-D leaves")
}

func TestADiscardedEntryIsMarked(t *testing.T) {
	c := newConsole(t)
	c.send("RETURN 1\x03")
	c.await("^C\nplait>")
	assert.Contains(t, c.text(), "plait> RETURN 1\n^C\n")
}

func TestEditingOnTheLastRowKeepsTheScreen(t *testing.T) {
	c := newConsole(t)
	c.send(":timing off\rFOR x IN range(101, 130) RETURN x;\r")
	c.await("130\nplait>")
	// The second line wraps, and on the way ends exactly at the right edge.
	c.send("RETURN\r'" + strings.Repeat("a", 60) + "'\rAS x, \t")
	c.await("type more to see the rest")
	assert.Contains(t, c.text(), "130\nplait> RETURN\n       '"+strings.Repeat("a", 52)+"\naaaaaaaa'\n       AS x,\n")
}
