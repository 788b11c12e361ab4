package builtin

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// Program is a step that gives vertices a property for the rest of a run, from a procedure that yields a node and a value.
type Program struct {
	Key       string
	Procedure *catalog.Procedure
	Options   []value.Entry
	// Scales multiplies the values by the number of traversers.
	Scales bool
}

// computation is a Program at work, and then its result.
type computation struct {
	Program
	host       catalog.Host
	byVertex   map[uint32]value.Value
	traversers float64
	err        error
}

// Start starts the Process that runs the procedure and passes its rows on. Its argument is the procedure's option edges.
func (p Program) Start(host catalog.Host) (logical.Processor, error) {
	return &computation{Program: p, host: host}, nil
}

func (c *computation) Push(args values, bulk int64, emit func(value.Value)) (bool, error) {
	emit(value.Null())
	if c.traversers += float64(bulk); c.byVertex != nil {
		return true, nil
	}
	c.byVertex = map[uint32]value.Value{}
	options := append(slices.Clip(c.Options), value.Entry{Key: value.String("edges"), Value: args[0]})
	if err := c.Procedure.Call(c.host, values{value.Map(options)}, c); err != nil {
		return false, err
	}
	stateOf(c.host).computed[c.Key] = c
	return true, c.err
}

func (*computation) Finish(func(value.Value)) error { return nil }

// Row implements catalog.Output.
func (c *computation) Row(row ...value.Value) bool {
	c.byVertex[row[0].ID()] = row[1]
	c.err = c.host.Reserve(2 * valuecodec.ValueSize)
	return c.err == nil
}

// Batch implements catalog.Output.
func (c *computation) Batch(columns ...*storage.Column) bool {
	for row := range columns[0].Len() {
		if !c.Row(columns[0].Value(row), columns[1].Value(row)) {
			return false
		}
	}
	return true
}

func computed(env catalog.Env, key string, element value.Value) value.Value {
	c := stateOf(env).computed[key]
	if c == nil || element.Kind() != value.KindNode {
		return value.Null()
	}
	v := c.byVertex[element.ID()]
	if c.Scales && !v.IsNull() {
		return value.Float(v.Float() * c.traversers)
	}
	return v
}

// Computed takes a key and a vertex. It is what a Program has given that vertex, or null.
var Computed = volatile(function("computed", func(env catalog.Env, args values) (value.Value, error) {
	return computed(env, args[0].Str(), args[1]), nil
}))

// withComputed adds to the properties of an element what Programs have given it.
func withComputed(env catalog.Env, keys []string, element value.Value, stored []value.Entry) []value.Entry {
	for _, key := range keys {
		if v := computed(env, key, element); !v.IsNull() {
			at, isStored := slices.BinarySearchFunc(stored, key, func(e value.Entry, key string) int { return strings.Compare(e.Key.Str(), key) })
			if stored = slices.Clone(stored); isStored {
				stored[at].Value = v
			} else {
				stored = slices.Insert(stored, at, value.Entry{Key: value.String(key), Value: v})
			}
		}
	}
	return stored
}

// Walk takes a path of GQL's, and whether to keep its edges. It is the same path as Gremlin has it.
var Walk = building("path", func(args values) value.Value {
	var objects values
	for i, id := range args[0].PathIDs() {
		if i%2 == 0 {
			objects = append(objects, value.NodeRef(id))
		} else if args[1].Bool() {
			objects = append(objects, value.EdgeRef(id))
		}
	}
	return value.List(objects).WithRole(value.RolePath)
})
