package write

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/expr"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// NewInsert returns the iterator of a physical.Insert.
func NewInsert(b run.Builder, step *physical.Insert) run.Iterator {
	return newWriting(b, physical.Carried(step), newCreation(b, step.Op.Elements, step.Keeps))
}

// creation makes the elements of an INSERT or a MERGE. It makes each for all
// rows before the next, so that the nodes of one label get consecutive ids.
type creation struct {
	collected
	*writer
	elements []newElement
	// made has the elements' handles: all rows of the first, then those of the second.
	made []uint32
	// shown has the new variables that are needed afterwards.
	shown   []creationVar
	merging bool
}

type newElement struct {
	*logical.NewElement
	from, to   creationVar
	names      operand
	properties []initialProperty
}

// initialProperty is one property, or a map of them if it has no key.
type initialProperty struct {
	key   *keyName
	value operand
	// late takes the place of value for an expression that mentions new elements, and so has to wait for them.
	late  expr.Evaluator
	needs []creationVar
}

// creationVar is a variable that is collected from the input, or is a new element.
type creationVar struct {
	v logical.Var
	// element is an index into elements, or -1 for a variable of the input.
	element int
	input   operand
	view    *batch.Column
}

// creationBuilder knows the variables of the elements so far.
type creationBuilder struct {
	run.Builder
	*creation
	vars map[logical.Var]creationVar
}

func newCreation(b run.Builder, elements []logical.NewElement, shows func(logical.Var) bool) *creation {
	c := &creation{collected: newCollected(b), writer: newWriter(b), elements: make([]newElement, len(elements))}
	cb := creationBuilder{b, c, make(map[logical.Var]creationVar, len(elements))}
	for i := range elements {
		e := &c.elements[i]
		if e.NewElement = &elements[i]; e.IsEdge() {
			e.from, e.to = cb.variable(e.From), cb.variable(e.To)
		}
		if e.Names != nil {
			e.names = c.add(b, e.Names)
		}
		e.properties = cb.properties(e.Properties)
		cb.vars[e.Var] = creationVar{v: e.Var, element: i}
		if shows(e.Var) {
			c.shown = append(c.shown, cb.viewed(e.Var))
		}
	}
	return c
}

func (b creationBuilder) variable(v logical.Var) creationVar {
	known, ok := b.vars[v]
	if !ok {
		known = creationVar{v: v, element: -1, input: b.add(b.Builder, logical.NewRef(v))}
		b.vars[v] = known
	}
	return known
}

// viewed is variable for one that will be put in the frame.
func (b creationBuilder) viewed(v logical.Var) creationVar {
	viewed := b.variable(v)
	viewed.view = new(batch.Column)
	return viewed
}

func (b creationBuilder) properties(source *logical.Expr) []initialProperty {
	switch {
	case source == nil:
		return nil
	case source.Op != logical.MakeMap:
		return []initialProperty{b.property(nil, source)}
	}
	properties := make([]initialProperty, len(source.Keys))
	for i, key := range source.Keys {
		properties[i] = b.property(&keyName{name: key}, source.Args[i])
	}
	return properties
}

func (b creationBuilder) property(key *keyName, source *logical.Expr) initialProperty {
	free := b.FreeVars(source)
	isNew := func(v logical.Var) bool {
		known, ok := b.vars[v]
		return ok && known.element >= 0
	}
	if !slices.ContainsFunc(free, isNew) {
		return initialProperty{key: key, value: b.add(b.Builder, source)}
	}
	p := initialProperty{key: key, late: expr.Compile(b.Builder, source)}
	for _, v := range free {
		p.needs = append(p.needs, b.viewed(v))
	}
	return p
}

func (c *creation) apply() {
	c.made = c.made[:0]
	for i := range c.elements {
		e := &c.elements[i]
		if !e.IsEdge() {
			c.addNodes(e)
		} else {
			c.addEdges(e)
		}
		for j := range e.properties {
			c.setProperty(i, &e.properties[j])
		}
	}
	c.w.Wrote()
}

func (c *creation) addNodes(e *newElement) {
	labels := c.makeLabels(e.Labels)
	for row := range c.table.Len() {
		if e.Names != nil {
			labels = c.makeLabels(withNames(e.Labels, c.value(e.names, row)))
		}
		c.made = append(c.made, c.addNode(labels, e.Pos))
	}
}

func (c *creation) addEdges(e *newElement) {
	var edgeType storage.TypeID
	for row := range c.table.Len() {
		if e.Names != nil {
			edgeType = c.w.Tx.MakeType(c.value(e.names, row).Item(0).Str())
		} else if row == 0 {
			edgeType = c.w.Tx.MakeType(e.Type)
		}
		c.made = append(c.made, c.addEdge(edgeType, c.end(e, e.from, row), c.end(e, e.to, row), e.Pos))
	}
}

func (c *creation) end(e *newElement, end creationVar, row int) storage.NodeID {
	if end.element >= 0 {
		return storage.NodeID(c.handles(end.element)[row])
	}
	node := c.value(end.input, row)
	if node.Kind() != value.KindNode {
		run.CheckAt(status.New(status.InvalidValueType, "a new edge needs a node at each end, and %s is %s", c.w.Plan.Vars.Name(end.v), node.Kind()), e.Pos)
	}
	return storage.NodeID(node.ID())
}

// handles returns what was made of an element, for each row.
func (c *creation) handles(element int) []uint32 {
	return c.made[element*c.table.Len():][:c.table.Len()]
}

func (c *creation) setProperty(element int, p *initialProperty) {
	e, handles := &c.elements[element], c.handles(element)
	if p.late == nil {
		for row, handle := range handles {
			c.initialise(e, handle, p.key, c.value(p.value, row))
		}
		return
	}
	for from := 0; from < len(handles); from += c.w.BatchSize {
		to := min(from+c.w.BatchSize, len(handles))
		c.w.Wrote()
		c.view(p.needs, from, to)
		c.w.Bulk = nil
		values := p.late.Eval(to - from)
		for row, handle := range handles[from:to] {
			c.initialise(e, handle, p.key, values.Value(row))
		}
	}
}

func (c *creation) initialise(e *newElement, handle uint32, key *keyName, v value.Value) {
	element := value.NodeRef(handle)
	if e.IsEdge() {
		element = value.EdgeRef(handle)
	}
	switch {
	case key == nil:
		c.setAll(element, v, e.Pos)
	case !v.IsNull():
		c.set(element, key, v, e.Pos)
	case c.merging:
		run.CheckAt(status.New(status.NullInMerge, "MERGE cannot match or create with the property %q null", key.name), e.Pos)
	}
}

func (c *creation) show(from, to int) { c.view(c.shown, from, to) }

// view puts some rows of vars in the frame.
func (c *creation) view(vars []creationVar, from, to int) {
	for _, v := range vars {
		switch {
		case v.element < 0:
			batch.Window(v.view, &c.table.Columns[v.input.column], from, to)
		case !c.elements[v.element].IsEdge():
			v.view.Layout, v.view.Nodes = storage.NodeIDs, simd.Recast[storage.NodeID](c.handles(v.element)[from:to])
		default:
			v.view.Layout, v.view.Edges = storage.EdgeIDs, simd.Recast[storage.EdgeID](c.handles(v.element)[from:to])
		}
		c.w.Frame[v.v] = v.view
	}
}

func (c *creation) Reset() {
	c.collected.Reset()
	c.made = batch.Emptied(c.made)
}
