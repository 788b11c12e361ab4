package ast

import "strings"

func (p *printer) clauses(clauses []Clause) { join(p, clauses, " ", p.clause) }

func (p *printer) clause(clause Clause) {
	switch c := clause.(type) {
	case *Match:
		p.writeIf(c.Optional, "OPTIONAL ")
		p.write("MATCH ")
		p.writeIf(c.Repeatable, "REPEATABLE ELEMENTS ")
		join(p, c.Paths, ", ", p.path)
		p.writeIf(len(c.Hints) > 0, " ")
		join(p, c.Hints, " ", p.hint)
		if s := c.Search; s != nil {
			p.optional(" SEARCH "+Quote(s.Variable.Text)+" IN (VECTOR INDEX "+Quote(s.Index.Text)+" FOR ", s.Query)
			p.optional(" WHERE ", s.Where)
			p.optional(" LIMIT ", s.Limit)
			p.write(")")
			p.writeIf(s.Score.Text != "", " SCORE AS ", Quote(s.Score.Text))
		}
		p.optional(" WHERE ", c.Where)
		p.writeIf(c.Yield != nil, " YIELD ")
		join(p, c.Yield, ", ", func(name Name) { p.write(Quote(name.Text)) })
	case *OptionalBlock:
		p.write("OPTIONAL { ")
		p.clauses(c.Clauses)
		p.write(" }")
	case *Filter:
		p.optional("FILTER ", c.Condition)
	case *Let:
		p.write("LET ")
		join(p, c.Bindings, ", ", func(binding Entry) { p.binding("", binding) })
	case *For:
		p.optional("FOR "+Quote(c.Variable.Text)+" IN ", c.List)
		p.writeIf(c.Counter == WithOrdinality, " WITH ORDINALITY ", Quote(c.CounterVariable.Text))
		p.writeIf(c.Counter == WithOffset, " WITH OFFSET ", Quote(c.CounterVariable.Text))
	case *LoadCSV:
		p.write("LOAD CSV ")
		p.writeIf(c.Headers, "WITH HEADERS ")
		p.optional("FROM ", c.URL)
		p.write(" AS ", Quote(c.Variable.Text))
		p.writeIf(c.Delimiter != "", " FIELDTERMINATOR '", stringEscaper.Replace(c.Delimiter), "'")
	case *Page:
		var page printer
		page.page(c)
		p.write(page.String()[1:])
	case *With:
		p.projection("WITH ", &c.Projection)
		p.optional(" WHERE ", c.Where)
	case *Return:
		p.projection("RETURN ", &c.Projection)
	case *Use:
		p.catalogName("USE ", c.Graph)
	case *Finish:
		p.write("FINISH")
	case *CallSubquery:
		p.callSubquery(c)
	case *CallProcedure:
		p.callProcedure(c)
	default:
		p.writingClause(c)
	}
}

func (p *printer) binding(keyword string, binding Entry) {
	name := Quote(binding.Key.Text)
	if typed, ok := binding.Value.(*Cast); ok && typed.Variable == binding.Key.Text {
		p.optional("VALUE "+name+" :: "+typed.Type.String()+" = ", typed.Subject)
	} else {
		p.optional(keyword+name+" = ", binding.Value)
	}
}

func (p *printer) writingClause(clause Clause) {
	switch c := clause.(type) {
	case *Insert:
		p.write("INSERT ")
		join(p, c.Paths, ", ", p.path)
	case *Merge:
		p.write("MERGE ")
		p.path(c.Path)
		p.updates(" ON CREATE SET ", c.OnCreate)
		p.updates(" ON MATCH SET ", c.OnMatch)
	case *Set:
		p.updates("SET ", c.Updates)
	case *Remove:
		p.updates("REMOVE ", c.Updates)
	case *Delete:
		p.writeIf(c.Detach, "DETACH ")
		p.write("DELETE ")
		p.exprs(c.Targets)
	case *Foreach:
		p.optional("FOREACH ("+Quote(c.Variable.Text)+" IN ", c.List)
		p.write(" | ")
		p.clauses(c.Clauses)
		p.write(")")
	}
}

func (p *printer) updates(keyword string, updates []Update) {
	p.writeIf(len(updates) > 0, keyword)
	join(p, updates, ", ", func(u Update) {
		p.subject(u.Target)
		if u.ComputedKey != nil {
			p.optional("[", u.ComputedKey)
			p.write("]")
		} else if u.Op == SetProperty || u.Op == RemoveProperty {
			p.write(".", Quote(u.Key))
		}
		for _, label := range u.Labels {
			p.write(":", Quote(label))
		}
		for _, names := range u.ComputedLabels {
			p.optional(":$(", names)
			p.write(")")
		}
		if u.Op == MergeProperties {
			p.optional(" += ", u.Value)
		} else {
			p.optional(" = ", u.Value)
		}
	})
}

func (p *printer) projection(keyword string, c *Projection) {
	p.write(keyword)
	p.writeIf(c.Distinct, "DISTINCT ")
	p.writeIf(c.Star, "*")
	p.writeIf(c.Star && len(c.Items) > 0, ", ")
	join(p, c.Items, ", ", func(item Item) {
		p.expr(item.Expr)
		p.writeIf(item.Alias.Text != "", " AS ", Quote(item.Alias.Text))
	})
	p.writeIf(c.Grouped, " GROUP BY ")
	p.writeIf(c.Grouped && len(c.GroupBy) == 0, "()")
	p.exprs(c.GroupBy)
	p.optional(" HAVING ", c.Having)
	p.page(&c.Page)
}

func (p *printer) page(page *Page) {
	p.writeIf(len(page.OrderBy) > 0, " ORDER BY ")
	join(p, page.OrderBy, ", ", func(key SortKey) {
		p.expr(key.Expr)
		p.writeIf(key.Descending, " DESC")
		p.writeIf(key.Nulls == NullsFirst, " NULLS FIRST")
		p.writeIf(key.Nulls == NullsLast, " NULLS LAST")
	})
	p.optional(" OFFSET ", page.Offset)
	p.optional(" LIMIT ", page.Limit)
}

func (p *printer) callSubquery(c *CallSubquery) {
	p.writeIf(c.Optional, "OPTIONAL ")
	p.write("CALL ")
	if c.Scoped {
		p.write("(")
		p.writeIf(c.ImportAll, "*")
		join(p, c.Imports, ", ", p.name)
		p.write(") ")
	}
	p.write("{ ")
	p.statement(c.Query)
	p.write(" }")
	if t := c.Transactions; t != nil {
		p.write(" IN")
		p.optional(" ", t.Concurrency)
		p.writeIf(t.Concurrent, " CONCURRENT")
		p.write(" TRANSACTIONS")
		p.optional(" OF ", t.Rows)
		p.writeIf(t.Rows != nil, " ROWS")
		p.writeIf(t.OnError == Continue, " ON ERROR CONTINUE")
		p.writeIf(t.OnError == Break, " ON ERROR BREAK")
		p.writeIf(t.Status.Text != "", " REPORT STATUS AS ", Quote(t.Status.Text))
	}
}

func (p *printer) hint(h Hint) {
	p.write("USING ", [...]string{IndexHint: "INDEX ", ScanHint: "SCAN ", JoinHint: "JOIN ON "}[h.Kind])
	join(p, h.Variables, ", ", p.name)
	p.writeIf(h.Kind != JoinHint, ":", Quote(h.Label))
	p.writeIf(h.Kind == IndexHint, "(")
	join(p, h.Keys, ", ", func(key string) { p.write(Quote(key)) })
	p.writeIf(h.Kind == IndexHint, ")")
}

func (p *printer) callProcedure(c *CallProcedure) {
	p.writeIf(c.Optional, "OPTIONAL ")
	p.write("CALL ")
	p.qualified(c.Name)
	if !c.Implicit {
		p.write("(")
		p.exprs(c.Args)
		p.write(")")
	}
	p.writeIf(c.YieldAll, " YIELD *")
	p.writeIf(len(c.Yield) > 0, " YIELD ")
	join(p, c.Yield, ", ", func(item YieldItem) {
		p.name(item.Column)
		p.writeIf(item.Alias.Text != "", " AS ", Quote(item.Alias.Text))
	})
	p.optional(" WHERE ", c.Where)
}

// qualified writes the name of a function or procedure.
func (p *printer) qualified(name string) {
	if p.foldFunctions {
		name = strings.ToLower(name)
	}
	switch strings.ToLower(name) {
	case "cast", "any", "none", "single", "reduce", "shortestpath", "allshortestpaths":
		p.write("`", name, "`")
		return
	}
	if strings.Contains("."+name+".", "..") {
		p.write(Quote(name))
		return
	}
	join(p, strings.Split(name, "."), ".", func(part string) { p.write(Quote(part)) })
}
