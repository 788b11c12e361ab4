package traversal

import "github.com/plaitdb/plait/parser/gremlin"

// Token is one of Gremlin's constants, which some steps take as arguments. Only those declared here have a meaning.
type Token string

// The tokens.
const (
	// ID and Label stand in place of a property's key: T.id and T.label.
	ID    Token = "id"
	Label Token = "label"

	// Key and Value are the two parts of a property: T.key and T.value.
	Key   Token = "key"
	Value Token = "value"

	// Asc, Desc and Shuffle are the directions of an order.
	Asc     Token = "asc"
	Desc    Token = "desc"
	Shuffle Token = "shuffle"

	// Keys and Values are the two sides of a map or an entry.
	Keys   Token = "keys"
	Values Token = "values"

	// First, Last, All and Mixed say which of the objects with one label Select means: Pop.
	// Mixed is a list only if there are several.
	First Token = "first"
	Last  Token = "last"
	All   Token = "all"
	Mixed Token = "mixed"

	// None is the Option for a key that no other matches, and Unproductive that for no key at all: Pick.
	None         Token = "none"
	Unproductive Token = "unproductive"
	// Any is the Option of a Branch that every traverser takes.
	Any Token = "any"

	// OnCreate, OnMatch, OutV and InV are the Options of MergeV and MergeE: Merge.
	OnCreate Token = "onCreate"
	OnMatch  Token = "onMatch"
	OutV     Token = "outV"
	InV      Token = "inV"

	// Second, Minute, Hour and Day are the units of DateAdd: DT.
	Second Token = "second"
	Minute Token = "minute"
	Hour   Token = "hour"
	Day    Token = "day"

	// Long and Double are the types of AsNumber: GType.
	Long   Token = "LONG"
	Double Token = "DOUBLE"
)

// The operators of [Traversal.FoldWith], of sacks and of side effects.
const (
	OpSum    Token = "sum"
	OpMinus  Token = "minus"
	OpMult   Token = "mult"
	OpDiv    Token = "div"
	OpMin    Token = "min"
	OpMax    Token = "max"
	OpAnd    Token = "and"
	OpOr     Token = "or"
	OpAssign Token = "assign"
	OpAddAll Token = "addAll"
)

// The keys that [Traversal.ElementMap] and [Traversal.ValueMap] have for an element's id and label, and an edge's two ends.
const (
	IDKey    = gremlin.IDKey    // "~id"
	LabelKey = gremlin.LabelKey // "~label"
	OutKey   = gremlin.OutKey   // "~out"
	InKey    = gremlin.InKey    // "~in"
)

// local makes a step work on the items of each object.
const local Token = "local"
