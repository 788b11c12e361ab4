package catalog

import (
	"context"
	"time"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Type is a static type: the set of kinds that a value may have.
type Type uint32

// AnyType allows every kind, null too.
const AnyType = ^Type(0)

// TypeOf returns the type that allows just the given kinds.
func TypeOf(kinds ...value.Kind) Type {
	var t Type
	for _, kind := range kinds {
		t |= 1 << kind
	}
	return t
}

// Allows reports whether a value of type t may have the given kind.
func (t Type) Allows(kind value.Kind) bool { return t&(1<<kind) != 0 }

// Is reports whether every value of type t that is not null has the given kind.
func (t Type) Is(kind value.Kind) bool { return t&^(1<<value.KindNull) == 1<<kind }

// Function is a scalar function, which has Call, or an aggregate, which has Start.
type Function struct {
	// Name is the spelling that the manual and plans use. Look-ups ignore case.
	Name    string
	Aliases []string
	// Params has the kinds that each argument may have; null is always allowed.
	// The binder refuses an argument that cannot have one of them. What is
	// only known at run time is the function's own to check.
	Params []Type
	// Optional is how many of the last Params may be left out.
	Optional int
	// Variadic lets the last parameter repeat.
	Variadic bool
	Result   Type
	// Items is the type of the items of a list result, if that is known.
	Items Type

	// Strict gives null for any null argument, without a call.
	Strict bool
	// Total is set if it cannot fail on arguments of any kind.
	Total bool
	// Volatile may give another result each time, so it is called once for each row, where it is written.
	Volatile bool
	// ReadsGraph marks a function that looks at the properties or labels of its arguments.
	ReadsGraph bool
	// Ordered marks an aggregate whose result depends on the order of its rows, and
	// IgnoresDuplicates one whose result does not depend on how many times a row comes.
	Ordered, IgnoresDuplicates bool
	// Intrinsic is set for a function that the engine does more with than call.
	Intrinsic Intrinsic

	// Call may run on many goroutines at once, and must not keep or change args.
	Call  func(env Env, args []value.Value) (value.Value, error)
	Start func() Accumulator
	// Kernel is an optional, faster form of Call for a Strict function.
	Kernel Kernel

	// Family, Usage and Doc make the manual's entry. Without a Family the
	// function is hidden: only special syntax reaches it.
	Family, Usage, Doc string
}

// RegisteredFamily is the Family of the functions that a program registers.
const RegisteredFamily = "Registered"

// Kernel computes a batch of calls on unboxed columns. It gives and reserves just what Call would.
// It reports false if it has no loop for the columns' layouts or if a row fails; Call then takes the whole batch.
type Kernel func(env Env, args []*storage.Column, out *storage.Column) bool

func (f *Function) names() ([]string, bool) {
	return append([]string{f.Name}, f.Aliases...), f.Family != ""
}

// Intrinsic identifies a function whose meaning the binder, the optimizer or the executor
// knows. Nothing recognises a function by its name. Most functions need none.
type Intrinsic uint8

// The intrinsic functions.
const (
	Count Intrinsic = iota + 1
	Sum
	Average
	Min
	Max
	Collect
	// CollectFirst is a collect that keeps only its first few values.
	CollectFirst
	Coalesce
	Random
	Abs
	Keys
	ID
	ElementID
	EdgeType
	StartNode
	EndNode
	Labels
	// Length is the size of a list or the number of edges in a path; Nodes and Edges list a path's.
	Length
	Nodes
	Edges
	Range
	IsEmpty
	Head
	Last
	Tail
	// The second argument of PropertyExists and of Normalize may be a bare word.
	PropertyExists
	Normalize
	// VectorScore and VectorMetric read whole vectors. The last argument of the latter names a metric, perhaps by a bare word.
	VectorScore
	VectorMetric
	// Distance and WithinBox are of points.
	Distance
	WithinBox
	// HasAllLabels and HasAnyLabel test a node or an edge against a list of names: $all and $any.
	HasAllLabels
	HasAnyLabel
	// Predicate, Cast and Slice stand for syntax, and print as that.
	Predicate
	Cast
	Slice
)

// Accumulator is the state of an aggregate for one group. The executor deals
// with DISTINCT and skips rows whose first argument is null. It has kernels of
// its own for count, and for sum, avg, min and max on typed columns: they are Intrinsic.
type Accumulator interface {
	// Add takes in bulk rows with the same arguments. It must not keep args.
	Add(env Env, args []value.Value, bulk int64) error
	// Merge takes in the rows of another accumulator of the same function.
	Merge(other Accumulator) error
	Result(env Env) (value.Value, error)
}

// Env is what a function may know of the running statement. Nodes, edges and
// paths in arguments are bare references, which it reads through here.
type Env interface {
	Context() context.Context
	// StatementTime and TransactionTime are when those began, in the session's time zone.
	// A function has no other way to that zone, so no plan keeps a value that depends on it.
	StatementTime() time.Time
	TransactionTime() time.Time
	// Reserve is called before building a large value, and fails past the query's
	// memory limit. What a scalar function reserves is given back after its
	// batch; what an Accumulator reserves is held.
	Reserve(bytes int64) error
	// Labels returns a node's labels, sorted. They must not be changed.
	Labels(node value.Value) ([]string, error)
	// Ends returns an edge's type and end nodes.
	Ends(edge value.Value) (edgeType string, from, to value.Value, err error)
	// Properties returns all those of a node or an edge, sorted by key.
	Properties(element value.Value) ([]value.Entry, error)
	// Property returns one of them, or null.
	Property(element value.Value, key string) (value.Value, error)
	// Hydrate returns a copy of v in which nodes, edges and paths have their labels and properties.
	Hydrate(v value.Value) (value.Value, error)
}
