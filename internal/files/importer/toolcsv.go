package importer

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/files/delimited"
)

// keepGephiColumns undoes the guesses that are wrong for Gephi's tables, where Label is a caption and Type a direction.
func (r *run) keepGephiColumns(in *input, o *sniffResult) {
	h := o.header
	at := slices.IndexFunc(h.columns, func(c column) bool { return c.guess != "" && (c.role == roleLabel || c.role == roleType) })
	if at < 0 {
		return
	}
	c, cells := &h.columns[at], cellsAt(o.rows[o.at+1:], at)
	switch {
	case len(cells) == 0:
	case h.edges && folded(c.name) == "type" && count(cells, isDirection) == len(cells):
		c.role, c.guess = roleProperty, "is a direction, and is kept as a property"
		if slices.ContainsFunc(cells, func(text string) bool { return !strings.EqualFold(text, "directed") }) {
			r.noticeUndirected(in)
		}
	case !h.edges && folded(c.name) == "label" && 10*distinct(cells) >= 9*len(cells):
		const many = 10
		spaced := func(text string) bool {
			return strings.Contains(text, " ") && !strings.Contains(text, r.listDelimiter())
		}
		if c.name == "Label" && h.has(roleID) && h.columns[h.index(roleID)].name == "Id" || len(cells) >= many || count(cells, spaced) > 0 {
			c.role, c.guess = roleProperty, "differs from node to node, so it is kept as a property; --label-column makes labels of it"
		}
	}
}

// readIndexColumn decides what to make of a first column with no name, in which pandas and R write the names or numbers of the rows.
func (r *run) readIndexColumn(in *input, o *sniffResult) {
	h := o.header
	c := &h.columns[0]
	if !c.unnamed || c.role != roleProperty || r.columns.types[c.folded] != "" {
		return
	}
	cells := cellsAt(o.rows[o.at+1:], 0)
	if len(cells) == 0 {
		return
	}
	numbers := count(cells, isInteger) == len(cells)
	// Row numbers would clash with those of another file, and would match the numbers that were meant for another column.
	referredTo := len(r.Nodes) == 1 && len(r.Edges)+len(r.Graphs) > 0 &&
		!slices.ContainsFunc(h.columns, func(c column) bool { return strings.HasSuffix(c.folded, "id") })
	switch {
	case !h.keyed() && !h.bulk && distinct(cells) == len(o.rows[o.at+1:]) && (!numbers || referredTo):
		r.notice(in, "the first column has no name, and gives the ids; --column-type=column1=string keeps it as a property")
		c.name, c.role = defaultIDKey, roleID
		_ = h.settleNodes(in) // It has passed before.
	case numbers && (h.keyed() || countsRows(cells)):
		r.notice(in, "the first column has no name, and is left out as the rows' numbers; --column-type=column1=int keeps it")
		c.role = roleIgnore
	default:
		r.notice(in, "the first column has no name, and is kept as column1")
	}
}

// countsRows reports whether cells count up from 0 or 1.
func countsRows(cells []string) bool {
	first, _ := strconv.Atoi(cells[0])
	for i, text := range cells {
		if first > 1 || text != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// separateKONECTSides keeps apart the two sides of KONECT's bipartite networks, which are both numbered from 1.
func (r *run) separateKONECTSides(in *input, h *header, head string) {
	if strings.HasPrefix(head, "% bip ") && h.edges && h.fromGroup == "" && h.toGroup == "" && len(r.Nodes) == 0 {
		h.fromGroup, h.toGroup = "Left", "Right"
		r.notice(in, "the network is bipartite, so its edges lead from (:Left) nodes to (:Right) nodes")
	}
}

// doubleColons matches a row of MovieLens, and not one of IPv6 addresses.
var doubleColons = regexp.MustCompile(`^\d+::(?:\d+|[^\n]*[^\s\da-f:,;|][^\n]*)::`)

// splitAtDoubleColons has a file whose delimiter is :: read as CSV.
func (r *run) splitAtDoubleColons(ctx context.Context, t *table, chunks *delimited.Chunks) error {
	if r.Columns == nil {
		return t.errorAt(1, "the fields are separated by :: and have no header: name them, as in --columns=id,title,genres "+
			"or --columns=':START_ID(User),:END_ID(Movie),rating,time'")
	}
	t.detected = "a table separated by ::"
	text := r.loader.NewSpool()
	t.closers = append(t.closers, text.Close)
	// The writer keeps its first error for Flush.
	out, size, written := bufio.NewWriter(text), 0, 1
	write := func(s string) {
		n, _ := out.WriteString(s)
		size += n
	}
	write(byteOrderMark)
	err := r.eachLine(ctx, t, chunks, &batcher{}, func(row string, line int) error {
		write(strings.Repeat("\n", line-written))
		written = line
		write(strings.Join(collect.Map(strings.Split(row, "::"), delimited.Quote), ","))
		return nil
	})
	part := &input{File: t.File, holds: t.holds, delimiter: ','}
	part.Reader = io.NewSectionReader(text, 0, int64(size))
	t.parts = append(t.parts, part)
	return cmp.Or(err, out.Flush())
}

func isDirection(text string) bool {
	return slices.Contains([]string{"directed", "undirected", "mutual"}, strings.ToLower(text))
}

func (r *run) noticeUndirected(in *input) {
	r.notice(in, "an undirected edge is stored once, from its source to its target: match it with -[]-")
}

// recogniseAPOC reports whether the header is _id,_labels,...,_start,_end,_type,... and if so keeps the half that the input holds.
func (r *run) recogniseAPOC(in *input, o *sniffResult) bool {
	names := slices.Clone(o.rows[0].cells)
	at := func(name string) int {
		return slices.IndexFunc(o.rows[0].cells, func(text string) bool { return text == name || strings.HasPrefix(text, name+":") })
	}
	start := at("_start")
	if at("_id") != 0 || at("_labels") != 1 || start < 0 || at("_end") != start+1 || at("_type") != start+2 {
		return false
	}
	copy(names, []string{":ID", ":LABEL"})
	copy(names[start:], []string{":START_ID", ":END_ID", ":TYPE"})
	holds := holdsNodes
	if in.holds == holdsEdges {
		holds = holdsEdges
	}
	for i := range names {
		if (i >= start) != (holds == holdsEdges) {
			names[i] = ":IGNORE"
		}
	}
	o.apoc, o.at = true, 0
	o.header, o.fault = r.columns.parseHeader(&input{File: in.File, holds: holds}, names)
	return true
}

// splitAPOC has the file read twice: for its nodes, and then for its edges.
func (r *run) splitAPOC(t *table, chunks *delimited.Chunks) error {
	text, err := r.spoolCopy(t, io.MultiReader(strings.NewReader(byteOrderMark), chunks.Rest()))
	t.detected = "APOC's CSV of nodes and edges"
	for _, holds := range []content{holdsNodes, holdsEdges} {
		half := &input{File: t.File, holds: holds, apoc: true}
		half.Reader = io.NewSectionReader(text, 0, text.Size())
		t.parts = append(t.parts, half)
	}
	return err
}
