// Package graphtype gives the syntax of a graph type its meaning, and finds the type that some data fits.
// It is not offered to users.
package graphtype

import (
	"context"
	"math"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuetype"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// Parse reads the Text of a type.
func Parse(name, text string) (*catalog.GraphType, error) {
	// The limits that the type was first read under may have been higher than the defaults.
	tree, err := parser.ParseContext(context.Background(), "CREATE GRAPH TYPE t AS "+text, parser.Limits{Size: math.MaxInt32, Depth: 10_000})
	if create, ok := tree.(*ast.CreateGraphType); ok && create.Type.Inline != nil {
		var t *catalog.GraphType
		if t, err = Resolve(create.Type.Inline); err == nil {
			t.Name = name
			return t, nil
		}
	}
	return nil, status.New(status.Damaged, "the database is damaged: a graph type cannot be read: %v", err)
}

// Resolve returns the type, which has no name yet.
func Resolve(written *ast.GraphType) (_ *catalog.GraphType, err error) {
	defer abort.Catch(&err)
	r := resolver{GraphType: &catalog.GraphType{Text: written.String()}, aliases: map[string][]string{}}
	for _, e := range written.Elements {
		if e.From == nil {
			r.declareNode(&e.TypeFiller)
			r.alias(e.Name, &e.TypeFiller)
		}
	}
	// An end that has properties declares its node type in place.
	for _, e := range written.Elements {
		for _, end := range []*ast.TypeFiller{e.From, e.To} {
			if end != nil && (end.Properties != nil || end.Alias != "" && len(end.Labels) > 0 && r.NodeType(labelsOf(end)) == nil) {
				r.declareNode(end)
			}
		}
	}
	for _, e := range written.Elements {
		if e.From != nil {
			r.declareEdge(e)
		}
	}
	return r.GraphType, nil
}

type resolver struct {
	*catalog.GraphType
	// aliases has the labels of the node type that each name stands for.
	aliases map[string][]string
	// keyed has the node types that have labels on both sides of =>.
	keyed []*ast.TypeFiller
}

func fail(at ast.Node, format string, args ...any) {
	abort.At(at.Pos(), status.InvalidReference, format, args...)
}

func sorted(labels []string) []string { return slices.Compact(slices.Sorted(slices.Values(labels))) }

func labelsOf(f *ast.TypeFiller) []string { return sorted(slices.Concat(f.Labels, f.Implied)) }

func (r *resolver) declareNode(f *ast.TypeFiller) {
	if r.NodeType(labelsOf(f)) != nil {
		fail(f, "another node type has the same labels: declare it once, and refer to it by an alias or by its labels alone")
	}
	r.Nodes = append(r.Nodes, catalog.ElementType{Labels: labelsOf(f), Properties: properties(f)})
	if r.alias(f.Alias, f); f.Implied != nil {
		r.keyed = append(r.keyed, f)
	}
}

func (r *resolver) alias(name string, f *ast.TypeFiller) {
	if other, taken := r.aliases[name]; taken && !slices.Equal(other, labelsOf(f)) {
		fail(f, "%s stands for another node type", ast.Quote(name))
	}
	if name != "" {
		r.aliases[name] = labelsOf(f)
	}
}

func (r *resolver) declareEdge(e ast.ElementType) {
	labels, from, to := labelsOf(&e.TypeFiller), r.end(e.From), r.end(e.To)
	if len(labels) != 1 {
		abort.At(e.Pos(), status.NotSupported, "an edge type with %d labels is not supported: every edge has one", len(labels))
	}
	if r.EdgeType(from, labels[0], to) != nil {
		fail(e, "another edge type has the same label and the same ends")
	}
	r.Edges = append(r.Edges, catalog.ElementType{Labels: labels, From: from, To: to, Properties: properties(&e.TypeFiller)})
}

// end returns the labels of the node type that an edge type's end refers to.
func (r *resolver) end(f *ast.TypeFiller) []string {
	labels := labelsOf(f)
	if len(labels) == 0 && f.Alias != "" {
		aliased, known := r.aliases[f.Alias]
		if !known {
			fail(f, "no node type has the name or alias %s", ast.Quote(f.Alias))
		}
		return aliased
	}
	if r.NodeType(labels) != nil {
		r.alias(f.Alias, f)
		return labels
	}
	keyed := slices.DeleteFunc(slices.Clone(r.keyed), func(other *ast.TypeFiller) bool { return !slices.Equal(sorted(other.Labels), labels) })
	if len(keyed) != 1 {
		fail(f, "no node type has just these labels: declare it, if need be with no properties")
	}
	return labelsOf(keyed[0])
}

func properties(f *ast.TypeFiller) (declared []catalog.DeclaredProperty) {
	seen := map[string]bool{}
	for _, p := range f.Properties {
		if seen[p.Key.Text] {
			fail(p.Key, "the property %s is listed twice", ast.Quote(p.Key.Text))
		}
		seen[p.Key.Text] = true
		test, err := valuetype.Test(p.Type)
		abort.Check(err, p.Type[0].Pos())
		if !valuetype.IsStorable(p.Type) {
			abort.At(p.Type[0].Pos(), status.NotSupported, "a property of type %s is not supported: no such value can be stored", p.Type)
		}
		declared = append(declared, catalog.DeclaredProperty{Key: p.Key.Text, Type: p.Type.String(), Allows: func(v value.Value) bool {
			holds, _ := test.Call(nil, []value.Value{v}) // A test cannot fail.
			return holds.Bool()
		}})
	}
	return declared
}
