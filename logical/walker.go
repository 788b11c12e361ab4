package logical

import "slices"

// Walker goes through expressions, but not their subqueries, and polls as it does. It is for one goroutine.
type Walker struct {
	// Poll may panic to end the walk.
	Poll  func()
	parts int
}

// Tick counts one small piece of work.
func (w *Walker) Tick() {
	const partsPerPoll = 1 << 10
	if w.parts++; w.parts%partsPerPoll == 0 {
		w.Poll()
	}
}

// Has reports whether found holds for e or for an operand at any depth.
func (w *Walker) Has(e *Expr, found func(*Expr) bool) bool {
	return e.Has(func(part *Expr) bool {
		w.Tick()
		return found(part)
	})
}

// Walk visits e and its operands at any depth.
func (w *Walker) Walk(e *Expr, visit func(*Expr)) {
	w.Has(e, func(part *Expr) bool {
		visit(part)
		return false
	})
}

// FreeVars returns the variables that exprs need from the row. outer gives those that a subquery needs.
func (w *Walker) FreeVars(outer func(subquery *Expr) []Var, exprs ...*Expr) []Var {
	var free, bound []Var
	for _, e := range exprs {
		w.Walk(e, func(part *Expr) {
			bound = append(bound, part.Binds()...)
			if part.Op == Ref {
				free = Mention(free, part.Var)
			} else if part.Subquery != nil {
				free = append(free, outer(part)...)
			}
		})
	}
	return slices.DeleteFunc(Unique(free), VarSet{}.With(bound...).Has)
}
