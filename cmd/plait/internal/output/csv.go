package output

import (
	"cmp"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/values/valuejson"
	"github.com/plaitdb/plait/value"
)

type csvPrinter struct {
	stream
	raw bool
	// escape says that the output is a terminal.
	escape  bool
	started bool
}

func (p *csvPrinter) Print(_ string, rows Rows) error {
	columns, more := rows.Columns(), rows.Next()
	if len(columns) == 0 || rows.Err() != nil {
		return rows.Err()
	}
	if p.started {
		p.write("\n")
	}
	p.started = true
	fields := collect.Map(columns, p.text)
	for ; p.write(strings.Join(fields, ",")+"\n") && more; more = rows.Next() {
		for i := range fields {
			fields[i] = p.field(rows.Value(i))
		}
	}
	return cmp.Or(p.flush(), rows.Err())
}

func (p *csvPrinter) field(v value.Value) string {
	switch v.Kind() {
	case value.KindNull:
		return ""
	case value.KindString:
		return p.text(v.Str())
	case value.KindList, value.KindMap, value.KindNode, value.KindEdge, value.KindPath:
		return delimited.Quote(string(valuejson.Append(nil, v)))
	case value.KindPoint:
		return delimited.Quote(v.Text())
	default:
		return v.Text()
	}
}

func (p *csvPrinter) text(s string) string {
	if !p.raw && delimited.IsFormula(s) {
		s = "'" + s
	}
	if p.escape {
		s = terminal.EscapeLines(s)
	}
	return delimited.Quote(s)
}
