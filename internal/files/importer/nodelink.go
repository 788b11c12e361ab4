package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// The keys under which a document has its nodes and its edges.
var (
	nodeSections = []string{"nodes", "vertices"}
	edgeSections = []string{"links", "edges", "rels", "relationships"}
)

// nodeLinkReader reads a JSON object with a list of nodes and one of links. It goes through the text
// twice, because how the links refer to the nodes shows only in both lists, which come in any order.
type nodeLinkReader struct {
	*graphReader
	ctx context.Context

	hasNodes, hasLinks bool
	// hasOuterNodes says that the nodes are not inside "graph", which then only describes the graph.
	hasOuterNodes bool
	// isRecord says that the document has an id of its own, as one node would.
	isRecord bool
	// idField is the field that the first node has its id in.
	idField string
	// numberedNodes says that some node's id is a number, and namedEnds that some link's end is not.
	numberedNodes, namedEnds bool
	position                 int
}

// readNodeLink reads a document if it is a graph, and reports whether it is.
func (r *run) readNodeLink(ctx context.Context, t *table, text *io.SectionReader) (bool, error) {
	n := &nodeLinkReader{graphReader: r.newGraphReader(t.input), ctx: ctx}
	s := jsonScanner{newTextScanner(text)}
	if s.skipBlanks() != '{' {
		return false, nil
	}
	if err := n.walk(s, 0, n.survey); err != nil {
		return false, err
	}
	if !n.hasNodes && !n.hasLinks || (n.isRecord || s.skipBlanks() != 0) && (!n.hasNodes || !n.hasLinks) {
		return false, nil
	}
	if s.skipBlanks(); !s.ended() {
		return true, s.fail("more follows the graph: put each graph in a file of its own")
	}
	t.detected, t.wholeGraph = "node-link JSON", true
	if !n.hasNodes || !n.hasLinks {
		n.group = ""
	}
	err := n.walk(jsonScanner{newTextScanner(io.NewSectionReader(text, 0, text.Size()))}, 0, func(holds content, key, raw string, line int) error {
		e, err := n.convert(holds, key, raw)
		n.accept(line, e, err)
		return r.submitGathered(ctx, t, &n.batcher, false)
	})
	if err != nil {
		return true, err
	}
	return true, r.submitGathered(ctx, t, &n.batcher, true)
}

// walk calls visit with the text of each node and link in the object that is next, and with its key if it has one.
func (n *nodeLinkReader) walk(s jsonScanner, depth int, visit func(holds content, key, raw string, line int) error) error {
	section := func(holds content) error {
		return s.each(func(key string) error {
			line := s.line
			raw, err := s.raw()
			if err != nil {
				return err
			}
			return cmp.Or(n.ctx.Err(), visit(holds, key, raw, line))
		})
	}
	return s.each(func(key string) error {
		next := s.peek()
		switch opens := next == '[' || next == '{'; {
		case opens && slices.Contains(nodeSections, key):
			n.hasNodes = true
			n.hasOuterNodes = n.hasOuterNodes || depth == 0
			return section(holdsNodes)
		case opens && slices.Contains(edgeSections, key):
			n.hasLinks = true
			return section(holdsEdges)
		case next == '[' && key == "elements":
			n.hasNodes, n.hasLinks = true, true
			return section(holdsEither)
		case next == '{' && depth < 2 && (key == "elements" || key == "graph" && !n.hasOuterNodes):
			return n.walk(s, depth+1, visit)
		case next == '[' && depth == 0 && key == "adjacency":
			return s.fail("the file cannot be imported: it is NetworkX's adjacency JSON, where node_link_data would do")
		}
		n.isRecord = n.isRecord || depth == 0 && (key == "id" || key == "source")
		raw, err := s.raw()
		if key == "directed" && raw == "false" {
			n.run.noticeUndirected(n.in)
		}
		return err
	})
}

// fieldsOf returns the fields of a node or a link, with those that some tools wrap put beside the others.
func fieldsOf(record value.Value) []value.Entry {
	fields := slices.Clone(record.Entries())
	if data, _ := record.Get("data"); data.Kind() == value.KindMap && !isLink(record) {
		if _, hasID := record.Get("id"); !hasID {
			// The rest is how Cytoscape draws it.
			return slices.Clone(data.Entries())
		}
	}
	for _, wrapper := range []string{"attributes", "properties", "metadata"} {
		inner, _ := record.Get(wrapper)
		clashes := slices.ContainsFunc(inner.Entries(), func(f value.Entry) bool { _, ok := record.Get(f.Key.Str()); return ok })
		if inner.Kind() == value.KindMap && !clashes {
			take(&fields, wrapper)
			return append(fields, inner.Entries()...)
		}
	}
	return fields
}

// linkID returns a value as an id. Those of NetworkX may be tuples.
func linkID(v value.Value) string {
	if v.Kind() == value.KindList {
		return v.Text()
	}
	return endID(v)
}

func (n *nodeLinkReader) survey(holds content, key, raw string, _ int) error {
	if n.idField != "" && (n.numberedNodes || n.namedEnds) {
		return nil
	}
	record, _ := cell.ParseJSON(raw) // The second pass reports a fault.
	fields := fieldsOf(record)
	if holds == holdsEdges || holds == holdsEither && isLink(value.Map(slices.Clone(fields))) {
		n.namedEnds = n.namedEnds || take(&fields, "source", "from").Kind() != value.KindInt
		return nil
	}
	for _, name := range append(columnNames(n.run.IDColumn), "id", "key", "_id", "Id", "ID", "name", "label") {
		if n.idField == "" && key == "" && slices.ContainsFunc(fields, func(f value.Entry) bool { return f.Key.Str() == name }) {
			n.idField = name
		}
	}
	_, numbered := cell.CanonicalInt(cmp.Or(key, linkID(take(&fields, n.idField))))
	n.numberedNodes = n.numberedNodes || numbered && n.idField != "name" && n.idField != "label"
	return nil
}

// byPosition reports whether the links have the nodes' positions in their list, as in D3's older files.
func (n *nodeLinkReader) byPosition() bool {
	return n.hasNodes && n.hasLinks && !n.numberedNodes && !n.namedEnds
}

func (n *nodeLinkReader) convert(holds content, key, raw string) (*element, error) {
	position := strconv.Itoa(n.position)
	if holds == holdsNodes {
		n.position++
	}
	record, err := cell.ParseJSON(raw)
	if err != nil {
		return nil, fmt.Errorf("the record cannot be read as JSON: %w", err)
	}
	if record.Kind() != value.KindMap {
		return nil, errors.New("the record is not a JSON object")
	}
	if kind, marker := kindOf(record); kind != holdsEither {
		e, err := n.wrapped(record, kind, marker)
		if err == nil {
			e.group, e.fromGroup, e.toGroup = n.group, n.group, n.group
		}
		return e, err
	}
	fields := fieldsOf(record)
	if holds == holdsEdges || holds == holdsEither && isLink(value.Map(slices.Clone(fields))) {
		return n.link(fields)
	}
	if key != "" {
		return n.node(key, fields)
	}
	labels := value.Null()
	if given, _ := record.Get("labels"); given.Kind() == value.KindList && n.run.LabelColumn == "" {
		labels = take(&fields, "labels")
	}
	n.run.columns.found(n.idField)
	e := &element{shape: shape{group: n.group}, id: position}
	if !n.byPosition() || holds == holdsEither {
		id, _ := value.Map(slices.Clone(fields)).Get(n.idField)
		if e.id, e.idKey = linkID(id), n.idField; e.id == "" && n.hasLinks {
			return nil, errors.New("the node has no id: --id-column names the field that links refer to")
		}
	}
	return e, cmp.Or(n.addLabels(e, labels), n.addAttributes(e, fields))
}

func (n *nodeLinkReader) link(fields []value.Entry) (*element, error) {
	end := func(option string, usual ...string) string {
		for _, name := range columnNames(option) {
			n.run.columns.found(name)
		}
		return linkID(take(&fields, append(columnNames(option), usual...)...))
	}
	from := end(n.run.FromColumn, "source", "from", "start", "startNode", "src", "Source", "fromId")
	to := end(n.run.ToColumn, "target", "to", "end", "endNode", "dst", "Target", "toId")
	edgeType := ""
	if given, _ := value.Map(slices.Clone(fields)).Get("type"); given.Str() != "" && n.in.Type == "" && n.run.TypeColumn == "" && !isDirection(given.Str()) {
		edgeType = take(&fields, "type").Str()
		n.run.notice(n.in, `the field "type" gives the edges' types; --edges=TYPE=FILE keeps it as a property`)
	}
	e, err := n.edge(from, to, fields)
	if e.edgeType = cmp.Or(e.edgeType, edgeType); !n.hasNodes {
		e.missingEnds = makeEndsIfEmpty
	}
	return e, err
}
