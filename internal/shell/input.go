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
		mayEnd := entry.Len() == 0 || strings.ContainsAny(line, ";/)")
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
	e.AcceptMultiline = func(line []rune) bool { return isWhole(string(line)) }
	e.Completer = func(line []rune, cursor int) readline.Completions {
		prefix, words := s.complete(ctx, string(line[:cursor]))
		completions := readline.CompleteValues(words...)
		completions.PREFIX = prefix
		return completions
	}
	// The editor draws better if it can ask where the cursor is, but waits for ever for the answer.
	probe, typed := reportsCursor()
	e.Keys.Feed(false, []rune(typed)...)
	for option, setting := range map[string]bool{
		"cursor-position-probe": probe, "multiline-column": false,
		"enable-bracketed-paste": true, "completion-ignore-case": true, "menu-complete-display-prefix": true,
		"convert-meta": false, "input-meta": true, "output-meta": true,
	} {
		_ = e.Config.Set(option, setting) // Set never fails.
	}
	for keys, action := range map[string]string{
		`\e[A`: "up-line-or-history", `\M-[A`: "up-line-or-history", `\M-OA`: "up-line-or-history",
		`\e[B`: "down-line-or-history", `\M-[B`: "down-line-or-history", `\M-OB`: "down-line-or-history",
	} {
		_ = e.Config.Bind("emacs", inputrc.Unescape(keys), action, false) // Nor does Bind.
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
