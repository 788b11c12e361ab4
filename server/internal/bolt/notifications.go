package bolt

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/value"
)

// notificationKind is Neo4j's name for a kind of warning.
type notificationKind struct{ code, category, title string }

var notificationKinds = map[string]notificationKind{
	"01P01": {"UnknownLabelWarning", "UNRECOGNIZED", "The graph has no such label."},
	"01P02": {"UnknownRelationshipTypeWarning", "UNRECOGNIZED", "The graph has no such edge type."},
	"01P03": {"UnknownPropertyKeyWarning", "UNRECOGNIZED", "The graph has no such property."},
	"01P05": {"HintNotFollowed", "HINT", "A hint is not followed."},
}

func kindOf(w plait.Warning) notificationKind {
	kind, ok := notificationKinds[w.Status]
	if !ok {
		kind = notificationKind{"Warning", "GENERIC", "The statement may not mean what it seems to."}
	}
	kind.code = "Neo.ClientNotification.Statement." + kind.code
	return kind
}

// notificationFilter is the warnings that a client does not want.
type notificationFilter struct {
	all        bool
	categories []value.Value
}

// with returns f as changed by the settings of a connection or a transaction.
func (f notificationFilter) with(s *settings) notificationFilter {
	// A warning has the highest severity.
	if least := s.text("notifications_minimum_severity"); least != "" {
		f.all = least == "OFF"
	}
	for _, key := range [...]string{"notifications_disabled_categories", "notifications_disabled_classifications"} {
		if disabled := s.get(key, value.KindList); !disabled.IsNull() {
			f.categories = disabled.List()
		}
	}
	return f
}

func (f notificationFilter) drops(kind notificationKind) bool {
	return f.all || slices.ContainsFunc(f.categories, func(category value.Value) bool { return category.Str() == kind.category })
}

func outcome(code, description string) value.Value {
	return object{"gql_status": value.String(code), "status_description": value.String(description)}.value()
}

// The statuses of a statement that has succeeded.
var (
	completed     = outcome("00000", "note: successful completion")
	omittedResult = outcome("00001", "note: successful completion - omitted result")
	noData        = outcome("02000", "note: no data")
)

func (c *conn) addNotifications(r *result) {
	var list []value.Value
	for _, w := range r.Warnings {
		if kind := kindOf(w); !c.tx.filter.drops(kind) {
			list = append(list, notification(c.version, kind, w, r.statement))
		}
	}
	// Statuses come in GQL's order of precedence: no data, warnings, success.
	switch {
	case c.version < v5_6:
		if len(list) > 0 {
			c.out.key("notifications").Value(value.List(list))
		}
		return
	case len(r.Columns()) == 0 || r.Plan != nil && !r.Plan.Profiled:
		list = append(list, omittedResult)
	case r.hadRows:
		list = append(list, completed)
	default:
		list = slices.Insert(list, 0, noData)
	}
	c.out.key("statuses").Value(value.List(list))
}

func notification(v version, kind notificationKind, w plait.Warning, statement string) value.Value {
	const severity = "WARNING"
	n := object{"title": value.String(kind.title), "description": value.String(w.Message)}
	if v < v5_6 {
		n["code"] = value.String(kind.code)
		n["severity"] = value.String(severity)
		n["category"] = value.String(kind.category)
		return n.placed("position", statement, w.Line, w.Column).value()
	}
	n["neo4j_code"] = value.String(kind.code)
	n["gql_status"] = value.String(w.Status)
	n["status_description"] = value.String("warn: " + w.Message)
	record := object{"_severity": value.String(severity), "_classification": value.String(kind.category)}
	n["diagnostic_record"] = record.placed("_position", statement, w.Line, w.Column).value()
	return n.value()
}

// placed adds a position to o, unless its line is 0.
func (o object) placed(key, statement string, line, column int) object {
	if line > 0 {
		offset := offsetOf(statement, line, column)
		o[key] = object{"line": value.Int(int64(line)), "column": value.Int(int64(column)), "offset": value.Int(int64(offset))}.value()
	}
	return o
}

// offsetOf counts the characters before a position.
func offsetOf(statement string, line, column int) int {
	offset := column - 1
	for text := range strings.Lines(statement) {
		if line--; line == 0 {
			break
		}
		offset += utf8.RuneCountInString(text)
	}
	return offset
}
