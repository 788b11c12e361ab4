package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// multilineAdjacency matches a node and its degree, and then a neighbour and a dictionary.
var multilineAdjacency = regexp.MustCompile(`(?m)^[^#\n]+[ \t][1-9]\d*[ \t]*\n\s*[^\n{]+[ \t]\{.*\}[ \t]*$`)

const networkXComments = `#.*\n# GMT \w{3} \w{3} .*\n#`

var networkXHeading = regexp.MustCompile(`^` + networkXComments)

var tabBetweenIDs = regexp.MustCompile(`(?m)^[^#\n]*[^#\s]\t+\S`)

// readAdjacency reads NetworkX's lines of a node and its neighbours, or its form with a line for each neighbour.
func (r *run) readAdjacency(ctx context.Context, t *table, chunks *delimited.Chunks, start string) error {
	if t.holds == holdsNodes {
		return errGivenAsNodes
	}
	if multilineAdjacency.MatchString(start) {
		return r.readMultilineAdjacency(ctx, t, chunks)
	}
	var b batcher
	tabs := tabBetweenIDs.MatchString(start)
	if word := splitID(start); word != "" && !tabs && r.Format == "" {
		return fmt.Errorf("%s seems to be a part of an id: an id with a blank in it needs tabs as the delimiter (--format=adjlist overrules this)", cell.Quote(word))
	}
	return r.eachLine(ctx, t, chunks, &b, func(text string, line int) error {
		if text[0] == '#' {
			return nil
		}
		ids := splitIDs(text, tabs)
		if len(ids) == 1 {
			return r.addLoneID(ids[0])
		}
		for _, to := range ids[1:] {
			b.accept(line, listedEdge(ids[0], to), nil)
		}
		return nil
	})
}

// splitID returns a word that cannot be a whole id, because NetworkX writes just one line for each node, or else "".
func splitID(start string) string {
	if !networkXHeading.MatchString(start) {
		return ""
	}
	hasLine := map[string]bool{}
	var seconds []string
	// The text may be cut short in its last line.
	isWhole := len(start) < sniffBytes/2
	if !isWhole {
		start = start[:delimited.WholeLines(start)]
	}
	for line := range strings.Lines(start) {
		ids := splitIDs(line, false)
		switch {
		case len(ids) == 0 || line[0] == '#':
			continue
		case hasLine[ids[0]]:
			return ids[0]
		case len(ids) > 1 && isWhole && count(ids[:2], isInteger) < 2:
			seconds = append(seconds, ids[1])
		}
		hasLine[ids[0]] = true
	}
	return cmp.Or(slices.DeleteFunc(seconds, func(id string) bool { return hasLine[id] })...)
}

// tupleOrWord matches an id of NetworkX.
var tupleOrWord = regexp.MustCompile(`\([^()]*\)\B|\S+`)

func splitIDs(text string, tabs bool) []string {
	if tabs {
		return strings.FieldsFunc(text, func(c rune) bool { return c == '\t' })
	}
	if strings.Contains(text, "(") {
		return tupleOrWord.FindAllString(text, -1)
	}
	return strings.Fields(text)
}

func (r *run) readMultilineAdjacency(ctx context.Context, t *table, chunks *delimited.Chunks) error {
	g := r.newGraphReader(t.input)
	from, left := "", 0
	err := r.eachLine(ctx, t, chunks, &g.batcher, func(text string, line int) (err error) {
		switch {
		case text[0] == '#':
		case left > 0:
			left--
			to, attributes, _ := strings.Cut(text, "{")
			e := listedEdge(from, strings.TrimSpace(to))
			g.accept(line, e, g.addDictionary(e, attributes))
		default:
			blank := strings.LastIndexAny(text, " \t")
			if left, err = strconv.Atoi(text[blank+1:]); err != nil || left < 0 || blank < 0 {
				return t.errorAt(line, "the line should have a node and its number of neighbours")
			}
			if from = strings.TrimSpace(text[:blank]); left == 0 {
				return r.addLoneID(from)
			}
		}
		return nil
	})
	if err == nil && left > 0 {
		return fmt.Errorf("the file ends before the last neighbour of %s", cell.Quote(from))
	}
	return err
}

// readLGL reads a line of # and a node, and then a line for each neighbour, which a weight may follow.
func (r *run) readLGL(ctx context.Context, t *table, chunks *delimited.Chunks) error {
	if t.holds == holdsNodes {
		return errGivenAsNodes
	}
	g, from := r.newGraphReader(t.input), ""
	return r.eachLine(ctx, t, chunks, &g.batcher, func(text string, line int) error {
		if node, ok := strings.CutPrefix(text, "#"); ok {
			if from = strings.TrimSpace(node); from == "" {
				return t.errorAt(line, "the # is not followed by a node")
			}
			return r.addLoneID(from)
		}
		fields := strings.Fields(text)
		if from == "" || len(fields) > 2 {
			g.accept(line, nil, errors.New("the line should have a neighbour of the node after the last #, and perhaps a weight"))
			return nil
		}
		e := listedEdge(from, fields[0])
		g.accept(line, e, g.addWeight(e, fields[1:]))
		return nil
	})
}

// addWeight adds the weight in the first of some fields, if there are any.
func (g *graphReader) addWeight(e *element, fields []string) error {
	if len(fields) == 0 {
		return nil
	}
	weight, err := strconv.ParseFloat(fields[0], 64)
	if err != nil {
		return fmt.Errorf("the weight %s is not a number", cell.Quote(fields[0]))
	}
	return g.addAttributes(e, []value.Entry{entry("weight", value.Float(weight))})
}

// isLGL tells LGL from an edge list with comments: its comments are single ids, between its lines, and those lines have one id or mention them.
func isLGL(start string) bool {
	if !strings.HasPrefix(start, "# ") {
		return false
	}
	var nodes, neighbours []string
	single, between := true, false
	for line := range strings.Lines(start) {
		switch fields := strings.Fields(line); {
		case len(fields) == 0:
		case len(fields) > 2 || strings.ContainsAny(line, ",;|"):
			return false
		case fields[0] == "#":
			nodes = append(nodes, fields[len(fields)-1])
			between = between || neighbours != nil
		default:
			neighbours = append(neighbours, fields[0])
			single = single && len(fields) == 1
		}
	}
	return between && (single || overlap(nodes, neighbours))
}
