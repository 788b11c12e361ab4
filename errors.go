package plait

import "github.com/plaitdb/plait/internal/status"

// Error is the type of every error that Plait makes; errors.As finds it. Its fields are:
//
//	Status        the five-character GQLSTATUS, such as "42001"
//	Kind          the class of error, such as "SyntaxError"
//	Message       what went wrong, without the position
//	Line, Column  the place in the statement, from 1; 0 if it has none
//
// It wraps its cause, such as context.Canceled or a registered function's error.
type Error = status.Error

// Targets for errors.Is, which matches an Error by its Status. For any other status, use &Error{Status: "22012"}.
var (
	ErrNoRows           = status.Sentinel(status.NoData)
	ErrSyntax           = status.Sentinel(status.InvalidSyntax)
	ErrNotSupported     = status.Sentinel(status.NotSupported)
	ErrMissingParameter = status.Sentinel(status.MissingParameter)
	ErrConstraint       = status.Sentinel(status.ConstraintBroken)
	ErrEdgesStillExist  = status.Sentinel(status.EdgesStillExist)
	ErrTransactionState = status.Sentinel(status.TransactionState)
	ErrReadOnly         = status.Sentinel(status.ReadOnly)
	ErrMemoryLimit      = status.Sentinel(status.MemoryLimit)
	ErrSizeLimit        = status.Sentinel(status.SizeLimit)
	ErrDepthLimit       = status.Sentinel(status.DepthLimit)
	ErrCanceled         = status.Sentinel(status.Canceled)
	ErrTimeout          = status.Sentinel(status.Timeout)
	ErrDamaged          = status.Sentinel(status.Damaged)
	ErrLocked           = status.Sentinel(status.Locked)
	ErrNoDatabase       = status.Sentinel(status.NoDatabase)
	ErrClosed           = status.Sentinel(status.Closed)
)
