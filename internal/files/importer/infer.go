package importer

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/unicode/norm"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// setProperties starts a survey of each column that a delimited file's workers
// leave as text, because only the whole column shows how to read it.
func (t *table) setProperties(properties []column) {
	t.properties, t.surveys = properties, map[int]*cell.Survey{}
	for i, c := range properties {
		if c.typ.NeedsSurvey() {
			t.surveys[i] = &cell.Survey{Declared: c.typ}
		}
	}
}

// survey takes a batch into account, its columns side by side.
func (t *table) survey(b *batch) error {
	t.rows += b.rows
	var columns errgroup.Group
	for i, s := range t.surveys {
		columns.Go(func() (err error) {
			defer abort.Catch(&err)
			cells := b.properties[i].Values
			for row, text := range cells.Strings {
				if !cells.IsNull(row) {
					s.Add(text, b.line(row))
				}
			}
			return nil
		})
	}
	return columns.Wait()
}

// decide gives each surveyed property its format.
func (r *run) decide(t *table) error {
	if t.stated > 0 && t.rows == t.stated+1 {
		return t.explain(errors.New("the first row seems to count the nodes and edges: remove it, or give --format=edgelist if it is an edge"))
	}
	surveys := t.surveys
	hints := cell.Hints{Decimal: byte(r.Decimal), DateOrder: r.DateOrder, Semicolons: t.semicolons}
	proven := map[byte]bool{}
	for _, s := range surveys {
		proven[s.ProvenDecimal()] = true
	}
	for _, mark := range []byte(".,") {
		if proven[mark] && proven['.'] != proven[','] {
			hints.FileDecimal = mark
		}
	}
	t.formats = make([]*cell.Format, len(t.properties))
	for i, c := range t.properties {
		if surveys[i] == nil {
			continue
		}
		format, remark := surveys[i].Decide(hints)
		switch t.formats[i] = &format; {
		case remark == nil:
		case remark.Ambiguous:
			return t.errorAt(remark.Line, fmt.Sprintf("column %s: %s", cell.Quote(c.name), remark.Text))
		default:
			r.notice(t.input, "line %d, column %s: %s", remark.Line, cell.Quote(c.name), remark.Text)
		}
	}
	return nil
}

func (t *table) applyFormats(b *batch) {
	for i, format := range t.formats {
		switch p := &b.properties[i]; {
		case format == nil:
		case format.Kind == value.KindString:
			for row, text := range p.Values.Strings {
				p.Values.Strings[row] = norm.NFC.String(strings.Trim(text, "\u00a0"))
			}
		default:
			p.Values = b.convert(p.Key, p.Values, *format)
		}
	}
	b.dropBadRows()
}
