package importer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// The usual spellings, folded, the likeliest first.
var (
	idNames    = []string{"id", "nodeid", "vertexid", "node", "vertex"}
	labelNames = []string{"labels", "label"}
	typeNames  = []string{"type", "label", "relationship", "relation", "edgetype", "reltype", "relationshiptype"}
	endNames   = [][2]string{
		{"source", "target"}, {"src", "dst"}, {"from", "to"}, {"src", "dest"}, {"src", "tgt"}, {"src", "target"},
		{"source", "destination"}, {"source", "dest"}, {"origin", "destination"}, {"start", "end"}, {"node1", "node2"}, {"id1", "id2"},
	}
	tripleEnds    = [][2]string{{"head", "tail"}, {"subject", "object"}, {"headid", "tailid"}, {"subjectid", "objectid"}, {"entity1", "entity2"}, {"h", "t"}, {"s", "o"}}
	relationNames = []string{"relation", "predicate", "relationship", "rel", "relationid", "predicateid", "property", "r", "p"}
	endSuffixes   = []string{"id", "node", "nodeid", "vertex", ""}
)

// columnOptions is the options that name columns. It remembers which some file has had.
type columnOptions struct {
	// roles has the folded names that are given for each role.
	roles [roleCount][]string
	types map[string]string // by folded name
	mutex sync.Mutex
	// missing maps the folded name of each column not yet found to the name as given.
	missing map[string]string
	// groups maps the folded name of each id column to its group, or to "" if files disagree.
	groups map[string]string
}

func newColumnOptions(o Options) *columnOptions {
	c := &columnOptions{types: map[string]string{}, missing: map[string]string{}, groups: map[string]string{}}
	for role, option := range [roleCount]string{roleID: o.IDColumn, roleFrom: o.FromColumn, roleTo: o.ToColumn, roleLabel: o.LabelColumn, roleType: o.TypeColumn} {
		for _, name := range columnNames(option) {
			c.roles[role] = append(c.roles[role], folded(name))
			// With no node files, the id column names a property of the nodes in the database.
			if role != int(roleID) || len(o.Nodes) > 0 {
				c.missing[folded(name)] = name
			}
		}
	}
	for name, declared := range o.ColumnTypes {
		c.types[folded(name)], c.missing[folded(name)] = declared, name
	}
	return c
}

func (c *columnOptions) ignores(name string) bool {
	return strings.EqualFold(c.types[folded(name)], "ignore")
}

// gives reports whether an option gives a role to a column.
func (c *columnOptions) gives(r role, name string) bool {
	return slices.Contains(c.roles[r], folded(name))
}

func (c *columnOptions) found(name string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.missing, folded(name))
}

func (c *columnOptions) checkAllFound() error {
	if names := slices.Sorted(maps.Values(c.missing)); len(names) > 0 {
		return badOption("an option names the column %q, which no file has", names[0])
	}
	return nil
}

// header is a file's columns, each with its role.
type header struct {
	shape
	columns []column
	// bulk says that the header marks roles itself, so that none is guessed from a name.
	bulk bool
	// guessedKeys says that the ids or ends were known by their usual names.
	guessedKeys bool
	// triples says that the ends are called head and tail, or the like.
	triples bool
}

// parseHeader works out what each column is for. The header is of use for sniffing even if it fails.
func (c *columnOptions) parseHeader(in *input, names []string) (*header, error) {
	if in.kuzu != nil {
		return in.kuzu.header(names, c.types)
	}
	h := &header{}
	var faults []error
	for i, name := range names {
		col, err := parseColumn(name)
		if declared, ok := c.types[folded(col.name)]; ok {
			err = col.declare(declared)
		}
		if col.name == "" && !col.marked {
			col.name, col.unnamed = "column"+strconv.Itoa(i+1), true
		}
		col.folded = folded(col.name)
		h.bulk = h.bulk || col.marked && col.role != roleIgnore && c.types[col.folded] == ""
		h.columns, faults = append(h.columns, col), append(faults, err)
	}
	h.giveNamedEnds(in.holds, c.roles[roleFrom], c.roles[roleTo])
	for r := range roleCount {
		h.giveNamed(in.holds, r, c.roles[r]...)
	}
	h.edges = in.holds == holdsEdges || in.holds == holdsEither && (h.has(roleFrom) || h.has(roleTo))
	if !h.bulk {
		named := h.keyed()
		h.guessRoles(in)
		h.guessedKeys = !named && h.keyed()
		// In a plain header, dc:title is a name.
		faults = slices.DeleteFunc(faults, func(err error) bool { return errors.Is(err, errUnknownType) })
	}
	return h, cmp.Or(cmp.Or(faults...), h.settle(in))
}

func (h *header) index(r role) int {
	return slices.IndexFunc(h.columns, func(c column) bool { return c.role == r })
}

func (h *header) has(r role) bool { return h.index(r) >= 0 }

// keyed reports whether the header has ids, as no row of data would.
func (h *header) keyed() bool { return h.has(roleID) || h.has(roleFrom) || h.has(roleTo) }

// property returns the first property that has the first of the folded names that any has.
func (h *header) property(names ...string) *column {
	for _, name := range names {
		for i := range h.columns {
			if c := &h.columns[i]; c.role == roleProperty && c.folded == name {
				return c
			}
		}
	}
	return nil
}

// giveNamedEnds gives the ends to the first pair of options whose columns the file has.
func (h *header) giveNamedEnds(holds content, from, to []string) {
	for i := range min(len(from), len(to)) {
		if h.property(from[i]) != nil && h.property(to[i]) != nil {
			h.giveNamed(holds, roleFrom, from[i])
			h.giveNamed(holds, roleTo, to[i])
			return
		}
	}
}

// giveNamed gives a role to the leftmost column that an option names, if it suits the file.
func (h *header) giveNamed(holds content, r role, names ...string) {
	forEdges := r == roleFrom || r == roleTo || r == roleType
	if h.has(r) || forEdges && holds == holdsNodes || !forEdges && holds == holdsEdges {
		return
	}
	for i := range h.columns {
		if c := &h.columns[i]; c.role == roleProperty && slices.Contains(names, c.folded) {
			if c.role = r; r == roleID && h.property(names...) != nil && holds == holdsNodes {
				c.guess = "gives the ids, as the leftmost of those that --id-column names"
			}
			return
		}
	}
}

func (h *header) guessRoles(in *input) {
	if in.holds != holdsNodes {
		h.guessEnds()
	}
	if i := h.index(roleFrom); i >= 0 && in.holds == holdsEither && h.columns[i].folded == "start" && h.property(idNames...) != nil {
		h.columns[i].guess = "gives the edges' start nodes; --nodes reads the rows as nodes"
	}
	switch {
	case h.edges && in.Type == "":
		if h.triples {
			h.guess(roleType, relationNames, "")
		}
		h.guess(roleType, typeNames, "gives the edges' types; --edges=TYPE=FILE keeps it as a property")
	case !h.edges && len(in.Labels) == 0:
		h.guess(roleLabel, labelNames, "gives the nodes' labels; --nodes=LABEL=FILE keeps it as a property")
	}
	if c := h.property(idNames...); c != nil && !h.edges && !h.has(roleID) {
		c.role = roleID
	}
}

func (h *header) guess(r role, names []string, meaning string) {
	if c := h.property(names...); c != nil && !h.has(r) {
		c.role = r
		c.guess = meaning
	}
}

func (h *header) guessEnds() {
	for _, pair := range endNames {
		for _, suffix := range endSuffixes {
			from, to := h.property(pair[0]+suffix), h.property(pair[1]+suffix)
			if (from == nil && !h.has(roleFrom)) || (to == nil && !h.has(roleTo)) {
				continue
			}
			if !h.has(roleFrom) {
				from.role = roleFrom
			}
			if !h.has(roleTo) {
				to.role = roleTo
			}
			h.edges = true
			return
		}
	}
	// A table of messages has an id and a subject, and is not triples.
	hasID := h.has(roleID) || h.property(idNames...) != nil
	if h.has(roleFrom) || h.has(roleTo) || !h.edges && hasID && h.property("predicate") == nil {
		return
	}
	for _, pair := range tripleEnds {
		from, relation, to := h.property(pair[0]), h.property(relationNames...), h.property(pair[1])
		if from != nil && to != nil && (relation != nil || h.edges) {
			from.role, to.role = roleFrom, roleTo
			h.edges, h.triples = true, true
			return
		}
	}
}

// settle checks the roles against each other, and derives the rows' shape.
func (h *header) settle(in *input) error {
	for i := range h.columns {
		switch c := &h.columns[i]; {
		case c.marked && c.name == "~id" && h.property(defaultIDKey) == nil:
			c.name = defaultIDKey
		case c.marked && c.name == "~label" && h.edges:
			c.role = roleType
		}
	}
	settle := h.settleNodes
	if h.edges {
		settle = h.settleEdges
	}
	if err := settle(in); err != nil {
		return err
	}
	return h.checkRepeats()
}

func (h *header) settleNodes(in *input) error {
	if h.has(roleFrom) || h.has(roleTo) || h.has(roleType) {
		return errors.New("the header is that of edges, but the file is given as nodes")
	}
	if i := h.index(roleID); i >= 0 {
		id := h.columns[i]
		h.idKey, h.group = id.name, id.group
		h.idInferred = id.name != "" && id.typ.Inferred()
		// Tables from a relational database each count from 1.
		if !id.marked && len(in.Labels) > 0 {
			h.group = in.Labels[0]
		}
	}
	return nil
}

func (h *header) settleEdges(in *input) error {
	switch {
	case !h.has(roleFrom) || !h.has(roleTo):
		return errors.New("the header does not say which columns hold the edges' ends: " +
			"call them :START_ID and :END_ID, or source and target, or name them with --from-column and --to-column")
	case h.has(roleLabel):
		return errors.New("edges have no labels: call the column :TYPE")
	case h.bulk && in.Type == "" && !h.has(roleType):
		return errors.New("the edges have no type: add a :TYPE column, or name it as in --edges=KNOWS=FILE")
	}
	if i := h.index(roleID); i >= 0 {
		if h.columns[i].role = roleProperty; h.columns[i].name == "" {
			h.columns[i].role = roleIgnore
		}
	}
	h.fromGroup, h.toGroup = h.columns[h.index(roleFrom)].group, h.columns[h.index(roleTo)].group
	if !h.bulk && h.fromGroup == "" && h.toGroup == "" {
		h.missingEnds = makeEndsIfEmpty
	}
	return nil
}

func (h *header) checkRepeats() error {
	names, roles := map[string]bool{}, map[role]bool{}
	for _, c := range h.columns {
		if c.isProperty() && names[c.name] {
			return fmt.Errorf("the header has two columns called %s", cell.Quote(c.name))
		}
		if roles[c.role] && c.role != roleProperty && c.role != roleLabel && c.role != roleIgnore {
			return errors.New("the header has two columns for one of the id, the start, the end and the type")
		}
		if c.role == roleID && !c.typ.Inferred() && c.typ != (cell.Type{Kind: value.KindInt}) && c.typ != (cell.Type{Kind: value.KindString}) {
			return fmt.Errorf("the id column %s is neither a string nor an int", cell.Quote(c.name))
		}
		names[c.name], roles[c.role] = names[c.name] || c.isProperty(), true
	}
	return nil
}

func (c column) isProperty() bool { return c.role == roleProperty || c.role == roleID && c.name != "" }

// lowerCase undoes the capitals of a plain header whose ids are called ID or
// Source, say, and reports whether a property was renamed. Names such as firstName stay.
func (h *header) lowerCase(written []string) (renamed bool) {
	at := max(h.index(roleID), h.index(roleFrom))
	if !h.guessedKeys || !isCapitalized(written[at]) {
		return false
	}
	names := map[string]bool{}
	for _, c := range h.columns {
		names[c.name] = true
	}
	for i := range h.columns {
		c := &h.columns[i]
		if lower := strings.ToLower(c.name); c.isProperty() && isCapitalized(c.name) && !names[lower] {
			c.name, names[lower], renamed = lower, true, true
			if c.role == roleID {
				h.idKey = lower
			}
		}
	}
	return renamed
}

// isCapitalized reports whether a name starts with a capital, and has none straight after a small letter.
func isCapitalized(name string) bool {
	var last rune
	for i, r := range name {
		if upper := unicode.IsUpper(r); i == 0 && !upper || upper && unicode.IsLower(last) {
			return false
		}
		last = r
	}
	return true
}

// adopt commits a file to a header.
func (r *run) adopt(in *input, h *header) {
	for _, c := range h.columns {
		r.columns.found(c.name)
	}
	if !h.bulk && !h.keyed() {
		r.notice(in, "no column is known to hold ids, so no edge can refer to these nodes; --id-column names one")
	}
	for _, c := range h.columns {
		if c.guess != "" {
			r.notice(in, "the column %s %s", cell.Quote(c.name), c.guess)
		}
	}
	r.columns.linkGroups(h)
	if h.edges && !h.bulk && !h.guessedKeys && len(r.Nodes) < 2 && (h.fromGroup == "" || h.toGroup == "") {
		from, to := h.columns[h.index(roleFrom)], h.columns[h.index(roleTo)]
		if from.folded != to.folded && strings.HasSuffix(from.folded, "id") && strings.HasSuffix(to.folded, "id") {
			r.notice(in, "an id is taken for the same node in %s as in %s. %s", cell.Quote(from.name), cell.Quote(to.name), twoKindsAdvice(from.name))
		}
	}
}

// twoKindsAdvice is for a table such as that of users and films, which are both numbered from 1.
func twoKindsAdvice(from string) string {
	return "If the ends are two kinds of node, give each a label, as in --column-type '" + from + "=START_ID(User)' --create-missing-nodes"
}

// linkGroups lets an edge's column that is called customer_id mean the nodes whose id column is called that.
func (c *columnOptions) linkGroups(h *header) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	switch name := folded(h.idKey); {
	case h.edges && !h.bulk:
		h.fromGroup = cmp.Or(h.fromGroup, c.groups[folded(h.columns[h.index(roleFrom)].name)])
		h.toGroup = cmp.Or(h.toGroup, c.groups[folded(h.columns[h.index(roleTo)].name)])
	case name != "" && !slices.Contains(idNames, name):
		if group, seen := c.groups[name]; seen && group != h.group {
			c.groups[name] = ""
		} else {
			c.groups[name] = h.group
		}
	}
}
