package importer

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
)

// lookalike says why rows that have the shape of an edge list or of triples are probably something else. It returns "" if they are not.
func (o *sniffResult) lookalike(triples bool) string {
	switch {
	case triples && o.hasSplitNames():
		return "the ids seem to have blanks in them: " + blanksAdvice + " (--format=triples overrules this)"
	case triples:
		return ""
	case o.isMatrix():
		return "the file cannot be imported: it is an adjacency matrix (--format=edgelist overrules this)"
	case o.isMeasurements():
		return "the second column does not seem to hold ids: name the columns with --columns (--format=edgelist overrules this)"
	case o.hasNumberedHeader():
		return errNoRoles.Error()
	case !o.isWeighted():
		advice := "name the columns, as in --columns=source,target,type"
		if o.dialect.Delimiter == delimited.Blanks && !isInteger(o.rows[0].cells[0]) {
			advice += "; " + blanksAdvice
		}
		return "the file is not recognised: an edge list has two ids on each line, and then only a number as the weight; " + advice
	}
	return ""
}

const blanksAdvice = "an id with a blank in it needs quotes, or tabs as the delimiter"

func isZero(text string) bool { return strings.Trim(text, "0.e+") == "" }

func isBit(text string) bool { return text == "1" || isZero(text) }

func isFraction(text string) bool {
	f, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Contains(text, ".") && f != float64(int64(f))
}

// isMatrix reports whether the rows are a square of numbers that could hardly be edges.
func (o *sniffResult) isMatrix() bool {
	const large = 8
	width := len(o.rows[0].cells)
	// The sample has only a few rows of a wide one.
	if width < sniffRows && len(o.rows) != width || slices.ContainsFunc(o.rows, func(row sampleRow) bool {
		return len(row.cells) != width || count(row.cells, cell.IsNumber) != width
	}) {
		return false
	}
	bits, hollow, symmetric := true, true, true
	for i, row := range o.rows {
		bits = bits && count(row.cells, isBit) == width
		hollow = hollow && isZero(row.cells[i])
		symmetric = symmetric && slices.Equal(row.cells, cellsAt(o.rows, i))
	}
	if width == 2 {
		// "0 1" over "1 0" is the same graph either way, and "0 1" over "2 0" is likelier edges.
		return hollow && bits != symmetric
	}
	return width >= large || bits || hollow || symmetric && width > 3 || slices.ContainsFunc(cellsAt(o.rows, 1), isFraction)
}

// isMeasurements reports whether each row describes one thing: by features that are bits, or by a fraction or a date after a numeric id.
func (o *sniffResult) isMeasurements() bool {
	starts, ends := cellsAt(o.rows, 0), cellsAt(o.rows, 1)
	features := slices.Concat(ends, cellsAt(o.rows, 2), cellsAt(o.rows, 3))
	if len(o.rows) > 1 && count(features, isBit) == 3*len(o.rows) {
		return true
	}
	return count(starts, isInteger) == len(starts) && 2*(count(ends, isFraction)+count(ends, isISODate)) > len(ends)
}

func isISODate(text string) bool { return strings.Count(text, "-") >= 2 && cell.IsDate(text) }

// hasNumberedHeader reports whether the first row is like gene1 and gene2, above ids that are not.
func (o *sniffResult) hasNumberedHeader() bool {
	first := o.rows[0].cells
	stem, numbered := strings.CutSuffix(first[0], "1")
	below := slices.Concat(cellsAt(o.rows[1:], 0), cellsAt(o.rows[1:], 1))
	return numbered && first[1] == stem+"2" && !isInteger(first[0]) && len(below) > 0 &&
		!slices.ContainsFunc(below, func(id string) bool { return strings.HasPrefix(id, stem) })
}

var properName = regexp.MustCompile(`^\p{Lu}\p{Ll}*\.?$`)

// hasSplitNames reports whether the middle of three words is part of a name, as in "Evelyn Jefferson E1".
// A relation that looks like a name shows itself by ending in s, as Knows does, or by recurring between other nodes in rows that link up.
func (o *sniffResult) hasSplitNames() bool {
	middles := cellsAt(o.rows, 1)
	endsInS := func(word string) bool { return strings.HasSuffix(word, "s") }
	if o.dialect.Delimiter != delimited.Blanks || 2*count(middles, properName.MatchString) <= len(middles) || count(middles, endsInS) == len(middles) {
		return false
	}
	seen := map[string][]string{}
	for _, row := range o.rows {
		if cells := row.cells; len(cells) == 3 {
			if other := seen[cells[1]]; other != nil && other[0] != cells[0] && other[2] != cells[2] {
				return !overlap(cellsAt(o.rows, 0), cellsAt(o.rows, 2))
			}
			seen[cells[1]] = cells
		}
	}
	return true
}

// statedEdges returns the number of edges that the first row would give, if it is not an edge but the counts
// of nodes and edges, or the size of a matrix. It returns 0 if it cannot be. Only the end of the file can confirm it.
func (o *sniffResult) statedEdges() int {
	const fewest = 3
	first, rest := o.rows[0].cells, o.rows[1:]
	nodes, _ := strconv.Atoi(first[0])
	edges, _ := strconv.Atoi(first[len(first)-1])
	isNode := func(text string) bool {
		n, err := strconv.Atoi(text)
		return err == nil && n <= nodes
	}
	switch ends := slices.Concat(cellsAt(rest, 0), cellsAt(rest, 1)); {
	case edges < fewest, len(rest) < fewest, count(ends, isNode) < len(ends):
		return 0
	case len(first) == 2 && rest[0].cells[0] != first[1], len(first) == 3 && first[0] == first[1]:
		return edges
	}
	return 0
}

// doubtfulComment returns the first line that is left out as a comment, but may be an edge that starts at a hashtag. It returns 0 if there is none.
func (o *sniffResult) doubtfulComment(head string, line int) int {
	if !o.dialect.Comments || len(o.rows) == 0 || isInteger(o.rows[0].cells[0]) {
		return 0
	}
	for text := range strings.Lines(head) {
		if line > o.rows[0].line && len(text) > 1 && text[0] == '#' && !strings.ContainsAny(text[1:2], "# \t") {
			s := delimited.NewScanner(text, line, delimited.Dialect{Delimiter: o.dialect.Delimiter})
			if s.Next() && len(s.Fields) == len(o.header.columns) {
				return line
			}
		}
		line++
	}
	return 0
}
