package exporter

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/schema"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// statementBytes is about how long the script's statements grow.
const statementBytes = 64 << 10

// statements joins items into statements of bounded length.
type statements struct {
	out        sink
	head, tail string
	length     int
}

// add puts an item between a head and a tail: those of the open statement, if they are the same.
func (s *statements) add(head, item, tail string) error {
	if s.length > statementBytes || head != s.head || tail != s.tail {
		s.end()
	}
	if s.length == 0 {
		s.out.printf("%s\n  %s", head, item)
	} else {
		s.out.printf(",\n  %s", item)
	}
	s.head, s.tail, s.length = head, tail, s.length+len(item)
	return s.out.err()
}

func (s *statements) end() {
	if s.length > 0 {
		s.out.printf("%s;\n", s.tail)
	}
	s.length = 0
}

// writeScript writes one transaction. It fills the graph that is in use where it runs, and creates the others.
func (e *export) writeScript(ctx context.Context, out sink) error {
	out.printf("START TRANSACTION;\n")
	all, _ := e.graph.(paged.Catalog)
	for _, name := range e.namedTypes {
		t, err := all.NamedType(name)
		if err != nil {
			return err
		}
		out.printf("CREATE GRAPH TYPE %s AS %s;\n", ast.QuoteInCatalog(name), t.Text)
	}
	if err := e.writeGraph(ctx, out, ""); err != nil {
		return err
	}
	for _, name := range e.otherGraphs {
		graph, err := all.Graph(name)
		if err != nil {
			return err
		}
		out.printf("CREATE GRAPH %s ANY;\n", ast.QuoteInCatalog(name))
		if err := (&export{Options: e.Options, graph: graph}).writeGraph(ctx, out, ast.QuoteInCatalog(name)); err != nil {
			return status.Prefix(err, "graph %q", name)
		}
	}
	out.printf("COMMIT;\n")
	return nil
}

// writeGraph fills the graph with a quoted name, or else the one in use. Its type comes last, as the marks of writeElements would break it.
func (e *export) writeGraph(ctx context.Context, out sink, name string) error {
	use := ""
	if name != "" {
		use = "USE " + name + " "
	}
	if err := e.writeElements(ctx, out, use); err != nil {
		return err
	}
	for _, d := range e.definitions() {
		create := schema.Statement(d)
		create.IfNotExists = true
		out.printf("%s%s;\n", use, ast.Format(create))
	}
	t, err := catalog.TypeOfGraph(e.graph)
	if t == nil {
		return err
	}
	source := t.Text
	if t.Name != "" && e.Graph == "" {
		source = "TYPED " + ast.QuoteInCatalog(t.Name)
	}
	out.printf("ALTER GRAPH %s %s;\n", cmp.Or(name, "CURRENT_GRAPH"), source)
	return nil
}

// writeElements gives the nodes a label and a number for the edges to find them by, and then takes those away. Each statement starts with use.
func (e *export) writeElements(ctx context.Context, out sink, use string) error {
	mark := e.unusedName()
	out.printf("%sCREATE INDEX %[2]s FOR (n:%[2]s) ON (n.%[2]s);\n", use, mark)
	s := &statements{out: out}
	err := e.walk(ctx, func(n value.Node) error {
		fields := []string{fmt.Sprintf("%s: %d", mark, n.ID)}
		for _, key := range slices.Sorted(maps.Keys(n.Properties)) {
			fields = append(fields, ast.Quote(key)+": "+literal(n.Properties[key]))
		}
		var labels strings.Builder
		for _, label := range n.Labels {
			labels.WriteString(":" + ast.Quote(label))
		}
		return s.add(use+"INSERT", fmt.Sprintf("(%s:%s {%s})", &labels, mark, strings.Join(fields, ", ")), "")
	}, func(edge value.Edge) error {
		item, fields := fmt.Sprintf("[%d, %d", edge.From, edge.To), []string{}
		for i, key := range slices.Sorted(maps.Keys(edge.Properties)) {
			item, fields = item+", "+literal(edge.Properties[key]), append(fields, fmt.Sprintf("%s: e[%d]", ast.Quote(key), i+2))
		}
		filler := ast.Quote(edge.Type)
		if len(fields) > 0 {
			filler += " {" + strings.Join(fields, ", ") + "}"
		}
		tail := fmt.Sprintf("\n] MATCH (a:%[1]s {%[1]s: e[0]}), (b:%[1]s {%[1]s: e[1]}) INSERT (a)-[:%s]->(b)", mark, filler)
		return s.add(use+"FOR e IN [", item+"]", tail)
	})
	if err != nil {
		return err
	}
	s.end()
	out.printf("%[1]sDROP INDEX %[2]s;\n%[1]sMATCH (n:%[2]s) REMOVE n.%[2]s, n:%[2]s;\n", use, mark)
	return nil
}

// literal returns an expression for v, which is a literal unless it has a float that is not finite.
func literal(v value.Value) string {
	switch f := v.Float(); {
	case math.IsNaN(f):
		return "0.0 / 0.0"
	case math.IsInf(f, 0):
		return fmt.Sprintf("%.1f / 0.0", math.Copysign(1, f))
	case v.Kind() == value.KindList:
		return "[" + strings.Join(collect.Map(v.List(), literal), ", ") + "]"
	}
	return v.String()
}

func (e *export) unusedName() string {
	names := e.graph.Schema()
	name := "_exported"
	for slices.Contains(names.LabelNames(), name) || slices.Contains(names.KeyNames(), name) {
		name += "_"
	}
	return name
}
