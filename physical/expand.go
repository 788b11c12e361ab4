package physical

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// Hop is the edges of a bound node that have certain types and point a certain way.
type Hop struct {
	From      Var
	Types     *logical.Labels
	Direction storage.Direction
}

// LinkKind says what the edges between two nodes do to a row.
type LinkKind uint8

// The kinds of Link.
const (
	// Each multiplies the bulk by their number.
	Each LinkKind = iota
	// Some keeps the row if there is one.
	Some
	// None keeps the row if there is none.
	None
)

// Link is a Hop that must, or must not, lead to a certain node.
type Link struct {
	Hop
	Kind LinkKind
}

func (l Link) text(vars logical.Vars, edge, to Var) string {
	prefix := [...]string{Each: "", Some: "EXISTS ", None: "NOT EXISTS "}[l.Kind]
	return prefix + nodeText(vars, l.From, nil) + edgeText(vars, edge, l.Types, l.Direction) + nodeText(vars, to, nil)
}

// Expand follows a Hop from each row to the nodes that pass its tests.
type Expand struct {
	Base
	Hop
	// Edge is none if nothing needs the edge.
	Edge, To Var
	// Labels is tested on To; it is nil where the data proves it.
	Labels *logical.Labels
	// Links tie To to other bound nodes, by intersecting neighbour lists.
	Links []Link
	// OtherNodes and OtherEdges are what To and the edge must differ from.
	OtherNodes, OtherEdges []Var
	// Weights, if set, is a plan that binds To by itself. A match counts as
	// many times as that plan yields its node: often not at all.
	Weights Step
	// Count binds nothing, and multiplies each row's bulk by its number of
	// matches; with Optional, by at least 1.
	Count, Optional bool
}

// Describe implements Step.
func (s *Expand) Describe(vars logical.Vars) (string, string) {
	parts := []string{nodeText(vars, s.From, nil) + edgeText(vars, s.Edge, s.Types, s.Direction) + nodeText(vars, s.To, s.Labels)}
	for _, link := range s.Links {
		parts = append(parts, link.text(vars, 0, s.To))
	}
	for _, other := range s.OtherNodes {
		parts = append(parts, vars.Name(s.To)+" <> "+vars.Name(other))
	}
	detail := strings.Join(parts, ", ") + otherEdgesText(vars, s.OtherEdges)
	if s.Weights != nil {
		detail += ", weighted by " + vars.Name(s.To)
	}
	switch {
	case s.Optional:
		return "CountEdges", "OPTIONAL " + detail
	case s.Count:
		return "CountEdges", detail
	case slices.ContainsFunc(s.Links, func(l Link) bool { return l.Kind != None }):
		return "Intersect", detail
	}
	return [...]string{storage.Out: "Out", storage.In: "In", storage.Both: "Both"}[s.Direction], detail
}

func otherEdgesText(vars logical.Vars, others []Var) string {
	const mostShown = 8
	switch {
	case len(others) == 0:
		return ""
	case len(others) > mostShown:
		return ", not an earlier edge"
	}
	return ", not edge " + join(others, vars.Name)
}

// Flow implements Step.
func (s *Expand) Flow() Flow {
	flow := Flow{Defines: []Var{s.Edge, s.To}, Reads: slices.Concat([]Var{s.From}, s.OtherNodes, s.OtherEdges)}
	for _, link := range s.Links {
		flow.Reads = append(flow.Reads, link.From)
	}
	if s.Weights != nil {
		flow.Sides = []Side{{Root: s.Weights, Needs: []Var{s.To}}}
	}
	return flow
}

// CountPairs multiplies each row's bulk by the number of ways to follow both Legs to different nodes.
type CountPairs struct {
	Base
	Legs [2]Leg
}

// Leg is one half of CountPairs. Its fields are as in Expand.
type Leg struct {
	Hop
	To      Var
	Labels  *logical.Labels
	Weights Step
}

// Expand returns the step that counts the leg's matches alone.
func (l Leg) Expand() *Expand {
	return &Expand{Hop: l.Hop, To: l.To, Labels: l.Labels, Weights: l.Weights, Count: true}
}

// Describe implements Step.
func (s *CountPairs) Describe(vars logical.Vars) (string, string) {
	_, first := s.Legs[0].Expand().Describe(vars)
	_, second := s.Legs[1].Expand().Describe(vars)
	return "CountPairs", first + ", " + second + ", " + vars.Name(s.Legs[0].To) + " <> " + vars.Name(s.Legs[1].To)
}

// Flow implements Step.
func (s *CountPairs) Flow() Flow {
	first, second := s.Legs[0].Expand().Flow(), s.Legs[1].Expand().Flow()
	return Flow{Defines: append(first.Defines, second.Defines...), Reads: append(first.Reads, second.Reads...), Sides: append(first.Sides, second.Sides...)}
}

// CountWedges is a counting Expand with one Link of kind Each. It tabulates all that lies two hops
// from the Leg's node, through To and back along the Link, and keeps that while the node stays the same.
type CountWedges struct {
	Base
	Leg
	Link       Hop
	OtherNodes []Var
}

func (s *CountWedges) asExpand() *Expand {
	expand := s.Expand()
	expand.Links, expand.OtherNodes = []Link{{Hop: s.Link}}, s.OtherNodes
	return expand
}

// Describe implements Step.
func (s *CountWedges) Describe(vars logical.Vars) (string, string) {
	_, detail := s.asExpand().Describe(vars)
	return "CountWedges", detail
}

// Flow implements Step.
func (s *CountWedges) Flow() Flow { return s.asExpand().Flow() }

// Connect tests a Link between two bound nodes. With an Edge, it yields a row for each edge.
type Connect struct {
	Base
	Link
	Edge, To   Var
	OtherEdges []Var
}

// Describe implements Step.
func (s *Connect) Describe(vars logical.Vars) (string, string) {
	return "Connect", s.text(vars, s.Edge, s.To) + otherEdgesText(vars, s.OtherEdges)
}

// Flow implements Step.
func (s *Connect) Flow() Flow {
	return Flow{Defines: []Var{s.Edge}, Reads: append([]Var{s.From, s.To}, s.OtherEdges...)}
}

// Ends matches a bound edge against a pattern: it binds From and To, or tests those that are bound.
type Ends struct {
	Base
	Edge, From, To     Var
	FromBound, ToBound bool
	Types              *logical.Labels
	// Either lets the edge also run from To to From.
	Either bool
}

// Describe implements Step.
func (s *Ends) Describe(vars logical.Vars) (string, string) {
	direction := storage.Out
	if s.Either {
		direction = storage.Both
	}
	return "Ends", nodeText(vars, s.From, nil) + edgeText(vars, s.Edge, s.Types, direction) + nodeText(vars, s.To, nil)
}

// Flow implements Step.
func (s *Ends) Flow() Flow {
	flow := Flow{Reads: []Var{s.Edge, s.From, s.To}}
	if !s.FromBound {
		flow.Defines = append(flow.Defines, s.From)
	}
	if !s.ToBound {
		flow.Defines = append(flow.Defines, s.To)
	}
	return flow
}

// Disjoint keeps the rows in which Subject shares no edge with any of Others. Each is an edge or a path.
type Disjoint struct {
	Base
	Subject Var
	Others  []Var
}

// Describe implements Step.
func (s *Disjoint) Describe(vars logical.Vars) (string, string) {
	return "DifferentEdges", vars.Name(s.Subject) + " from " + join(s.Others, vars.Name)
}

// Flow implements Step.
func (s *Disjoint) Flow() Flow { return Flow{Reads: append([]Var{s.Subject}, s.Others...)} }
