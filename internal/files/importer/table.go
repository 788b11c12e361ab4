package importer

import (
	"fmt"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// table is the rows of one file.
type table struct {
	*input
	// pipeline is where a reader submits the file.
	pipeline *pipeline
	// edges has those of its edges that are waiting.
	edges []extent
	// untyped says that the user has been told of edges with no type.
	untyped bool
	// made says that the nodes come from no file, and textIDs that their ids are kept as text whatever they spell.
	made, textIDs bool
	// wholeGraph says that the edges refer to nodes of the same file, and so must wait for them.
	wholeGraph bool
	// namedEnds says that some edge's end is not a whole number.
	namedEnds bool
	// detected describes the file's format, for a dry run.
	detected string
	// parts are the files that this one holds. They are loaded after it, and then closers are called.
	parts   []*input
	closers []func()

	// properties describes, for a delimited file, each of its batches' properties. Those whose type
	// only the whole column shows have a survey while the file is read, and a format after.
	properties []column
	surveys    map[int]*cell.Survey
	formats    []*cell.Format
	semicolons bool
	// rows counts those that have been read, and stated is sniffResult's.
	rows, stated int
}

func (t *table) close() {
	for _, release := range t.closers {
		release()
	}
	t.parts, t.closers = nil, nil
}

type problem struct {
	line    int
	message string
}

// missingEnds says what becomes of an edge's end that no node has, in an import with no nodes.
type missingEnds uint8

const (
	refuseEnds missingEnds = iota
	makeEndsIfEmpty
	makeEnds
)

// shape is what all the rows of a batch have in common.
type shape struct {
	edges bool
	// idKey names the property that holds a node's id, if there is one.
	idKey string
	// idInferred says that the property is yet to be made from the ids: integers if all are.
	idInferred bool
	// Ids are unique within a group. Most files use the one with no name.
	group, fromGroup, toGroup string
	missingEnds               missingEnds
}

// batch is consecutive rows of one shape. Each of its slices has a value a row, or is nil.
type batch struct {
	shape
	rows int
	// lines is nil if the rows are on consecutive lines from firstLine.
	firstLine int
	lines     []int

	ids, fromIDs, toIDs keys
	from, to            []storage.NodeID
	labels              [][]string
	types               []string
	properties          []paged.Property

	bad      []bool
	problems []problem
}

// addRow counts a row that starts at the given line.
func (b *batch) addRow(line int) {
	if b.rows == 0 {
		b.firstLine = line
	}
	if b.lines != nil || line != b.firstLine+b.rows {
		b.listLines()
		b.lines = append(b.lines, line)
	}
	b.rows++
}

func (b *batch) listLines() {
	for len(b.lines) < b.rows {
		b.lines = append(b.lines, b.firstLine+len(b.lines))
	}
}

func (b *batch) line(row int) int {
	if b.lines != nil {
		return b.lines[row]
	}
	return b.firstLine + row
}

// reject marks a row as bad. Only its first fault is reported.
func (b *batch) reject(row int, format string, args ...any) {
	if b.bad == nil {
		b.bad = make([]bool, b.rows)
	}
	if !b.bad[row] {
		b.bad[row] = true
		b.problems = append(b.problems, problem{b.line(row), fmt.Sprintf(format, args...)})
	}
}

func (b *batch) dropBadRows() {
	bad := b.bad
	if bad == nil {
		return
	}
	b.listLines()
	b.lines, b.labels, b.types = without(b.lines, bad), without(b.labels, bad), without(b.types, bad)
	b.from, b.to = without(b.from, bad), without(b.to, bad)
	for _, k := range []*keys{&b.ids, &b.fromIDs, &b.toIDs} {
		k.ints, k.texts = without(k.ints, bad), without(k.texts, bad)
	}
	for _, p := range b.properties {
		c := p.Values
		c.Nulls, c.Values, c.Strings = without(c.Nulls, bad), without(c.Values, bad), without(c.Strings, bad)
		c.Ints, c.Floats, c.Bools = without(c.Ints, bad), without(c.Floats, bad), without(c.Bools, bad)
	}
	b.rows, b.bad = len(b.lines), nil
}

// releaseIDs empties the columns of ids, which nothing else may refer to.
func (b *batch) releaseIDs() {
	b.ids.release()
	b.fromIDs.release()
	b.toIDs.release()
}

func without[T any](values []T, bad []bool) []T {
	kept := values[:0]
	for row, v := range values {
		if !bad[row] {
			kept = append(kept, v)
		}
	}
	return kept
}

// pick returns the given rows of a slice that has a value a row, or is empty.
func pick[T any](values []T, rows []int) []T {
	if len(values) == 0 {
		return nil
	}
	return collect.Map(rows, func(row int) T { return values[row] })
}

func pickProperties(properties []paged.Property, rows []int) []paged.Property {
	picked := make([]paged.Property, len(properties))
	for i, p := range properties {
		c := p.Values
		picked[i] = paged.Property{Key: p.Key, Values: &storage.Column{
			Layout: c.Layout, Nulls: pick(c.Nulls, rows), Values: pick(c.Values, rows), Strings: pick(c.Strings, rows),
			Ints: pick(c.Ints, rows), Floats: pick(c.Floats, rows), Bools: pick(c.Bools, rows),
		}}
	}
	return picked
}
