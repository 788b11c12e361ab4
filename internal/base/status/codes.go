package status

// Code is a five-character GQLSTATUS. A class or subclass that starts with 5
// to 9 or I to Z is ours; the standard leaves those to implementations.
// It and Kind are aliases because users meet them in plait.Error, and could not name a type of this package.
type Code = string

// Kind is a class of error, named as openCypher's TCK names them.
type Kind = string

// The kinds of error.
const (
	SyntaxError                  Kind = "SyntaxError"
	SemanticError                Kind = "SemanticError"
	TypeError                    Kind = "TypeError"
	ArgumentError                Kind = "ArgumentError"
	ArithmeticError              Kind = "ArithmeticError"
	ParameterMissing             Kind = "ParameterMissing"
	EntityNotFound               Kind = "EntityNotFound"
	ConstraintVerificationFailed Kind = "ConstraintVerificationFailed"
	ConstraintValidationFailed   Kind = "ConstraintValidationFailed"
	ProcedureError               Kind = "ProcedureError"
	TransactionError             Kind = "TransactionError"
	LimitError                   Kind = "LimitError"
	StorageError                 Kind = "StorageError"
	ServerError                  Kind = "ServerError"
	ImportError                  Kind = "ImportError"
	InternalError                Kind = "InternalError"
)

// The statuses.
var (
	NoData            = define("02000", EntityNotFound, "a row was needed, and the statement returned none")
	InvalidSyntax     = define("42001", SyntaxError, "the statement is not well formed")
	InvalidReference  = define("42002", SyntaxError, "an unknown variable or function, or a name used twice")
	StaticTypeError   = define("42P01", SyntaxError, "an operand's type is wrong whatever the data")
	NotSupported      = define("42P02", SyntaxError, "a construct that Plait or the back end does not support")
	MissingParameter  = define("42P03", ParameterMissing, "a parameter was given no value")
	UnknownProcedure  = define("42P04", ProcedureError, "no procedure has that name")
	SchemaConflict    = define("42P05", SemanticError, "an index or constraint exists already, or does not exist")
	UnknownGraph      = define("42P06", SemanticError, "no graph or graph type has that name")
	CatalogConflict   = define("42P07", SemanticError, "a graph or graph type exists already, or cannot be dropped or replaced")
	OutOfRange        = define("22003", ArithmeticError, "a number is out of range")
	NullNotAllowed    = define("22004", ArgumentError, "a value is null where it must not be")
	InvalidDatetime   = define("22007", ArgumentError, "a date, time or duration is not well formed")
	DatetimeOverflow  = define("22008", ArithmeticError, "a date, time or duration is out of range")
	DivisionByZero    = define("22012", ArithmeticError, "division by zero")
	InvalidCast       = define("22018", TypeError, "a value cannot be cast to that type")
	NegativeLimit     = define("22G02", SyntaxError, "OFFSET or LIMIT is negative")
	InvalidValueType  = define("22G03", TypeError, "a value has the wrong type")
	InvalidArgument   = define("22P01", ArgumentError, "an argument has a value that is not allowed")
	NullInMerge       = define("22P02", SemanticError, "MERGE was given a null property")
	DeletedElement    = define("22P03", EntityNotFound, "a node or edge was used after it was deleted")
	ConstraintBroken  = define("22P04", ConstraintValidationFailed, "a write breaks a constraint")
	BadImport         = define("22P05", ImportError, "a file cannot be imported as it is")
	UserCodeFailed    = define("22P06", ProcedureError, "a registered function or procedure returned an error")
	ForeignElement    = define("22P07", ArgumentError, "a node, edge or path of one graph is used in another")
	TransactionState  = define("25000", TransactionError, "the transaction has ended, or is busy")
	ActiveTransaction = define("25G01", TransactionError, "a transaction is open already")
	ReadOnly          = define("25G03", TransactionError, "a write in a read-only transaction, database or back end")
	NoTransaction     = define("2D000", TransactionError, "COMMIT or ROLLBACK with no open transaction")
	Outdated          = define("40P01", TransactionError, "a server's transaction has read and now writes, but another has committed meanwhile")
	EdgesStillExist   = define("G1001", ConstraintVerificationFailed, "a deleted node still has edges")
	GraphTypeBroken   = define("G2000", ConstraintValidationFailed, "a node or edge does not fit the type of its graph")
	MemoryLimit       = define("53001", LimitError, "the query or the import needs more memory than its limit")
	TempSpaceLimit    = define("53002", LimitError, "temporary files need more space than their limit, or than the disk has")
	SizeLimit         = define("54001", LimitError, "the statement is longer than its limit")
	DepthLimit        = define("54002", LimitError, "the statement or a value nests deeper than its limit")
	Canceled          = define("57001", LimitError, "the context was canceled")
	Timeout           = define("57002", LimitError, "the time limit has passed")
	StorageFailure    = define("58000", StorageError, "the file or the back end failed")
	Damaged           = define("58001", StorageError, "the file is damaged, or is not a Plait database")
	Locked            = define("58002", StorageError, "another process has the file")
	NewerFormat       = define("58003", StorageError, "the file was written by a newer version")
	NoDatabase        = define("58004", StorageError, "the file does not exist")
	Closed            = define("58005", StorageError, "the database, statement or rows are closed")
	Unreachable       = define("08P01", ServerError, "a server cannot listen, or the command cannot reach one")
	Protocol          = define("08P02", ServerError, "a message to a server is not well formed, or is out of place")
	Unauthorized      = define("08P03", ServerError, "a server's password is wrong or missing")
	Forbidden         = define("08P04", ServerError, "a server does not allow this to this client")
	ConnectionLimit   = define("08P05", ServerError, "a server has reached its limit of connections")
	Internal          = define("XX000", InternalError, "a panic in Plait or in registered code")
)

// Description is one row of the table of statuses.
type Description struct {
	Code    Code
	Kind    Kind
	Meaning string
}

// Descriptions lists every status with its usual kind; the manual's table is made from it.
var Descriptions []Description

func define(code Code, kind Kind, meaning string) Code {
	Descriptions = append(Descriptions, Description{code, kind, meaning})
	return code
}

func describe(code Code) Description {
	for _, d := range Descriptions {
		if d.Code == code {
			return d
		}
	}
	return Description{Code: code, Kind: InternalError}
}

// Sentinel returns an error that errors.Is matches with every error of the status.
func Sentinel(code Code) error { return New(code, "%s", describe(code).Meaning) }
