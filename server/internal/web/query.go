package web

import (
	"bytes"
	"cmp"
	"encoding/json"
	"html/template"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/display"
	"github.com/plaitdb/plait/internal/display/completion"
	"github.com/plaitdb/plait/internal/display/graphview"
	"github.com/plaitdb/plait/internal/display/planview"
	"github.com/plaitdb/plait/internal/display/terminal"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/values/valuejson"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/value"
)

const (
	defaultLimit = 10_000
	// cellLength is how many characters of a value are displayed.
	cellLength = 5000
)

type queryRequest struct {
	target
	Statement  string          `json:"statement"`
	Parameters json.RawMessage `json:"parameters"`
	Mode       string          `json:"mode"`
	ReadOnly   bool            `json:"read_only"`
	Limit      uint            `json:"limit"`
	Display    bool            `json:"display"`
}

type queryReply struct {
	Columns   []string        `json:"columns"`
	Rows      json.RawMessage `json:"rows"`
	Truncated bool            `json:"truncated,omitempty"`
	Stats     *plait.Stats    `json:"stats,omitempty"`
	Warnings  []diagnostic    `json:"warnings,omitempty"`
	Plan      json.RawMessage `json:"plan,omitempty"`
	Display   *displayed      `json:"display,omitempty"`
}

// displayed is a result as the explorer shows it.
type displayed struct {
	// Database names the graph that the nodes are of, which a USE may have chosen.
	Database string        `json:"database"`
	Cells    [][]string    `json:"cells,omitempty"`
	Graph    template.HTML `json:"graph,omitempty"`
	Plan     template.HTML `json:"plan,omitempty"`
}

var modes = map[string]engine.Mode{"": engine.Run, "run": engine.Run, "explain": engine.ExplainVerbose, "profile": engine.Profile}

func (q *queryRequest) statement() (s backend.Statement, err error) {
	mode, known := modes[q.Mode]
	if s.Text, s.Mode = q.Statement, mode; !known {
		return s, status.New(status.Protocol, "the mode is run, explain or profile, not %.40q", q.Mode)
	}
	if q.Parameters != nil {
		if s.Params, err = valuejson.Parse(string(q.Parameters)); err != nil {
			return s, status.New(status.InvalidArgument, "the parameters cannot be read: %w", err)
		}
	}
	if kind := s.Params.Kind(); kind != value.KindMap && kind != value.KindNull {
		return s, status.New(status.Protocol, "the parameters must be an object")
	}
	return s, nil
}

func (c *call) query() (reply, error) {
	var q queryRequest
	if err := c.read(&q); err != nil {
		return reply{}, err
	}
	statement, err := q.statement()
	if err != nil {
		return reply{}, err
	}
	c.options.ReadOnly = q.ReadOnly
	result, err := c.Backend.Run(c.request.Context(), c.options, statement)
	if err != nil {
		return reply{}, err
	}
	defer result.Close()
	answer := queryReply{Columns: append([]string{}, result.Columns()...)}
	var graph graphview.Graph
	var shown displayed
	err = c.readRows(result, cmp.Or(q.Limit, defaultLimit), &answer, func(row []value.Value) {
		if q.Display {
			shown.Cells = append(shown.Cells, collect.Map(row, cellOf))
			graph.Collect(value.List(row))
		}
	})
	if err != nil {
		return reply{}, err
	}
	if result.Wrote {
		answer.Stats = &result.Stats
	}
	for _, w := range result.Warnings {
		answer.Warnings = append(answer.Warnings, diagnostic{Status: w.Status, Message: w.Message, Line: w.Line, Column: w.Column})
	}
	if result.Plan != nil {
		var plan bytes.Buffer
		err = planview.Write(&plan, "json", q.Statement, result.Plan)
		if answer.Plan = plan.Bytes(); err == nil && q.Display {
			shown.Plan, err = planview.Figure(result.Plan)
		}
	}
	if err == nil && q.Display {
		shown.Database = cmp.Or(result.Graph, c.options.Graph)
		c.options.Graph = shown.Database
		answer.Display = &shown
		shown.Graph, err = c.draw(&graph, "result")
	}
	if err != nil {
		return reply{}, err
	}
	return jsonOf(answer)
}

// readRows holds all the rows back, so that an error among them can take their place.
func (c *call) readRows(result *backend.Result, limit uint, answer *queryReply, visit func([]value.Value)) error {
	// The reply is made of copies of the rows.
	const copies = 3
	rows := []byte{'['}
	for count := uint(0); result.Next(); count++ {
		if answer.Truncated = count == limit; answer.Truncated {
			break
		}
		before := len(rows)
		if count > 0 {
			rows = append(rows, ',')
		}
		rows = valuejson.AppendArray(rows, result.Row(), valuejson.Append)
		if err := c.memory.Add(copies * int64(len(rows)-before)); err != nil && result.Wrote {
			// The writes are committed, so the client must not be told that the statement failed.
			rows, answer.Truncated = rows[:before], true
			break
		} else if err != nil {
			return err
		}
		visit(result.Row())
	}
	rows = append(rows, ']')
	answer.Rows = rows
	return result.Err()
}

func cellOf(v value.Value) string { return display.Abridge(terminal.EscapeLines(v.Text()), cellLength) }

// names lists one kind of name in the request's graph, or none.
func (c *call) names(kind completion.Kind) []string {
	graph, _, err := c.Backend.Graph(c.request.Context(), c.options.Graph)
	if err != nil {
		return nil
	}
	return completion.Names(c.request.Context(), graph, kind)
}

// draw gives each label the colour that it has in the other drawings.
func (c *call) draw(graph *graphview.Graph, name string) (template.HTML, error) {
	graph.Labels = c.names(completion.Labels)
	return graph.Draw(name)
}

func (c *call) complete() (reply, error) {
	var q struct {
		target
		Text string `json:"text"`
	}
	if err := c.read(&q); err != nil {
		return reply{}, err
	}
	prefix, words := completion.Words(q.Text, c.names)
	return jsonOf(map[string]any{"prefix": prefix, "words": append([]string{}, words...)})
}
