// Package neo4j has the procedures and functions that programs written for Neo4j call: those
// of its db and dbms namespaces, and the common part of its APOC library. It is not offered to users.
//
// The engine registers them and knows nothing else of them. They stand on catalog.Host,
// through which they also run statements, so that a merge is a MERGE and uses its indexes.
//
// Their bodies return no errors: they fail by package abort, which their Call catches.
package neo4j

import (
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/catalog/functions"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// family is the entries under one heading of the manual.
type family[T any] struct {
	name    string
	entries []T
}

func procedureFamilies() []family[procedure] {
	return []family[procedure]{
		{"Describing the graph", slices.Concat(databaseProcedures, metaProcedures, schemaProcedures)},
		{"Writing", slices.Concat(writingProcedures, []procedure{mergeNodesProcedure})},
		{"Searching", searchProcedures},
		{"Expanding paths", pathProcedures},
		{"Batches and checks", []procedure{iterateProcedure, validateProcedure}},
	}
}

func functionFamilies() []family[function] {
	return []family[function]{
		{"APOC lists", listFunctions},
		{"APOC maps", mapFunctions},
		{"APOC strings", slices.Concat(textFunctions, patternFunctions, similarityFunctions)},
		{"APOC dates", dateFunctions},
		{"Other APOC functions", slices.Concat(conversionFunctions, generalFunctions)},
	}
}

// Registry returns the registry of this package's entries, which must not be changed.
var Registry = sync.OnceValue(func() *catalog.Registry {
	r := catalog.NewRegistry(nil)
	// Registering fails only if two entries share a name, which a test rules out.
	for _, fam := range procedureFamilies() {
		for _, p := range fam.entries {
			_ = r.Procedures.Register(p.declare())
		}
	}
	for _, fam := range functionFamilies() {
		for _, f := range fam.entries {
			_ = r.Functions.Register(f.declare(fam.name))
		}
	}
	r.Procedures.Advise = func(name string) string { return advise(name, r.Procedures.Names(), r.Functions.Names(), "function") }
	r.Functions.Advise = func(name string) string { return advise(name, r.Functions.Names(), r.Procedures.Names(), "procedure") }
	return r
})

// The static types that signatures are made of. Each allows null.
const (
	null     catalog.Type = 1 << value.KindNull
	boolean               = null | 1<<value.KindBool
	integer               = null | 1<<value.KindInt
	float                 = null | 1<<value.KindFloat
	text                  = null | 1<<value.KindString
	list                  = null | 1<<value.KindList
	record                = null | 1<<value.KindMap
	node                  = null | 1<<value.KindNode
	edge                  = null | 1<<value.KindEdge
	path                  = null | 1<<value.KindPath
	anything              = catalog.AnyType
	// keyed is for a parameter that is a map: Neo4j takes an element for the map of its properties.
	keyed = record | node | edge
)

type fields = []catalog.Field

func field(name string, t catalog.Type) catalog.Field { return catalog.Field{Name: name, Type: t} }

func optional(name string, t catalog.Type, fallback value.Value) catalog.Field {
	return catalog.Field{Name: name, Type: t, Default: &fallback}
}

var (
	emptyMap  = value.Map(nil)
	emptyList = value.List(nil)
	config    = optional("config", record, emptyMap)
)

// usage writes a signature as the manual shows it.
func usage(name string, params fields) string {
	return name + "(" + strings.Join(collect.Map(params, func(param catalog.Field) string {
		if param.Default == nil {
			return param.Name
		}
		return param.Name + " = " + param.Default.String()
	}), ", ") + ")"
}

// function is an entry of a table of functions.
type function struct {
	name, doc string
	aliases   []string
	params    fields
	result    catalog.Type
	// takesNull has the body called with null arguments, which otherwise give null.
	takesNull bool
	volatile  bool
	body      func(*call) value.Value
}

func (f function) declare(family string) *catalog.Function {
	declared := &catalog.Function{
		Name: f.name, Aliases: f.aliases, Family: family, Usage: usage(f.name, f.params), Doc: f.doc,
		Result: f.result, Strict: !f.takesNull, Volatile: f.volatile, Call: f.call,
	}
	for _, param := range f.params {
		declared.Params = append(declared.Params, param.Type)
		if param.Default != nil {
			declared.Optional++
		}
		declared.ReadsGraph = declared.ReadsGraph || param.Type.Allows(value.KindNode) || param.Type.Allows(value.KindList)
	}
	declared.Call = functions.CheckedCall(*declared)
	return declared
}

func (f function) call(env catalog.Env, args []value.Value) (result value.Value, err error) {
	defer nameError(&err, f.name)
	defer abort.Catch(&err)
	c := &call{env: env, args: slices.Clip(args)}
	for _, param := range f.params[len(args):] {
		c.args = append(c.args, *param.Default)
	}
	for _, arg := range args {
		// Most bodies copy a list's items, or unpack them.
		c.reserve(int64(arg.Len()), valuecodec.ValueSize)
	}
	result = f.body(c)
	c.reserve(1, c.measure(result, 0))
	return result, nil
}

// procedure is an entry of a table of procedures.
type procedure struct {
	name, doc       string
	params, outputs fields
	writes          bool
	body            func(procedureCall)
}

func (p procedure) declare() *catalog.Procedure {
	return &catalog.Procedure{Name: p.name, Doc: p.doc, Params: p.params, Outputs: p.outputs, Writes: p.writes, Call: p.call}
}

func (p procedure) call(host catalog.Host, args []value.Value, out catalog.Output) (err error) {
	defer nameError(&err, p.name)
	defer abort.Catch(&err)
	p.body(procedureCall{&call{env: host, args: args}, host, out})
	return nil
}

func nameError(err *error, name string) {
	if *err != nil {
		*err = status.Prefix(*err, "%s", name)
	}
}
