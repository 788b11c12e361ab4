package planview

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// Tree returns the plan as a table whose first column is the tree of steps, and then the advice.
func Tree(plan *plait.Plan, colors terminal.Colors) string {
	names := []string{"step"}
	if costed(plan) {
		names = append(names, "est. rows", "cost")
	}
	if plan.Profiled {
		names = append(names, "rows", "ms", "memory")
	}
	rows := [][]terminal.Cell{nil}
	for _, name := range append(names, "detail") {
		rows[0] = append(rows[0], terminal.Cell{Text: name, Style: terminal.Bold})
	}
	for _, s := range analyze(plan) {
		if s.Parent == 0 {
			rows = s.appendRows(rows, plan, "", "")
		}
	}
	grid := terminal.Grid{Colors: colors}
	for _, row := range rows {
		grid.Fit(row)
	}
	var b strings.Builder
	b.WriteString(grid.Line(rows[0]) + grid.Rule())
	for _, row := range rows[1:] {
		b.WriteString(grid.Line(row))
	}
	for _, note := range plan.Notes {
		b.WriteString(colors.Paint(terminal.Dim, "Note:") + " " + terminal.Escape(note) + "\n")
	}
	for _, advice := range plan.Advice {
		b.WriteString(colors.Paint(terminal.Yellow, "Advice:") + " " + terminal.Escape(advice) + "\n")
	}
	return b.String()
}

// appendRows adds the step's row after one prefix, and its children's after another.
func (s *step) appendRows(rows [][]terminal.Cell, plan *plait.Plan, prefix, below string) [][]terminal.Cell {
	number := func(text string) terminal.Cell { return terminal.Cell{Text: text, Right: true} }
	row := []terminal.Cell{{Text: prefix + terminal.Escape(s.Name)}}
	if costed(plan) {
		row = append(row, number(figure(s.EstimatedRows)), number(figure(s.Cost)))
	}
	if plan.Profiled {
		row = append(row, number(humanize.Comma(s.Rows)), number(fmt.Sprintf("%.3f", milliseconds(s.Time))), number(""))
		if s.misjudged != "" {
			row[1].Style = terminal.Yellow
		}
		if s.hot {
			row[4].Style = terminal.Red
		}
		if s.PeakBytes > 0 {
			row[5].Text = humanize.IBytes(uint64(s.PeakBytes))
		}
	}
	rows = append(rows, append(row, terminal.Cell{Text: terminal.Escape(s.Detail)}))
	for i, child := range s.children {
		if i < len(s.children)-1 {
			rows = child.appendRows(rows, plan, below+"├ ", below+"│ ")
		} else {
			rows = child.appendRows(rows, plan, below+"└ ", below+"  ")
		}
	}
	return rows
}
