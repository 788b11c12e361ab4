package shell

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reeflective/readline"
	"github.com/reeflective/readline/inputrc"
	"golang.org/x/term"

	"github.com/plaitdb/plait/internal/display/terminal"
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
		completions := menu(words)
		completions.PREFIX = prefix
		return completions
	}
	// The editor must never ask where the cursor is: it drops the keys that it reads along with the answer.
	// It then cannot tell that it is on the last row, where it would draw over earlier lines. So after
	// the entry the cursor goes two rows down and back, which scrolls the screen if there is no room.
	e.SyntaxHighlighter = func(line []rune) string { return string(line) + "\x1bD\x1bD\x1b[2A" }
	for option, setting := range map[string]bool{
		"cursor-position-probe": false, "multiline-column": false,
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

// menu offers as many words as fit half the screen. The editor would let more push the entry off the top.
func menu(words []string) readline.Completions {
	width, height, err := term.GetSize(int(os.Stdout.Fd()))
	widest := 0
	for _, word := range words {
		widest = max(widest, terminal.Width(word))
	}
	const gap = 2
	room := max(width/(widest+gap), 1) * max(height/2, 2)
	if err != nil || height == 0 || len(words) <= room {
		return readline.CompleteValues(words...)
	}
	// The last word stays, so that those shown have no longer a common prefix than all have.
	slices.SortFunc(words, func(a, b string) int { return strings.Compare(strings.ToLower(a), strings.ToLower(b)) })
	shown := slices.Concat(words[:room-1], words[len(words)-1:])
	return readline.CompleteValues(shown...).Merge(readline.CompleteMessage("%d of %d; type more to see the rest", room, len(words)))
}

func (e editor) next() (string, error) {
	entry, err := e.Readline()
	if errors.Is(err, readline.ErrInterrupt) {
		// The editor erases its own mark, and the discarded entry would look as if it had run.
		_, err = os.Stdout.WriteString("^C\n")
		return "", err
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
