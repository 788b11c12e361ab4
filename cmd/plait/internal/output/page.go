package output

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/display"
	"github.com/plaitdb/plait/internal/display/graphview"
	"github.com/plaitdb/plait/internal/display/planview"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// pageRows is how many rows of a result a page shows.
const pageRows = 10_000

//go:embed page.html
var pageText string

// pagePrinter writes one self-contained page for all the statements.
type pagePrinter struct {
	stream
	sections []section
}

type section struct {
	Statement, Summary, Error, Plan string
	Columns                         []string
	Rows                            [][]terminal.Cell
	Drawing                         template.HTML
}

func (p *pagePrinter) Print(statement string, rows Rows) error {
	s := section{Statement: display.Abridge(statement, 2000), Columns: rows.Columns()}
	if plan := rows.Plan(); plan != nil {
		p.sections = append(p.sections, section{Statement: s.Statement, Plan: planview.Tree(plan, false)})
		return nil
	}
	var graph graphview.Graph
	var count int64
	for ; rows.Next(); count++ {
		if count < pageRows {
			s.Rows = append(s.Rows, cells(rows, len(s.Columns)))
			for i := range s.Columns {
				graph.Collect(rows.Value(i))
			}
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	var err error
	if s.Drawing, err = graph.Draw(fmt.Sprint("result", len(p.sections))); err != nil {
		return err
	}
	if s.Summary = summary(rows, count); count > pageRows {
		s.Summary += fmt.Sprintf("; the first %s are shown", terminal.Count(pageRows, "row"))
	}
	if len(s.Columns) == 0 {
		s.Statement = display.Abridge(statement, 120)
	}
	p.sections = append(p.sections, s)
	return nil
}

func (p *pagePrinter) Fail(statement string, err *plait.Error) error {
	p.sections = append(p.sections, section{Statement: display.Abridge(statement, 2000), Error: err.Error()})
	return nil
}

func (p *pagePrinter) Close() error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"theme": display.Theme, "figureStyle": graphview.Style, "figureScript": graphview.Script,
	}).Parse(pageText)
	if err != nil {
		return err
	}
	err = page.Execute(p.out, p.sections)
	return cmp.Or(p.flush(), err)
}
