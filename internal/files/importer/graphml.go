package importer

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/value"
)

// graphMLKey declares a property, or the key that holds labels or types.
type graphMLKey struct {
	ID   string `xml:"id,attr"`
	For  string `xml:"for,attr"`
	Name string `xml:"attr.name,attr"`
	Type string `xml:"attr.type,attr"`
	// Exact is the type that an export of ours gives where GraphML has none.
	Exact string `xml:"plait.type,attr"`
	// Items is the type of a list's items, in APOC's exports.
	Items   string  `xml:"attr.list,attr"`
	Drawing string  `xml:"yfiles.type,attr"`
	Default *string `xml:"default"`

	format cell.Format
	role   role
	// numbers and others count the values of a key that only the file says is text.
	numbers, others int
}

type graphMLData struct {
	Key   string    `xml:"key,attr"`
	Text  string    `xml:",chardata"`
	Parts []drawing `xml:",any"`
}

// drawing is a part of yEd's graphics.
type drawing struct {
	XMLName xml.Name
	Text    string    `xml:",chardata"`
	Parts   []drawing `xml:",any"`
}

// caption returns the first text that a drawing shows.
func caption(parts []drawing) string {
	for _, part := range parts {
		text := ""
		if name := part.XMLName.Local; name == "NodeLabel" || name == "EdgeLabel" || name == "Label.Text" {
			text = strings.TrimSpace(part.Text)
		}
		if text = cmp.Or(text, caption(part.Parts)); text != "" {
			return text
		}
	}
	return ""
}

// graphMLGroup is a graph inside a node or an edge.
type graphMLGroup struct {
	Nodes      []graphMLElement `xml:"node"`
	Edges      []graphMLElement `xml:"edge"`
	Hyperedges []struct{}       `xml:"hyperedge"`
}

type graphMLElement struct {
	ID       string         `xml:"id,attr"`
	Source   string         `xml:"source,attr"`
	Target   string         `xml:"target,attr"`
	Directed string         `xml:"directed,attr"`
	Labels   string         `xml:"labels,attr"`
	Label    string         `xml:"label,attr"`
	Data     []graphMLData  `xml:"data"`
	Nested   []graphMLGroup `xml:"graph"`
}

type graphMLReader struct {
	batcher
	run      *run
	in       *input
	decoder  textfile.XMLDecoder
	keys     map[string]*graphMLKey
	defaults []*graphMLKey
	group    string
	// ownIDs says that the file came from a database, whose node ids mean nothing outside it.
	ownIDs bool
	// idTaken says that a key has the name that the ids would be kept under.
	idTaken bool
}

func (r *run) readGraphML(ctx context.Context, t *table, text io.Reader) error {
	in := t.input
	g := &graphMLReader{run: r, in: in, decoder: textfile.NewXMLDecoder(text), keys: map[string]*graphMLKey{}}
	g.group = privateGroup + strconv.Itoa(r.files)
	return g.read(ctx, t)
}

func (g *graphMLReader) read(ctx context.Context, t *table) error {
	for count := 0; ; {
		line := g.decoder.Line()
		token, err := g.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && count == 0:
			return errors.New("the file is empty, or is not GraphML")
		case errors.Is(err, io.EOF):
			g.noticeNumbers()
			return g.run.submitGathered(ctx, t, &g.batcher, true)
		case err != nil:
			return err
		}
		start, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		if count++; count == 1 && start.Name.Local != "graphml" {
			return g.in.errorAt(line, fmt.Sprintf("the file is not GraphML: it starts with <%s>", start.Name.Local))
		}
		if err = g.readElement(start, line); err == nil {
			err = g.run.submitGathered(ctx, t, &g.batcher, false)
		}
		if err != nil {
			return err
		}
	}
}

func (g *graphMLReader) readElement(start xml.StartElement, line int) error {
	switch name := start.Name.Local; name {
	case "graphml":
		return nil
	case "graph":
		if slices.Contains(start.Attr, xml.Attr{Name: xml.Name{Local: "edgedefault"}, Value: "undirected"}) {
			g.run.noticeUndirected(g.in)
		}
		return nil
	case "key":
		return g.readKey(start, line)
	case "node", "edge":
		var raw graphMLElement
		if err := g.decoder.DecodeElement(&raw, &start); err != nil {
			return err
		}
		return g.addElement(&raw, name, "", line)
	case "hyperedge", "locator":
		return g.in.errorAt(line, "<"+name+"> is not supported")
	case "data":
		g.run.notice(g.in, "data about the graph as a whole is left out")
	}
	return g.decoder.Skip()
}

// addElement adds a node or an edge, and what is inside it. The members of a group have its id as their parent.
func (g *graphMLReader) addElement(raw *graphMLElement, kind, parent string, line int) error {
	e, err := g.convert(raw, kind)
	if err == nil {
		for _, d := range raw.Data {
			e.offer("label", caption(d.Parts))
		}
		e.offer("parent", parent)
	}
	g.accept(line, e, err)
	for _, group := range raw.Nested {
		if len(group.Hyperedges) > 0 {
			return g.in.errorAt(line, "<hyperedge> is not supported")
		}
		for i := range group.Nodes {
			if err := g.addElement(&group.Nodes[i], "node", raw.ID, line); err != nil {
				return err
			}
		}
		for i := range group.Edges {
			if err := g.addElement(&group.Edges[i], "edge", "", line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *graphMLReader) noticeNumbers() {
	var names []string
	for _, k := range g.keys {
		if k.numbers > 0 && k.others == 0 && k.Exact == "" && g.run.columns.types[folded(k.Name)] == "" && !g.ownIDs {
			names = append(names, k.Name)
		}
	}
	if slices.Sort(names); names != nil {
		g.run.notice(g.in, "keys that are declared as text hold only numbers: %s; --column-type=%s=float converts one",
			strings.Join(slices.Compact(names), ", "), names[0])
	}
}

func (g *graphMLReader) readKey(start xml.StartElement, line int) error {
	k := &graphMLKey{}
	if err := g.decoder.DecodeElement(k, &start); err != nil {
		return err
	}
	k.Name = cmp.Or(k.Name, k.ID)
	if k.Items != "" {
		k.Type = k.Items + "[]"
	}
	var c column
	if err := c.declare(cmp.Or(g.run.columns.types[folded(k.Name)], k.Exact, k.Type, "string")); err != nil {
		return g.in.errorAt(line, fmt.Sprintf("key %s: %v", cell.Quote(k.Name), err))
	}
	k.format, k.role = cell.Format{Type: c.typ, ListDelimiter: g.run.listDelimiter()}, c.role
	switch {
	case k.Drawing != "":
		k.role = roleIgnore
		g.run.notice(g.in, "the drawing (yFiles graphics) is left out, except for its captions")
	case k.Exact != "":
	case k.For != "edge" && (k.Name == "labelV" || g.run.columns.gives(roleLabel, k.Name)):
		k.role, g.ownIDs = roleLabel, k.Name == "labelV"
	case k.For != "node" && (k.Name == "labelE" || g.run.columns.gives(roleType, k.Name)):
		k.role = roleType
	}
	g.idTaken = g.idTaken || k.For != "edge" && k.For != "graph" && k.Name == g.run.idKey()
	g.run.columns.found(k.Name)
	if g.keys[k.ID] = k; k.Default != nil {
		g.defaults = append(g.defaults, k)
	}
	return nil
}

func (g *graphMLReader) convert(raw *graphMLElement, kind string) (*element, error) {
	e := &element{shape: shape{edges: kind == "edge", group: g.group, fromGroup: g.group, toGroup: g.group}}
	if e.edges {
		e.from, e.to, e.edgeType = raw.Source, raw.Target, raw.Label
		if raw.Directed == "false" {
			g.run.noticeUndirected(g.in)
		}
	} else if err := g.identify(e, raw); err != nil {
		return nil, err
	}
	for _, k := range g.defaults {
		given := slices.ContainsFunc(raw.Data, func(d graphMLData) bool { return d.Key == k.ID })
		if !given && (k.For == kind || k.For == "all" || k.For == "") {
			raw.Data = append(raw.Data, graphMLData{Key: k.ID, Text: *k.Default})
		}
	}
	for _, d := range raw.Data {
		// Neo4j repeats in a key what it has put in an attribute.
		if d.Key == "labels" && raw.Labels != "" || d.Key == "label" && raw.Label != "" && d.Text == raw.Label {
			continue
		}
		if err := g.addData(e, d); err != nil {
			return nil, err
		}
	}
	return e, nil
}

func (g *graphMLReader) identify(e *element, raw *graphMLElement) error {
	if e.id, e.labels = raw.ID, splitLabels(raw.Labels, ":"); e.id == "" {
		return errors.New("the node has no id")
	}
	g.ownIDs = g.ownIDs || raw.Labels != ""
	if !g.idTaken && (!g.ownIDs || g.run.IDColumn != "") {
		e.idKey, e.idInferred = g.run.idKey(), true
	}
	return nil
}

func (g *graphMLReader) addData(e *element, d graphMLData) error {
	k := g.keys[d.Key]
	switch {
	case k == nil:
		if g.ownIDs {
			return fmt.Errorf("no <key> declares %s: APOC declares them with useTypes: true", cell.Quote(d.Key))
		}
		return fmt.Errorf("no <key> declares %s", cell.Quote(d.Key))
	case k.role == roleLabel && !e.edges:
		e.labels = append(e.labels, splitLabels(d.Text, "::")...)
	case k.role == roleType && e.edges:
		e.edgeType = strings.TrimSpace(d.Text)
	case k.role == roleIgnore, d.Parts != nil && strings.TrimSpace(d.Text) == "", slices.Contains(g.run.Nulls, d.Text):
	case k.format.Kind == value.KindString || strings.TrimSpace(d.Text) != "":
		v, err := k.format.Parse(d.Text)
		if err != nil {
			return fmt.Errorf("key %s: %w", cell.Quote(k.Name), err)
		}
		if k.others == 0 && v.Kind() == value.KindString && cell.IsNumber(d.Text) {
			k.numbers++
		} else {
			k.others++
		}
		e.properties = append(e.properties, property{k.Name, v})
	}
	return nil
}
