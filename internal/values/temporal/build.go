package temporal

import (
	"slices"
	"strings"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/zone"
	"github.com/plaitdb/plait/value"
)

// Build makes a temporal value of the kind from a string, a map of components
// or another temporal value. Null, or a map with a null in it, gives null. A
// map that has only a timezone gives now, in that zone. What needs a zone and
// is given none takes that of now.
func Build(kind value.Kind, from value.Value, now time.Time) (value.Value, error) {
	switch k := from.Kind(); {
	case k == value.KindNull, k == kind:
		return from, nil
	case k == value.KindString:
		return parseAt(kind, from.Str(), now)
	case k == value.KindMap && hasNull(from.Entries()):
		return value.Null(), nil
	case k == value.KindMap && kind == value.KindDuration:
		return durationOf(from.Entries())
	case k == value.KindMap:
		// Many graphs store their times as milliseconds, and convert them in every query.
		if millis, _ := from.Get("epochMillis"); kind == value.KindDateTime && millis.Kind() == value.KindInt && len(from.Entries()) == 1 {
			return fromEpochMillis(millis.Int(), now.Location())
		}
		b := builder{kind: kind, now: now}
		if err := b.read(from.Entries()); err != nil {
			return value.Null(), err
		}
		if b.zone != nil && len(from.Entries()) == 1 {
			return value.Instant(kind, now.In(b.zone)), nil
		}
		return b.build()
	case HasDate(kind) && HasDate(k), !HasDate(kind) && hasTime(kind) && hasTime(k):
		if hasZone(kind) && !hasZone(k) {
			return instant(kind, place(from.Time(), defaultZone(kind, now)))
		}
		return value.Instant(kind, from.Time()), nil
	}
	return value.Null(), status.New(status.InvalidValueType, "a %s cannot be made from a value of type %s", kind, from.Kind())
}

// defaultZone returns the zone of an instant that is given none. Without a date, only an offset has meaning.
func defaultZone(kind value.Kind, now time.Time) *time.Location {
	switch kind {
	case value.KindDateTime:
		return now.Location()
	case value.KindTime:
		return zone.Fixed(offsetOf(now))
	default:
		return time.UTC
	}
}

// FromEpoch returns the zoned datetime, in UTC, so long after the start of 1970.
func FromEpoch(seconds, nanoseconds int64) (value.Value, error) {
	return fromEpoch(seconds, nanoseconds, time.UTC)
}

func fromEpoch(seconds, nanoseconds int64, loc *time.Location) (value.Value, error) {
	if seconds < -maxSeconds || seconds > maxSeconds {
		return value.Null(), overflow(value.KindDateTime)
	}
	return instant(value.KindDateTime, time.Unix(seconds, nanoseconds).In(loc))
}

func fromEpochMillis(millis int64, loc *time.Location) (value.Value, error) {
	return fromEpoch(millis/1000, millis%1000*1e6, loc)
}

func hasNull(entries []value.Entry) bool {
	return slices.ContainsFunc(entries, func(e value.Entry) bool { return e.Value.IsNull() })
}

// builder makes an instant of one kind from a map of components.
type builder struct {
	fields
	kind value.Kind
	now  time.Time
	// baseDate and baseTime, unless null, supply the components that are not given.
	baseDate, baseTime value.Value
	zone               *time.Location
}

func (b *builder) read(entries []value.Entry) error {
	for _, e := range entries {
		if err := b.readEntry(e.Key.Text(), e.Value); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) readEntry(key string, v value.Value) (err error) {
	if which, ok := fieldNamed(key); ok && (which < hour && HasDate(b.kind) || which >= hour && hasTime(b.kind)) {
		b.set(which, v.Int())
		return expect(key, v, v.Kind() == value.KindInt, "an integer")
	}
	both := HasDate(b.kind) && hasTime(b.kind)
	switch name := strings.ToLower(key); {
	case name == "timezone":
		if err = expect(key, v, v.Kind() == value.KindString, "a string"); err == nil {
			b.zone, err = ParseZone(v.Str())
		}
		return err
	case name == "date" && HasDate(b.kind):
		b.setBase(&b.baseDate, v)
		return expect(key, v, HasDate(v.Kind()), "a date or a datetime")
	case name == "time" && hasTime(b.kind):
		b.setBase(&b.baseTime, v)
		return expect(key, v, hasTime(v.Kind()), "a time or a datetime")
	case name == "datetime" && both:
		err = expect(key, v, HasDate(v.Kind()) && hasTime(v.Kind()), "a datetime")
	case name == "epochseconds" && both:
		if err = expect(key, v, v.Kind() == value.KindInt, "an integer"); err == nil {
			v, err = fromEpoch(v.Int(), 0, b.now.Location())
		}
	case name == "epochmillis" && both:
		if err = expect(key, v, v.Kind() == value.KindInt, "an integer"); err == nil {
			v, err = fromEpochMillis(v.Int(), b.now.Location())
		}
	default:
		return invalid("a %s has no component %q", b.kind, key)
	}
	b.setBase(&b.baseDate, v)
	b.setBase(&b.baseTime, v)
	return err
}

func (b *builder) setBase(base *value.Value, v value.Value) {
	if !base.IsNull() {
		b.fail("datetime, epochSeconds and epochMillis cannot be given with each other, or with date or time")
	}
	*base = v
}

func expect(key string, v value.Value, ok bool, wanted string) error {
	if ok {
		return nil
	}
	return status.New(status.InvalidValueType, "%s must be %s, not %s", key, wanted, v.Kind())
}

func (b *builder) build() (value.Value, error) {
	wall := time.Unix(0, 0).UTC()
	switch {
	case !b.baseDate.IsNull():
		wall = b.dateFrom(b.baseDate.Time())
	case HasDate(b.kind):
		wall = b.date()
	case b.baseTime.IsNull() && !b.has(hour):
		b.fail("hour must be given")
	}
	base := b.baseTime.Time()
	wall = wall.Add(b.clockFrom(base))
	if b.zone != nil && !hasZone(b.kind) {
		b.fail("a %s has no time zone", b.kind)
	}
	if b.err != nil {
		return value.Null(), b.err
	}
	target := b.targetZone()
	if !hasZone(b.kind) || !hasZone(b.baseTime.Kind()) {
		return instant(b.kind, place(wall, target))
	}
	// A time that has a zone already keeps its place on the time line when given another.
	t := placeLike(wall, b.anchor(base))
	if b.zone != nil {
		t = t.In(target)
	}
	return instant(b.kind, t)
}

// anchor returns t in a zone that the builder's kind can have: without a date, only an offset has meaning.
func (b *builder) anchor(t time.Time) time.Time {
	if b.kind == value.KindTime {
		return t.In(zone.Fixed(offsetOf(t)))
	}
	return t
}

func (b *builder) targetZone() *time.Location {
	now := b.now
	if b.zone == nil {
		return defaultZone(b.kind, now)
	}
	if b.baseTime.Kind() == value.KindDateTime {
		now = b.baseTime.Time()
	}
	return b.anchor(now.In(b.zone)).Location()
}
