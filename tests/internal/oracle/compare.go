package oracle

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/tests/internal/reference"
	"github.com/plaitdb/plait/value"
)

// spelling turns rows into text that is equal just when the rows must count as equal.
// Elements are known by their contents, as the ids of new ones are open.
type spelling struct {
	// loose spells 1.0 as 1.
	loose     bool
	unordered []int
}

func (s spelling) row(values []value.Value) string {
	var out []byte
	for i, v := range values {
		if i > 0 {
			out = append(out, " | "...)
		}
		if slices.Contains(s.unordered, i) && !v.IsNull() {
			out = fmt.Append(out, slices.Sorted(slices.Values(s.each(v.List()))))
		} else {
			out = s.append(out, v)
		}
	}
	return string(out)
}

func (s spelling) each(values []value.Value) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = string(s.append(nil, v))
	}
	return texts
}

func (s spelling) append(out []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.KindInt:
		return strconv.AppendInt(out, v.Int(), 10)
	case value.KindFloat:
		return s.appendFloat(out, v.Float())
	case value.KindList:
		return fmt.Append(out, s.each(v.List()))
	case value.KindMap:
		properties := reference.Properties{}
		for _, entry := range v.Entries() {
			properties[entry.Key.Str()] = entry.Value
		}
		return s.appendElement(out, "{}", nil, properties)
	case value.KindNode:
		return s.appendElement(out, "()", slices.Sorted(slices.Values(v.Node().Labels)), v.Node().Properties)
	case value.KindEdge:
		return s.appendElement(out, "[]", []string{v.Edge().Type}, v.Edge().Properties)
	case value.KindPath:
		path := v.Path()
		for i, e := range path.Edges {
			out = s.append(s.append(out, path.Nodes[i].Value()), e.Value())
		}
		return s.append(out, path.Nodes[len(path.Edges)].Value())
	}
	return append(out, v.String()...)
}

// appendFloat keeps as many digits as do not depend on the order of a sum.
func (s spelling) appendFloat(out []byte, f float64) []byte {
	if whole := math.Round(f); math.Abs(f-whole) < 1e-9 {
		f = whole
	}
	if whole := int64(f); s.loose && float64(whole) == f {
		return strconv.AppendInt(out, whole, 10)
	}
	if f == 0 {
		f = 0 // Not -0.
	}
	return append(strconv.AppendFloat(out, float64(float32(f)), 'g', -1, 32), 'f')
}

func (s spelling) appendElement(out []byte, brackets string, labels []string, properties reference.Properties) []byte {
	out = append(out, brackets[0])
	for _, label := range labels {
		out = append(append(out, ':'), label...)
	}
	keys := slices.AppendSeq(make([]string, 0, 8), maps.Keys(properties))
	slices.Sort(keys)
	for _, key := range keys {
		out = s.append(append(append(append(out, ' '), key...), '='), properties[key])
	}
	return append(out, brackets[1])
}

// expectation is the set of results that an answer allows.
type expectation struct {
	spelling
	// width is how many columns are determined.
	width int
	// ranks has the rank of each row of the result, and copies how often a row occurs at a rank.
	ranks  []int
	copies map[rankedRow]int
	// example is one allowed result.
	example []string
}

type rankedRow struct {
	rank int
	text string
}

func expect(answer *reference.Answer, s spelling, width int) *expectation {
	e := &expectation{spelling: s, width: width, copies: map[rankedRow]int{}}
	for i, r := range answer.Candidates {
		text := s.row(r.Values[:width])
		e.copies[rankedRow{r.Rank, text}]++
		if answer.Start <= i && i < answer.End {
			e.ranks, e.example = append(e.ranks, r.Rank), append(e.example, text)
		}
	}
	return e
}

// check says how rows differ from what is allowed, if they do.
func (e *expectation) check(rows [][]value.Value) error {
	if len(rows) != len(e.ranks) {
		return e.mismatch(rows, "%d rows, not %d", len(rows), len(e.ranks))
	}
	return e.checkAmong(rows, func(i int) int { return e.ranks[i] })
}

func (e *expectation) checkAmong(rows [][]value.Value, rankOf func(int) int) error {
	seen := make(map[rankedRow]int, len(rows))
	for i, values := range rows {
		r := rankedRow{rankOf(i), e.row(values[:e.width])}
		if seen[r]++; seen[r] > e.copies[r] {
			return e.mismatch(rows, "row %d is wrong, out of place or once too often: %s", i+1, r.text)
		}
	}
	return nil
}

func (e *expectation) mismatch(rows [][]value.Value, format string, args ...any) error {
	got := make([]string, len(rows))
	for i, values := range rows {
		got[i] = e.row(values[:e.width])
	}
	return fmt.Errorf("%s\nwant%s\ngot%s", fmt.Sprintf(format, args...), excerpt(e.example), excerpt(got))
}

func excerpt(rows []string) string {
	const most = 6
	if len(rows) > most {
		rows = append(slices.Clip(rows[:most]), fmt.Sprintf("and %d more", len(rows)-most))
	}
	return strings.Join(append([]string{":"}, rows...), "\n    ")
}
