package importer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// readDelimited reads CSV, TSV or an edge list.
func (r *run) readDelimited(ctx context.Context, t *table, chunks *delimited.Chunks) error {
	in := t.input
	head, err := chunks.Head(sniffBytes)
	if err != nil {
		return err
	}
	line, delimiters := 1, []byte(delimited.Common)
	if named, length := delimited.SeparatorLine(head); length > 0 {
		chunks.Skip(length)
		head, line, delimiters = head[length:], 2, []byte(named)
	}
	if known := cmp.Or(in.delimiter, byte(r.Delimiter)); known != 0 {
		delimiters = []byte{known}
	}
	if len(delimiters) > 1 && doubleColons.MatchString(head) {
		return r.splitAtDoubleColons(ctx, t, chunks)
	}
	o, err := r.sniff(in, head, line, delimiters)
	if err != nil {
		return err
	}
	if o == nil {
		return errors.New("the file is empty")
	}
	if o.apoc && !in.apoc {
		return r.splitAPOC(t, chunks)
	}
	r.keepGephiColumns(in, o)
	r.readIndexColumn(in, o)
	r.separateKONECTSides(in, o.header, head)
	if at := o.doubtfulComment(head, line); at > 0 {
		r.notice(in, "line %d starts with #, and so is left out as a comment; an id that starts so needs quotes", at)
	}
	if o.remark != "" {
		r.notice(in, "%s", o.remark)
	}
	t.detected = o.describe()
	if o.at >= 0 && !r.KeepCase && o.header.lowerCase(o.rows[o.at].cells) {
		r.notice(in, "the header is capitalized, so properties are named in lower case; --keep-case keeps them as written")
	}
	p := r.newRowParser(in, o)
	if o.at >= 0 {
		chunks.Skip(o.rows[o.at].end)
	}
	if o.at > 0 {
		r.notice(in, "the header is on line %d, and what is above it is left out", o.rows[o.at].line)
	}
	t.stated = o.stated
	t.semicolons = o.dialect.Delimiter == ';'
	t.setProperties(slices.DeleteFunc(slices.Clone(p.columns), func(c column) bool { return !p.makesProperty(c) }))
	return r.parseChunks(ctx, t, chunks, o.dialect.WholeRecords, p.parse)
}

// rowParser turns chunks of a delimited file into batches. It is safe for concurrent use.
type rowParser struct {
	*header
	dialect        delimited.Dialect
	format         cell.Format
	nulls          []string
	labelDelimiter string
	// fewest is how many fields a row must have: unnamed columns at the end may be left off.
	fewest int
	// quotesEmpty says that "" is the empty string, because the file does not quote everything.
	quotesEmpty bool
	needsType   bool
	// integers says that every column may well have only integers.
	integers bool
	// apoc says that a row is to be left out if it is of the other kind: a node has its first field, and an edge has not.
	apoc bool
}

func (r *run) newRowParser(in *input, o *sniffResult) *rowParser {
	p := &rowParser{
		header: o.header, dialect: o.dialect, nulls: r.Nulls, labelDelimiter: r.listDelimiter(), fewest: len(o.header.columns),
		format:      cell.Format{Decimal: byte(r.Decimal), ListDelimiter: r.listDelimiter()},
		quotesEmpty: in.kuzu != nil || o.at >= 0 && !o.rows[o.at].allQuoted, needsType: o.header.bulk && in.Type == "",
	}
	if p.apoc = in.apoc; p.apoc {
		p.labelDelimiter = ":"
	}
	for p.fewest > 1 && p.columns[p.fewest-1].unnamed {
		p.fewest--
	}
	for _, c := range p.columns {
		if c.label != "" {
			in.Labels = append(slices.Clip(in.Labels), c.label)
		}
	}
	r.adopt(in, o.header)
	p.integers = p.nulls == nil && !slices.ContainsFunc(p.columns, func(c column) bool {
		if p.makesProperty(c) {
			return c.typ != cell.Type{Kind: value.KindInt} || c.role != roleProperty
		}
		return c.role != roleID && c.role != roleFrom && c.role != roleTo
	})
	return p
}

func (p *rowParser) makesProperty(c column) bool {
	return c.isProperty() && (c.role != roleID || !p.idInferred)
}

// scratch holds a chunk's cells by column, pointing into the chunk.
var scratch = sync.Pool{New: func() any { return new([]storage.Column) }}

func (p *rowParser) parse(text string, line int) []*batch {
	if b := p.parseIntegers(text, line); b != nil {
		return []*batch{b}
	}
	pooled := scratch.Get().(*[]storage.Column)
	defer scratch.Put(pooled)
	for len(*pooled) < len(p.columns) {
		*pooled = append(*pooled, storage.Column{})
	}
	cells := (*pooled)[:len(p.columns)]
	b := p.split(text, line, cells)
	for i, c := range p.columns {
		p.convert(b, c, &cells[i])
	}
	return []*batch{b}
}

// parseIntegers is the fast way for a chunk of nothing but integers, as most large files of edges are. It returns nil for any other.
func (p *rowParser) parseIntegers(text string, line int) *batch {
	if !p.integers || text[0]-'0' > 9 {
		return nil
	}
	b := &batch{shape: p.shape, firstLine: line, rows: strings.Count(text[:len(text)-1], "\n") + 1}
	if b.rows*len(p.columns) > len(text) {
		return nil
	}
	columns := make([][]int64, len(p.columns))
	for i, c := range p.columns {
		switch columns[i] = spareInts.get(b.rows); c.role {
		case roleID:
			b.ids.ints = columns[i]
		case roleFrom:
			b.fromIDs.ints = columns[i]
		case roleTo:
			b.toIDs.ints = columns[i]
		default:
			b.properties = append(b.properties, paged.Property{Key: c.name, Values: &storage.Column{Layout: storage.Ints, Ints: columns[i]}})
		}
	}
	if !p.dialect.Integers(text, columns) {
		b.releaseIDs()
		return nil
	}
	return b
}

// split spreads the well-formed records of a chunk over cells.
func (p *rowParser) split(text string, line int, cells []storage.Column) *batch {
	b := &batch{shape: p.shape}
	// A record has a byte for each field at least, whatever the lines.
	most := min(strings.Count(text, "\n"), len(text)/len(cells)) + 1
	for i := range cells {
		cells[i].Reset(storage.Strings, most)
		cells[i].Strings = cells[i].Strings[:0]
	}
	for s := delimited.NewScanner(text, line, p.dialect); s.Next(); {
		if p.apoc && p.edges != (s.Fields[0].Text == "") {
			continue
		}
		if p.dialect.Delimiter == '\t' && swallowsRows(s) {
			s.Fault = `a quote seems to be part of the text, and takes in the rows below: put the field in quotes, and write its own as ""`
		}
		if s.Fault != "" || len(s.Fields) != len(cells) {
			if fault := p.fit(s); fault != "" {
				b.problems = append(b.problems, problem{s.Line, fault})
				continue
			}
		}
		b.addRow(s.Line)
		for i, f := range s.Fields {
			c := &cells[i]
			c.Strings = append(c.Strings, f.Text)
			if (f.Text == "" || p.nulls != nil) && p.isNull(p.columns[i], f) {
				c.Strings[b.rows-1] = ""
				c.Nulls = append(extend(c.Nulls, b.rows-1), true)
			}
		}
	}
	for i := range cells {
		if len(cells[i].Nulls) > 0 {
			cells[i].Nulls = extend(cells[i].Nulls, b.rows)
		}
	}
	return b
}

// swallowsRows reports whether a record's quoted fields have just the tabs and line ends that whole rows would. Many files of tabs never quote.
func swallowsRows(s *delimited.Scanner) bool {
	_, next := s.Rest()
	breaks, tabs := next-s.Line-1, 0
	if breaks == 0 || len(s.Fields) < 3 {
		return false
	}
	for _, f := range s.Fields {
		tabs += strings.Count(f.Text, "\t")
	}
	return tabs == breaks*(len(s.Fields)-1)
}

// extend appends zero values until there are n.
func extend[T any](values []T, n int) []T { return append(values, make([]T, n-len(values))...) }

// fit gives a record as many fields as the header has, or says why it cannot.
func (p *rowParser) fit(s *delimited.Scanner) (fault string) {
	count, width := len(s.Fields), len(p.columns)
	switch {
	case s.Fault != "":
		return s.Fault
	case count < p.fewest, count > width && slices.ContainsFunc(s.Fields[width:], func(f delimited.Field) bool { return f.Text != "" }):
		fault = fmt.Sprintf("the row should have %d fields, and has %d", p.fewest, count)
		if p.dialect.Delimiter == delimited.Blanks && slices.ContainsFunc(s.Fields, func(f delimited.Field) bool { return !cell.IsNumber(f.Text) }) {
			fault += "; " + blanksAdvice
		}
		return fault
	}
	s.Fields = extend(s.Fields[:min(count, width)], width)
	return ""
}

func (p *rowParser) isNull(c column, f delimited.Field) bool {
	if f.Text == "" {
		return !f.Quoted || !p.quotesEmpty || c.typ != cell.Type{Kind: value.KindString}
	}
	return slices.Contains(p.nulls, f.Text)
}

// convert adds a column of cells to the batch, in the form that its role calls for.
func (p *rowParser) convert(b *batch, c column, cells *storage.Column) {
	switch c.role {
	case roleID:
		b.ids = b.keysOf(cells.Strings, "the node has no id")
	case roleFrom:
		b.fromIDs = b.keysOf(cells.Strings, "the edge has no start node")
	case roleTo:
		b.toIDs = b.keysOf(cells.Strings, "the edge has no end node")
	case roleLabel:
		b.addLabels(cells.Strings, p.labelDelimiter)
	case roleType:
		b.types = cell.Pack(cells.Strings)
		for row, name := range b.types {
			if name == "" && p.needsType {
				b.reject(row, "the edge has no type")
			}
		}
	default:
	}
	if p.makesProperty(c) {
		format := p.format
		if !c.typ.NeedsSurvey() {
			format.Type = c.typ
		}
		b.properties = append(b.properties, paged.Property{Key: c.name, Values: b.convert(c.name, cells, format)})
	}
}

func (b *batch) convert(name string, cells *storage.Column, format cell.Format) *storage.Column {
	return format.Convert(cells, func(row int, err error) { b.reject(row, "column %s: %v", cell.Quote(name), err) })
}

// keysOf copies a column of ids, and rejects the rows that have none.
func (b *batch) keysOf(texts []string, lack string) keys {
	ids := keysOf(texts)
	for row, text := range ids.texts {
		if text == "" {
			b.reject(row, "%s", lack)
		}
	}
	return ids
}

func (b *batch) addLabels(texts []string, delimiter string) {
	b.labels = extend(b.labels, b.rows)
	split := map[string][]string{}
	for row, text := range texts {
		labels, ok := split[text]
		if !ok {
			labels = splitLabels(strings.Clone(text), delimiter)
			split[text] = labels
		}
		if b.labels[row] != nil {
			labels = slices.Concat(b.labels[row], labels)
		}
		b.labels[row] = labels
	}
}

func splitLabels(text, delimiter string) []string {
	var labels []string
	for label := range strings.SplitSeq(text, delimiter) {
		if label = strings.TrimSpace(label); label != "" {
			labels = append(labels, label)
		}
	}
	return labels
}
