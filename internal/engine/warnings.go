package engine

import (
	"fmt"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
	"github.com/plaitdb/plait/storage"
)

// Warning is a remark on a statement that ran.
type Warning struct {
	Status       string
	Message      string
	Line, Column int
}

// The statuses of warnings. Class 01 is the standard's for warnings; the subclasses are ours.
const (
	unknownLabel = "01P01"
	unknownType  = "01P02"
	unknownKey   = "01P03"
	outerName    = "01P04"
	unmetHint    = "01P05"
)

// maxWarnings bounds the search for near names, and the noise.
const maxWarnings = 20

// warnOf returns the warnings about a plan's names, and about the hints that it does not meet.
func warnOf(plan *physical.Plan, graph storage.Graph) []Warning {
	warnings := warn(plan.Logical.Reads, graph)
	for _, hint := range plan.Logical.Hints {
		steps, _ := plan.Steps()
		if !slices.ContainsFunc(steps, func(step physical.Step) bool { return meets(step, hint) }) {
			message := fmt.Sprintf("the hint %s is not followed: plans are chosen by their cost alone, and EXPLAIN shows this one", hint.Text)
			warnings = append(warnings, Warning{Status: unmetHint, Message: message, Line: hint.Pos.Line, Column: hint.Pos.Column})
		}
	}
	return warnings
}

func meets(step physical.Step, hint logical.Hint) bool {
	switch s := step.(type) {
	case *physical.Seek:
		return hint.Kind == logical.IndexHint && s.Element == hint.Vars[0] && s.Owner == hint.Label && slices.Equal(s.Keys, hint.Keys)
	case *physical.Scan:
		return hint.Kind == logical.ScanHint && s.Node == hint.Vars[0] && slices.Contains(s.Labels.Required(), hint.Label)
	case *physical.HashJoin:
		return hint.Kind == logical.JoinHint && !slices.ContainsFunc(hint.Vars, func(v logical.Var) bool { return !slices.Contains(s.BuildKeys, v) })
	}
	return false
}

// warn lists the names that a query looks for and the graph does not have, and those that Cypher would read differently.
func warn(reads []logical.NameUse, graph storage.Graph) []Warning {
	var warnings []Warning
	schema := graph.Schema()
	t, _ := catalog.TypeOfGraph(graph) // A type that cannot be read fails the statements that need it.
	for _, use := range reads {
		if t != nil && use.Kind != logical.OuterName {
			warnings = appendUndeclared(warnings, t, use)
		} else if !knows(schema, use) {
			warnings = append(warnings, warningFor(schema, use))
		}
		if len(warnings) == maxWarnings {
			break
		}
	}
	return warnings
}

// appendUndeclared appends a warning if a graph's type lacks a name, whatever its data has.
func appendUndeclared(warnings []Warning, t *catalog.GraphType, use logical.NameUse) []Warning {
	code, noun, types := unknownKey, "property", slices.Concat(t.Nodes, t.Edges)
	switch use.Kind {
	case logical.LabelName:
		code, noun, types = unknownLabel, "label", t.Nodes
	case logical.TypeName:
		code, noun, types = unknownType, "edge type", t.Edges
	default:
	}
	var names []string
	for _, element := range types {
		if use.Kind != logical.KeyName {
			names = append(names, element.Labels...)
			continue
		}
		for _, property := range element.Properties {
			names = append(names, property.Key)
		}
	}
	if slices.Contains(names, use.Name) {
		return warnings
	}
	message := fmt.Sprintf("the graph's type has no %s %q%s", noun, use.Name, suggest.Hint(use.Name, names))
	return append(warnings, Warning{Status: code, Message: message, Line: use.Pos.Line, Column: use.Pos.Column})
}

func knows(schema storage.Schema, use logical.NameUse) (known bool) {
	switch use.Kind {
	case logical.LabelName:
		_, known = schema.Label(use.Name)
	case logical.TypeName:
		_, known = schema.Type(use.Name)
	case logical.KeyName:
		_, known = schema.Key(use.Name)
	}
	return known
}

func warningFor(schema storage.Schema, use logical.NameUse) Warning {
	if use.Kind == logical.OuterName {
		return Warning{Status: outerName, Line: use.Pos.Line, Column: use.Pos.Column, Message: fmt.Sprintf(
			"%q here is the variable from outside the CALL, where Cypher would make a new one: list it, as in CALL (%[1]s) { }, or write CALL () { } for a new one", use.Name)}
	}
	var code, problem string
	var names []string
	switch use.Kind {
	case logical.LabelName:
		code, problem, names = unknownLabel, "no node has the label", schema.LabelNames()
	case logical.TypeName:
		code, problem, names = unknownType, "no edge has the type", schema.TypeNames()
	case logical.KeyName:
		code, problem, names = unknownKey, "no node or edge has the property", schema.KeyNames()
	}
	message := fmt.Sprintf("%s %q%s", problem, use.Name, suggest.Hint(use.Name, names))
	return Warning{Status: code, Message: message, Line: use.Pos.Line, Column: use.Pos.Column}
}
