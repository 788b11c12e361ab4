package remote

import (
	"maps"
	"slices"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/zone"
	"github.com/plaitdb/plait/internal/values/crs"
	"github.com/plaitdb/plait/value"
)

// toDriver converts a parameter. The server refuses a node, an edge or a path, so those are left for the driver to refuse.
func toDriver(v value.Value) any {
	switch t := v.Time(); v.Kind() {
	case value.KindList:
		return append([]any{}, collect.Map(v.List(), toDriver)...)
	case value.KindMap:
		entries := map[string]any{}
		for _, e := range v.Entries() {
			entries[e.Key.Text()] = toDriver(e.Value)
		}
		return entries
	case value.KindDate:
		return neo4j.Date(t)
	case value.KindLocalTime:
		return neo4j.LocalTime(t)
	case value.KindTime:
		return neo4j.Time(t)
	case value.KindLocalDateTime:
		return neo4j.LocalDateTime(t)
	case value.KindDateTime:
		if _, offset := t.Zone(); zone.Name(t.Location()) == "" {
			return t.In(time.FixedZone("Offset", offset)) // The driver takes any other name for that of a place.
		}
		return t
	case value.KindDuration:
		d := v.Duration()
		return neo4j.DurationOf(d.Months, d.Days, d.Seconds, int(d.Nanoseconds))
	case value.KindPoint:
		p := v.Point()
		if system, _ := crs.BySRID(int64(p.SRID)); system.HasZ {
			return neo4j.Point3D{SpatialRefId: uint32(p.SRID), X: p.X, Y: p.Y, Z: p.Z}
		}
		return neo4j.Point2D{SpatialRefId: uint32(p.SRID), X: p.X, Y: p.Y}
	default:
		return v.Any()
	}
}

// fromDriver converts a result. The driver loses the order of a map's keys, so they are sorted.
func fromDriver(x any) value.Value {
	switch x := x.(type) {
	case []any:
		return value.List(collect.Map(x, fromDriver))
	case map[string]any:
		return value.Map(collect.Map(slices.Sorted(maps.Keys(x)), func(key string) value.Entry {
			return value.Entry{Key: value.String(key), Value: fromDriver(x[key])}
		}))
	case neo4j.Node:
		return nodeOf(x).Value()
	case neo4j.Relationship:
		return edgeOf(x).Value()
	case neo4j.Path:
		return pathOf(x).Value()
	case neo4j.Date:
		return value.Instant(value.KindDate, x.Time())
	case neo4j.LocalTime:
		return value.Instant(value.KindLocalTime, x.Time())
	case neo4j.Time:
		return value.Instant(value.KindTime, x.Time())
	case neo4j.LocalDateTime:
		return value.Instant(value.KindLocalDateTime, x.Time())
	case neo4j.Duration:
		return value.Duration{Months: x.Months, Days: x.Days, Seconds: x.Seconds, Nanoseconds: int32(x.Nanos)}.Value()
	case neo4j.Point2D:
		return value.Point{SRID: int(x.SpatialRefId), X: x.X, Y: x.Y}.Value()
	case neo4j.Point3D:
		return value.Point{SRID: int(x.SpatialRefId), X: x.X, Y: x.Y, Z: x.Z}.Value()
	case *neo4j.InvalidValue: // It is a datetime in a zone that this machine does not know.
		return value.String("unreadable value: " + x.Err.Error())
	}
	v, _ := value.Of(x) // The driver's other types are Go's own.
	return v
}

func propertiesOf(properties map[string]any) map[string]value.Value {
	converted := make(map[string]value.Value, len(properties))
	for key, x := range properties {
		converted[key] = fromDriver(x)
	}
	return converted
}

//nolint:staticcheck // Plait's ids are numbers.
func nodeOf(n neo4j.Node) value.Node {
	return value.Node{ID: uint32(n.Id), Labels: n.Labels, Properties: propertiesOf(n.Props)}
}

//nolint:staticcheck // Plait's ids are numbers.
func edgeOf(e neo4j.Relationship) value.Edge {
	return value.Edge{ID: uint32(e.Id), Type: e.Type, From: uint32(e.StartId), To: uint32(e.EndId), Properties: propertiesOf(e.Props)}
}

// pathOf lists a node each time that the path is at it. The driver lists it once.
func pathOf(p neo4j.Path) value.Path {
	byID := map[uint32]value.Node{}
	for _, n := range collect.Map(p.Nodes, nodeOf) {
		byID[n.ID] = n
	}
	path := value.Path{Nodes: []value.Node{nodeOf(p.Nodes[0])}, Edges: collect.Map(p.Relationships, edgeOf)}
	for i, e := range path.Edges {
		next := e.To
		if e.From != path.Nodes[i].ID {
			next = e.From
		}
		path.Nodes = append(path.Nodes, byID[next])
	}
	return path
}
