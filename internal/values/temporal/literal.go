package temporal

import (
	"strings"
	"time"

	"github.com/plaitdb/plait/value"
)

// Literal reads a literal such as DATE '2024-02-29', given its keyword in upper
// case. A TIME, DATETIME or TIMESTAMP is zoned if its text has a zone, and local otherwise.
func Literal(keyword, text string) (value.Value, error) {
	local, zoned := value.KindLocalDateTime, value.KindDateTime
	switch keyword {
	case "DATE":
		return Parse(value.KindDate, text)
	case "DURATION":
		return Parse(value.KindDuration, text)
	case "TIME":
		local, zoned = value.KindLocalTime, value.KindTime
	}
	if v, err := parseInstant(local, strings.TrimSpace(text), time.UTC); err == nil {
		return v, nil
	}
	return Parse(zoned, text)
}
