// Package workload has the queries that benchmarks run, with their data. It is not offered to users.
package workload

import (
	"context"
	_ "embed" // For the queries.
	"os"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/bench/social"
)

// Query is one question, in each engine's language. A language may be missing.
type Query struct {
	Name, Group      string
	GQL, Cypher, SQL string
}

// Workload is some queries and the files that they are about.
type Workload struct {
	Queries []Query
	Import  plait.ImportOptions
	// People are the ids that parameters take.
	People []int64
}

// Params returns the parameters for each execution in a round of a query.
func (w *Workload) Params(q Query) []map[string]int64 {
	if !strings.Contains(q.GQL, "$id") {
		return []map[string]int64{{}}
	}
	rounds := make([]map[string]int64, len(w.People)-1)
	for i := range rounds {
		if rounds[i] = map[string]int64{"id": w.People[i]}; strings.Contains(q.GQL, "$other") {
			rounds[i]["other"] = w.People[i+1]
		}
	}
	return rounds
}

// askers is how many people parameters run over.
const askers = 41

func parse(text string) ([]Query, error) {
	var byName map[string]Query
	layout, err := toml.Decode(text, &byName)
	var queries []Query
	for _, key := range layout.Keys() {
		if q := byName[key[0]]; len(key) == 1 {
			q.Name = key[0]
			queries = append(queries, q)
		}
	}
	return queries, err
}

//go:embed social.toml
var socialQueries string

// Social writes a generated network's tables to a folder, and returns the workload on them.
func Social(folder string, tables []*social.Table) (w *Workload, err error) {
	w = &Workload{}
	if w.Queries, err = parse(socialQueries); err != nil {
		return nil, err
	}
	for _, table := range tables {
		for i := 0; i < askers && table.Name == "Person"; i++ {
			w.People = append(w.People, int64(i*len(table.Rows)/askers))
		}
	}
	w.Import, err = social.Write(folder, tables)
	return w, err
}

// LDBC returns the queries of bench/workload.toml in the shared folder, on one
// of the data sets there. The error is fs.ErrNotExist if the folder is absent.
func LDBC(shared, dataSet string) (w *Workload, err error) {
	queries, err := os.ReadFile(filepath.Join(shared, "bench", "workload.toml"))
	if err != nil {
		return nil, err
	}
	w = &Workload{Import: plait.ImportOptions{Delimiter: '|'}}
	if w.Queries, err = parse(string(queries)); err != nil {
		return nil, err
	}
	folder := filepath.Join(shared, "data", dataSet)
	flags, err := os.ReadFile(filepath.Join(folder, "import.flags"))
	for _, flag := range strings.Fields(string(flags)) {
		switch parts := strings.Split(flag, "="); parts[0] {
		case "--nodes":
			w.Import.Nodes = append(w.Import.Nodes, plait.ImportFile{Path: filepath.Join(folder, parts[2]), Labels: strings.Split(parts[1], ":")})
		case "--edges":
			w.Import.Edges = append(w.Import.Edges, plait.ImportFile{Path: filepath.Join(folder, parts[2]), Type: parts[1]})
		}
	}
	return w, err
}

// Load imports the workload's files. If it has no People yet, it picks them by their friendships, so that the sociable come up more.
func (w *Workload) Load(ctx context.Context, db *plait.DB) error {
	if _, err := db.Import(ctx, w.Import); err != nil || len(w.People) > 0 {
		return err
	}
	ids, err := plait.Collect[int64](ctx, db, "MATCH (p:Person)-[:KNOWS]->() RETURN p.id ORDER BY id(p)")
	for i := 0; i < askers && len(ids) > 0; i++ {
		w.People = append(w.People, ids[i*len(ids)/askers])
	}
	return err
}
