package valuetype

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/kinds"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

func ofKinds(t catalog.Type) member {
	return member{kinds: t | catalog.TypeOf(value.KindNull), low: math.MinInt64, high: math.MaxInt64}
}

func of(kind value.Kind) member { return ofKinds(catalog.TypeOf(kind)) }

func (m member) with(change func(*member)) member {
	change(&m)
	return m
}

func integers(low, high int64) member {
	return of(value.KindInt).with(func(m *member) { m.low, m.high = low, high })
}

// membersByName has each kind under its own name, and the other names of types.
var membersByName = func() map[string]member {
	padded := func(m *member) { m.padded = true }
	spellings := map[string]member{
		"BOOL":      of(value.KindBool),
		"VARCHAR":   of(value.KindString),
		"CHAR":      of(value.KindString).with(padded),
		"VARBINARY": of(value.KindBytes),
		"BINARY":    of(value.KindBytes).with(padded),

		"INT,INT64,INTEGER64,BIGINT,BIG INTEGER": of(value.KindInt),
		"INT32,INTEGER32":                        integers(math.MinInt32, math.MaxInt32),
		"INT16,INTEGER16,SMALLINT,SMALL INTEGER": integers(math.MinInt16, math.MaxInt16),
		"INT8,INTEGER8":                          integers(math.MinInt8, math.MaxInt8),

		"UINT,UINT64,UBIGINT,UNSIGNED INTEGER,UNSIGNED INTEGER64,UNSIGNED BIG INTEGER": integers(0, math.MaxInt64),
		"UINT32,UNSIGNED INTEGER32":                                  integers(0, math.MaxUint32),
		"UINT16,USMALLINT,UNSIGNED INTEGER16,UNSIGNED SMALL INTEGER": integers(0, math.MaxUint16),
		"UINT8,UNSIGNED INTEGER8":                                    integers(0, math.MaxUint8),

		"FLOAT64,DOUBLE,DOUBLE PRECISION": of(value.KindFloat),
		"FLOAT32,REAL":                    of(value.KindFloat).with(func(m *member) { m.float32 = true }),

		"TIME WITHOUT TIME ZONE,TIME WITHOUT TIMEZONE":                     of(value.KindLocalTime),
		"TIME,TIME WITH TIME ZONE,TIME WITH TIMEZONE":                      of(value.KindTime),
		"TIMESTAMP,TIMESTAMP WITHOUT TIME ZONE,TIMESTAMP WITHOUT TIMEZONE": of(value.KindLocalDateTime),
		"DATETIME,TIMESTAMP WITH TIME ZONE,TIMESTAMP WITH TIMEZONE":        of(value.KindDateTime),

		"DURATION(YEAR TO MONTH)": of(value.KindDuration).with(func(m *member) { m.onlyMonths = true }),
		"DURATION(DAY TO SECOND)": of(value.KindDuration).with(func(m *member) { m.noMonths = true }),

		"ANY MAP,RECORD,ANY RECORD":         of(value.KindMap),
		"ANY NODE,VERTEX,ANY VERTEX":        of(value.KindNode),
		"ANY EDGE,RELATIONSHIP":             of(value.KindEdge),
		"ANY,ANY VALUE":                     ofKinds(catalog.AnyType),
		"PROPERTY VALUE,ANY PROPERTY VALUE": ofKinds(catalog.AnyType).with(func(m *member) { m.storable = true }),
		"NOTHING":                           {},
	}
	for kind, info := range kinds.All {
		spellings[info.Name] = of(value.Kind(kind))
	}
	byName := map[string]member{}
	for names, m := range spellings {
		for name := range strings.SplitSeq(names, ",") {
			byName[name] = m
			if m.kinds.Is(value.KindInt) && m.low < 0 {
				byName["SIGNED "+name] = m
			}
		}
	}
	return byName
}()

// unsupported matches the types of GQL that no value here has.
var unsupported = regexp.MustCompile(`^(DEC|DECIMAL|FLOAT16|.*(INT|INTEGER|FLOAT)(128|256)|.*GRAPH|.*TABLE)$`)

func resolve(written ast.TypeUnion) (union, error) {
	var u union
	for _, t := range written {
		m, err := resolveMember(t)
		if err != nil {
			return nil, err
		}
		u = append(u, m)
	}
	return u, nil
}

func resolveMember(t ast.Type) (m member, err error) {
	m, known := membersByName[t.Name]
	switch {
	case known:
	case unsupported.MatchString(t.Name):
		return m, status.New(status.NotSupported, "the type %s is not supported", t.Name)
	default:
		return m, status.New(status.InvalidSyntax, "%s is not a value type", t.Name)
	}
	m.text = t.Name
	if len(t.Element) > 0 {
		if m.items, err = resolve(t.Element); err != nil {
			return m, err
		}
		m.text += "<" + m.items.String() + ">"
	}
	if t.MaxLength > 0 {
		m.high = int64(t.MaxLength)
		m.text += fmt.Sprintf("[%d]", m.high)
	}
	if t.Fields != nil {
		if err := m.setFields(t.Fields); err != nil {
			return m, err
		}
	}
	if err := m.setLength(t.Sizes); err != nil {
		return m, err
	}
	if t.NotNull {
		m.kinds &^= catalog.TypeOf(value.KindNull)
		m.text += " NOT NULL"
	}
	return m, nil
}

func (m *member) setFields(written []ast.DeclaredProperty) (err error) {
	m.fields = make(map[string]union, len(written))
	texts := make([]string, len(written))
	for i, field := range written {
		name := field.Key.Text
		if m.fields[name] != nil {
			return status.New(status.InvalidSyntax, "the field %s is listed twice", ast.Quote(name))
		}
		if m.fields[name], err = resolve(field.Type); err != nil {
			return err
		}
		texts[i] = ast.Quote(name) + " :: " + m.fields[name].String()
	}
	m.text += " {" + strings.Join(texts, ", ") + "}"
	return nil
}

// setLength applies the (greatest) or (least, greatest) after the name of a string type.
func (m *member) setLength(sizes []int) error {
	switch {
	case len(sizes) == 0 && m.padded:
		m.low, m.high = 1, 1
	case len(sizes) == 0:
	case !m.kinds.Is(value.KindString) && !m.kinds.Is(value.KindBytes):
		return status.New(status.NotSupported, "a size or precision for the type %s is not supported", m.text)
	case len(sizes) == 1:
		m.high = int64(sizes[0])
		if m.padded {
			m.low = m.high
		}
		m.text += fmt.Sprintf("(%d)", m.high)
	case sizes[0] > sizes[1]:
		return status.New(status.InvalidSyntax, "the least length of %s exceeds its greatest", m.text)
	default:
		m.low, m.high, m.padded = int64(sizes[0]), int64(sizes[1]), true
		m.text += fmt.Sprintf("(%d, %d)", m.low, m.high)
	}
	return nil
}

func (u union) String() string {
	return strings.Join(collect.Map(u, func(m member) string { return m.text }), " | ")
}
