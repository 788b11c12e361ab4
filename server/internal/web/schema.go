package web

import (
	"fmt"
	"html/template"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/display/graphview"
	"github.com/plaitdb/plait/value"
)

type schemaReply struct {
	Labels []*group      `json:"labels"`
	Types  []*group      `json:"types"`
	Links  []link        `json:"links"`
	Graph  template.HTML `json:"graph,omitempty"`
}

// group is the nodes of a label, or the edges of a type. Properties has the types of each.
type group struct {
	Name       string              `json:"name"`
	Count      int64               `json:"count"`
	Properties map[string][]string `json:"properties"`
}

// link says that some edge of a type joins two labels.
type link struct {
	From string `json:"from"`
	Type string `json:"type"`
	To   string `json:"to"`
}

func (c *call) schema() (reply, error) {
	var q struct {
		target
		Display bool `json:"display"`
	}
	if err := c.read(&q); err != nil {
		return reply{}, err
	}
	s := schemaReply{Labels: []*group{}, Types: []*group{}, Links: []link{}}
	err := c.each("SHOW SCHEMA YIELD element, label, property, types, count WHERE label IS NOT NULL", nil, s.addProperty)
	if err == nil {
		err = c.each("CALL db.schema.visualization() YIELD relationships UNWIND relationships AS r RETURN r.start, r.name, r.end", nil,
			func(row []value.Value) { s.Links = append(s.Links, link{row[0].Str(), row[1].Str(), row[2].Str()}) })
	}
	if err == nil && q.Display {
		s.Graph, err = c.draw(s.picture(), "schema")
	}
	if err != nil {
		return reply{}, err
	}
	return jsonOf(s)
}

func find(groups []*group, name string) int {
	return slices.IndexFunc(groups, func(g *group) bool { return g.Name == name })
}

// addProperty takes a row of SHOW SCHEMA.
func (s *schemaReply) addProperty(row []value.Value) {
	element, name, property, types, count := row[0].Str(), row[1].Str(), row[2], row[3], row[4]
	groups := &s.Labels
	if element == "EDGE" {
		groups = &s.Types
	}
	if find(*groups, name) < 0 {
		*groups = append(*groups, &group{Name: name, Properties: map[string][]string{}})
	}
	if g := (*groups)[find(*groups, name)]; property.IsNull() {
		g.Count = count.Int()
	} else {
		g.Properties[property.Str()] = collect.Map(types.List(), value.Value.Str)
	}
}

// picture has a node for each label, whose id is its place in Labels, and an edge for each link.
func (s *schemaReply) picture() *graphview.Graph {
	graph := &graphview.Graph{Describe: func(v value.Value) (caption string, details []string) {
		var g *group
		if v.Kind() == value.KindNode {
			g = s.Labels[v.ID()]
		} else {
			g = s.Types[find(s.Types, v.Edge().Type)]
		}
		for key, types := range g.Properties {
			details = append(details, fmt.Sprintf("%s :: %s", key, strings.Join(types, " | ")))
		}
		slices.Sort(details)
		return g.Name, append(details, humanize.Comma(g.Count)+" in all")
	}}
	for i, g := range s.Labels {
		graph.Collect(value.Node{ID: uint32(i), Labels: []string{g.Name}}.Value())
	}
	for i, l := range s.Links {
		// The graph may have changed between the two queries.
		if from, to := find(s.Labels, l.From), find(s.Labels, l.To); from >= 0 && to >= 0 && find(s.Types, l.Type) >= 0 {
			graph.Collect(value.Edge{ID: uint32(i), Type: l.Type, From: uint32(from), To: uint32(to)}.Value())
		}
	}
	return graph
}
