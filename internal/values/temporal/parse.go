package temporal

import (
	"strings"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/zone"
	"github.com/plaitdb/plait/value"
)

// Parse reads a temporal value of the kind from ISO 8601 text, basic or
// extended. A space may stand for the T, a datetime may lack its time, and a
// zoned one may end with a zone's name in brackets. With no zone it is in UTC.
func Parse(kind value.Kind, text string) (value.Value, error) {
	return parseAt(kind, text, time.Time{})
}

// parseAt is Parse, in the zone of now if the text has none.
func parseAt(kind value.Kind, text string, now time.Time) (v value.Value, err error) {
	if kind == value.KindDuration {
		v, err = parseDuration(strings.TrimSpace(text))
	} else {
		v, err = parseInstant(kind, strings.TrimSpace(text), defaultZone(kind, now))
	}
	if err != nil {
		cause := status.From(err)
		return value.Null(), status.New(cause.Status, "%.80q is not a valid %s: %s", text, kind, cause.Message)
	}
	return v, nil
}

// ParseZone reads a zone's IANA name, or an offset such as Z or +01:00.
func ParseZone(text string) (*time.Location, error) {
	s := scanner{rest: text}
	if offset, ok := s.offset(); ok && s.finish() == nil {
		return zone.Fixed(offset), nil
	}
	if strings.EqualFold(text, "UTC") {
		return time.UTC, nil
	}
	if loc, ok := zone.Named(text); ok {
		return loc, nil
	}
	return nil, invalid("%.80q is not a time zone", text)
}

// scanner reads components off the front of a text.
type scanner struct {
	fields
	rest string
}

// accept consumes the next byte if it is one of the choices.
func (s *scanner) accept(choices string) bool {
	if s.rest == "" || strings.IndexByte(choices, s.rest[0]) < 0 {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

// digits returns how many digits come next.
func (s *scanner) digits() int {
	n := 0
	for n < len(s.rest) && s.rest[n] >= '0' && s.rest[n] <= '9' {
		n++
	}
	return n
}

func (s *scanner) number(width int) (n int64) {
	if s.digits() < width {
		s.fail("a digit is missing")
		return 0
	}
	for _, digit := range []byte(s.rest[:width]) {
		n = n*10 + int64(digit-'0')
	}
	s.rest = s.rest[width:]
	return n
}

// shortNumber reads two digits, or one if a separator shows where the number ends.
func (s *scanner) shortNumber(separated bool) int64 {
	if separated && s.digits() == 1 {
		return s.number(1)
	}
	return s.number(2)
}

func (s *scanner) finish() error {
	if s.rest != "" {
		s.fail("%.20q is not expected", s.rest)
	}
	return s.err
}

func (s *scanner) scanYear() {
	sign, width := int64(1), 4
	if strings.HasPrefix(s.rest, "-") {
		sign = -1
	}
	if s.accept("+-") {
		width = min(max(s.digits(), 1), 10)
	}
	s.set(year, sign*s.number(width))
}

func (s *scanner) scanDate() {
	s.scanYear()
	extended := s.accept("-")
	switch digits := s.digits(); {
	case s.accept("W"):
		s.scanPair(week, 2, dayOfWeek, 1)
	case s.accept("Q"):
		s.scanPair(quarter, 1, dayOfQuarter, 2)
	case digits == 3:
		s.set(ordinalDay, s.number(3))
	case digits > 0 || extended:
		s.set(month, s.shortNumber(extended))
		if extended && s.accept("-") || !extended && s.digits() > 0 {
			s.set(day, s.shortNumber(extended))
		}
	}
}

func (s *scanner) scanPair(major field, majorWidth int, minor field, minorWidth int) {
	s.set(major, s.number(majorWidth))
	if s.accept("-") || s.digits() > 0 {
		s.set(minor, s.number(minorWidth))
	}
}

func (s *scanner) scanClock() {
	extended := strings.HasPrefix(s.rest[s.digits():], ":")
	s.set(hour, s.shortNumber(extended))
	for _, which := range [...]field{minute, second} {
		if extended && !s.accept(":") || !extended && s.digits() == 0 {
			return
		}
		s.set(which, s.number(2))
	}
	if s.accept(".,") {
		width := min(max(s.digits(), 1), 9)
		nanos := s.number(width)
		for range 9 - width {
			nanos *= 10
		}
		s.set(nanosecond, nanos)
	}
}

// offset reads seconds east of UTC, if they come next.
func (s *scanner) offset() (int, bool) {
	if s.accept("Zz") {
		return 0, true
	}
	west := strings.HasPrefix(s.rest, "-")
	if !s.accept("+-") {
		return 0, false
	}
	offset := s.number(2) * 3600
	for size := int64(60); size > 0 && (s.accept(":") || s.digits() > 0); size /= 60 {
		n := s.number(2)
		if n > 59 {
			s.fail("an offset's minutes and seconds must be under 60")
		}
		offset += n * size
	}
	if offset > zone.MaxOffset {
		s.fail("an offset must be within 18 hours")
	}
	if west {
		offset = -offset
	}
	return int(offset), true
}

func parseInstant(kind value.Kind, text string, loc *time.Location) (value.Value, error) {
	s := scanner{rest: text}
	wall := time.Unix(0, 0).UTC()
	if HasDate(kind) {
		s.scanDate()
		wall = s.date()
	}
	if hasTime(kind) && (s.accept("Tt ") || !HasDate(kind)) {
		s.scanClock()
		wall = wall.Add(s.clockFrom(wall))
	}
	if hasZone(kind) {
		wall = s.scanZone(wall, loc, HasDate(kind))
	}
	if err := s.finish(); err != nil {
		return value.Null(), err
	}
	return instant(kind, wall)
}

// scanZone places wall in the zone that comes next, or else in loc.
func (s *scanner) scanZone(wall time.Time, loc *time.Location, mayBeNamed bool) time.Time {
	offset, hasOffset := s.offset()
	if hasOffset {
		loc = zone.Fixed(offset)
	}
	if name, closed := strings.CutSuffix(s.rest, "]"); mayBeNamed && closed && s.accept("[") {
		var err error
		if loc, err = ParseZone(name[1:]); err != nil {
			s.fail("%s", status.From(err).Message)
			return wall
		}
		s.rest = ""
	}
	if !hasOffset {
		return place(wall, loc)
	}
	t, ok := atOffset(wall, loc, offset)
	if !ok {
		s.fail("%s does not have the offset %s at that time", loc, zone.FormatOffset(offset))
	}
	return t
}
