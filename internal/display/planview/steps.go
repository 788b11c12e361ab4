// Package planview draws plans: as a tree of text, JSON, a Graphviz graph or a
// web page. It is not offered to users.
package planview

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/plaitdb/plait"
)

const (
	// An estimate is bad when it is this many times off, and by enough rows to matter.
	badFactor = 10
	badRows   = 100
)

// step is a plan's step with what the views work out about it.
type step struct {
	plait.Step
	children []*step
	// hot marks the step that took the most time or, if the plan has not run, costs the most.
	hot bool
	// misjudged says how far off a bad estimate was, and is otherwise empty.
	misjudged string
	// flow is the rows that the step yielded, or is expected to.
	flow float64
}

// analyze returns the plan's steps in preorder.
func analyze(plan *plait.Plan) []*step {
	steps, byID := make([]*step, len(plan.Steps)), map[int]*step{}
	for i, s := range plan.Steps {
		steps[i] = &step{Step: s, flow: s.EstimatedRows}
		if plan.Profiled {
			steps[i].flow, steps[i].misjudged = float64(s.Rows), misjudgment(s)
		}
		if byID[s.ID] = steps[i]; byID[s.Parent] != nil {
			byID[s.Parent].children = append(byID[s.Parent].children, steps[i])
		}
	}
	var hottest *step
	most := 0.0
	for _, s := range steps {
		if weight := s.ownWeight(plan.Profiled); weight > most {
			hottest, most = s, weight
		}
	}
	if hottest != nil && len(steps) > 1 {
		hottest.hot = true
	}
	return steps
}

// ownWeight is the step's time or cost, without that of the steps it reads.
func (s *step) ownWeight(profiled bool) float64 {
	if profiled {
		return float64(s.Time)
	}
	cost := s.Cost
	for _, child := range s.children {
		cost -= child.Cost
	}
	return cost
}

func misjudgment(s plait.Step) string {
	estimated, actual := max(s.EstimatedRows, 1), max(float64(s.Rows), 1)
	switch {
	case math.Abs(estimated-actual) < badRows:
		return ""
	case actual >= badFactor*estimated:
		return "estimate " + figure(math.Round(actual/estimated)) + "× too low"
	case estimated >= badFactor*actual:
		return "estimate " + figure(math.Round(estimated/actual)) + "× too high"
	}
	return ""
}

// costed reports whether the plan has been optimized, and so has figures.
func costed(plan *plait.Plan) bool {
	return plan.Profiled || slices.ContainsFunc(plan.Steps, func(s plait.Step) bool { return s.Cost > 0 || s.EstimatedRows > 0 })
}

// figure prints an estimate with no more digits than it has.
func figure(x float64) string {
	if x < 10 || x >= 1e12 || math.IsNaN(x) {
		return fmt.Sprintf("%.2g", x)
	}
	return humanize.Comma(int64(math.Round(x)))
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e3 }

// figures says in one line what is known of a step.
func (s *step) figures(plan *plait.Plan) string {
	switch {
	case plan.Profiled:
		return fmt.Sprintf("rows %s (est. %s) · %.2f ms", humanize.Comma(s.Rows), figure(s.EstimatedRows), milliseconds(s.Time))
	case costed(plan):
		return fmt.Sprintf("est. rows %s · cost %s", figure(s.EstimatedRows), figure(s.Cost))
	}
	return ""
}

// lineWidth grows with the logarithm of the rows that flow along a line.
func (s *step) lineWidth() float64 {
	return math.Round(10*min(1+1.9*math.Log10(1+max(s.flow, 0)), 18)) / 10
}
