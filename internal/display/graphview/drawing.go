package graphview

import (
	_ "embed"
	"fmt"
	"html/template"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/display"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/value"
)

const (
	nodeRadius = 15
	// colours is how many figure.css has.
	colours = 8
)

var captionKeys = []string{"name", "title", "code", "firstName", "label", "id"}

var (
	//go:embed figure.html
	markup string
	//go:embed figure.css
	style string
	//go:embed figure.js
	script string

	figure = sync.OnceValue(func() *template.Template { return template.Must(template.New("figure").Parse(markup)) })
)

// Style returns the style sheet that a page with figures needs, besides display.Theme.
func Style() template.CSS { return template.CSS(style) }

// Script defines enliven(figure), after which a figure can be dragged, zoomed and inspected.
func Script() template.JS { return template.JS(script) }

// drawing is a graph as the page shows it.
type drawing struct {
	Name, ViewBox string
	Nodes         []drawnNode
	Edges         []drawnEdge
	Legend        []drawnNode
	Partial       bool
	// Crowded hides the edges' types until the pointer is on them.
	Crowded bool
}

type drawnNode struct {
	ID           uint32
	X, Y, Radius int
	// Colour is the name of a class.
	Colour, Caption, Detail string
}

type drawnEdge struct {
	ID, From, To          uint32
	Path, Caption, Detail string
	X, Y, Bend            int
}

// Draw returns a figure, or nothing if there are no nodes. Its name must differ from those of the page's others.
func (g *Graph) Draw(name string) (template.HTML, error) {
	if len(g.nodes) == 0 {
		return "", nil
	}
	var b strings.Builder
	err := figure().Execute(&b, g.drawing(name))
	return template.HTML(b.String()), err
}

func (g *Graph) drawing(name string) *drawing {
	links := collect.Map(g.edges, func(e value.Edge) [2]int { return [2]int{g.positions[e.From], g.positions[e.To]} })
	pinned := map[int]point{}
	for i, n := range g.nodes {
		if place, ok := g.Pinned[n.ID]; ok {
			pinned[i] = place
		}
	}
	places := layOut(len(g.nodes), links, pinned)
	d := &drawing{Name: name, ViewBox: viewBox(places), Partial: g.partial, Crowded: len(g.edges) > 60}
	var groups []string
	if len(g.Labels) <= colours {
		groups = collect.Map(g.Labels, func(label string) string { return headingOf(label) })
	}
	for i, n := range g.nodes {
		drawn := drawnNode{Radius: nodeRadius / 2, Colour: "unknown", Detail: fmt.Sprintf("node %d, which the query did not return", n.ID)}
		if g.returned[i] {
			labels := headingOf(n.Labels...)
			if !slices.Contains(groups, labels) {
				groups = append(groups, labels)
			}
			colour := fmt.Sprint("colour", slices.Index(groups, labels)%colours)
			if entry := (drawnNode{Colour: colour, Caption: display.Abridge(labels, 32)}); !slices.Contains(d.Legend, entry) {
				d.Legend = append(d.Legend, entry)
			}
			drawn = drawnNode{Radius: nodeRadius, Colour: colour}
			drawn.Caption, drawn.Detail = g.wordsFor(n.Value(), labels)
		}
		drawn.ID, drawn.X, drawn.Y = n.ID, int(real(places[i])), int(imag(places[i]))
		d.Nodes = append(d.Nodes, drawn)
	}
	between := map[[2]int]int{}
	for i, e := range g.edges {
		from, to := links[i][0], links[i][1]
		bend := bendOf(between[links[i]], slices.Contains(links, [2]int{to, from}))
		between[links[i]]++
		path, middle := curve(places[from], places[to], float64(bend))
		caption, detail := g.wordsFor(e.Value(), headingOf(e.Type))
		d.Edges = append(d.Edges, drawnEdge{
			ID: e.ID, From: e.From, To: e.To, Path: path, X: int(real(middle)), Y: int(imag(middle)), Bend: bend,
			Caption: caption, Detail: detail,
		})
	}
	return d
}

func headingOf(labels ...string) string {
	if len(labels) == 0 {
		return "no label"
	}
	return terminal.Escape(":" + strings.Join(labels, ":"))
}

// wordsFor returns what is written by a node or an edge, and the lines that inspecting it shows.
func (g *Graph) wordsFor(element value.Value, heading string) (caption, detail string) {
	describe := g.Describe
	if describe == nil {
		describe = byProperties
	}
	caption, details := describe(element)
	return display.Abridge(terminal.Escape(caption), 24), strings.Join(append([]string{heading}, collect.Map(details, terminal.Escape)...), "\n")
}

func byProperties(element value.Value) (caption string, details []string) {
	properties := element.Node().Properties
	if element.Kind() == value.KindEdge {
		properties = element.Edge().Properties
	}
	keys := slices.Sorted(maps.Keys(properties))
	for _, key := range keys {
		details = append(details, key+": "+display.Abridge(properties[key].String(), 200))
	}
	for _, key := range slices.Concat(captionKeys, keys) {
		if v, ok := properties[key]; ok && element.Kind() == value.KindNode {
			return v.Text(), details
		}
	}
	return element.Edge().Type, details
}

func viewBox(places []point) string {
	const margin, smallestWidth, smallestHeight = 60, 560, 320
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, p := range places {
		left, top, right, bottom = min(left, real(p)), min(top, imag(p)), max(right, real(p)), max(bottom, imag(p))
	}
	width, height := max(right-left+2*margin, smallestWidth), max(bottom-top+2*margin, smallestHeight)
	return fmt.Sprintf("%.0f %.0f %.0f %.0f", (left+right-width)/2, (top+bottom-height)/2, width, height)
}
