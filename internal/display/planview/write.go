package planview

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/display/terminal"
)

// Formats lists what Write accepts.
var Formats = []string{"text", "json", "dot", "html"}

// Write draws the plan of a query in one of Formats.
func Write(w io.Writer, format, query string, plan *plait.Plan) (err error) {
	switch format {
	case "json":
		err = writeJSON(w, query, plan)
	case "dot":
		_, err = io.WriteString(w, dot(plan))
	case "html":
		err = writePage(w, query, plan)
	default:
		_, err = io.WriteString(w, Tree(plan, terminal.ColorsFor(w)))
	}
	return err
}

type jsonStep struct {
	ID            int     `json:"id"`
	Parent        *int    `json:"parent"`
	Step          string  `json:"step"`
	Detail        string  `json:"detail"`
	EstimatedRows float64 `json:"est_rows"`
	Cost          float64 `json:"cost"`
	*jsonProfile
}

type jsonProfile struct {
	Rows         int64   `json:"rows"`
	Time         float64 `json:"time_ms"`
	PeakBytes    int64   `json:"peak_bytes"`
	SpilledBytes int64   `json:"spilled_bytes,omitempty"`
}

func writeJSON(w io.Writer, query string, plan *plait.Plan) error {
	steps := make([]jsonStep, len(plan.Steps))
	for i, s := range plan.Steps {
		steps[i] = jsonStep{ID: s.ID, Step: s.Name, Detail: s.Detail, EstimatedRows: min(s.EstimatedRows, math.MaxFloat64), Cost: min(s.Cost, math.MaxFloat64)}
		if s.Parent != 0 {
			steps[i].Parent = &s.Parent
		}
		if plan.Profiled {
			steps[i].jsonProfile = &jsonProfile{s.Rows, milliseconds(s.Time), s.PeakBytes, s.SpilledBytes}
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(struct {
		Query    string     `json:"query"`
		Profiled bool       `json:"profiled"`
		Steps    []jsonStep `json:"steps"`
		Advice   []string   `json:"advice"`
		Notes    []string   `json:"notes,omitempty"`
	}{query, plan.Profiled, steps, append([]string{}, plan.Advice...), plan.Notes})
}

func dot(plan *plait.Plan) string {
	var b strings.Builder
	b.WriteString("digraph plan {\n  rankdir=BT;\n  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=monospace, fontsize=10];\n")
	if len(plan.Advice) > 0 {
		fmt.Fprintf(&b, "  label=%s;\n", dotLabel(plan.Advice))
	}
	for _, s := range analyze(plan) {
		lines := append([]string{s.Name}, wrap(s.Detail)...)
		fmt.Fprintf(&b, "  s%d [label=%s", s.ID, dotLabel(append(lines, s.figures(plan), s.misjudged)))
		if s.hot {
			b.WriteString(`, fillcolor="#fde3e0"`)
		}
		b.WriteString("];\n")
		if s.Parent != 0 {
			fmt.Fprintf(&b, "  s%d -> s%d [penwidth=%.1f, color=gray50];\n", s.ID, s.Parent, s.lineWidth()/2)
		}
	}
	return b.String() + "}\n"
}

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

func dotLabel(lines []string) string {
	var b strings.Builder
	for _, line := range lines {
		if line != "" {
			b.WriteString(dotEscapes.Replace(terminal.Escape(line)) + `\l`)
		}
	}
	return `"` + b.String() + `"`
}
