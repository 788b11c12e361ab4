package builtin

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// Merge is mergeV() or mergeE(). The keys of its maps may be known only at run time,
// so it searches by a GQL statement, which is planned once for each set of keys and uses indexes.
type Merge string

// The two steps.
const (
	MergeV Merge = "mergeV"
	MergeE Merge = "mergeE"
)

// The arguments of a Merge's procedures: its maps, and what the options for an edge's ends give.
const (
	searchArg = iota
	onCreateArg
	outArg
	inArg
	onMatchArg
)

// ErrOwnID refuses an id for a new element.
func ErrOwnID() error {
	return status.New(status.NotSupported, "user supplied identifiers are not supported: Plait gives each element its id")
}

func isToken(key string) bool { return strings.HasPrefix(key, "~") }

// check refuses what is not null or a map of keys and of some tokens.
func (m Merge) check(given value.Value, tokens ...string) error {
	if !given.IsNull() && !isMap(given) {
		return wrongType(string(m), "a map", given)
	}
	for _, e := range given.Entries() {
		switch key := e.Key.Str(); {
		case key == "":
			return status.New(status.InvalidArgument, "%s() needs keys that are tokens, or strings that are not empty, and one is %.80s", m, e.Key)
		case !isToken(key):
		case !slices.Contains(tokens, key):
			return status.New(status.InvalidArgument, "%s(): property key can not be a hidden key: %.80s", m, key)
		case e.Value.IsNull():
			return status.New(status.NullNotAllowed, "%s() does not allow null Map values, and has one for %s", m, tokenName(e.Key).Str())
		case key == gremlin.LabelKey && e.Value.Str() == "":
			return errLabel(string(m), e.Value)
		case key == gremlin.LabelKey && isToken(e.Value.Str()):
			return status.New(status.InvalidArgument, "%s(): label can not be a hidden key: %.80s", m, e.Value.Str())
		}
	}
	return nil
}

// checkCreation checks the map to search by, and that which adds to it for a new element.
func (m Merge) checkCreation(search, onCreate value.Value) error {
	tokens := []string{gremlin.IDKey, gremlin.LabelKey}
	if m == MergeE {
		tokens = append(tokens, gremlin.OutKey, gremlin.InKey)
	}
	for _, given := range (values{search, onCreate}) {
		if err := m.check(given, tokens...); err != nil {
			return err
		}
	}
	for _, e := range onCreate.Entries() {
		wanted, isThere := search.Get(e.Key.Str())
		if isToken(e.Key.Str()) {
			wanted, e.Value = idOf(wanted), idOf(e.Value)
		}
		if isThere && !equal(wanted, e.Value) {
			return status.New(status.InvalidArgument, "option(onCreate) cannot override values from merge() argument: %.80s", tokenName(e.Key).Str())
		}
	}
	return nil
}

// labelPattern matches what hasLabel() does.
func (m Merge) labelPattern(label string) string {
	switch {
	case m == MergeE:
		return ast.Quote(label)
	case label == DefaultLabel:
		return DefaultLabel + "|!%"
	}
	return strings.Join(collect.Map(strings.Split(label, LabelSeparator), ast.Quote), "&")
}

// search lists the elements that a map describes.
func (m Merge) search(host catalog.Host, wanted value.Value) (found values, err error) {
	var label string
	var params []value.Entry
	conditions := []string{"true"}
	subjects := map[string]string{gremlin.IDKey: "id(x)", gremlin.OutKey: "id(a)", gremlin.InKey: "id(b)"}
	for _, e := range wanted.Entries() {
		subject := "x." + ast.Quote(e.Key.Str())
		switch key := e.Key.Str(); {
		case key == gremlin.LabelKey:
			label = ":" + m.labelPattern(e.Value.Str())
			continue
		case isToken(key):
			subject, e.Value = subjects[key], idOf(e.Value)
		}
		name := "p" + strconv.Itoa(len(params))
		params = append(params, value.Entry{Key: value.String(name), Value: e.Value})
		conditions = append(conditions, subject+" = $"+name)
	}
	pattern, refer := "(x"+label+")", value.NodeRef
	if m == MergeE {
		pattern, refer = "(a)-[x"+label+"]->(b)", value.EdgeRef
	}
	text := fmt.Sprintf("MATCH %s WHERE %s RETURN id(x)", pattern, strings.Join(conditions, " AND "))
	if _, err = host.Query(text, value.Map(params), func(_ []string, row []value.Value) { found = append(found, refer(uint32(row[0].Int()))) }); err != nil {
		return nil, status.Unplaced(err)
	}
	return found, host.Reserve(int64(len(found)) * valuecodec.ValueSize)
}

// ends describes the two ends of an edge.
var ends = [2]struct {
	name, key, option string
	arg               int
}{{"out", gremlin.OutKey, "outV", outArg}, {"in", gremlin.InKey, "inV", inArg}}

// withEnds puts what the options outV and inV give in place of their tokens.
func withEnds(host catalog.Host, given value.Value, args values) (value.Value, error) {
	entries := slices.Clone(given.Entries())
	for _, end := range ends {
		at := slices.IndexFunc(entries, func(e value.Entry) bool { return e.Key.Str() == end.key })
		if at < 0 || entries[at].Value.Str() != ends[0].option && entries[at].Value.Str() != ends[1].option {
			continue
		}
		vertex := args[end.arg]
		if entries[at].Value.Str() != end.option || vertex.IsNull() {
			return given, status.New(status.InvalidArgument, "mergeE() needs a vertex or its id for the %s end, or Merge.%[1]sV and an option(%[1]sV) that gives one", end.name)
		}
		if isMap(vertex) {
			if err := MergeV.checkCreation(vertex, value.Null()); err != nil {
				return given, err
			}
			found, err := MergeV.search(host, vertex)
			if err != nil {
				return given, err
			}
			if len(found) == 0 {
				return given, errNoVertex(vertex)
			}
			vertex = found[0]
		}
		entries[at].Value = vertex
	}
	return value.Map(entries), nil
}

func errNoVertex(v value.Value) error {
	return status.New(status.InvalidArgument, "vertex does not exist for mergeE: %.80s", v)
}

func (m Merge) find(host catalog.Host, args values, out catalog.Output) error {
	if err := m.checkCreation(args[searchArg], args[onCreateArg]); err != nil {
		return err
	}
	if err := m.check(args[onMatchArg]); err != nil {
		return err
	}
	wanted, err := withEnds(host, args[searchArg], args)
	if err != nil {
		return err
	}
	found, err := m.search(host, wanted)
	for i := 0; i < len(found) && out.Row(found[i]); {
		i++
	}
	return err
}

func (m Merge) create(host catalog.Host, args values, out catalog.Output) error {
	if err := m.checkCreation(args[searchArg], args[onCreateArg]); err != nil {
		return err
	}
	all, err := mergeMaps(host.Context(), args[searchArg], args[onCreateArg], assign)
	if err == nil {
		all, err = withEnds(host, all, args)
	}
	if err != nil {
		return err
	}
	if _, hasID := all.Get(gremlin.IDKey); hasID {
		return ErrOwnID()
	}
	element, err := m.add(host, all)
	for _, e := range all.Entries() {
		if err == nil && !isToken(e.Key.Str()) {
			err = host.SetProperty(element, e.Key.Str(), e.Value)
		}
	}
	if err == nil {
		out.Row(element)
	}
	return err
}

// add makes the element that the tokens of a map describe.
func (m Merge) add(host catalog.Host, given value.Value) (value.Value, error) {
	label, isLabelled := given.Get(gremlin.LabelKey)
	if !isLabelled {
		label = value.String(map[Merge]string{MergeV: DefaultLabel, MergeE: "edge"}[m])
	}
	if m == MergeV {
		return addVertex(host, label)
	}
	var vertices [2]value.Value
	for i, end := range ends {
		v, isThere := given.Get(end.key)
		if !isThere {
			return v, status.New(status.InvalidArgument, "%s vertex not specified in mergeE() or its option(onCreate), so the edge cannot be created", end.name)
		}
		var err error
		if vertices[i], err = findVertex(host, v); err != nil {
			return v, err
		}
		if vertices[i].IsNull() {
			return v, errNoVertex(v)
		}
	}
	return host.AddEdge(label.Str(), vertices[0], vertices[1])
}

func (m Merge) procedure(name string, call func(catalog.Host, values, catalog.Output) error) *catalog.Procedure {
	return &catalog.Procedure{Name: string(m) + "." + name, Outputs: []catalog.Field{{Name: "element", Type: catalog.AnyType}}, Rows: 1, Call: call}
}

// Find returns the procedure that yields the elements that match. It takes the map to search by, and then
// the options onCreate, outV, inV and onMatch. It checks the first and the last of those, which may be null.
func (m Merge) Find() *catalog.Procedure { return m.procedure("find", m.find) }

// Create returns the procedure that yields a new element. It takes what Find does, without onMatch.
func (m Merge) Create() *catalog.Procedure {
	p := m.procedure("create", m.create)
	p.Writes = true
	return p
}

// Changes returns the function that checks the map of option(onMatch), and makes null an empty one.
func (m Merge) Changes() *catalog.Function {
	return function("onMatch", func(_ catalog.Env, args values) (value.Value, error) {
		return value.Map(args[0].Entries()), m.check(args[0])
	})
}
