package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

var errGivenAsNodes = errors.New("the file has edges, but is given as nodes")

func listedEdge(from, to string) *element {
	return &element{shape: shape{edges: true, missingEnds: makeEnds}, from: from, to: to}
}

// addLoneID has a node made for an id, even if no edge has it.
func (r *run) addLoneID(id string) error {
	r.loneIDs = append(r.loneIDs, strings.Clone(id))
	return r.loader.Reserve(int64(len(id)) + 16)
}

// readSIF reads Cytoscape's lines of a node, a relation and any number of other nodes.
func (r *run) readSIF(ctx context.Context, t *table, chunks *delimited.Chunks, tabs bool) error {
	if t.holds == holdsNodes {
		return errGivenAsNodes
	}
	var b batcher
	return r.eachLine(ctx, t, chunks, &b, func(text string, line int) error {
		fields := strings.FieldsFunc(text, func(c rune) bool { return c == '\t' || c == ' ' && !tabs })
		switch len(fields) {
		case 1:
			return r.addLoneID(text)
		case 2:
			b.accept(line, nil, errors.New("the relation has no end node"))
		}
		if line == 1 && len(fields) == 3 && slices.Contains(endNames, [2]string{folded(fields[0]), folded(fields[2])}) {
			r.notice(t.input, "the first line is left out as a header")
			return nil
		}
		for _, to := range fields[2:] {
			e := listedEdge(strings.TrimSpace(fields[0]), strings.TrimSpace(to))
			e.edgeType = strings.TrimSpace(fields[1])
			b.accept(line, e, nil)
		}
		return nil
	})
}

// readNetworkX reads lines of two ids and a Python dictionary, or a weight.
func (r *run) readNetworkX(ctx context.Context, t *table, chunks *delimited.Chunks) error {
	if t.holds == holdsNodes {
		return errGivenAsNodes
	}
	g := r.newGraphReader(t.input)
	return r.eachLine(ctx, t, chunks, &g.batcher, func(text string, line int) error {
		if text[0] != '#' {
			e, err := g.networkXEdge(text)
			g.accept(line, e, err)
		}
		return nil
	})
}

func (g *graphReader) networkXEdge(text string) (*element, error) {
	ids, attributes, _ := strings.Cut(text, "{")
	var ends []string
	if ids = strings.TrimSpace(ids); ids != "" {
		if ends = splitIDs(ids, true); len(ends) != 2 {
			ends = splitIDs(ids, false)
		}
	}
	if len(ends) != 2 && (len(ends) != 3 || attributes != "") {
		return nil, errors.New("the line is not two ids and a dictionary: an id with a blank in it needs tabs as the delimiter")
	}
	e := listedEdge(ends[0], ends[1])
	return e, cmp.Or(g.addWeight(e, ends[2:]), g.addDictionary(e, attributes))
}

// addDictionary adds the entries of a Python dictionary, given what follows its opening brace.
func (g *graphReader) addDictionary(e *element, attributes string) error {
	if attributes == "" || attributes == "}" {
		return nil
	}
	dictionary, err := cell.ParsePython("{" + attributes)
	if err != nil || dictionary.Kind() != value.KindMap {
		return fmt.Errorf("%s is not a dictionary of plain values", cell.Quote("{"+attributes))
	}
	return g.addAttributes(e, dictionary.Entries())
}
