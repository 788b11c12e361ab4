package importer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
)

const (
	sniffBytes = 64 << 10
	sniffRows  = 40
)

// sampleRow is a record from the head of a file.
type sampleRow struct {
	cells []string
	line  int
	// end is the offset of the next record.
	end       int
	filled    int
	allQuoted bool
}

// sniffResult is one way to read the head of a file.
type sniffResult struct {
	dialect delimited.Dialect
	rows    []sampleRow
	// at is the header's position in rows.
	at     int
	header *header
	fault  error
	// named says that the header is from Options.Columns.
	named bool
	// apoc says that the rows are nodes and edges, as APOC exports them.
	apoc bool
	// remark tells the user how a file with no header is read.
	remark string
	// stated is how many edges would follow the first row if that were their count, or else 0.
	stated int
}

func sampleRows(head string, line int, dialect delimited.Dialect) []sampleRow {
	var rows []sampleRow
	for s := delimited.NewScanner(head, line, dialect); len(rows) < sniffRows && s.Next(); {
		row := sampleRow{line: s.Line, allQuoted: true}
		row.end, _ = s.Rest()
		for _, f := range s.Fields {
			row.cells = append(row.cells, strings.Clone(f.Text))
			if f.Text != "" {
				row.filled++
				row.allQuoted = row.allQuoted && f.Quoted
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (row sampleRow) isComment() bool {
	return strings.HasPrefix(row.cells[0], "# ") || strings.HasPrefix(row.cells[0], "//")
}

// usualWidth returns the commonest number of cells, and how many rows have it.
func usualWidth(rows []sampleRow) (width, count int) {
	counts := map[int]int{}
	for _, row := range rows {
		if counts[len(row.cells)]++; counts[len(row.cells)] > count {
			width, count = len(row.cells), counts[len(row.cells)]
		}
	}
	return width, count
}

// sniff finds the delimiter and the header, or that the file is an edge list. It returns nil for an empty file.
func (r *run) sniff(in *input, head string, line int, delimiters []byte) (*sniffResult, error) {
	if in.kuzu != nil {
		return r.sniffKuzu(in, head)
	}
	var best *sniffResult
	for _, delimiter := range delimiters {
		if o := r.sniffWith(in, head, line, delimited.Dialect{Delimiter: delimiter}); o == nil {
			return nil, nil
		} else if best == nil || slices.Compare(o.score(), best.score()) > 0 {
			best = o
		}
	}
	if r.recogniseAPOC(in, best) {
		return best, best.check(in)
	}
	headless := r.Format == formatEdgeList || r.Format == formatTriples
	if !best.header.keyed() || best.at > 0 || headless {
		if named := r.sniffNamed(in, head, line, delimiters); named != nil {
			return named, named.check(in)
		}
	}
	if in.holds == holdsNodes || best.header.keyed() && !headless {
		return best, best.check(in)
	}
	return r.sniffEdgeList(in, head, line, delimiters, best)
}

func (o *sniffResult) describe() string {
	var columns []string
	for _, c := range o.header.columns {
		columns = append(columns, strings.TrimSpace(c.name+[roleCount]string{"", " (id)", " (start)", " (end)", " (labels)", " (type)", " (ignored)"}[c.role]))
	}
	kind := "a table"
	if o.at < 0 {
		kind += " with no header"
	}
	return fmt.Sprintf("%s, separated by %q, with the columns %s", kind, o.dialect.Delimiter, strings.Join(columns, ", "))
}

// score ranks results. A header with ids below the first row counts for less
// than a first row that all the others agree with, as it may be data cut wrongly.
func (o *sniffResult) score() []int {
	width, count := usualWidth(o.rows[o.at:])
	switch columns := len(o.header.columns); {
	case o.header.keyed() && o.at == 0 && (columns > 1 || o.header.bulk):
		return []int{4, columns}
	case width > 1 && count == len(o.rows):
		return []int{3, width}
	case o.header.keyed():
		return []int{2, columns}
	case width > 1:
		return []int{1, count, width}
	}
	return []int{0}
}

// sniffWith finds the header under one dialect. Rows above it must be comments, or have less in them.
func (r *run) sniffWith(in *input, head string, line int, dialect delimited.Dialect) *sniffResult {
	o := &sniffResult{dialect: dialect, rows: sampleRows(head, line, dialect)}
	if len(o.rows) == 0 {
		return nil
	}
	width, _ := usualWidth(o.rows)
	keyed, untitled, above := -1, -1, 0
	for i, row := range o.rows {
		if row.isComment() {
			continue
		}
		isTitle := row.filled == 1 && row.cells[0] != "" && (len(row.cells) < width || width > 2)
		if untitled < 0 && !isTitle {
			untitled = i
		}
		if row.filled > above {
			// "ID,1234" among the details of an export is narrower than the real header.
			if h, _ := r.columns.parseHeader(in, row.cells); h.keyed() && (keyed < 0 || o.rows[keyed].filled < width && row.line > o.rows[i-1].line+1) {
				keyed = i
			}
		}
		above = max(above, row.filled)
	}
	if o.at = keyed; keyed < 0 {
		o.at = max(untitled, 0)
	}
	o.header, o.fault = r.columns.parseHeader(in, o.rows[o.at].cells)
	return o
}

func (o *sniffResult) check(in *input) error {
	row := o.rows[max(o.at, 0)]
	if i := strings.IndexAny(row.cells[0], delimited.Common); len(row.cells) == 1 && i >= 0 && !o.named && !row.allQuoted {
		return in.errorAt(row.line, fmt.Sprintf("the header is one column with %q in it, as the delimiter is %q: see --delimiter",
			row.cells[0][i], o.dialect.Delimiter))
	}
	if !o.header.keyed() && !o.header.bulk && !o.named && startsWithData(o.rows[o.at:]) {
		return in.errorAt(row.line, fmt.Sprintf("the first row looks like data: add a header, or name its columns (%d) with --columns", len(row.cells)))
	}
	if o.fault != nil {
		return in.errorAt(row.line, o.fault.Error())
	}
	if h := o.header; h.edges && h.guessedKeys && in.holds == holdsEither {
		if starts := cellsAt(o.rows[o.at+1:], h.index(roleFrom)); len(starts) > 0 && count(starts, isISODate) == len(starts) {
			return in.errorAt(row.line, fmt.Sprintf("the column %s has dates, which may not be ids: give the file with --nodes or --edges",
				cell.Quote(h.columns[h.index(roleFrom)].name)))
		}
	}
	return nil
}

func isInteger(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }
