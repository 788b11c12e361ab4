package importer

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/value"
)

type gexfAttribute struct {
	ID      string  `xml:"id,attr"`
	Title   string  `xml:"title,attr"`
	Type    string  `xml:"type,attr"`
	Default *string `xml:"default"`
}

type gexfElement struct {
	Attributes []xml.Attr `xml:",any,attr"`
	Values     []struct {
		For   string `xml:"for,attr"`
		ID    string `xml:"id,attr"`
		Value string `xml:"value,attr"`
	} `xml:"attvalues>attvalue"`
	Nodes []gexfElement `xml:"nodes>node"`
	Edges []gexfElement `xml:"edges>edge"`
	Rest  []struct{}    `xml:",any"`
}

type gexfReader struct {
	*graphReader
	// declared has the attributes of the classes node and edge.
	declared map[string][]gexfAttribute
}

// elementLimit fails a read once an element has taken too much. Whoever reads sets left for each element.
type elementLimit struct {
	source io.Reader
	left   int
}

func (l *elementLimit) Read(p []byte) (int, error) {
	if l.left <= 0 {
		return 0, errTooLarge
	}
	n, err := l.source.Read(p)
	l.left -= n
	return n, err
}

// eachXMLElement calls read at the start of each element, other than those inside one that read has decoded.
func eachXMLElement(text io.Reader, read func(d *xml.Decoder, start *xml.StartElement, line int) error) error {
	limit := &elementLimit{source: text}
	for d := textfile.NewXMLDecoder(limit); ; {
		limit.left = largestElement
		line := d.Line()
		token, err := d.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = read(d.Decoder, &start, line)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func xmlAttribute(attributes []xml.Attr, name string) string {
	if i := slices.IndexFunc(attributes, func(a xml.Attr) bool { return a.Name.Local == name }); i >= 0 {
		return attributes[i].Value
	}
	return ""
}

func (r *run) readGEXF(ctx context.Context, t *table, text io.Reader) error {
	g := &gexfReader{r.newGraphReader(t.input), map[string][]gexfAttribute{}}
	root, class := "", ""
	err := eachXMLElement(text, func(d *xml.Decoder, start *xml.StartElement, line int) error {
		name := start.Name.Local
		switch root = cmp.Or(root, name); {
		case root != "gexf":
			return t.errorAt(line, fmt.Sprintf("the file is not GEXF: it starts with <%s>", root))
		case name == "graph" && xmlAttribute(start.Attr, "defaultedgetype") != "directed":
			r.noticeUndirected(t.input)
		case name == "attributes":
			class = xmlAttribute(start.Attr, "class")
		case name == "attribute":
			var a gexfAttribute
			err := d.DecodeElement(&a, start)
			g.declared[class] = append(g.declared[class], a)
			return err
		case name == "node" || name == "edge":
			var raw gexfElement
			if err := d.DecodeElement(&raw, start); err != nil {
				return err
			}
			g.addElement(&raw, name, "", line)
			return r.submitGathered(ctx, t, &g.batcher, false)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case root == "":
		return errors.New("the file is empty, or is not GEXF")
	}
	return r.submitGathered(ctx, t, &g.batcher, true)
}

// addElement adds a node or an edge, and those inside it.
func (g *gexfReader) addElement(raw *gexfElement, class, parent string, line int) {
	e, err := g.convert(raw, class, parent)
	g.accept(line, e, err)
	for i := range raw.Nodes {
		g.addElement(&raw.Nodes[i], "node", xmlAttribute(raw.Attributes, "id"), line)
	}
	for i := range raw.Edges {
		g.addElement(&raw.Edges[i], "edge", "", line)
	}
}

func (g *gexfReader) convert(raw *gexfElement, class, parent string) (*element, error) {
	own := func(name string) string { return xmlAttribute(raw.Attributes, name) }
	fields, err := g.values(raw, class)
	if err != nil {
		return nil, err
	}
	if raw.Rest != nil {
		g.run.notice(g.in, "the drawing and the spells are left out")
	}
	if own("type") == "undirected" {
		g.run.noticeUndirected(g.in)
	}
	for _, pair := range [][2]string{
		{"label", own("label")}, {"weight", own("weight")}, {"kind", own("kind")}, {"start", own("start")}, {"end", own("end")}, {"parent", cmp.Or(own("pid"), parent)},
	} {
		if pair[1] == "" || slices.ContainsFunc(fields, func(f value.Entry) bool { return f.Key.Str() == pair[0] }) {
			continue
		}
		v := value.String(pair[1])
		if pair[0] == "weight" {
			if v, err = gexfFormat("double").Parse(pair[1]); err != nil {
				return nil, fmt.Errorf("weight: %w", err)
			}
		}
		fields = append(fields, entry(pair[0], v))
	}
	if class == "node" {
		return g.node(own("id"), fields)
	}
	return g.edge(own("source"), own("target"), fields)
}

// values returns the attributes that an element has, or has by default. Several values over time make a list.
func (g *gexfReader) values(raw *gexfElement, class string) ([]value.Entry, error) {
	var fields []value.Entry
	add := func(a gexfAttribute, text string) error {
		format, name := gexfFormat(a.Type), cmp.Or(a.Title, a.ID)
		if format.Kind != value.KindString && strings.TrimSpace(text) == "" || slices.Contains(g.run.Nulls, text) {
			return nil
		}
		v, err := format.Parse(text)
		if err != nil {
			return fmt.Errorf("attribute %s: %w", cell.Quote(name), err)
		}
		fields = append(fields, entry(name, v))
		return nil
	}
	declared := g.declared[class]
	given := make([]bool, len(declared))
	for _, v := range raw.Values {
		id := cmp.Or(v.For, v.ID)
		a := gexfAttribute{ID: id, Type: "double"}
		if i := slices.IndexFunc(declared, func(a gexfAttribute) bool { return a.ID == id }); i >= 0 {
			a, given[i] = declared[i], true
		} else if id != "weight" {
			return nil, fmt.Errorf("no <attribute> declares %s", cell.Quote(id))
		}
		if err := add(a, v.Value); err != nil {
			return nil, err
		}
	}
	for i, a := range declared {
		if !given[i] && a.Default != nil {
			if err := add(a, *a.Default); err != nil {
				return nil, err
			}
		}
	}
	return gather(fields), nil
}

// gexfFormat returns how to read a type such as integer or liststring. One that a property cannot be is text.
func gexfFormat(name string) cell.Format {
	name, list := strings.CutPrefix(strings.ToLower(name), "list")
	typ, known := cell.ParseType(name)
	if !known {
		typ = cell.Type{Kind: value.KindString}
	}
	typ.List = list
	return cell.Format{Type: typ, ListDelimiter: "|"}
}
