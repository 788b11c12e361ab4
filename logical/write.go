package logical

import "github.com/plaitdb/plait/internal/status"

// A writing operator reads all its input before it writes, and writes all
// before it yields a row. So a clause never sees its own writes, later ones do,
// and a limit after it skips none.

// Insert makes Elements for each row. Consecutive clauses may share one Insert.
type Insert struct {
	From
	Elements []NewElement
}

// NewElement is a node to make, or an edge if it has a Type. Its ends and its
// properties may mention the elements before it.
type NewElement struct {
	Var      Var
	Labels   []string
	Type     string
	From, To Var
	// Properties is nil or gives a map; it is usually a MakeMap.
	Properties *Expr
	Pos        status.Position
}

// Update is SET or REMOVE. Every expression is evaluated before anything is written.
type Update struct {
	From
	Changes []Change
}

// ChangeKind says what a Change does.
type ChangeKind uint8

// The kinds of Change.
const (
	// SetProperty sets Key to Value; null removes it.
	SetProperty ChangeKind = iota
	// ReplaceProperties is n = map, where the map may be another element.
	ReplaceProperties
	// MergeProperties is n += map.
	MergeProperties
	AddLabels
	RemoveLabels
)

// Change is one item of SET or REMOVE. A null Target is left alone.
type Change struct {
	Kind   ChangeKind
	Target *Expr
	Key    string
	Value  *Expr
	Labels []string
	Pos    status.Position
}

// Delete removes nodes, edges and paths: all the edges first, then the nodes.
type Delete struct {
	From
	Targets []*Expr
	Detach  bool
	Pos     status.Position
}

// Merge runs the subquery Match for each row in turn, seeing what earlier rows
// made. If that finds nothing it makes Create, which defines the same variables.
type Merge struct {
	From
	Match             Op
	Create            []NewElement
	OnCreate, OnMatch []Change
}
