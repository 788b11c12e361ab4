// Package status defines the one error type that leaves Plait, and its
// GQLSTATUS codes. It is not offered to users: they meet it as plait.Error.
package status

import (
	"context"
	"errors"
	"fmt"
	"unicode/utf8"
)

// Position is a place in a statement. Both parts count from 1, the column in
// characters; the zero Position is "unknown".
type Position struct {
	Line, Column int
}

// TextStart is the position of the first character of a text.
var TextStart = Position{Line: 1, Column: 1}

// After returns the position that follows text, which starts at p. The text may start or end inside a character.
func (p Position) After(text string) Position {
	for i := range len(text) {
		if text[i] == '\n' {
			p = Position{Line: p.Line + 1, Column: 1}
		} else if utf8.RuneStart(text[i]) {
			p.Column++
		}
	}
	return p
}

// Error is a failure with a cause that a program can tell apart.
type Error struct {
	// Status is the five-character GQLSTATUS.
	Status Code
	// Kind is the class of error, in openCypher's terms.
	Kind Kind
	// Message says what went wrong, without the position.
	Message string
	// Line and Column count from 1; they are 0 when the error has no place in a statement.
	Line, Column int

	cause error
}

// New returns an error of the kind that goes with code.
func New(code Code, format string, args ...any) *Error {
	formatted := fmt.Errorf(format, args...)
	return &Error{Status: code, Kind: describe(code).Kind, Message: formatted.Error(), cause: errors.Unwrap(formatted)}
}

// Error returns the message, after the position if there is one.
func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s (%s): %s", e.Kind, e.Status, e.Message)
	}
	return fmt.Sprintf("%s (%s) at line %d, column %d: %s", e.Kind, e.Status, e.Line, e.Column, e.Message)
}

// Unwrap returns the error that caused this one, or nil.
func (e *Error) Unwrap() error { return e.cause }

// Is reports whether target is an *Error with the same status.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && other.Status == e.Status
}

// WithKind returns e as another kind than its status implies.
func WithKind(e *Error, kind Kind) *Error {
	changed := *e
	changed.Kind = kind
	return &changed
}

// At returns err as an *Error placed at pos, unless it has a place already.
func At(err error, pos Position) *Error {
	e := From(err)
	if e == nil || e.Line != 0 {
		return e
	}
	placed := *e
	placed.Line, placed.Column = pos.Line, pos.Column
	return &placed
}

// Unplaced returns err without its place, for an error of a statement that another one will report.
func Unplaced(err error) error {
	e := *From(err)
	e.Line, e.Column = 0, 0
	return &e
}

// From returns err as an *Error, giving a status to one that has none.
func From(err error) *Error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return New(Timeout, "the time limit has passed: %w", err)
	case errors.Is(err, context.Canceled):
		return New(Canceled, "the statement was canceled: %w", err)
	}
	return New(StorageFailure, "%w", err)
}

// OfContext returns nil, or the error of a context that has ended.
func OfContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return From(err)
	}
	return nil
}

// FromPanic turns a recovered value into an error.
func FromPanic(recovered any) *Error {
	if err, ok := recovered.(error); ok {
		return New(Internal, "panic: %w", err)
	}
	return New(Internal, "panic: %v", recovered)
}

// Prefix returns err with what it is about before its message.
func Prefix(err error, format string, args ...any) error {
	e := *From(err)
	e.Message = fmt.Sprintf(format, args...) + ": " + e.Message
	return &e
}
