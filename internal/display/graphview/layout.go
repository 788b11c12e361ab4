package graphview

import (
	"fmt"
	"math"
	"math/cmplx"
)

// point is a place or a direction on the page.
type point = complex128

func scaled(p point, by float64) point { return complex(real(p)*by, imag(p)*by) }

func unit(p point) point { return scaled(p, 1/max(cmplx.Abs(p), 1e-9)) }

// layOut places nodes by Fruchterman and Reingold's method: all repel, links
// attract, and moves shrink as it cools. The result depends only on the input.
// Pinned nodes stay where they are.
func layOut(nodes int, links [][2]int, pinned map[int]point) []point {
	const spacing, rounds, gravity, goldenAngle = 105.0, 400, 0.35, 2.399963
	places, forces := make([]point, nodes), make([]point, nodes)
	for i := range places {
		places[i] = cmplx.Rect(spacing*math.Sqrt(float64(i)), goldenAngle*float64(i))
	}
	degrees := make([]float64, nodes)
	for _, link := range links {
		degrees[link[0]]++
		degrees[link[1]]++
		// A node starts beside a pinned neighbour.
		for end, i := range link {
			if anchor, ok := pinned[link[1-end]]; ok {
				places[i] = anchor + cmplx.Rect(spacing, goldenAngle*float64(i))
			}
		}
	}
	for i, p := range pinned {
		places[i] = p
	}
	for round := range rounds {
		for i, p := range places {
			forces[i] = scaled(p, -gravity)
			for j, q := range places[:i] {
				d := p - q
				push := scaled(d, spacing*spacing/max(real(d)*real(d)+imag(d)*imag(d), 1))
				forces[i], forces[j] = forces[i]+push, forces[j]-push
			}
		}
		for _, link := range links {
			d := places[link[1]] - places[link[0]]
			// Links among hubs pull less, or a dense graph would shrink to a knot.
			pull := scaled(d, cmplx.Abs(d)/spacing/math.Sqrt(min(degrees[link[0]], degrees[link[1]])))
			forces[link[0]], forces[link[1]] = forces[link[0]]+pull, forces[link[1]]-pull
		}
		longest := 2 * spacing * math.Pow(1-float64(round)/rounds, 2)
		for i, f := range forces {
			if _, stays := pinned[i]; !stays {
				places[i] += scaled(unit(f), min(cmplx.Abs(f), longest))
			}
		}
	}
	return places
}

// bendOf keeps the nth edge from one node to another clear of the earlier ones, and of any that run the other way.
func bendOf(nth int, opposed bool) int {
	const gap = 34
	if opposed {
		return gap*nth + gap*7/10
	}
	return gap * nth
}

// curve returns the SVG path of an edge, and its middle. figure.js does the same for an edge whose end is dragged.
func curve(from, to point, bend float64) (path string, middle point) {
	if from == to {
		reach := 42 + bend*0.75
		a, b := from+complex(-reach*0.7, -reach), from+complex(reach*0.7, -reach)
		start, end := from+scaled(unit(a-from), nodeRadius), from+scaled(unit(b-from), nodeRadius+2)
		return "M" + coordinates(start) + "C" + coordinates(a) + " " + coordinates(b) + " " + coordinates(end), from + complex(0, -reach*0.8)
	}
	control := scaled(from+to, 0.5) + scaled(unit(to-from)*1i, bend)
	start, end := from+scaled(unit(control-from), nodeRadius), to+scaled(unit(control-to), nodeRadius+2)
	return "M" + coordinates(start) + "Q" + coordinates(control) + " " + coordinates(end), scaled(start+end, 0.25) + scaled(control, 0.5)
}

func coordinates(p point) string { return fmt.Sprintf("%.1f,%.1f", real(p), imag(p)) }
