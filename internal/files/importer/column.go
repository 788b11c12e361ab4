package importer

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/internal/values/crs"
	"github.com/plaitdb/plait/value"
)

// role is the part that a column plays.
type role uint8

const (
	roleProperty role = iota
	roleID
	roleFrom
	roleTo
	roleLabel
	roleType
	roleIgnore
	roleCount
)

// column is one field of a header.
type column struct {
	// name is the property's name; a column with another role may have none.
	name  string
	role  role
	typ   cell.Type
	group string
	// folded is the name as a header gave it, folded.
	folded string
	// label is given to each of the file's nodes, as in :ID{label:Person}.
	label string
	// marked says that the header spells out the role.
	marked bool
	// unnamed says that the name was made up, for a header cell that is empty.
	unnamed bool
	// guess tells the user what the column was taken for, where nothing said so.
	guess string
}

var (
	markers = map[string]role{
		"id": roleID, "start_id": roleFrom, "end_id": roleTo, "label": roleLabel, "type": roleType, "ignore": roleIgnore,
	}
	gremlinMarkers = map[string]role{"~id": roleID, "~from": roleFrom, "~to": roleTo, "~label": roleLabel}

	// A declaration is a type or a role, then perhaps (a group) and {options}.
	declaration    = `\s*(\w+(?:\[\])?)\s*(?:\(([^()]*)\))?(\[\])?\s*(?:\{([^{}]*)\})?$`
	declarationOf  = regexp.MustCompile(`^` + declaration)
	declaredColumn = regexp.MustCompile(`(?s)^(.*?):(` + declaration + `)`)

	errUnknownType = errors.New("unknown type")
)

// parseColumn reads a header cell such as "name", "age:int", "~from" or "id:ID(Person)".
// If it fails, the column is a property that has the whole cell as its name.
func parseColumn(text string) (column, error) {
	text = strings.TrimSpace(text)
	if role, ok := gremlinMarkers[strings.ToLower(text)]; ok {
		return column{name: strings.ToLower(text), role: role, marked: true}, nil
	}
	parts := declaredColumn.FindStringSubmatch(text)
	if parts == nil {
		return column{name: text}, nil
	}
	c := column{name: strings.TrimSpace(parts[1])}
	if err := c.declare(parts[2]); err != nil {
		return column{name: text}, fmt.Errorf("column %s: %w", cell.Quote(text), err)
	}
	return c, nil
}

// declare applies what follows the colon in a header cell.
func (c *column) declare(text string) error {
	parts := declarationOf.FindStringSubmatch(text)
	if parts == nil {
		return fmt.Errorf("%w %q: it is one of %s", errUnknownType, text, cell.TypeNames)
	}
	word, inParentheses, options := parts[1]+parts[3], strings.TrimSpace(parts[2]), parts[4]
	if role, ok := markers[strings.ToLower(word)]; ok {
		c.role, c.group, c.marked = role, inParentheses, true
		return c.applyOptions(options)
	}
	typ, ok := cell.ParseType(word)
	if !ok {
		return fmt.Errorf("%w %q: it is one of %s", errUnknownType, word, cell.TypeNames)
	}
	if typ.Kind == value.KindPoint && options != "" {
		name, setting, _ := strings.Cut(options, ":")
		system, known := crs.ByName(strings.Trim(setting, ` '"`))
		if !known || !strings.EqualFold(strings.TrimSpace(name), "crs") {
			return fmt.Errorf("the only option of a point is crs, which names %s", crs.Known)
		}
		typ.CRS, options = system.Name, ""
	}
	// Gremlin's CSV may give a cardinality, which changes nothing here.
	if cardinality := strings.ToLower(inParentheses); options != "" || cardinality != "" && cardinality != "single" && cardinality != "set" {
		return fmt.Errorf("the type %s takes no options", word)
	}
	c.typ = typ
	return nil
}

func (c *column) applyOptions(options string) error {
	for option := range strings.FieldsFuncSeq(options, func(r rune) bool { return r == ',' }) {
		name, setting, _ := strings.Cut(option, ":")
		setting = strings.Trim(setting, ` '"`)
		switch strings.ToLower(strings.TrimSpace(name)) {
		case "label":
			c.label = setting
		case "id-type":
			if c.typ, _ = cell.ParseType(setting); c.typ.Kind != value.KindString && c.typ.Kind != value.KindInt {
				return fmt.Errorf("an id is a string or an int, not %q", setting)
			}
		default:
			return fmt.Errorf("the option %q is not supported: only label and id-type are", strings.TrimSpace(name))
		}
	}
	return nil
}

// folded returns a name without its case, spaces and separators, to be compared with another.
func folded(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-.\u00a0", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}
