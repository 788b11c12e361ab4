package storagetest

import (
	"math"

	"github.com/plaitdb/plait/value"
)

// The sample has people, some of whom are also admins, cities, and more items than fit in a batch.
const (
	people = 30
	cities = 5
	items  = 1100
)

var (
	labelNames = []string{"Person", "Admin", "City", "Item"}
	typeNames  = []string{"KNOWS", "IN", "OWNS"}
	keyNames   = []string{"id", "name", "age", "score", "active"}
)

// samples has the values that each property takes in turn, null for none.
var samples = map[string][]value.Value{
	"name": {
		value.String("Ann"), value.String("ann"), value.String("Zoë"), value.String(""), value.Null(), value.String("Émile"),
		value.String(`O'Hara "\%_`), value.String("Bo"), value.String("Ann "), value.String("😀"), value.String("ｚ"),
	},
	"age": {value.Int(30), value.Int(-1), value.Null(), value.Int(41), value.Int(30), value.Int(1<<53 + 1), value.Int(0)},
	"score": {
		value.Float(1.5), value.Float(math.NaN()), value.Float(30), value.Null(), value.Float(math.Inf(-1)),
		value.Float(1 << 53), value.Float(0.1), value.Float(1.5),
	},
	"active": {value.Bool(true), value.Bool(false), value.Null()},
}

func propertiesOf(id int, keys ...string) map[string]value.Value {
	properties := map[string]value.Value{"id": value.Int(int64(id))}
	for _, key := range keys {
		if v := samples[key][id%len(samples[key])]; !v.IsNull() {
			properties[key] = v
		}
	}
	return properties
}

func sample() (g Graph) {
	for id := range people + cities + items {
		switch {
		case id < people && id%4 == 0:
			g.Nodes = append(g.Nodes, Node{[]string{"Admin", "Person"}, propertiesOf(id, "name", "age", "score", "active")})
		case id < people:
			g.Nodes = append(g.Nodes, Node{[]string{"Person"}, propertiesOf(id, "name", "age", "score", "active")})
		case id < people+cities:
			g.Nodes = append(g.Nodes, Node{[]string{"City"}, propertiesOf(id, "name")})
		default:
			g.Nodes = append(g.Nodes, Node{[]string{"Item"}, propertiesOf(id, "score")})
		}
	}
	add := func(edgeType string, from, to int, keys ...string) {
		g.Edges = append(g.Edges, Edge{edgeType, from, to, propertiesOf(len(g.Edges), keys...)})
	}
	// The last person knows nobody. These steps make self-loops, parallel edges, edges both ways and triangles.
	for from := range people - 1 {
		for _, to := range []int{from + 1, from + 2, from * from, from * 7}[:1+from%4] {
			add("KNOWS", from, to%(people-1), "age", "name")
		}
		if from%3 > 0 {
			add("IN", from, people+from%(cities-1))
		}
	}
	add("KNOWS", 0, 0)
	add("KNOWS", 0, 0)
	add("KNOWS", 1, 0, "age")
	add("KNOWS", 1, 1)
	add("IN", people, people+1)
	for item := range items - 20 {
		add("OWNS", max(0, item-1040)%people, people+cities+item, "active")
	}
	return g
}
