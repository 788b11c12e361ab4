package builtin

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// A vertex has one label in Gremlin. It is the node's labels joined by LabelSeparator, or DefaultLabel if it has none.
const (
	DefaultLabel   = "vertex"
	LabelSeparator = "::"
)

func isElement(v value.Value) bool { return v.Kind() == value.KindNode || v.Kind() == value.KindEdge }

// IsVertex tests whether a value is a vertex.
var IsVertex = test("isVertex", func(args values) bool { return args[0].Kind() == value.KindNode })

// IsElement tests whether a value is a vertex or an edge.
var IsElement = test("isElement", func(args values) bool { return isElement(args[0]) })

// ID is the id of an element.
var ID = &catalog.Function{Name: "id", Intrinsic: catalog.ID, Result: catalog.AnyType, Call: id}

func id(_ catalog.Env, args values) (value.Value, error) {
	if isVertexProperty(args[0]) {
		return propertyID(args[0]), nil
	}
	if !isElement(args[0]) {
		return args[0], wrongType("id", "a vertex or an edge", args[0])
	}
	return idOf(args[0]), nil
}

// Label is the label of an element.
var Label = function("label", func(env catalog.Env, args values) (value.Value, error) { return label(env, args[0]) })

func label(env catalog.Env, element value.Value) (value.Value, error) {
	switch element.Kind() {
	case value.KindEdge:
		name, _, _, err := env.Ends(element)
		return value.String(name), err
	case value.KindNode:
		names, err := env.Labels(element)
		if len(names) == 0 {
			return value.String(DefaultLabel), err
		}
		return value.String(strings.Join(names, LabelSeparator)), err
	default:
		if isVertexProperty(element) {
			return field(element, keyField), nil
		}
		return element, wrongType("label", "a vertex or an edge", element)
	}
}

// idOf returns the id that an element, a whole number or its digits stand for, and any other value as it is.
func idOf(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindNode, value.KindEdge:
		return value.Int(int64(v.ID()))
	case value.KindString:
		if id, err := strconv.ParseInt(v.Str(), 10, 64); err == nil {
			return value.Int(id)
		}
	case value.KindFloat:
		if f := v.Float(); f == math.Trunc(f) && math.Abs(f) <= math.MaxUint32 {
			return value.Int(int64(f))
		}
	default:
	}
	return v
}

func appendIDs(ids values, v value.Value) values {
	for _, item := range v.List() {
		ids = appendIDs(ids, item)
	}
	if id := idOf(v); id.Kind() == value.KindInt {
		return append(ids, id)
	}
	return ids
}

var (
	// AsID is the id that a value stands for, if it stands for one.
	AsID = pure("asId", func(args values) value.Value { return idOf(args[0]) })
	// IDs lists the ids that a value, or the items of a list, stand for.
	IDs = building("ids", func(args values) value.Value { return value.List(appendIDs(nil, args[0])) })
)

// ElementMap says what a step such as valueMap() makes of an element.
type ElementMap struct {
	Step string
	// Keys are those of the function's further arguments, unless All properties are wanted.
	Keys []string
	All  bool
	// Computed has the keys that Programs have given vertices.
	Computed []string
	// ID, Label and Ends add entries for tokens; Lists puts each value of a vertex in a list.
	ID, Label, Ends, Lists bool
	// Properties has each property in place of its value.
	Properties bool
}

// function makes one that must not be moved ahead of the Programs whose results it reads.
func (m ElementMap) function(call func(env catalog.Env, args values) (value.Value, error)) *catalog.Function {
	f := function(m.Step, call)
	f.Volatile = len(m.Computed) > 0
	return f
}

// ValueList returns the function that lists the values of an element's properties. Its arguments are those of Function.
func (m ElementMap) ValueList() *catalog.Function {
	return m.function(func(env catalog.Env, args values) (value.Value, error) {
		entries, err := m.properties(env, args)
		return value.List(collect.Map(entries, func(e value.Entry) value.Value { return e.Value })), err
	})
}

// Function returns the function of an element and its values for Keys.
func (m ElementMap) Function() *catalog.Function {
	return m.function(func(env catalog.Env, args values) (value.Value, error) {
		element := args[0]
		own, err := m.properties(env, args)
		if err != nil {
			return element, err
		}
		entries, err := m.tokens(env, element)
		for _, e := range own {
			if m.Properties {
				e.Value = newProperty(element, e)
			}
			if m.Lists && element.Kind() == value.KindNode {
				e.Value = value.List(values{e.Value})
			}
			// A token's entry hides a property that is named like it.
			if !slices.ContainsFunc(entries[:min(len(entries), len(gremlin.TokenKeys))], func(token value.Entry) bool { return token.Key.Str() == e.Key.Str() }) {
				entries = append(entries, e)
			}
		}
		return value.Map(entries), err
	})
}

func (m ElementMap) properties(env catalog.Env, args values) (entries []value.Entry, _ error) {
	switch {
	case isVertexProperty(args[0]):
		return nil, nil
	case !isElement(args[0]):
		return nil, wrongType(m.Step, "a vertex or an edge", args[0])
	case m.All:
		stored, err := env.Properties(args[0])
		return withComputed(env, m.Computed, args[0], stored), err
	}
	for i, v := range args[1:] {
		if !v.IsNull() {
			entries = append(entries, value.Entry{Key: value.String(m.Keys[i]), Value: v})
		}
	}
	return entries, nil
}

func (m ElementMap) tokens(env catalog.Env, element value.Value) (entries []value.Entry, _ error) {
	add := func(key string, v value.Value) {
		entries = append(entries, value.Entry{Key: value.String(key), Value: v})
	}
	if m.ID && isVertexProperty(element) {
		add(gremlin.IDKey, propertyID(element))
	} else if m.ID {
		add(gremlin.IDKey, idOf(element))
	}
	if m.Label {
		name, err := label(env, element)
		if err != nil {
			return nil, err
		}
		add(gremlin.LabelKey, name)
	}
	if !m.Ends || element.Kind() != value.KindEdge {
		return entries, nil
	}
	_, from, to, err := env.Ends(element)
	for i := 0; i < 2 && err == nil; i++ {
		var end []value.Entry
		end, err = m.tokens(env, values{to, from}[i])
		add([]string{gremlin.InKey, gremlin.OutKey}[i], value.Map(end))
	}
	return entries, err
}

// eachRow is a Processor with no state, which yields a value for some rows.
type eachRow func(args values) (v value.Value, ok bool, err error)

func (f eachRow) Push(args values, _ int64, emit func(value.Value)) (bool, error) {
	v, ok, err := f(args)
	if ok && err == nil {
		emit(v)
	}
	return true, err
}

func (eachRow) Finish(func(value.Value)) error { return nil }

func handle(id value.Value) (uint32, bool) {
	return uint32(id.Int()), id.Kind() == value.KindInt && id.Int() == int64(uint32(id.Int()))
}

// FindEdge yields the edge that has an id, if there is one.
func FindEdge(host catalog.Host) (logical.Processor, error) {
	return eachRow(func(args values) (_ value.Value, found bool, err error) {
		id, ok := handle(args[0])
		if ok {
			found, err = direct.Reader{Ctx: host.Context(), Graph: host.Graph()}.HasEdge(storage.EdgeID(id))
		}
		return value.EdgeRef(id), found, err
	}), nil
}

// findVertex returns the vertex that a value is, or is the id of, or else null.
func findVertex(host catalog.Host, v value.Value) (value.Value, error) {
	id, ok := handle(idOf(v))
	if !ok || v.Kind() == value.KindEdge {
		return value.Null(), nil
	}
	found, err := direct.Reader{Ctx: host.Context(), Graph: host.Graph()}.HasNode(storage.NodeID(id))
	if !found {
		return value.Null(), err
	}
	return value.NodeRef(id), err
}

// FindEnd yields the vertex that a value stands for as the end of a new edge. Its second argument names the modulator.
func FindEnd(host catalog.Host) (logical.Processor, error) {
	return eachRow(func(args values) (value.Value, bool, error) {
		vertex, err := findVertex(host, args[0])
		if vertex.IsNull() && err == nil {
			err = status.New(status.InvalidArgument,
				"the value given to addE().%s() must resolve to a Vertex or the ID of a Vertex present in the graph, and is %s", args[1].Str(), described(args[0]))
		}
		return vertex, true, err
	}), nil
}

func described(v value.Value) string {
	if v.Kind() == value.KindNull || v.Kind().IsNumber() {
		return v.String()
	}
	return "of type " + v.Kind().String()
}

// NodeLabels returns the labels of the node that a vertex with a label is stored as.
func NodeLabels(label value.Value) ([]string, error) {
	labels := strings.Split(label.Str(), LabelSeparator)
	if slices.Contains(labels, "") {
		return nil, errLabel("addV", label)
	}
	slices.Sort(labels)
	return slices.Compact(labels), nil
}

// EdgeType returns the type of an edge with a label.
func EdgeType(label value.Value) (string, error) {
	if label.Str() == "" {
		return "", errLabel("addE", label)
	}
	return label.Str(), nil
}

func errLabel(step string, label value.Value) error {
	if label.Kind() != value.KindString {
		return wrongType(step, "a string as its label", label)
	}
	return status.New(status.InvalidArgument, "%s(): a label cannot be empty", step)
}

// AddVertex yields a new vertex with a label.
func AddVertex(host catalog.Host) (logical.Processor, error) {
	return eachRow(func(args values) (value.Value, bool, error) {
		vertex, err := addVertex(host, args[0])
		return vertex, true, err
	}), nil
}

func addVertex(host catalog.Host, label value.Value) (value.Value, error) {
	labels, err := NodeLabels(label)
	if err != nil {
		return label, err
	}
	return host.AddNode(labels)
}

// AddEdge yields a new edge with a label, from one vertex to another.
func AddEdge(host catalog.Host) (logical.Processor, error) {
	return eachRow(func(args values) (edge value.Value, _ bool, _ error) {
		edgeType, err := EdgeType(args[0])
		if err == nil {
			edge, err = host.AddEdge(edgeType, args[1], args[2])
		}
		return edge, true, err
	}), nil
}

// Checked is its argument, and fails unless that is of the type that a step needs.
func Checked(step, wanted string, t catalog.Type) *catalog.Function {
	return function("checked", func(_ catalog.Env, args values) (value.Value, error) {
		if !t.Allows(args[0].Kind()) {
			return args[0], wrongType(step, wanted, args[0])
		}
		return args[0], nil
	})
}
