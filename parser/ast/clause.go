package ast

// Clause is one step of a Linear query.
type Clause interface {
	Node
	clause()
}

// Match is [OPTIONAL] MATCH.
type Match struct {
	At
	Optional bool
	// Repeatable is REPEATABLE ELEMENTS; the default is DIFFERENT EDGES.
	Repeatable bool
	Paths      []*Path
	Hints      []Hint
	Search     *IndexSearch // or nil
	Where      Expr         // or nil
	// Yield, unless it is nil, lists the only new variables that later clauses see.
	Yield []Name
}

// IndexSearch is SEARCH variable IN (VECTOR INDEX index FOR query [WHERE condition] LIMIT limit) [SCORE AS score].
// It may be written before or after the WHERE of its Match, which applies to its result either way.
type IndexSearch struct {
	At
	Variable, Index Name
	Query           Expr
	Where           Expr // or nil
	Limit           Expr
	Score           Name // or absent
}

// HintKind is what a Hint asks for.
type HintKind uint8

// The kinds of Hint.
const (
	IndexHint HintKind = iota // USING INDEX n:Label(key, ...)
	ScanHint                  // USING SCAN n:Label
	JoinHint                  // USING JOIN ON n, ...
)

// Hint is a USING after the patterns of a MATCH. Only a JoinHint may have several Variables.
type Hint struct {
	At
	Kind      HintKind
	Variables []Name
	Label     string
	Keys      []string
}

// OptionalBlock is OPTIONAL { MATCH ... MATCH ... }.
type OptionalBlock struct {
	At
	Clauses []Clause
}

// Filter is FILTER [WHERE] condition.
type Filter struct {
	At
	Condition Expr
}

// Let is LET name = value, .... A value sees the names defined before it.
type Let struct {
	At
	Bindings []Entry
}

// Counter is the kind of position that a For binds.
type Counter uint8

// The counters.
const (
	NoCounter      Counter = iota
	WithOrdinality         // from 1
	WithOffset             // from 0
)

// For is FOR variable IN list, or UNWIND list AS variable.
type For struct {
	At
	Variable Name
	List     Expr
	Counter  Counter
	// CounterVariable is absent when Counter is NoCounter.
	CounterVariable Name
}

// LoadCSV is LOAD CSV FROM url AS variable.
type LoadCSV struct {
	At
	Headers  bool
	URL      Expr
	Variable Name
	// Delimiter is the FIELDTERMINATOR, or empty.
	Delimiter string
}

// SortKey is one key of ORDER BY.
type SortKey struct {
	Expr       Expr
	Descending bool
	Nulls      NullOrder
}

// NullOrder says where nulls sort.
type NullOrder uint8

// The places for nulls. By default they sort as the greatest value.
const (
	NullsDefault NullOrder = iota
	NullsFirst
	NullsLast
)

// Page is ORDER BY, OFFSET and LIMIT, applied in that order; any may be absent.
// It is a clause of its own and also the tail of a Projection.
type Page struct {
	At
	OrderBy       []SortKey
	Offset, Limit Expr
}

// Item is one column of a Projection.
type Item struct {
	Expr  Expr
	Alias Name // or absent
	// Text is Expr as it was written; it names a column that has no alias.
	Text string
}

// Projection is what WITH and RETURN share.
type Projection struct {
	At
	Distinct bool
	// Star stands for every variable in scope, before Items.
	Star  bool
	Items []Item
	// Grouped says that GROUP BY was written; GroupBy is empty for GROUP BY ().
	Grouped bool
	GroupBy []Expr
	// Having, unless it is nil, picks among the groups, before Distinct and Page apply.
	Having Expr
	Page   Page
}

// With is WITH.
type With struct {
	Projection
	Where Expr // or nil; applied after Page
}

// Return is RETURN.
type Return struct{ Projection }

// Finish is FINISH.
type Finish struct{ At }

// CallSubquery is [OPTIONAL] CALL [(variables)] { query }.
type CallSubquery struct {
	At
	Optional bool
	// Scoped says that parentheses were written: they hold Imports, or a star when ImportAll is set.
	Scoped       bool
	ImportAll    bool
	Imports      []Name
	Query        Query
	Transactions *Transactions // or nil
}

// OnError says what follows the failure of one of the Transactions.
type OnError uint8

// The choices of ON ERROR.
const (
	Fail OnError = iota
	Continue
	Break
)

// Transactions is IN [[n] CONCURRENT] TRANSACTIONS [OF n ROWS] [ON ERROR ...] [REPORT STATUS AS x].
type Transactions struct {
	At
	Concurrent        bool
	Concurrency, Rows Expr // or nil
	OnError           OnError
	Status            Name // or absent
}

// YieldItem is one output of a procedure, perhaps renamed.
type YieldItem struct {
	Column Name
	Alias  Name // or absent
}

// CallProcedure is [OPTIONAL] CALL name(arguments) [YIELD ... [WHERE condition]].
type CallProcedure struct {
	At
	Optional bool
	// Name has its namespace, joined by dots.
	Name string
	// Implicit says that there were no parentheses: arguments come from parameters.
	Implicit bool
	Args     []Expr
	YieldAll bool
	Yield    []YieldItem
	Where    Expr // or nil
}

// Insert is INSERT or CREATE.
type Insert struct {
	At
	Paths []*Path
}

// Merge is MERGE with its actions, each kind in the order written.
type Merge struct {
	At
	Path              *Path
	OnCreate, OnMatch []Update
}

// UpdateOp is a kind of Update.
type UpdateOp uint8

// The kinds of Update.
const (
	SetProperty     UpdateOp = iota // SET target.key = value
	SetProperties                   // SET target = value
	MergeProperties                 // SET target += value
	SetLabels                       // SET target:Label
	RemoveProperty                  // REMOVE target.key
	RemoveLabels                    // REMOVE target:Label
)

// Update is one item of SET or REMOVE.
type Update struct {
	At
	Op UpdateOp
	// Target is the node or edge that changes.
	Target Expr
	Key    string
	// ComputedKey, unless it is nil, takes the place of Key: target[key].
	ComputedKey Expr
	Labels      []string
	// ComputedLabels has the expression of each $(labels).
	ComputedLabels []Expr
	Value          Expr
}

// Set is SET.
type Set struct {
	At
	Updates []Update
}

// Remove is REMOVE.
type Remove struct {
	At
	Updates []Update
}

// Delete is [DETACH | NODETACH] DELETE.
type Delete struct {
	At
	Detach  bool
	Targets []Expr
}

// Foreach is FOREACH (variable IN list | clauses).
type Foreach struct {
	At
	Variable Name
	List     Expr
	Clauses  []Clause
}

func (*Match) clause()         {}
func (*OptionalBlock) clause() {}
func (*Filter) clause()        {}
func (*Let) clause()           {}
func (*For) clause()           {}
func (*LoadCSV) clause()       {}
func (*Page) clause()          {}
func (*With) clause()          {}
func (*Return) clause()        {}
func (*Finish) clause()        {}
func (*CallSubquery) clause()  {}
func (*CallProcedure) clause() {}
func (*Insert) clause()        {}
func (*Merge) clause()         {}
func (*Set) clause()           {}
func (*Remove) clause()        {}
func (*Delete) clause()        {}
func (*Foreach) clause()       {}
