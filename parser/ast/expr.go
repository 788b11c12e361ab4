package ast

// Expr is an expression. Parentheses leave no node.
type Expr interface {
	Node
	expr()
}

// Null is NULL.
type Null struct{ At }

// Boolean is TRUE or FALSE.
type Boolean struct {
	At
	Value bool
}

// Integer is an integer literal, with its sign.
type Integer struct {
	At
	Value int64
}

// Float is a finite floating-point literal, with its sign.
type Float struct {
	At
	Value float64
}

// String is a string literal, its escapes resolved.
type String struct {
	At
	Value string
}

// Bytes is a literal such as X'0AFF'.
type Bytes struct {
	At
	Value []byte
}

// Temporal is a literal such as DATE '2024-02-29'.
type Temporal struct {
	At
	// Type is DATE, TIME, DATETIME or DURATION.
	Type string
	Text string
}

// Parameter is $name.
type Parameter struct {
	At
	Name string
}

// Variable is a name that stands alone. That includes CURRENT_DATE and its
// like, which a variable of the same name hides.
type Variable struct {
	At
	Name string
}

// List is [items].
type List struct {
	At
	Items []Expr
}

// Entry is a name with its value.
type Entry struct {
	Key   Name
	Value Expr
}

// Map is {key: value, ...}.
type Map struct {
	At
	Entries []Entry
}

// MapProjection is subject {.*, .key, variable, key: value}. The short forms
// are spelled out in Entries, which override the properties that .* brings.
type MapProjection struct {
	At
	Subject       *Variable
	AllProperties bool
	Entries       []Entry
}

// Property is subject.key.
type Property struct {
	At
	Subject Expr
	Key     string
}

// Index is subject[index].
type Index struct {
	At
	Subject, Index Expr
}

// Slice is subject[from..to]; either bound may be nil.
type Slice struct {
	At
	Subject, From, To Expr
}

// Op is an operator, as it is printed.
type Op string

// The operators, by the node that holds them.
const (
	// Logical.
	Or  Op = "OR"
	Xor Op = "XOR"
	And Op = "AND"

	// Comparison.
	Equal        Op = "="
	NotEqual     Op = "<>"
	Less         Op = "<"
	LessEqual    Op = "<="
	Greater      Op = ">"
	GreaterEqual Op = ">="

	// Binary.
	In              Op = "IN"
	StartsWith      Op = "STARTS WITH"
	EndsWith        Op = "ENDS WITH"
	Contains        Op = "CONTAINS"
	Matches         Op = "=~"
	IsSourceOf      Op = "IS SOURCE OF"
	IsDestinationOf Op = "IS DESTINATION OF"
	Concatenate     Op = "||"
	Multiply        Op = "*"
	Divide          Op = "/"
	Modulo          Op = "%"
	Power           Op = "^"

	// Binary and Unary.
	Plus  Op = "+"
	Minus Op = "-"

	// Unary. "x IS NOT NULL" is Not of IsNull, and so for every IS predicate.
	Not        Op = "NOT"
	IsNull     Op = "IS NULL"
	IsTrue     Op = "IS TRUE"
	IsFalse    Op = "IS FALSE"
	IsUnknown  Op = "IS UNKNOWN"
	IsDirected Op = "IS DIRECTED"
)

// Logical is two or more operands joined by one of AND, OR and XOR.
type Logical struct {
	At
	Op       Op
	Operands []Expr
}

// Comparison is a chain: a < b <= c means a < b AND b <= c. It has one more operand than operators.
type Comparison struct {
	At
	Ops      []Op
	Operands []Expr
}

// Binary is left op right.
type Binary struct {
	At
	Op          Op
	Left, Right Expr
}

// Unary is an operator with one operand, before or after it.
type Unary struct {
	At
	Op      Op
	Operand Expr
}

// Labeled is subject:labels, or subject IS LABELED labels.
type Labeled struct {
	At
	Subject Expr
	Labels  LabelExpr
}

// Normalized is subject IS [form] NORMALIZED.
type Normalized struct {
	At
	Subject Expr
	// Form is NFC, NFD, NFKC or NFKD.
	Form string
}

// Type is a value type as written.
type Type struct {
	At
	// Name is the type's words in upper case, one space apart: "INT", "ZONED DATETIME", "LIST",
	// "DURATION(YEAR TO MONTH)".
	Name string
	// Sizes are the numbers in parentheses after the name.
	Sizes []int
	// Element is the T of LIST<T>; it is empty otherwise.
	Element TypeUnion
	// MaxLength is the n of LIST<T>[n], or 0.
	MaxLength int
	// Fields are those of RECORD {...}; they are nil for a record that may have any.
	Fields  []DeclaredProperty
	NotNull bool
}

// TypeUnion is one or more types joined by |.
type TypeUnion []Type

// Typed is subject IS TYPED type.
type Typed struct {
	At
	Subject Expr
	Type    TypeUnion
}

// Cast is CAST(subject AS type), or the value of VALUE variable :: type = subject.
type Cast struct {
	At
	Subject Expr
	Type    TypeUnion
	// Variable is set for the latter, which converts only numbers to floats.
	Variable string
}

// Call is a call of a function or aggregate. TRIM(side x FROM s) is a call of
// ltrim, rtrim or btrim with the arguments s and x.
type Call struct {
	At
	// Name is as written, with its namespace, joined by dots.
	Name     string
	Distinct bool
	// Star is count(*).
	Star bool
	Args []Expr
}

// When is one branch of a Case.
type When struct {
	// Conditions are alternatives. In a Case with a subject each tests a *CaseSubject:
	// WHEN 1 is held as subject = 1, and WHEN > 1 as subject > 1.
	Conditions []Expr
	Result     Expr
}

// Case is CASE [subject] WHEN ... [ELSE ...] END.
type Case struct {
	At
	Subject Expr // or nil
	Whens   []When
	Else    Expr // or nil
}

// CaseSubject stands for the subject of the Case whose condition it is in.
type CaseSubject struct{ At }

// Comprehension is [variable IN list WHERE condition | result]; Where and Result may be nil.
type Comprehension struct {
	At
	Variable            Name
	List, Where, Result Expr
}

// Quantified is all(variable IN list WHERE condition) and its siblings.
type Quantified struct {
	At
	// Name is all, any, none or single.
	Name        string
	Variable    Name
	List, Where Expr
}

// Reduce is reduce(accumulator = initial, variable IN list | step).
type Reduce struct {
	At
	Accumulator, Variable Name
	Initial, List, Step   Expr
}

// PatternPredicate is a path that stands as a condition. It may bind no new variable.
type PatternPredicate struct {
	At
	Path *Path
}

// PatternComprehension is [path WHERE condition | result]; Where may be nil.
type PatternComprehension struct {
	At
	Path          *Path
	Where, Result Expr
}

// SubqueryKind says what a Subquery makes of its rows; it is the keyword.
type SubqueryKind string

// The kinds of Subquery.
const (
	Exists  SubqueryKind = "EXISTS"
	Count   SubqueryKind = "COUNT"
	Value   SubqueryKind = "VALUE"
	Collect SubqueryKind = "COLLECT"
)

// Subquery is EXISTS { ... } and its siblings. A bare pattern is held as a query of one Match.
type Subquery struct {
	At
	Kind  SubqueryKind
	Query Query
}

func (*Null) expr()                 {}
func (*Boolean) expr()              {}
func (*Integer) expr()              {}
func (*Float) expr()                {}
func (*String) expr()               {}
func (*Bytes) expr()                {}
func (*Temporal) expr()             {}
func (*Parameter) expr()            {}
func (*Variable) expr()             {}
func (*List) expr()                 {}
func (*Map) expr()                  {}
func (*MapProjection) expr()        {}
func (*Property) expr()             {}
func (*Index) expr()                {}
func (*Slice) expr()                {}
func (*Logical) expr()              {}
func (*Comparison) expr()           {}
func (*Binary) expr()               {}
func (*Unary) expr()                {}
func (*Labeled) expr()              {}
func (*Normalized) expr()           {}
func (*Typed) expr()                {}
func (*Cast) expr()                 {}
func (*Call) expr()                 {}
func (*Case) expr()                 {}
func (*CaseSubject) expr()          {}
func (*Comprehension) expr()        {}
func (*Quantified) expr()           {}
func (*Reduce) expr()               {}
func (*PatternPredicate) expr()     {}
func (*PatternComprehension) expr() {}
func (*Subquery) expr()             {}
