package output

import (
	"cmp"

	"github.com/plaitdb/plait/internal/display/planview"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// measuredRows is how many rows are held back to find the columns' widths. The rest are streamed.
const measuredRows = 5000

type tablePrinter struct {
	stream
	colors terminal.Colors
}

func (p *tablePrinter) Print(_ string, rows Rows) error {
	if plan := rows.Plan(); plan != nil {
		p.write(planview.Tree(plan, p.colors) + "\n")
		return p.flush()
	}
	count := p.table(rows)
	if rows.Err() == nil {
		p.write(p.colors.Paint(terminal.Dim, "("+summary(rows, count)+")") + "\n\n")
	}
	return cmp.Or(p.flush(), rows.Err())
}

func (p *tablePrinter) table(rows Rows) (count int64) {
	columns := rows.Columns()
	grid := terminal.Grid{Colors: p.colors}
	header := make([]terminal.Cell, len(columns))
	for i, name := range columns {
		header[i] = terminal.Cell{Text: terminal.Escape(name), Style: terminal.Bold}
	}
	grid.Fit(header)
	var held [][]terminal.Cell
	for len(held) < measuredRows && rows.Next() {
		held = append(held, cells(rows, len(columns)))
		grid.Fit(held[len(held)-1])
	}
	if len(columns) == 0 || rows.Err() != nil {
		return 0
	}
	p.write(grid.Line(header) + grid.Rule())
	for _, row := range held {
		p.write(grid.Line(row))
	}
	count = int64(len(held))
	for count >= measuredRows && rows.Next() && p.write(grid.Line(cells(rows, len(columns)))) {
		count++
	}
	return count
}

func cells(rows Rows, width int) []terminal.Cell {
	row := make([]terminal.Cell, width)
	for i := range row {
		v := rows.Value(i)
		row[i] = terminal.Cell{Text: terminal.Escape(v.Text()), Right: v.Kind().IsNumber()}
		if v.IsNull() {
			row[i].Style = terminal.Dim
		}
	}
	return row
}
