package planview

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

var profile = &plait.Plan{
	Profiled: true,
	Steps: []plait.Step{
		{ID: 1, Name: "Join", Detail: `a.x = "\"`, EstimatedRows: 10, Cost: 900, Rows: 5000, Time: time.Millisecond, PeakBytes: 2048},
		{ID: 2, Parent: 1, Name: "Filter", Detail: "\x1b", EstimatedRows: 2.5, Cost: 500, Rows: 50, Time: 3 * time.Millisecond},
		{ID: 3, Parent: 2, Name: "Scan", Detail: "(a)", EstimatedRows: 400, Cost: 400, Rows: 400},
		{ID: 4, Parent: 1, Name: "Scan", Detail: "(b)", EstimatedRows: 2000, Cost: 100, Rows: 100},
	},
	Advice: []string{"add an index"},
}

func TestTree(t *testing.T) {
	assert.Equal(t, `step     │ est. rows │ cost │ rows  │ ms    │ memory  │ detail
─────────┼───────────┼──────┼───────┼───────┼─────────┼──────────
Join     │        10 │  900 │ 5,000 │ 1.000 │ 2.0 KiB │ a.x = "\"
├ Filter │       2.5 │  500 │    50 │ 3.000 │         │ \u001B
│ └ Scan │       400 │  400 │   400 │ 0.000 │         │ (a)
└ Scan   │     2,000 │  100 │   100 │ 0.000 │         │ (b)
Advice: add an index
`, Tree(profile, false))
}

func TestTheHotStepAndBadEstimatesAreMarked(t *testing.T) {
	var hot []int
	var misjudged []string
	for _, s := range analyze(profile) {
		if misjudged = append(misjudged, s.misjudged); s.hot {
			hot = append(hot, s.ID)
		}
	}
	assert.Equal(t, []int{2}, hot)
	assert.Equal(t, []string{"estimate 500× too low", "", "", "estimate 20× too high"}, misjudged)
}

func TestDotEscapesDetails(t *testing.T) {
	var out strings.Builder
	require.NoError(t, Write(&out, "dot", "", profile))
	assert.Contains(t, out.String(), `s1 [label="Join\la.x = \"\\\"\l`)
}

func TestBoxesDoNotOverlap(t *testing.T) {
	p := &page{Plan: profile}
	assert.Equal(t, 2, p.place(analyze(profile)[0], 0, 0))
	for i, a := range p.Boxes {
		for _, b := range p.Boxes[:i] {
			assert.True(t, a.X >= b.X+boxWidth || a.Y >= b.Y+b.Height, "%s and %s", a.Name, b.Name)
		}
	}
}
