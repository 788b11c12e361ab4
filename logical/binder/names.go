package binder

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/ast"
)

type nameKey struct {
	kind logical.NameKind
	name string
}

// nameUses gathers the labels, edge types and keys that a query mentions.
type nameUses struct {
	reads []logical.NameUse
	// written has an entry for every name met, which says whether the query writes it.
	written map[nameKey]bool
	// anyKey says that the query writes keys that are known only when it runs, and anyName labels and types too.
	anyKey, anyName bool
}

func (n *nameUses) read(kind logical.NameKind, name string, at ast.Node) {
	if _, met := n.written[nameKey{kind, name}]; !met {
		n.note(kind, name, false)
		n.reads = append(n.reads, logical.NameUse{Kind: kind, Name: name, Pos: at.Pos()})
	}
}

func (n *nameUses) write(kind logical.NameKind, names ...string) {
	for _, name := range names {
		n.note(kind, name, true)
	}
}

func (n *nameUses) note(kind logical.NameKind, name string, written bool) {
	if n.written == nil {
		n.written = map[nameKey]bool{}
	}
	n.written[nameKey{kind, name}] = written
}

func (n *nameUses) onlyRead() []logical.NameUse {
	return slices.DeleteFunc(slices.Clone(n.reads), func(use logical.NameUse) bool {
		return n.written[nameKey{use.Kind, use.Name}] || n.anyKey && use.Kind == logical.KeyName || n.anyName && use.Kind != logical.OuterName
	})
}

// labels binds a label expression, which may be absent, over elements of the given type.
func (b *binder) labels(expr ast.LabelExpr, of staticType) *logical.Labels {
	b.poll()
	combine := func(op logical.LabelsOp, operands ...ast.LabelExpr) *logical.Labels {
		labels := &logical.Labels{Op: op}
		for _, operand := range operands {
			labels.Args = append(labels.Args, b.labels(operand, of))
		}
		return labels
	}
	switch e := expr.(type) {
	case *ast.Label:
		if of.within(nodeType) {
			b.names.read(logical.LabelName, e.Name, e)
		} else if of.within(edgeType) {
			b.names.read(logical.TypeName, e.Name, e)
		}
		return &logical.Labels{Name: e.Name}
	case *ast.AnyLabel:
		return combine(logical.LabelAny)
	case *ast.NotLabel:
		return combine(logical.LabelNot, e.Operand)
	case *ast.AllLabels:
		return combine(logical.LabelAnd, e.Operands...)
	case *ast.SomeLabel:
		return combine(logical.LabelOr, e.Operands...)
	}
	return nil
}
