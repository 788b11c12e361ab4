package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
)

var errNoRoles = errors.New("the header does not say which columns hold ids or the edges' ends: " +
	"name them with --id-column, or --from-column and --to-column; if there is no header, use --columns, --format=edgelist or --format=triples")

func withBlanks(delimiters []byte) []byte {
	if len(delimiters) > 1 {
		return append(slices.Clone(delimiters), delimited.Blanks)
	}
	return delimiters
}

// sniffNamed reads a file under the first of Options.Columns that fits it, preferring one that no file has taken. It returns nil if none fits.
func (r *run) sniffNamed(in *input, head string, line int, delimiters []byte) *sniffResult {
	for _, used := range []bool{false, true} {
		for i, names := range r.Columns {
			h, fault := r.columns.parseHeader(in, names)
			alone := len(r.Nodes)+len(r.Edges)+len(r.Graphs) == 1 && len(r.Columns) == 1
			if r.usedColumns[i] != used || !alone && (fault != nil || !h.keyed() && h.edges || in.holds == holdsNodes && r.namesEdges(names)) {
				continue
			}
			for _, delimiter := range withBlanks(delimiters) {
				// Data may start with #, so only a file of edges has comments.
				o := &sniffResult{dialect: delimited.Dialect{Delimiter: delimiter, Comments: h.edges}, header: h, fault: fault, at: -1, named: true}
				o.rows = sampleRows(head, line, o.dialect)
				if width, _ := usualWidth(o.rows); width != len(names) || len(o.rows) == 0 {
					continue
				}
				if slices.EqualFunc(o.rows[0].cells, names, strings.EqualFold) {
					o.at = 0
				} else if startsWithHeader(o.rows, 0) {
					continue
				}
				r.usedColumns[i] = true
				return o
			}
		}
	}
	return nil
}

func (r *run) namesEdges(names []string) bool {
	h, _ := r.columns.parseHeader(&input{}, names)
	return h.edges
}

// cellsAt returns one column of some rows, without its empty cells.
func cellsAt(rows []sampleRow, column int) []string {
	var cells []string
	for _, row := range rows {
		if column < len(row.cells) && row.cells[column] != "" {
			cells = append(cells, row.cells[column])
		}
	}
	return cells
}

func count(cells []string, fits func(string) bool) (n int) {
	for _, text := range cells {
		if fits(text) {
			n++
		}
	}
	return n
}

func distinct(cells []string) int { return len(slices.Compact(slices.Sorted(slices.Values(cells)))) }

func overlap(a, b []string) bool {
	return slices.ContainsFunc(a, func(text string) bool { return slices.Contains(b, text) })
}

// isMissing reports whether a cell is one of the usual spellings of no value.
func isMissing(text string) bool {
	return slices.Contains([]string{"", "na", "n/a", "nan", "inf", "-inf", "null", "none", `\n`, "-", "?"}, strings.ToLower(text))
}

// startsWithHeader reports whether some column, from the given one on, has a word above nothing but numbers.
func startsWithHeader(rows []sampleRow, from int) bool {
	for i, name := range rows[0].cells {
		below := cellsAt(rows[1:], i)
		if i >= from && len(below) > 0 && !isMissing(name) && !strings.ContainsAny(name, "0123456789") && count(below, cell.IsNumber) == len(below) {
			return true
		}
	}
	return false
}

// startsWithData reports whether the first row has what no header would: a number, a date, an address, or a value that its column repeats.
func startsWithData(rows []sampleRow) bool {
	first := rows[0].cells
	if isInteger(first[0]) {
		return true
	}
	if startsWithHeader(rows, 0) {
		return false
	}
	others := slices.DeleteFunc(slices.Clone(rows), func(row sampleRow) bool { return slices.Equal(row.cells, first) })
	for i, name := range first {
		switch n, err := strconv.Atoi(name); {
		case err == nil && (slices.Contains(first, strconv.Itoa(n+1)) || slices.Contains(first, strconv.Itoa(n-1))) && (n < 2 || n > 1800 && n < 2200):
			// Columns may be numbered, or be years.
		case cell.IsNumber(name), cell.IsDate(name), strings.Index(name, "@") > 0, strings.Contains(name, "://"), slices.Contains(cellsAt(others, i), name):
			return true
		}
	}
	return false
}

// sniffEdgeList reads a file that has no header with ids, given its likeliest reading as a table.
func (r *run) sniffEdgeList(in *input, head string, line int, delimiters []byte, table *sniffResult) (*sniffResult, error) {
	var list *sniffResult
	for _, delimiter := range withBlanks(delimiters) {
		dialect := delimited.Dialect{Delimiter: delimiter, Comments: true}
		rows := sampleRows(head, line, dialect)
		if len(rows) == 0 {
			return &sniffResult{dialect: dialect, header: edgeListHeader(2), at: -1}, nil
		}
		first := rows[0].cells
		fits := list == nil
		switch _, n := usualWidth(rows); delimiter {
		case '\t':
			// Names between tabs may have commas in them.
			fits = n == len(rows) && (list == nil || rows[0].filled > 1)
		case delimited.Blanks:
			// Numbers may have both tabs and spaces between them.
			fits = fits || list.dialect.Delimiter == '\t' && len(first) > len(list.rows[0].cells) && count(first, cell.IsNumber) == len(first)
		}
		if fits && len(first) > 1 {
			list = &sniffResult{dialect: dialect, rows: rows}
		}
	}
	if list == nil {
		table.fault = errNoRoles
		return nil, table.check(in)
	}
	dropEmptyEnds(list.rows)
	first := list.rows[0].cells
	list.header, list.fault = r.columns.parseHeader(in, first)
	if list.header.has(roleFrom) && r.Format != formatEdgeList && (r.Format != formatTriples || list.header.has(roleType)) {
		return list, list.check(in)
	}
	refuse := func(cause any) (*sniffResult, error) {
		return nil, in.errorAt(list.rows[0].line, fmt.Sprintf("%v (the first row is %s)", cause, cell.Quote(strings.Join(first, " "))))
	}
	list.header, list.fault, list.at = edgeListHeader(len(first)), nil, -1
	guessed := r.Format == ""
	triples := r.Format == formatTriples || guessed && list.isTriples(in)
	if r.Format != formatEdgeList && r.Format != formatTriples {
		if !guessed || !triples && !list.isHeadless(in) {
			return refuse(errNoRoles)
		}
		if reason := list.lookalike(triples); reason != "" {
			return refuse(reason)
		}
		if !triples {
			list.stated = list.statedEdges()
		}
	}
	list.nameColumns(triples, guessed)
	if err := r.columns.declareIn(list.header, in); err != nil {
		return refuse(err)
	}
	return list, nil
}

// nameColumns gives triples their header, and has the user told of a guess that may well be wrong.
func (o *sniffResult) nameColumns(triples, guessed bool) {
	first, seconds := o.rows[0].cells, cellsAt(o.rows, 1)
	switch {
	case triples && count(seconds, isArrow) == len(seconds):
		o.header.columns = []column{{name: "source", role: roleFrom}, {role: roleIgnore}, {name: "target", role: roleTo}}
	case triples:
		o.header.columns = []column{{name: "head", role: roleFrom}, {name: "relation", role: roleType}, {name: "tail", role: roleTo}}
		o.remark = "each row is read as a triple: the start node, the edge's type and the end node; --columns names other parts"
	case guessed && (len(first) > 3 || len(first) == 3 && isInteger(first[2])):
		o.remark = "there is no header, so each row is read as an edge's start, its end and a weight; --columns names other parts. " + twoKindsAdvice("source")
	case guessed && len(first) == 2 && !isInteger(first[0]) && !overlap(first, slices.Concat(cellsAt(o.rows[1:], 0), cellsAt(o.rows[1:], 1))):
		o.remark = "the first row is read as an edge; if it is a header, name its columns with --from-column and --to-column"
	}
}

func isArrow(text string) bool {
	return slices.Contains([]string{"->", "-->", "--", "=>", "→"}, text)
}

// declareIn applies the declared types to the header that is made up for a list of edges.
func (c *columnOptions) declareIn(h *header, in *input) error {
	for i, col := range h.columns {
		if declared, ok := c.types[folded(col.name)]; ok {
			_ = h.columns[i].declare(declared) // Check has tried it.
		}
	}
	err := h.settleEdges(in)
	h.missingEnds = makeEnds
	return err
}

// dropEmptyEnds takes off the last cell of triples whose every line ends with the delimiter.
func dropEmptyEnds(rows []sampleRow) {
	if !slices.ContainsFunc(rows, func(row sampleRow) bool { return len(row.cells) != 4 || row.cells[3] != "" }) {
		for i := range rows {
			rows[i].cells = rows[i].cells[:3]
		}
	}
}

// isHeadless reports whether the first row can only be an edge.
func (o *sniffResult) isHeadless(in *input) bool {
	switch first := o.rows[0].cells; {
	case isInteger(strings.TrimSuffix(first[0], ".0")) && isInteger(strings.TrimSuffix(first[1], ".0")):
		return true
	case len(o.rows) > 1 && isInteger(o.rows[1].cells[0]) && !isInteger(first[0]), startsWithHeader(o.rows, 2):
		return false
	}
	return o.dialect.Delimiter == delimited.Blanks || slices.Contains([]string{".txt", ".edges", ".edgelist", ".el", ".ncol"}, in.extension())
}

// isWeighted reports whether the rows have the shape of an edge list: most are as wide as the first, and a third column has numbers.
func (o *sniffResult) isWeighted() bool {
	starts, weights := cellsAt(o.rows, 0), slices.DeleteFunc(cellsAt(o.rows, 2), isMissing)
	if count(starts, func(text string) bool { return strings.HasSuffix(text, ":") }) == len(o.rows) {
		return false
	}
	return len(o.rows[0].cells) == 2 || 2*count(weights, cell.IsNumber) >= len(weights)
}

// isTriples reports whether the rows are data, with the name of a relation between two ids.
func (o *sniffResult) isTriples(in *input) bool {
	heads, relations, tails := cellsAt(o.rows, 0), cellsAt(o.rows, 1), cellsAt(o.rows, 2)
	first := o.rows[0].cells
	if width, _ := usualWidth(o.rows); width != 3 || len(first) != 3 || slices.ContainsFunc(relations, cell.IsNumber) || startsWithHeader(o.rows, 0) {
		return false
	}
	linked := overlap(tails, heads)
	if 2*count(tails, cell.IsNumber) >= len(tails) {
		// Numbers are weights, unless the heads are numbered too and the middle column varies less.
		coded := len(first[2]) > len("2024") && len(first[2]) == len(first[0])
		return count(slices.Concat(heads, tails), isInteger) == 2*len(o.rows) &&
			(distinct(relations) < distinct(tails) || distinct(relations) == distinct(tails) && (linked || coded))
	}
	// Some files have the relation last.
	prefix := commonPrefix(heads)
	likeHeads := func(text string) bool { return strings.HasPrefix(text, prefix) }
	if len(prefix) > 1 && count(relations, likeHeads) == len(relations) && count(tails, likeHeads) == 0 ||
		!linked && (overlap(relations, heads) || distinct(relations) >= 2*distinct(tails) && distinct(tails) < len(tails)) {
		return false
	}
	rest := o.rows[1:]
	recurs := slices.Contains(cellsAt(rest, 1), first[1])
	if overlap([]string{first[0], first[2]}, slices.Concat(cellsAt(rest, 0), cellsAt(rest, 2))) || recurs && o.dialect.Delimiter == '\t' {
		return true
	}
	// Codes such as /m/027rn or Q42 are not the name of a column whose cells start the same way.
	startsAlike := func(text string) bool { return strings.HasPrefix(first[0], text[:1]) }
	if len(rest) > 0 && strings.ContainsAny(first[0], "/:0123456789") && count(heads, startsAlike) == len(o.rows) {
		return true
	}
	return o.isHeadless(in) && (recurs || !slices.Contains(slices.Concat(relationNames, typeNames), folded(first[1])))
}

func commonPrefix(cells []string) string {
	prefix := cmp.Or(cells...)
	for _, text := range cells {
		for !strings.HasPrefix(text, prefix) {
			prefix = prefix[:len(prefix)-1]
		}
	}
	return prefix
}

func edgeListHeader(width int) *header {
	h := &header{shape: shape{edges: true, missingEnds: makeEnds}}
	h.columns = []column{{name: "source", role: roleFrom}, {name: "target", role: roleTo}, {name: "weight"}}[:min(width, 3)]
	for len(h.columns) < width {
		h.columns = append(h.columns, column{name: "column" + strconv.Itoa(len(h.columns)+1)})
	}
	return h
}
