package physical

import (
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// ExplainRow describes one step. IDs count from 1, and the root's Parent is 0.
type ExplainRow struct {
	ID, Parent   int
	Step, Detail string
	Rows, Cost   float64
}

// Explain returns a row for each of Steps.
func (p *Plan) Explain() []ExplainRow {
	steps, parents := p.Steps()
	vars := nameInOrder(p.Vars, steps)
	rows := make([]ExplainRow, len(steps))
	for i, step := range steps {
		name, detail := step.Describe(vars)
		base := step.Common()
		rows[i] = ExplainRow{ID: i + 1, Parent: parents[i], Step: name, Detail: detail, Rows: base.Rows, Cost: base.Cost}
	}
	return rows
}

// Steps lists the steps worth showing, each before its input and then its sides, and their parents' IDs.
func (p *Plan) Steps() (steps []Step, parents []int) {
	var visit func(step Step, parent int)
	visit = func(step Step, parent int) {
		steps, parents = append(steps, step), append(parents, parent)
		id := len(steps)
		input := step.Common().Input
		if _, isUnit := input.(*Unit); input != nil && !isUnit {
			visit(input, id)
		}
		for _, side := range Sides(step, step.Flow()) {
			if !side.Standby {
				visit(side.Root, id)
			}
		}
	}
	visit(p.Root, 0)
	return steps, parents
}

// nameInOrder numbers unnamed variables as the plan binds them, so that a plan
// reads the same however its query was written.
func nameInOrder(vars logical.Vars, steps []Step) logical.Vars {
	vars = slices.Clone(vars)
	count := 0
	for _, step := range slices.Backward(steps) {
		for _, v := range step.Flow().Defines {
			if v != 0 && vars[v].Name == "" {
				count++
				vars[v].Name = "_" + strconv.Itoa(count)
			}
		}
	}
	return vars
}

func join[T any](items []T, text func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = text(item)
	}
	return strings.Join(parts, ", ")
}

func withLabels(name string, labels *logical.Labels) string {
	if labels == nil {
		return name
	}
	return name + ":" + labels.String()
}

func nodeText(vars logical.Vars, v Var, labels *logical.Labels) string {
	return "(" + withLabels(vars.Name(v), labels) + ")"
}

func edgeText(vars logical.Vars, v Var, types *logical.Labels, direction storage.Direction) string {
	name := ""
	if v != 0 {
		name = vars.Name(v)
	}
	inside := "[" + withLabels(name, types) + "]"
	switch direction {
	case storage.Out:
		return "-" + inside + "->"
	case storage.In:
		return "<-" + inside + "-"
	default:
		return "-" + inside + "-"
	}
}

func itemText(vars logical.Vars, item logical.Item) string {
	return named(vars.Format(item.Expr), vars.Name(item.Var))
}

func named(text, name string) string {
	if text == name || "`"+text+"`" == name {
		return text
	}
	return text + " AS " + name
}
