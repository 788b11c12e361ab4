package terminal

import (
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
)

// widestColumn keeps one long cell from padding every other row of its column.
const widestColumn = 100

// Cell is escaped text in a Grid.
type Cell struct {
	Text  string
	Style Style
	// Right aligns the text as a number.
	Right bool
}

// Grid lays out rows in columns.
type Grid struct {
	Colors Colors
	widths []int
}

// Fit widens the columns to hold a row.
func (g *Grid) Fit(row []Cell) {
	for i, c := range row {
		if i == len(g.widths) {
			g.widths = append(g.widths, 0)
		}
		g.widths[i] = max(g.widths[i], min(Width(c.Text), widestColumn))
	}
}

// Line returns a row with its line end. Text too wide for its column pushes the rest aside.
func (g *Grid) Line(row []Cell) string {
	var b strings.Builder
	for i, c := range row {
		if i > 0 {
			b.WriteString(" " + g.Colors.Paint(Dim, "│") + " ")
		}
		padding := strings.Repeat(" ", max(0, g.widths[i]-Width(c.Text)))
		if text := g.Colors.Paint(c.Style, c.Text); c.Right {
			b.WriteString(padding + text)
		} else {
			b.WriteString(text + padding)
		}
	}
	return strings.TrimRight(b.String(), " ") + "\n"
}

// Rule returns the line that goes under a header.
func (g *Grid) Rule() string {
	dashes := collect.Map(g.widths, func(width int) string { return strings.Repeat("─", width) })
	return g.Colors.Paint(Dim, strings.Join(dashes, "─┼─")) + "\n"
}
