package planview

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/display"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// The drawing's measures, in pixels but for the two of wrapped text.
const (
	boxWidth    = 380
	boxPadding  = 50
	lineHeight  = 17
	columnGap   = 28
	rowGap      = 30
	wrapColumns = 48
	wrapLines   = 5
)

var (
	//go:embed page.html
	pageText string
	//go:embed figure.html
	figureText string
	//go:embed figure.css
	style string

	templates = sync.OnceValue(func() *template.Template {
		page := template.Must(template.New("page").Funcs(template.FuncMap{"theme": display.Theme, "figureStyle": Style}).Parse(pageText))
		template.Must(page.New("figure").Parse(figureText))
		return page
	})
)

// Style returns the style sheet that a page with a Figure needs, besides display.Theme.
func Style() template.CSS { return template.CSS(style) }

// Figure returns the tree of steps, as part of a web page.
func Figure(plan *plait.Plan) (template.HTML, error) {
	var b strings.Builder
	err := templates().ExecuteTemplate(&b, "figure", pageOf("", plan))
	return template.HTML(b.String()), err
}

type page struct {
	*plait.Plan
	Query, Total  string
	Boxes         []box
	Lines         []line
	Width, Height int
	Costed        bool
}

type box struct {
	X, Y, Height, FiguresY           int
	Name, Detail, Figures, Misjudged string
	Text                             []textLine
	Hot                              bool
}

type textLine struct {
	Y    int
	Text string
}

type line struct {
	Path  string
	Width float64
}

func writePage(w io.Writer, query string, plan *plait.Plan) error {
	return templates().Execute(w, pageOf(query, plan))
}

func pageOf(query string, plan *plait.Plan) *page {
	p := &page{Plan: plan, Query: terminal.EscapeLines(strings.NewReplacer("\t", "  ", "\r", "").Replace(query)), Costed: costed(plan)}
	var total time.Duration
	column := 0
	for _, s := range analyze(plan) {
		if total += s.Time; s.Parent == 0 {
			column = p.place(s, column, 2)
		}
	}
	p.Width, p.Total = column*(boxWidth+columnGap)-columnGap+4, fmt.Sprintf("%.2f ms", milliseconds(total))
	return p
}

// place puts a step in a column with its first input below it and the others
// to the right, and returns the first column that they leave free.
func (p *page) place(s *step, column, top int) (next int) {
	b := box{
		X: 2 + column*(boxWidth+columnGap), Y: top, Hot: s.hot, Misjudged: s.misjudged,
		Name: s.Name, Detail: terminal.Escape(s.Detail), Figures: s.figures(p.Plan),
	}
	if s.PeakBytes > 0 {
		b.Figures += " · " + humanize.IBytes(uint64(s.PeakBytes))
	}
	for i, text := range wrap(s.Detail) {
		b.Text = append(b.Text, textLine{39 + i*lineHeight, text})
	}
	b.Height = boxPadding + len(b.Text)*lineHeight
	b.FiguresY = b.Height - 10
	p.Boxes, p.Height = append(p.Boxes, b), max(p.Height, top+b.Height+2)
	bottom, next := top+b.Height, column
	for i, child := range s.children {
		x := 2 + next*(boxWidth+columnGap) + boxWidth/2
		path := fmt.Sprintf("M%d,%dV%d", x, bottom+rowGap, bottom)
		if i > 0 {
			path = fmt.Sprintf("M%d,%dV%dq0,-20 -20,-20H%d", x, bottom+rowGap, top+b.Height/2+20, b.X+boxWidth)
		}
		p.Lines = append(p.Lines, line{path, child.lineWidth()})
		next = p.place(child, next, bottom+rowGap)
	}
	return max(next, column+1)
}

// wrap breaks a step's detail into a few lines, at spaces where it can.
func wrap(detail string) []string {
	var lines []string
	for rest := []rune(terminal.Escape(detail)); len(rest) > 0; {
		end, space := 0, 0
		for width := 0; end < len(rest) && width < wrapColumns; end++ {
			if width += terminal.Width(string(rest[end])); rest[end] == ' ' {
				space = end + 1
			}
		}
		if end < len(rest) && space > end/2 {
			end = space
		}
		if end < len(rest) && len(lines) == wrapLines-1 {
			return append(lines, string(rest[:end-1])+"…")
		}
		lines, rest = append(lines, string(rest[:end])), rest[end:]
	}
	return lines
}
