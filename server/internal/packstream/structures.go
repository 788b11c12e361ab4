package packstream

import (
	"strconv"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/zone"
	"github.com/plaitdb/plait/internal/values/crs"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/value"
)

// The tags of the structures that are values.
const (
	nodeTag          = 'N'
	edgeTag          = 'R'
	unboundEdgeTag   = 'r'
	pathTag          = 'P'
	dateTag          = 'D'
	timeTag          = 'T'
	localTimeTag     = 't'
	localDateTimeTag = 'd'
	offsetTag        = 'I'
	zonedTag         = 'i'
	oldOffsetTag     = 'F'
	oldZonedTag      = 'f'
	durationTag      = 'E'
	point2DTag       = 'X'
	point3DTag       = 'Y'
)

const (
	secondsPerDay = 24 * 60 * 60
	billion       = int64(time.Second)
)

func (e *Encoder) structure(v value.Value) {
	switch v.Kind() {
	case value.KindNode:
		e.node(v.Node())
	case value.KindEdge:
		e.edge(v.Edge())
	case value.KindPath:
		e.path(v.Path())
	case value.KindDuration:
		d := v.Duration()
		e.integers(durationTag, d.Months, d.Days, d.Seconds, int64(d.Nanoseconds))
	case value.KindPoint:
		e.point(v.Point())
	default:
		e.instant(v.Kind(), v.Time())
	}
}

func (e *Encoder) integers(tag byte, fields ...int64) {
	e.Struct(tag, len(fields))
	for _, field := range fields {
		e.Int(field)
	}
}

// element starts a node or an edge, which has more fields where it has element ids.
func (e *Encoder) element(tag byte, fields, elementIDs int, id uint32) {
	if e.ElementIDs {
		fields += elementIDs
	}
	e.Struct(tag, fields)
	e.Int(int64(id))
}

// elementID appends what the function elementId gives.
func (e *Encoder) elementID(prefix byte, id uint32) {
	if e.ElementIDs {
		start := len(e.Buffer)
		e.Buffer = strconv.AppendUint(append(e.Buffer, 0, prefix), uint64(id), 10)
		e.Buffer[start] = tinyString | byte(len(e.Buffer)-start-1)
	}
}

func (e *Encoder) properties(properties map[string]value.Value) {
	e.Map(len(properties))
	for key, v := range properties {
		e.String(key)
		e.Value(v)
	}
}

func (e *Encoder) node(n value.Node) {
	e.element(nodeTag, 3, 1, n.ID)
	e.Strings(n.Labels)
	e.properties(n.Properties)
	e.elementID('n', n.ID)
}

func (e *Encoder) edge(edge value.Edge) {
	e.element(edgeTag, 5, 3, edge.ID)
	e.Int(int64(edge.From))
	e.Int(int64(edge.To))
	e.String(edge.Type)
	e.properties(edge.Properties)
	e.elementID('e', edge.ID)
	e.elementID('n', edge.From)
	e.elementID('n', edge.To)
}

// path appends each node and edge once, and then the positions of those that each hop takes.
// An edge's position counts from 1, and is negative if the hop goes against the edge.
func (e *Encoder) path(p value.Path) {
	nodes, nodeAt := distinct(p.Nodes, func(n value.Node) uint32 { return n.ID })
	edges, edgeAt := distinct(p.Edges, func(edge value.Edge) uint32 { return edge.ID })
	e.Struct(pathTag, 3)
	e.List(len(nodes))
	for _, n := range nodes {
		e.node(n)
	}
	e.List(len(edges))
	for _, edge := range edges {
		e.element(unboundEdgeTag, 3, 1, edge.ID)
		e.String(edge.Type)
		e.properties(edge.Properties)
		e.elementID('e', edge.ID)
	}
	e.List(2 * len(p.Edges))
	for i, edge := range p.Edges {
		position := edgeAt[edge.ID] + 1
		if edge.From != p.Nodes[i].ID {
			position = -position
		}
		e.Int(position)
		e.Int(nodeAt[p.Nodes[i+1].ID])
	}
}

func distinct[T any](all []T, id func(T) uint32) (kept []T, positions map[uint32]int64) {
	positions = make(map[uint32]int64, len(all))
	for _, element := range all {
		if _, seen := positions[id(element)]; !seen {
			positions[id(element)] = int64(len(kept))
			kept = append(kept, element)
		}
	}
	return kept, positions
}

func (e *Encoder) point(p value.Point) {
	tag, coordinates := byte(point2DTag), []float64{p.X, p.Y}
	if system, _ := crs.BySRID(int64(p.SRID)); system.HasZ {
		tag, coordinates = point3DTag, append(coordinates, p.Z)
	}
	e.Struct(tag, 1+len(coordinates))
	e.Int(int64(p.SRID))
	for _, coordinate := range coordinates {
		e.float(coordinate)
	}
}

func (e *Encoder) instant(kind value.Kind, t time.Time) {
	_, offset := t.Zone()
	clock, nanoseconds := t.Unix()+int64(offset), int64(t.Nanosecond())
	switch kind {
	case value.KindDate:
		e.integers(dateTag, clock/secondsPerDay)
	case value.KindLocalTime:
		e.integers(localTimeTag, clock*billion+nanoseconds)
	case value.KindTime:
		e.integers(timeTag, clock*billion+nanoseconds, int64(offset))
	case value.KindLocalDateTime:
		e.integers(localDateTimeTag, clock, nanoseconds)
	default:
		withOffset, withZone, seconds := byte(oldOffsetTag), byte(oldZonedTag), clock
		if e.UTC {
			withOffset, withZone, seconds = offsetTag, zonedTag, t.Unix()
		}
		name := zone.Name(t.Location())
		if name == "" {
			e.integers(withOffset, seconds, nanoseconds, int64(offset))
			return
		}
		e.Struct(withZone, 3)
		e.Int(seconds)
		e.Int(nanoseconds)
		e.String(name)
	}
}

// fieldKinds has a letter for each field of the structures that a client may send: integer, float or string.
var fieldKinds = map[byte]string{
	dateTag: "i", timeTag: "ii", localTimeTag: "i", localDateTimeTag: "ii", durationTag: "iiii",
	offsetTag: "iii", zonedTag: "iis", oldOffsetTag: "iii", oldZonedTag: "iis", point2DTag: "iff", point3DTag: "ifff",
}

var kindOfLetter = map[byte]value.Kind{'i': value.KindInt, 'f': value.KindFloat, 's': value.KindString}

func (d *Decoder) structure(tag byte, count, depth int) value.Value {
	kinds, known := fieldKinds[tag]
	switch {
	case tag == nodeTag || tag == edgeTag || tag == pathTag:
		d.fail(status.New(status.InvalidValueType, "a parameter cannot be a node, an edge or a path: send an element id"))
	case !known:
		d.malformed("0x%02X is not the tag of a value", tag)
	case count != len(kinds):
		d.malformed("the structure %q has %d fields, not %d", tag, len(kinds), count)
	}
	var fields [4]value.Value
	for i := range len(kinds) {
		if fields[i] = d.value(depth + 1); fields[i].Kind() != kindOfLetter[kinds[i]] {
			d.malformed("field %d of the structure %q must be %s", i+1, tag, kindOfLetter[kinds[i]])
		}
	}
	if d.err != nil {
		return value.Null()
	}
	v, err := valueOf(tag, fields)
	if err != nil {
		d.fail(err)
	}
	return v
}

func valueOf(tag byte, f [4]value.Value) (value.Value, error) {
	switch tag {
	case point2DTag, point3DTag:
		srid := f[0].Int()
		if system, known := crs.BySRID(srid); !known || system.HasZ != (tag == point3DTag) {
			return value.Null(), status.New(status.InvalidArgument, "a point with these coordinates cannot have the SRID %d: its system is %s", srid, crs.Known)
		}
		return value.Of(value.Point{SRID: int(srid), X: f[1].Float(), Y: f[2].Float(), Z: f[3].Float()})
	case durationTag:
		return temporal.Build(value.KindDuration, value.Map([]value.Entry{
			{Key: value.String("months"), Value: f[0]}, {Key: value.String("days"), Value: f[1]},
			{Key: value.String("seconds"), Value: f[2]}, {Key: value.String("nanoseconds"), Value: f[3]},
		}), time.Time{})
	case dateTag:
		const farDays = 1 << 40 // It is out of range, and does not overflow as seconds.
		return instantOf(value.KindDate, max(-farDays, min(f[0].Int(), farDays))*secondsPerDay, 0, time.UTC)
	case localDateTimeTag:
		return instantOf(value.KindLocalDateTime, f[0].Int(), f[1].Int(), time.UTC)
	case localTimeTag, timeTag:
		return timeOf(tag, f[0].Int(), f[1])
	}
	place, err := zoneOf(f[2])
	if err != nil {
		return value.Null(), err
	}
	if tag == offsetTag || tag == zonedTag {
		return instantOf(value.KindDateTime, f[0].Int(), f[1].Int(), place)
	}
	clock, err := instantOf(value.KindLocalDateTime, f[0].Int(), f[1].Int(), time.UTC)
	return onClock(value.KindDateTime, clock.Time(), place), err
}

func timeOf(tag byte, nanoseconds int64, offset value.Value) (value.Value, error) {
	if nanoseconds < 0 || nanoseconds >= secondsPerDay*billion {
		return value.Null(), status.New(status.DatetimeOverflow, "a time of day cannot be %d nanoseconds after midnight", nanoseconds)
	}
	clock := time.Unix(0, nanoseconds).UTC()
	if tag == localTimeTag {
		return value.Instant(value.KindLocalTime, clock), nil
	}
	place, err := zoneOf(offset)
	return onClock(value.KindTime, clock, place), err
}

// onClock returns the moment at which a clock in a zone shows what another does in UTC.
func onClock(kind value.Kind, t time.Time, place *time.Location) value.Value {
	return value.Instant(kind, time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), place))
}

func instantOf(kind value.Kind, seconds, nanoseconds int64, place *time.Location) (value.Value, error) {
	if nanoseconds < 0 || nanoseconds >= billion {
		return value.Null(), status.New(status.DatetimeOverflow, "a second cannot have %d nanoseconds", nanoseconds)
	}
	moment, err := temporal.FromEpoch(seconds, nanoseconds)
	return value.Instant(kind, moment.Time().In(place)), err
}

// zoneOf returns the zone with a name or an offset. With an error it returns UTC.
func zoneOf(v value.Value) (*time.Location, error) {
	if v.Kind() == value.KindString {
		place, err := temporal.ParseZone(v.Str())
		if err != nil {
			return time.UTC, err
		}
		return place, nil
	}
	if v.Int() < -zone.MaxOffset || v.Int() > zone.MaxOffset {
		return time.UTC, status.New(status.DatetimeOverflow, "a zone cannot be %d seconds from UTC", v.Int())
	}
	return zone.Fixed(int(v.Int())), nil
}
