// Package read reads labels, types and single elements from the graph, for expressions and steps. It is not offered to users.
package read

import (
	"context"
	"strings"
	"time"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Environment is the catalog.Env of one expression or aggregate.
type Environment struct {
	Worker *run.Worker
	Memory *run.MemoryTracker
	// Row is the row of the expected elements that the function is being called for.
	Row int
	// Reserved adds up the calls of Reserve.
	Reserved int64

	expected *batch.Column
	// reads is made when first needed: most functions never look at the graph.
	reads *reads
	// now is the statement's time in the run whose serial number is noted.
	now    time.Time
	serial uint64
}

type reads struct {
	// ahead has the expected elements of the rows from first up to end. single has any other element.
	ahead, single window
	first, end    int
	column        batch.Column
}

// readAhead is how many expected elements are read together.
const readAhead = 128

// NewEnvironment returns one with a memory tracker of its own.
func NewEnvironment(b run.Builder) *Environment {
	return &Environment{Worker: b.Worker, Memory: b.NewTracker()}
}

// Context implements catalog.Env.
func (e *Environment) Context() context.Context { return e.Worker.Ctx }

// Reserve implements catalog.Env.
func (e *Environment) Reserve(bytes int64) error {
	e.Reserved += bytes
	return e.Memory.Reserve(bytes)
}

// StatementTime implements catalog.Env.
func (e *Environment) StatementTime() time.Time {
	if e.serial == e.Worker.Serial && !e.now.IsZero() {
		return e.now
	}
	e.Worker.Mutex.Lock()
	defer e.Worker.Mutex.Unlock()
	if e.Worker.Now.IsZero() {
		e.Worker.Now = time.Now().UTC()
	}
	e.now, e.serial = e.Worker.Now, e.Worker.Serial
	return e.now
}

// TransactionTime implements catalog.Env.
func (e *Environment) TransactionTime() time.Time {
	if e.Worker.TxStart.IsZero() {
		return e.StatementTime()
	}
	return e.Worker.TxStart.In(e.StatementTime().Location())
}

// Expect says that a function is about to be called for rows of a column, so that their elements can be read together.
// The graph must not change until the next call.
func (e *Environment) Expect(column *batch.Column) {
	e.expected = column
	if e.reads != nil {
		e.reads.end = 0
	}
}

func (e *Environment) space() *reads {
	if e.reads == nil {
		e.reads = &reads{}
	}
	return e.reads
}

// load returns a window that has an aspect of an element, and the element's position there.
func (e *Environment) load(element value.Value, wanted aspect) (w *window, at int, err error) {
	r := e.space()
	if e.expected != nil && isElement(e.expected.Value(e.Row), element) {
		if e.Row < r.first || e.Row >= r.end {
			e.moveAhead(element)
		}
		// An error may be due to another of the window's elements.
		if r.ahead.load(e.Worker, wanted) == nil {
			return &r.ahead, e.Row - r.first, nil
		}
	}
	r.single.reset(element)
	return &r.single, 0, r.single.load(e.Worker, wanted)
}

func isElement(v, element value.Value) bool {
	return v.Kind() == element.Kind() && v.ID() == element.ID()
}

// moveAhead starts the window at the current row, which has the element. That also stands in for later nulls.
func (e *Environment) moveAhead(element value.Value) {
	r := e.reads
	r.first, r.end = e.Row, min(e.Row+readAhead, e.expected.Len())
	r.ahead.reset(element)
	for row := r.first + 1; row < r.end; row++ {
		next := e.expected.Value(row)
		if next.IsNull() {
			next = element
		} else if next.Kind() != element.Kind() {
			r.end = row
			break
		}
		r.ahead.ids = append(r.ahead.ids, next.ID())
	}
}

// Labels implements catalog.Env.
func (e *Environment) Labels(node value.Value) ([]string, error) {
	w, at, err := e.load(node, labelsAspect)
	if err != nil {
		return nil, err
	}
	return w.names.of(e.Worker.Graph.Schema(), w.labels[at]), nil
}

// Ends implements catalog.Env.
func (e *Environment) Ends(edge value.Value) (edgeType string, from, to value.Value, err error) {
	w, at, err := e.load(edge, endsAspect)
	if err != nil {
		return "", from, to, err
	}
	ends := w.ends[at]
	return e.Worker.Graph.Schema().TypeNames()[ends.Type], value.NodeRef(uint32(ends.From)), value.NodeRef(uint32(ends.To)), nil
}

// Properties implements catalog.Env.
func (e *Environment) Properties(element value.Value) ([]value.Entry, error) {
	if err := MustExist(e.Worker, element); err != nil {
		return nil, err
	}
	w, at, err := e.load(element, propertiesAspect)
	if err != nil {
		return nil, err
	}
	return w.entries(e.Worker.Graph.Schema(), at), nil
}

// Property implements catalog.Env.
func (e *Environment) Property(element value.Value, name string) (value.Value, error) {
	key, known := e.Worker.Graph.Schema().Key(name)
	if !known {
		return value.Null(), MustExist(e.Worker, element)
	}
	r := e.space()
	r.single.reset(element)
	if err := r.single.readProperty(e.Worker, key, &r.column); err != nil {
		return value.Null(), err
	}
	return r.column.Value(0), nil
}

// Keys returns at least the keys that a node or an edge has.
func Keys(w *run.Worker, element value.Value) ([]storage.KeyID, error) {
	if element.Kind() == value.KindNode {
		return w.Graph.NodeKeys(w.Ctx, []storage.NodeID{storage.NodeID(element.ID())})
	}
	return w.Graph.EdgeKeys(w.Ctx, []storage.EdgeID{storage.EdgeID(element.ID())})
}

// Exists reports whether a node or an edge has not been deleted by the statement.
func Exists(w *run.Worker, element value.Value) bool {
	found := true
	var err error
	switch {
	case w.Tx == nil:
	case element.Kind() == value.KindNode:
		found, err = w.Tx.HasNode(storage.NodeID(element.ID()))
	case element.Kind() == value.KindEdge:
		found, err = w.Tx.HasEdge(storage.EdgeID(element.ID()))
	}
	run.Check(err)
	return found
}

// MustExist returns an error if the statement has deleted an element.
func MustExist(w *run.Worker, element value.Value) error {
	if !Exists(w, element) {
		return status.New(status.DeletedElement, "the %s has been deleted", strings.ToLower(element.Kind().String()))
	}
	return nil
}
