package listing

import (
	"cmp"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/graphtype"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// eachGraph visits the home graph, and then the others in order of name. open returns the one that is visited.
func (r request) eachGraph(visit func(name string, open func() (storage.Graph, error)) error) error {
	return r.ViewHome(r.host, func(home storage.Graph) (err error) {
		var names []string
		others, hasOthers := home.(paged.Catalog)
		if hasOthers {
			names, err = others.GraphNames()
		}
		err = cmp.Or(err, visit(catalog.HomeGraph, func() (storage.Graph, error) { return home, nil }))
		for i := 0; i < len(names) && err == nil; i++ {
			err = cmp.Or(r.host.Context().Err(), visit(names[i], func() (storage.Graph, error) { return others.Graph(names[i]) }))
		}
		return err
	})
}

func graphs(req request) (rows []row, err error) {
	err = req.eachGraph(func(name string, open func() (storage.Graph, error)) error {
		graph, err := open()
		if err != nil {
			return err
		}
		t, err := catalog.TypeOfGraph(graph)
		r := row{"name": value.String(name), "type": value.String("ANY")}
		if t != nil {
			r["type"] = value.String(cmp.Or(t.Name, t.Text))
		}
		if counts, ok := graph.(storage.Counts); ok {
			var edges int64
			for edgeType := range graph.Schema().TypeNames() {
				edges += counts.CountEdges(storage.AnyLabel, storage.TypeID(edgeType), storage.AnyLabel)
			}
			r["nodes"], r["edges"] = value.Int(counts.CountNodes(storage.AnyLabel)), value.Int(edges)
		}
		rows = append(rows, r)
		return err
	})
	return rows, err
}

// databases lists the graphs as Neo4j lists its databases.
func databases(req request) (rows []row, err error) {
	wanted := req.show.Graph
	err = req.eachGraph(func(name string, _ func() (storage.Graph, error)) error {
		isHome, aliases := catalog.IsHome(name), texts()
		if wanted != "" && wanted != name && (!isHome || !catalog.IsHome(wanted)) {
			return nil
		}
		if isHome {
			name, aliases = "neo4j", texts(name)
		}
		access := value.String("read-write")
		if req.ReadOnly {
			access = value.String("read-only")
		}
		rows = append(rows, row{
			"name": value.String(name), "type": value.String("standard"), "aliases": aliases, "access": access,
			"role": value.String("primary"), "writer": value.Bool(!req.ReadOnly), "default": value.Bool(isHome), "home": value.Bool(isHome),
			"requestedStatus": value.String("online"), "currentStatus": value.String("online"), "statusMessage": value.String(""), "constituents": texts(),
		})
		return nil
	})
	return rows, err
}

func graphTypes(req request) (rows []row, err error) {
	err = req.ViewHome(req.host, func(home storage.Graph) error {
		types, ok := home.(paged.Catalog)
		if !ok {
			return nil
		}
		names, err := types.GraphTypeNames()
		for _, name := range names {
			t, err := types.NamedType(name)
			if err != nil {
				return err
			}
			rows = append(rows, row{"name": value.String(name), "definition": value.String(t.Text)})
		}
		return err
	})
	return rows, err
}

func inferredType(req request) ([]row, error) {
	counted, ok := req.host.Graph().(catalog.CensusTaker)
	if !ok {
		return nil, status.New(status.NotSupported, "SHOW INFERRED GRAPH TYPE is not supported by this back end: use SHOW SCHEMA")
	}
	return []row{{"definition": value.String(graphtype.Infer(counted.Census()).String())}}, nil
}
