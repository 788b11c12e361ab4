package temporal

import (
	"strings"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

var dateUnits = map[string]func(t time.Time) time.Time{
	"millennium": func(t time.Time) time.Time { return yearsStart(t, 1000) },
	"century":    func(t time.Time) time.Time { return yearsStart(t, 100) },
	"decade":     func(t time.Time) time.Time { return yearsStart(t, 10) },
	"year":       func(t time.Time) time.Time { return yearsStart(t, 1) },
	"weekyear":   func(t time.Time) time.Time { return weekYearStart(weekYearOf(t)) },
	"quarter":    func(t time.Time) time.Time { return quarterStart(t.Year(), quarterOf(t)) },
	"month":      func(t time.Time) time.Time { return midnight(t.Year(), t.Month(), 1) },
	"week":       func(t time.Time) time.Time { return midnight(t.Year(), t.Month(), t.Day()+1-weekday(t)) },
}

var clockUnits = map[string]time.Duration{
	"day": 24 * time.Hour, "hour": time.Hour, "minute": time.Minute, "second": time.Second,
	"millisecond": time.Millisecond, "microsecond": time.Microsecond,
}

func yearsStart(t time.Time, years int) time.Time {
	return midnight(t.Year()-(t.Year()%years+years)%years, time.January, 1)
}

// Truncate returns an instant of the kind at the start of the unit that v lies
// in, with the components in overrides then set. A timezone among them replaces
// v's, and leaves the clock as it reads.
func Truncate(kind value.Kind, unit string, v value.Value, overrides []value.Entry, now time.Time) (value.Value, error) {
	if hasNull(overrides) {
		return value.Null(), nil
	}
	wall, err := unitStart(kind, strings.ToLower(unit), v)
	if err != nil {
		return value.Null(), err
	}
	b := builder{kind: kind, now: now}
	if err := b.read(overrides); err != nil {
		return value.Null(), err
	}
	if !b.baseDate.IsNull() || !b.baseTime.IsNull() || b.zone != nil && !hasZone(kind) {
		b.fail("only the components of a %s can be set after truncating", kind)
	}
	if len(overrides) > 0 {
		b.keepFraction(wall.Nanosecond(), clockUnits[strings.ToLower(unit)])
		wall = b.dateFrom(wall).Add(b.clockFrom(wall))
	}
	switch {
	case b.err != nil:
		return value.Null(), b.err
	case b.zone != nil, hasZone(kind) && !hasZone(v.Kind()):
		b.baseTime = v
		return instant(kind, place(wall, b.targetZone()))
	case hasZone(kind):
		return instant(kind, placeLike(wall, b.anchor(v.Time())))
	}
	return instant(kind, wall)
}

// keepFraction makes the smaller units that were given add to what truncating left of the second.
func (f *fields) keepFraction(nanos int, unit time.Duration) {
	if unit != time.Millisecond && unit != time.Microsecond {
		return
	}
	if !f.has(millisecond) {
		f.set(millisecond, int64(nanos/1e6))
	}
	if unit == time.Microsecond && !f.has(microsecond) {
		f.set(microsecond, int64(nanos/1e3%1e3))
	}
}

func unitStart(kind value.Kind, unit string, v value.Value) (time.Time, error) {
	wall := wallClock(v.Time())
	start, byDate := dateUnits[unit]
	size, byClock := clockUnits[unit]
	withinDay := byClock && unit != "day"
	switch {
	case !byDate && !byClock:
		return wall, status.New(status.InvalidArgument, "%q is not a unit to truncate to", unit)
	case byDate && !HasDate(kind), withinDay && !hasTime(kind):
		return wall, status.New(status.InvalidArgument, "a %s cannot be truncated to a %s", kind, unit)
	case HasDate(kind) && !HasDate(v.Kind()), (withinDay || !HasDate(kind)) && !hasTime(v.Kind()):
		return wall, status.New(status.InvalidValueType, "a value of type %s cannot be truncated to the %s of a %s", v.Kind(), unit, kind)
	case byDate:
		return start(wall), nil
	}
	return wall.Add(-(sinceMidnight(wall) % size)), nil
}
