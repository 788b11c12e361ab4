package neo4j

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/catalog/functions"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/checked"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

func check(err error) { abort.Check(err, status.Position{}) }

func must[T any](result T, err error) T {
	check(err)
	return result
}

func badArgument(format string, args ...any) {
	abort.With(status.New(status.InvalidArgument, format, args...))
}

func unsupported(format string, args ...any) {
	abort.With(status.New(status.NotSupported, format, args...))
}

// expect returns v, and fails unless it has a kind. The message names it as what.
func expect(v value.Value, kind value.Kind, what string) value.Value {
	if v.Kind() != kind {
		abort.With(status.New(status.InvalidValueType, "%s must be of type %s, not %s", what, kind, v.Kind()))
	}
	return v
}

// call is one call of a function, and the part of a procedure's that is like it.
type call struct {
	env catalog.Env
	// args has a value for every parameter.
	args  []value.Value
	ticks int
}

// tick is called in each round of a loop that may be long. It fails once the statement has been canceled.
func (c *call) tick() {
	const roundsPerCheck = 1 << 10
	if c.ticks++; c.ticks%roundsPerCheck == 0 {
		abort.IfCanceled(c.env.Context())
	}
}

// reserve is called before allocating count things of size bytes each.
func (c *call) reserve(count, size int64) {
	bytes, fits := checked.Multiply(count, size)
	if !fits {
		bytes = math.MaxInt64
	}
	check(c.env.Reserve(bytes))
}

// deepestValue is how far the engine lets lists and maps nest.
const deepestValue = 1000

// measure returns about how many bytes v takes, and fails if it nests too deep.
func (c *call) measure(v value.Value, depth int) int64 {
	if v.Kind() != value.KindList && v.Kind() != value.KindMap || packed.Is(v) {
		return valuecodec.Size(v)
	}
	if depth >= deepestValue {
		abort.With(status.New(status.DepthLimit, "lists and maps may nest at most %d deep", deepestValue))
	}
	size := valuecodec.ValueSize
	for _, item := range v.List() {
		c.tick()
		size += c.measure(item, depth+1)
	}
	for _, entry := range v.Entries() {
		c.tick()
		size += valuecodec.Size(entry.Key) + c.measure(entry.Value, depth+1)
	}
	return size
}

// entries returns those of a map, or the properties of an element. Null has none.
func (c *call) entries(v value.Value) []value.Entry {
	switch v.Kind() {
	case value.KindNode, value.KindEdge:
		return must(c.env.Properties(v))
	case value.KindNull:
		return nil
	}
	return expect(v, value.KindMap, "a value with keys").Entries()
}

// property returns what a map or an element has under a key, or null.
func (c *call) property(v value.Value, key string) value.Value {
	if v.Kind() == value.KindNode || v.Kind() == value.KindEdge {
		return must(c.env.Property(v, key))
	}
	found, _ := v.Get(key)
	return found
}

var builtins = sync.OnceValue(functions.NewRegistry)

// builtin calls one of the engine's own functions.
func (c *call) builtin(name string, args ...value.Value) value.Value {
	f, _ := builtins().Functions.Find(name)
	return must(f.Call(c.env, args))
}

// sorted returns items in a stable order.
func (c *call) sorted(items []value.Value, compare func(a, b value.Value) int) []value.Value {
	items = slices.Clone(items)
	slices.SortStableFunc(items, func(a, b value.Value) int {
		c.tick()
		return compare(a, b)
	})
	return items
}

// procedureCall is one call of a procedure.
type procedureCall struct {
	*call
	host catalog.Host
	out  catalog.Output
}

func (c procedureCall) reader() direct.Reader {
	return direct.Reader{Ctx: c.host.Context(), Graph: c.host.Graph()}
}

// rows runs a statement that this package wrote, and returns its rows.
func (c procedureCall) rows(params value.Value, format string, args ...any) (rows [][]value.Value) {
	_, err := c.host.Query(fmt.Sprintf(format, args...), params, func(_ []string, row []value.Value) {
		c.reserve(1, valuecodec.Size(value.List(row)))
		rows = append(rows, slices.Clone(row))
	})
	if err != nil {
		abort.With(status.Unplaced(err))
	}
	return rows
}

// nodes returns the nodes that v stands for: a node, its id or element id, a list of those, or null for none.
func (c procedureCall) nodes(v value.Value) (nodes []value.Value) {
	items := []value.Value{v}
	if v.Kind() == value.KindList {
		items = v.List()
	}
	for _, item := range items {
		c.tick()
		switch item.Kind() {
		case value.KindNull:
		case value.KindInt:
			nodes = append(nodes, c.nodeWith("id", item))
		case value.KindString:
			nodes = append(nodes, c.nodeWith("elementId", item))
		default:
			nodes = append(nodes, expect(item, value.KindNode, "a node"))
		}
	}
	return nodes
}

func (c procedureCall) nodeWith(function string, id value.Value) value.Value {
	rows := c.rows(object{"id": id}.value(), "MATCH (n) WHERE %s(n) = $id RETURN id(n)", function)
	if len(rows) == 0 {
		abort.With(status.New(status.DeletedElement, "there is no node %s", id))
	}
	return value.NodeRef(uint32(rows[0][0].Int()))
}
