package tinkerpop

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

var (
	tagged    = regexp.MustCompile(`(?s)^(d|v|e|l|s|p|m|t|D|M|dt|str|uuid)\[(.*)\](?:\.(\w+))?$`)
	edgeParts = regexp.MustCompile(`^(.+)-(.+)->(.+)$`)
	roles     = map[string]value.Role{"l": value.RolePlain, "s": value.RoleSet, "p": value.RolePath}
	tokens    = map[string]string{
		"t[id]": traversal.IDKey, "t[label]": traversal.LabelKey, "D[OUT]": traversal.OutKey, "D[IN]": traversal.InKey,
		"D[from]": traversal.OutKey, "D[to]": traversal.InKey, "M[outV]": string(traversal.OutV), "M[inV]": string(traversal.InV),
	}
	keywords = map[string]value.Value{"null": value.Null(), "true": value.Bool(true), "false": value.Bool(false)}
)

// parse reads a value in the scenarios' notation, such as d[1].i, v[marko].id or l[a,b]. Anything else is a string.
func (s *run) parse(text string) (value.Value, error) {
	if v, ok := keywords[text]; ok {
		return v, nil
	}
	groups := tagged.FindStringSubmatch(text)
	if groups == nil {
		return value.String(text), nil
	}
	switch tag, body, suffix := groups[1], groups[2], groups[3]; {
	case tag == "d":
		return parseNumber(body)
	case tag == "v" || tag == "e":
		return s.element(tag, body, suffix)
	case tag == "m":
		return s.parseMap(body)
	case tag == "str" || tag == "uuid":
		return value.String(body), nil
	case tag == "dt":
		instant, err := time.Parse(time.RFC3339, body)
		return value.DateTime(instant), err
	case tokens[text] != "":
		return value.String(tokens[text]), nil
	case tag == "t" || tag == "D" || tag == "M":
		return value.Null(), fmt.Errorf("the token %s is not understood", text)
	default:
		items, err := parseAll(splitItems(body), s.parse)
		return value.List(items).WithRole(roles[tag]), err
	}
}

func parseAll[T any](items []T, parse func(T) (value.Value, error)) (values []value.Value, err error) {
	values = make([]value.Value, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		values[i], err = parse(items[i])
	}
	return values, err
}

func parseNumber(text string) (value.Value, error) {
	if i, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.Int(i), nil
	}
	f, err := strconv.ParseFloat(text, 64)
	return value.Float(f), err
}

// splitItems cuts text at the commas outside brackets.
func splitItems(text string) (items []string) {
	depth, start := 0, 0
	for at, r := range text + "," {
		switch {
		case r == '[':
			depth++
		case r == ']':
			depth--
		case r == ',' && depth == 0 && text != "":
			items, start = append(items, strings.TrimSpace(text[start:at])), at+1
		}
	}
	return items
}

func (s *run) parseMap(text string) (value.Value, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var decoded any
	if err := decoder.Decode(&decoded); err != nil {
		return value.Null(), fmt.Errorf("%s: %w", text, err)
	}
	return s.fromJSON(decoded)
}

func (s *run) fromJSON(x any) (value.Value, error) {
	switch x := x.(type) {
	case string:
		return s.parse(x)
	case []any:
		items, err := parseAll(x, s.fromJSON)
		return value.List(items), err
	case map[string]any:
		var entries []value.Entry
		for _, key := range slices.Sorted(maps.Keys(x)) {
			pair, err := parseAll([]any{key, x[key]}, s.fromJSON)
			if err != nil {
				return value.Null(), err
			}
			entries = append(entries, value.Entry{Key: pair[0], Value: pair[1]})
		}
		return value.Map(entries), nil
	default:
		return value.Of(x)
	}
}

// parseTree reads lines such as "|--marko", each indented under its parent, as nested maps.
func (s *run) parseTree(lines []string) (value.Value, error) {
	const twig = "|--"
	var entries []value.Entry
	for len(lines) > 0 {
		indent, text, _ := strings.Cut(lines[0], twig)
		end := 1
		for end < len(lines) && strings.Index(lines[end], twig) > len(indent) {
			end++
		}
		key, err := s.parse(strings.TrimSpace(text))
		if err != nil {
			return key, err
		}
		below, err := s.parseTree(lines[1:end])
		if err != nil {
			return below, err
		}
		entries, lines = append(entries, value.Entry{Key: key, Value: below}), lines[end:]
	}
	return value.Map(entries), nil
}

// element finds a vertex by its name, or an edge by its ends and label. It asks in GQL, so as not to rely on what is being tested.
func (s *run) element(tag, name, suffix string) (value.Value, error) {
	query, args := "MATCH (n {name: $1}) RETURN n", []any{name}
	if ends := edgeParts.FindStringSubmatch(name); tag == "e" && ends != nil {
		query, args = "MATCH ({name: $1})-[e]->({name: $3}) WHERE type(e) = $2 RETURN e", []any{ends[1], ends[2], ends[3]}
	}
	found, err := plait.One[value.Value](s.ctx, s.db, query, args...)
	switch {
	case err != nil:
		return found, fmt.Errorf("%s[%s]: %w", tag, name, err)
	case suffix == "id":
		return value.Int(int64(found.ID())), nil
	case suffix == "sid":
		return value.String(fmt.Sprint(found.ID())), nil
	}
	return found, nil
}

// matches compares a result with what is wanted. Plait has one type of integer
// and one of float, so numbers are compared by value; a list, a set and a path all differ.
func matches(got, want value.Value) bool {
	switch {
	case got.Kind() == value.KindFloat && want.Kind().IsNumber():
		// The order in which floats are added is not fixed, and can change the last digit.
		return value.Same(got, want) || math.Abs(got.Float()-want.Float()) <= 0x1p-51*math.Abs(got.Float())
	case got.Kind() == value.KindMap && want.Kind() == value.KindMap:
		return matchInAnyOrder(got.Entries(), want.Entries(), func(a, b value.Entry) bool { return matches(a.Key, b.Key) && matches(a.Value, b.Value) })
	case got.Kind() != value.KindList || want.Kind() != value.KindList:
		return value.Same(got, want)
	case got.Role() != want.Role():
		return false
	case got.Role() == value.RoleSet:
		return matchInAnyOrder(got.List(), want.List(), matches)
	}
	return slices.EqualFunc(got.List(), want.List(), matches)
}

func matchInAnyOrder[T any](got, want []T, match func(got, want T) bool) bool {
	left := slices.Clone(want)
	for _, item := range got {
		at := slices.IndexFunc(left, func(wanted T) bool { return match(item, wanted) })
		if at < 0 {
			return false
		}
		left = slices.Delete(left, at, at+1)
	}
	return len(left) == 0
}
