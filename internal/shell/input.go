package shell

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/reeflective/readline"
	"github.com/reeflective/readline/inputrc"

	"github.com/plaitdb/plait/internal/terminal"
)

// lines reads entries with no editing: from a pipe, or from a terminal that cannot move its cursor.
type lines struct {
	in *bufio.Reader
	// prompter, if not nil, is the shell whose prompt is shown.
	prompter *Shell
}

func newLines(in io.Reader, prompter *Shell) *lines { return &lines{bufio.NewReader(in), prompter} }

func (l *lines) next() (string, error) {
	if l.prompter != nil {
		l.prompter.printf("%s", l.prompter.prompt())
	}
	var entry strings.Builder
	for {
		line, err := l.in.ReadString('\n')
		mayEnd := entry.Len() == 0 || strings.ContainsAny(line, ";/")
		entry.WriteString(line)
		switch {
		case err != nil && entry.Len() == 0:
			return "", err
		case err != nil || mayEnd && isWhole(entry.String()):
			return entry.String(), nil
		}
	}
}

// editor reads entries with line editing, history and completion.
type editor struct{ *readline.Shell }

func newEditor(ctx context.Context, s *Shell) editor {
	e := readline.NewShell(inputrc.WithApp("plait"))
	colors := terminal.ColorsFor(s.Out)
	e.Prompt.Primary(func() string { return colors.Paint(terminal.Cyan, s.prompt()) })
	e.Prompt.Secondary(func() string { return "   ...>" })
	e.AcceptMultiline = func(line []rune) bool { return isWhole(string(line)) }
	e.Completer = func(line []rune, cursor int) readline.Completions {
		prefix, words := s.complete(ctx, string(line[:cursor]))
		completions := readline.CompleteValues(words...).NoSpace()
		completions.PREFIX = prefix
		return completions
	}
	for option, setting := range map[string]bool{
		// A terminal that does not answer the probe would hang the shell.
		"cursor-position-probe": false, "multiline-column": false,
		"enable-bracketed-paste": true, "completion-ignore-case": true,
		"convert-meta": false, "input-meta": true, "output-meta": true,
	} {
		_ = e.Config.Set(option, setting) // Set never fails.
	}
	if path := historyPath(); path != "" {
		e.History.AddFromFile("history", path)
	}
	return editor{e}
}

func (e editor) next() (string, error) {
	entry, err := e.Readline()
	if errors.Is(err, readline.ErrInterrupt) {
		return "", nil
	}
	return entry, err
}

// historyPath returns "" if history is not to be saved.
func historyPath() string {
	if path, ok := os.LookupEnv("PLAIT_HISTORY"); ok {
		return path
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".plait_history")
}
