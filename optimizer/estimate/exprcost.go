package estimate

import (
	"math"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/optimizer/costs"
)

// ExprCost estimates the cost of evaluating an expression for one row.
func (est *Estimator) ExprCost(e *logical.Expr) float64 {
	var cost float64
	est.query.Walker.Tick()
	for _, arg := range e.Args {
		cost += est.ExprCost(arg)
	}
	work := e.Op.Info().Work
	if (work == logical.EachItem || work == logical.EachRow) && est.query.IsInvariant(e) {
		return 0 // It is computed once.
	}
	if e.Calls(catalog.VectorScore) || e.Calls(catalog.VectorMetric) {
		return cost + costs.Vector
	}
	switch work {
	case logical.EachItem:
		return min(DefaultListLength*(cost+costs.BoxedRow), math.MaxFloat32)
	case logical.EachRow:
		return est.guess(e).Cost + costs.FilterRow
	default:
		return cost + workCosts[work]
	}
}

var workCosts = [...]float64{
	logical.TypedLoop: costs.Kernel, logical.PropertyRead: costs.Property, logical.Search: costs.TextTest, logical.Boxed: costs.BoxedRow, logical.Allocating: costs.Call,
}

// KeyCost is what it takes to compute and hash one row's grouping keys, apart from those that are elements.
func (est *Estimator) KeyCost(keys []logical.Item) float64 {
	var cost float64
	for _, key := range keys {
		if key.Expr.Op != logical.Ref || !est.query.IsElement(key.Expr.Var) {
			cost += est.ExprCost(key.Expr) + costs.HashValue
		}
	}
	return cost
}
