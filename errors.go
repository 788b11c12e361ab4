package plait

import "github.com/plaitdb/plait/internal/base/status"

// Error is the type of every error that Plait makes; errors.As finds it. Its fields are:
//
//	Status       string  // the five-character GQLSTATUS, such as "42001"
//	Kind         string  // the class of error, such as "SyntaxError"
//	Message      string  // what went wrong, without the position; its wording may change
//	Line, Column int     // the place in the statement, from 1; 0 if it has none
//
// It wraps its cause, such as context.Canceled or a registered function's error.
type Error = status.Error

// Targets for errors.Is, which matches an Error by its Status. For any other status, use &Error{Status: "22012"}.
var (
	// ErrNoRows is [One]'s error for a statement that returns no rows.
	ErrNoRows = status.Sentinel(status.NoData)
	// ErrNotFound is a node, an edge or a hyperedge that has been deleted, or never was.
	ErrNotFound = status.Sentinel(status.DeletedElement)
	// ErrSyntax is a statement that is not well formed. An unknown variable has another status.
	ErrSyntax = status.Sentinel(status.InvalidSyntax)
	// ErrNotSupported is something that Plait, or the back end, does not do.
	ErrNotSupported = status.Sentinel(status.NotSupported)
	// ErrMissingParameter is a parameter that no argument gives a value.
	ErrMissingParameter = status.Sentinel(status.MissingParameter)
	// ErrConstraint is data that breaks a unique or a not-null constraint.
	ErrConstraint = status.Sentinel(status.ConstraintBroken)
	// ErrGraphType is a write or an import that does not fit the type of its graph.
	ErrGraphType = status.Sentinel(status.GraphTypeBroken)
	// ErrNoGraph is a name that no graph or graph type has.
	ErrNoGraph = status.Sentinel(status.UnknownGraph)
	// ErrEdgesStillExist is the deletion of a node that would leave edges behind.
	ErrEdgesStillExist = status.Sentinel(status.EdgesStillExist)
	// ErrTransactionState is the use of a transaction that has ended, or START TRANSACTION outside a [Session].
	ErrTransactionState = status.Sentinel(status.TransactionState)
	// ErrReadOnly is a write in a read-only transaction, database or back end.
	ErrReadOnly = status.Sentinel(status.ReadOnly)
	// ErrMemoryLimit is a statement that needs more than [MaxMemory].
	ErrMemoryLimit = status.Sentinel(status.MemoryLimit)
	// ErrSizeLimit is a statement that is longer than [MaxStatementSize].
	ErrSizeLimit = status.Sentinel(status.SizeLimit)
	// ErrDepthLimit is a statement that nests deeper than [MaxDepth], or a value that nests too deep.
	ErrDepthLimit = status.Sentinel(status.DepthLimit)
	// ErrCanceled is work whose context was canceled.
	ErrCanceled = status.Sentinel(status.Canceled)
	// ErrTimeout is work that ran past [Timeout], or past its context's deadline.
	ErrTimeout = status.Sentinel(status.Timeout)
	// ErrDamaged is a file that is damaged, or is not a Plait database.
	ErrDamaged = status.Sentinel(status.Damaged)
	// ErrLocked is a file that another process, or another [Open], is using.
	ErrLocked = status.Sentinel(status.Locked)
	// ErrNoDatabase is a missing file, with [ReadOnly] or [MustExistToRead].
	ErrNoDatabase = status.Sentinel(status.NoDatabase)
	// ErrClosed is the use of a database, a session or rows after they were closed.
	ErrClosed = status.Sentinel(status.Closed)
)
