// Package script runs statements on behalf of the command and the shell, and
// prints their replies. It is not offered to users.
package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/base/progress"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/value"
)

// Runner runs statements in one session. It reports every failure itself.
type Runner struct {
	Session     Session
	Printer     output.Printer
	Diagnostics output.Diagnostics
	// Screen may be nil.
	Screen *Screen
	Params map[string]value.Value
	// Limits bounds the statements that a script is cut into.
	Limits parser.Limits
	// KeepGoing goes on after a statement has failed.
	KeepGoing bool
	// Gremlin takes statements for traversals even if they do not start with "g.".
	Gremlin bool
	// Failed says that some statement has.
	Failed bool

	// uncommitted says that the open transaction has written.
	uncommitted bool
	// dump says that the script has shown itself to be one for Neo4j's shells.
	dump bool
}

// RunFile runs the script at path, and reports whether to go on.
func (r *Runner) RunFile(ctx context.Context, path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return r.Fail(output.Source{}, fmt.Errorf("cannot read the script: %w", err))
	}
	defer func() { _ = file.Close() }()
	return r.RunStream(ctx, path, file)
}

// RunStream is Run for text in whatever encoding it was saved with.
func (r *Runner) RunStream(ctx context.Context, name string, script io.Reader) bool {
	text, err := textfile.DecodeStream(script, func(string) {
		r.Diagnostics.Note("note", "the script is not UTF-8, so it is read as Windows-1252")
	})
	if err != nil {
		return r.Fail(output.Source{}, fmt.Errorf("cannot read the script: %w", err))
	}
	return r.Run(ctx, name, text)
}

// Run runs each statement of a script as it arrives, and reports whether to go on.
func (r *Runner) Run(ctx context.Context, name string, script io.Reader) bool {
	for splitter := parser.NewSplitter(script, r.Limits); ; {
		piece, err := splitter.Next()
		if errors.Is(err, io.EOF) {
			return true
		}
		source := output.Source{Piece: piece, File: name}
		if err == nil {
			err = r.entry(ctx, &source)
		} else {
			// The splitter's errors are placed in the script already.
			source.Start = status.TextStart
		}
		if err != nil && (!r.Fail(source, err) || ctx.Err() != nil) {
			return false
		}
	}
}

// statement is the one place where a statement is run.
func (r *Runner) statement(ctx context.Context, source output.Source) error {
	var line *statusLine
	if r.Screen != nil {
		line = &statusLine{progress: terminal.NewProgress(r.Screen.w)}
		ctx = progress.With(ctx, line.show)
		defer line.end()
	}
	rows, err := r.Session.Query(ctx, Statement{source.Text, r.Params, IsGremlin(source.Text, r.Gremlin)})
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	// Warnings go before the rows if they are known by then.
	early := rows.Result().Warnings
	r.warn(early, source)
	if line != nil && !r.Screen.apart {
		rows = rowsAfterProgress{rows, line}
	}
	err = r.Printer.Print(source.Text, rows)
	r.warn(rows.Result().Warnings[len(early):], source)
	r.uncommitted = r.Session.InTransaction() && (r.uncommitted || rows.Result().Wrote)
	return err
}

func (r *Runner) warn(warnings []plait.Warning, source output.Source) {
	for _, warning := range warnings {
		r.Diagnostics.Warning(warning, source)
	}
}

// Fail reports an error as the reply to a statement, and returns whether to go on.
func (r *Runner) Fail(source output.Source, err error) bool {
	r.Failed = true
	r.Diagnostics.Error(err, source)
	placed := *status.From(err)
	pos := source.Locate(status.Position{Line: placed.Line, Column: placed.Column})
	placed.Line, placed.Column = pos.Line, pos.Column
	return r.Printer.Fail(source.Text, &placed) == nil && r.KeepGoing
}

// Close ends the session and the output. Writes that were never committed count as a failure.
func (r *Runner) Close() {
	var errs []error
	if r.Session != nil {
		if r.uncommitted && r.Session.InTransaction() {
			errs = append(errs, errors.New("the transaction was not committed, so its writes are rolled back"))
		}
		errs = append(errs, r.Session.Close())
	}
	if err := r.Printer.Close(); !r.Failed {
		errs = append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		r.Failed = true
		r.Diagnostics.Error(err, output.Source{})
	}
}
