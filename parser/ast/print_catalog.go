package ast

import "strings"

// catalogWords could be read as syntax where a graph or a graph type is named.
const catalogWords = " ANY COPY CURRENT_GRAPH CURRENT_PROPERTY_GRAPH GRAPH HOME_GRAPH HOME_PROPERTY_GRAPH LIKE TYPE TYPED LABEL LABELS CONNECTING IMPLIES "

// QuoteInCatalog is Quote for the name of a graph, a graph type, or a part of one.
func QuoteInCatalog(name string) string {
	if quoted := Quote(name); quoted != name || !strings.Contains(catalogWords, " "+strings.ToUpper(name)+" ") {
		return quoted
	}
	return "`" + name + "`"
}

func (p *printer) catalogName(before string, name Expr) {
	switch text, isText := name.(*String); {
	case !isText:
		p.optional(before, name)
	case text.Value == CurrentGraph:
		p.write(before, "CURRENT_GRAPH")
	default:
		p.write(before, QuoteInCatalog(text.Value))
	}
}

func (p *printer) catalogCommand(statement Statement) {
	switch s := statement.(type) {
	case *InGraph:
		p.catalogName("USE ", s.Graph)
		p.write(" ")
		p.statement(s.Command)
	case *CreateGraph:
		p.create("GRAPH", s.IfExists, s.Name)
		p.typeSource(" TYPED ", s.Type)
		p.catalogName(" AS COPY OF ", s.CopyOf)
	case *CreateGraphType:
		p.create("GRAPH TYPE", s.IfExists, s.Name)
		p.typeSource(" AS COPY OF ", s.Type)
	case *DropGraph:
		p.write("DROP GRAPH")
		p.writeIf(s.IsType, " TYPE")
		p.writeIf(s.IfExists, " IF EXISTS")
		p.catalogName(" ", s.Name)
	case *AlterGraph:
		p.catalogName("ALTER GRAPH ", s.Name)
		p.typeSource(" TYPED ", s.Type)
	default:
		p.sessionCommand(s)
	}
}

func (p *printer) sessionCommand(statement Statement) {
	switch s := statement.(type) {
	case *SetGraph:
		p.catalogName("SESSION SET GRAPH ", s.Graph)
	case *SetParameter:
		p.write("SESSION SET VALUE ")
		p.writeIf(s.IfNotExists, "IF NOT EXISTS ")
		p.expr(&Parameter{Name: s.Name})
		p.writeIf(s.Type != nil, " :: ", s.Type.String())
		p.optional(" = ", s.Value)
	case *SetTimeZone:
		p.optional("SESSION SET TIME ZONE ", s.Zone)
	case *ResetSession:
		p.write("SESSION RESET")
		p.writeIf(s.Graph && !s.TimeZone, " GRAPH")
		p.writeIf(s.TimeZone && !s.Graph, " TIME ZONE")
		p.writeIf(s.Parameters && !s.Graph, " PARAMETERS")
		if s.Parameter != "" {
			p.optional(" ", &Parameter{Name: s.Parameter})
		}
	case *CloseSession:
		p.write("SESSION CLOSE")
	}
}

func (p *printer) create(noun string, ifExists IfExists, name Expr) {
	p.write("CREATE ")
	p.writeIf(ifExists == Replace, "OR REPLACE ")
	p.write(noun)
	p.writeIf(ifExists == Keep, " IF NOT EXISTS")
	p.catalogName(" ", name)
}

func (p *printer) typeSource(beforeName string, source TypeSource) {
	p.writeIf(source == TypeSource{}, " ANY")
	p.catalogName(beforeName, source.Named)
	p.catalogName(" LIKE ", source.Like)
	if source.Inline != nil {
		p.write(" ", source.Inline.String())
	}
}

// String returns the type on one line, in the pattern form.
func (t *GraphType) String() string {
	var p printer
	p.write("{")
	join(&p, t.Elements, ", ", func(e ElementType) {
		if e.From == nil {
			p.writeIf(e.Name != "", "NODE TYPE ", QuoteInCatalog(e.Name), " ")
			p.typeFiller("(", &e.TypeFiller, ")")
			return
		}
		p.writeIf(e.Name != "", "EDGE TYPE ", QuoteInCatalog(e.Name), " ")
		p.typeFiller("(", e.From, ")")
		p.typeFiller("-[", &e.TypeFiller, "]->")
		p.typeFiller("(", e.To, ")")
	})
	p.write("}")
	return p.String()
}

func (p *printer) typeFiller(opening string, f *TypeFiller, closing string) {
	labels := func(before string, names []string) {
		p.writeIf(len(names) > 0, before)
		join(p, names, "&", func(name string) { p.write(Quote(name)) })
	}
	p.write(opening)
	p.writeIf(f.Alias != "", QuoteInCatalog(f.Alias))
	labels(":", f.Labels)
	labels(" => :", f.Implied)
	if f.Properties != nil {
		p.writeIf(f.Alias != "" || len(f.Labels)+len(f.Implied) > 0, " ")
		p.fields(f.Properties)
	}
	p.write(closing)
}
