package catalog

import (
	"math"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Procedure yields rows for CALL.
type Procedure struct {
	Name            string
	Params, Outputs []Field
	// Writes lets it change the graph, and makes its CALL a writing clause. The arguments of all
	// calls are computed first, and all calls are made before a later clause sees a row.
	// Each call sees the writes of the calls before it.
	Writes bool
	// Rows, unless it is 0, is about how many rows a call yields.
	Rows float64
	// Call runs once for each input row. Each argument is null or of its parameter's type.
	// A procedure with no Outputs yields nothing, and its input row goes on.
	Call func(host Host, args []value.Value, out Output) error
	// Doc is the manual's entry for a built-in procedure.
	Doc string
}

func (p *Procedure) names() ([]string, bool) { return []string{p.Name}, true }

// Field is a parameter or an output of a Procedure.
type Field struct {
	Name string
	Type Type
	// Default is the value of a parameter that is left out, or nil if it must be given. Only the last ones have it.
	Default *value.Value
}

// Fit returns v as a value of the field's type.
func (f Field) Fit(v value.Value) (value.Value, error) {
	switch {
	case v.IsNull() || f.Type.Allows(v.Kind()):
		return v, nil
	case v.Kind() == value.KindInt && f.Type.Allows(value.KindFloat):
		return value.Float(v.Float()), nil
	case f.Type.Allows(value.KindInt) && IntIfWhole(v).Kind() == value.KindInt:
		return IntIfWhole(v), nil
	}
	return v, status.New(status.InvalidValueType, "%s cannot be of type %s", f.Name, v.Kind())
}

// IntIfWhole returns the integer that a float equals, or else v. JavaScript sends every number as a float,
// so a procedure takes such a one wherever it needs an integer.
func IntIfWhole(v value.Value) value.Value {
	if f := v.Float(); v.Kind() == value.KindFloat && f == math.Trunc(f) && math.Abs(f) < math.MaxInt64 {
		return value.Int(int64(f))
	}
	return v
}

// Output takes the rows of a procedure, and copies them. Each method reports whether
// more are wanted; if not, the procedure returns.
type Output interface {
	// Row yields a value for each of the procedure's Outputs.
	Row(values ...value.Value) bool
	// Batch yields a column for each, without boxing its values. The columns are of one length, which may be any.
	Batch(columns ...*storage.Column) bool
}

// Host is the running statement, as a procedure or a Gremlin step uses it, from one goroutine.
// What a procedure reserves is held until its call returns.
//
// The writes go to the statement's transaction, and count in its statistics and its memory.
// They fail unless their caller is declared to write.
type Host interface {
	Env
	// Graph has the statement's writes so far. Several goroutines may read it between writes.
	Graph() storage.Graph
	// Workers is the most goroutines that the statement may use at once.
	Workers() int
	AddNode(labels []string) (value.Value, error)
	AddEdge(edgeType string, from, to value.Value) (value.Value, error)
	// SetProperty stores a property of a node or an edge, or removes it if v is null.
	SetProperty(element value.Value, key string, v value.Value) error
	// SetLabel adds a label to a node, or removes it.
	SetLabel(node value.Value, label string, present bool) error
	// Delete removes a node, an edge or a path, as DELETE or DETACH DELETE does.
	Delete(target value.Value, detach bool) error
	// Query runs a statement as part of this one, with the entries of a map as its parameters. It
	// reads the graph as it is at the call. Only a procedure may use it, and must fail if it does.
	Query(text string, params value.Value, visit RowVisitor) (Stats, error)
}

// RowVisitor takes a row of a statement. It may keep the values, but not the slice.
type RowVisitor func(columns []string, row []value.Value)

// Stats counts what a statement wrote.
type Stats struct {
	NodesCreated, NodesDeleted int64
	EdgesCreated, EdgesDeleted int64
	LabelsAdded, LabelsRemoved int64
	PropertiesSet              int64
	PropertiesRemoved          int64
}

// Add adds the counts of other.
func (s *Stats) Add(other Stats) {
	s.NodesCreated += other.NodesCreated
	s.NodesDeleted += other.NodesDeleted
	s.EdgesCreated += other.EdgesCreated
	s.EdgesDeleted += other.EdgesDeleted
	s.LabelsAdded += other.LabelsAdded
	s.LabelsRemoved += other.LabelsRemoved
	s.PropertiesSet += other.PropertiesSet
	s.PropertiesRemoved += other.PropertiesRemoved
}
