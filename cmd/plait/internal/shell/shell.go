// Package shell is the interactive prompt of the plait command. It is not offered to users.
package shell

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/cmd/plait/internal/script"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/parser"
)

// Shell reads statements and commands, and prints their replies.
type Shell struct {
	Runner *script.Runner
	Out    io.Writer

	timing bool
	done   bool
}

// entries yields what the user enters, a command or whole statements at a time, and then io.EOF.
type entries interface {
	next() (string, error)
}

// Run reads from in until it ends or the user quits. On a terminal, it edits
// lines and keeps history, and a failed statement does not count against the exit status.
func (s *Shell) Run(ctx context.Context, in io.Reader) error {
	interactive := terminal.Is(in) && terminal.Is(s.Out)
	source := entries(newLines(in, nil))
	if interactive {
		s.timing = true
		// Between entries, Ctrl-C must not end the process either.
		ignored := make(chan os.Signal, 1)
		signal.Notify(ignored, os.Interrupt)
		defer signal.Stop(ignored)
		s.printf("End a statement with ; or type :help. Ctrl-D leaves.\n")
		if source = newLines(in, s); os.Getenv("TERM") != "dumb" {
			source = newEditor(ctx, s)
			defer keepTypeAhead()()
		}
	}
	for !s.done {
		entry, err := source.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		s.enter(ctx, entry)
	}
	s.Runner.Failed = s.Runner.Failed && !interactive
	return nil
}

// enter acts on one entry. Meanwhile, Ctrl-C cancels it and not the shell.
func (s *Shell) enter(ctx context.Context, entry string) {
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt)
	defer stop()
	switch trimmed := strings.TrimSpace(entry); {
	case trimmed == "":
	case isCommand(trimmed):
		if err := s.command(ctx, trimmed); err != nil {
			s.Runner.Failed = true
			s.Runner.Diagnostics.Error(err, output.Source{})
		}
	default:
		s.timed(func() { s.Runner.Run(ctx, "", strings.NewReader(entry)) })
	}
}

func (s *Shell) timed(run func()) {
	start := time.Now()
	if run(); s.timing {
		took := fmt.Sprintf("Time: %.2f ms", time.Since(start).Seconds()*1e3)
		s.printf("%s\n", terminal.ColorsFor(s.Out).Paint(terminal.Dim, took))
	}
}

// isWhole reports whether an entry needs no more lines.
func isWhole(entry string) bool {
	return isCommand(strings.TrimSpace(entry)) || parser.Complete(entry+"\n") || script.IsWholeTraversal(entry)
}

func (s *Shell) prompt() string {
	prompt := "plait"
	if graph := s.Runner.Session.Graph(); !catalog.IsHome(graph) {
		prompt += ":" + terminal.Escape(graph)
	}
	if s.Runner.Session.InTransaction() {
		prompt += "*"
	}
	return prompt + "> "
}

func (s *Shell) printf(format string, args ...any) { _, _ = fmt.Fprintf(s.Out, format, args...) }
