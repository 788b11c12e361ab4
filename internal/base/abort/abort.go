// Package abort carries an error out of a recursion by a panic, so that the many small functions
// of a parser or a translator need not each return one. It is not offered to users.
package abort

import (
	"context"

	"github.com/plaitdb/plait/internal/base/status"
)

// failure is the value of the panic.
type failure struct{ err *status.Error }

// With unwinds to the nearest Catch with an error.
func With(err error) { panic(failure{status.From(err)}) }

// At is With for a new error that has a place in the statement.
func At(pos status.Position, code status.Code, format string, args ...any) {
	With(status.At(status.New(code, format, args...), pos))
}

// Check is With unless err is nil. An error that has no place yet is given pos.
func Check(err error, pos status.Position) {
	if err != nil {
		With(status.At(err, pos))
	}
}

// IfCanceled unwinds if ctx has ended.
func IfCanceled(ctx context.Context) { Check(ctx.Err(), status.Position{}) }

// Catch is deferred to store the error of an abort in *err. Any other panic becomes an internal error.
func Catch(err *error) {
	if recovered := recover(); recovered != nil {
		*err = ErrorOf(recovered)
	}
}

// ErrorOf returns the error that Catch would make of a panic.
func ErrorOf(recovered any) error {
	if f, ok := recovered.(failure); ok {
		return f.err
	}
	return status.FromPanic(recovered)
}
