package gremlin

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar/gremlin"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/value"
)

var keywords = map[string]value.Value{
	"true": value.Bool(true), "false": value.Bool(false), "null": value.Null(),
	"NaN": value.Float(math.NaN()), "Infinity": value.Float(math.Inf(1)),
}

// constructors make a value of one string.
var constructors = map[string]func(text string) (value.Value, error){
	"datetime": ParseDateTime,
	"DateTime": ParseDateTime,
	"UUID":     func(text string) (value.Value, error) { return value.String(text), nil },
}

// ParseDateTime reads a date, with or without a time, in ISO 8601 form.
func ParseDateTime(text string) (value.Value, error) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return value.DateTime(day), nil
	}
	return temporal.Parse(value.KindDateTime, text)
}

func construct(link g.ILinkContext, call *Step) value.Value {
	if len(call.Args) != 1 || call.Args[0].Value.Kind() != value.KindString {
		fail(link.GetStart(), "%s() takes one string", call.Name)
	}
	v, err := constructors[call.Name](call.Args[0].Value.Str())
	abort.Check(err, call.Pos)
	return v
}

func (b *builder) item(item g.IItemContext) Arg {
	abort.IfCanceled(b.ctx)
	switch {
	case item.Chain() != nil:
		return b.chain(item.Chain().AllLink())
	case item.STRING() != nil:
		return Arg{Value: value.String(unquote(item.GetStart()))}
	case item.DOTS() != nil:
		return Arg{Value: b.numbers(item.GetStart(), item.GetStop())}
	case item.Collection() != nil:
		return Arg{Value: b.collection(item.Collection())}
	case item.Set() != nil:
		return Arg{Value: b.set(item.Set().Items())}
	}
	return Arg{Value: number(item.GetStart())}
}

// otherTokenValues gives the strings that stand for the tokens of mergeE() in a map.
var otherTokenValues = map[string]string{"from": OutKey, "to": InKey, "outV": "outV", "inV": "inV"}

// element reads an item of a collection.
func (b *builder) element(item g.IItemContext) value.Value {
	arg := b.item(item)
	if key := cmp.Or(TokenKeys[arg.Name], otherTokenValues[arg.Name]); arg.Kind == Token && key != "" {
		return value.String(key)
	}
	if arg.Kind == Traversal && arg.Steps != nil && arg.Steps.Prev == nil && tokenFamilies["Cardinality"][arg.Steps.Name] {
		arg = withCardinality(arg.Steps)
	}
	if arg.Kind != Literal {
		fail(item.GetStart(), "a list, a set or a map holds only values")
	}
	return arg.Value
}

// withCardinality reads a value such as single(1).
func withCardinality(call *Step) Arg {
	if call.Name != "single" {
		abort.Check(ErrCardinality(), call.Pos)
	}
	if len(call.Args) != 1 || call.Args[0].Kind != Literal {
		abort.At(call.Pos, status.InvalidArgument, "single() takes one value")
	}
	return call.Args[0]
}

// ErrCardinality refuses a write that could leave a property with two values.
func ErrCardinality() error {
	return status.New(status.NotSupported, "the cardinalities list and set are not supported: a property has one value, which may be a list")
}

func (b *builder) set(items g.IItemsContext) value.Value {
	var members []value.Value
	if items != nil {
		members = collect.Map(items.AllItem(), b.element)
	}
	return value.List(distinct(members, func(v value.Value) value.Value { return v })).WithRole(value.RoleSet)
}

// distinct drops the items whose key an earlier one has.
func distinct[T any](items []T, key func(T) value.Value) []T {
	seen := map[uint64][]value.Value{}
	return slices.DeleteFunc(items, func(item T) bool {
		k := key(item)
		hash := value.Hash(k)
		if slices.ContainsFunc(seen[hash], func(other value.Value) bool { return value.Same(k, other) }) {
			return true
		}
		seen[hash] = append(seen[hash], k)
		return false
	})
}

func (b *builder) collection(c g.ICollectionContext) value.Value {
	all := c.AllEntry()
	isMap := c.COLON() != nil || len(all) > 0 && all[0].COLON() != nil
	var items []value.Value
	var entries []value.Entry
	for _, entry := range all {
		switch {
		case isMap != (entry.COLON() != nil):
			fail(entry.GetStart(), "either every item between [ and ] has a key, or none has")
		case isMap:
			entries = append(entries, value.Entry{Key: b.key(entry), Value: b.element(entry.GetValue())})
		default:
			items = append(items, b.element(entry.GetKey()))
		}
	}
	if !isMap {
		return value.List(items)
	}
	if len(distinct(slices.Clone(entries), func(e value.Entry) value.Value { return e.Key })) < len(entries) {
		fail(c.GetStart(), "the map has a key twice")
	}
	return value.Map(entries)
}

// key reads a map's key, where a bare word is a string.
func (b *builder) key(entry g.IEntryContext) value.Value {
	key := entry.GetKey()
	if word := key.GetStart(); entry.LPAREN() == nil && word == key.GetStop() && word.GetTokenType() == g.GremlinLexerWORD && word.GetText() != "null" {
		return value.String(word.GetText())
	}
	return b.element(key)
}

// mostSpread bounds the items that the ranges of one traversal stand for.
const mostSpread = 1 << 20

// numbers reads a range, such as 1..5, which includes both ends.
func (b *builder) numbers(first, last antlr.Token) value.Value {
	from, to := number(first), number(last)
	if from.Kind() != value.KindInt || to.Kind() != value.KindInt {
		fail(first, "a range needs two integers")
	}
	low, high := min(from.Int(), to.Int()), max(from.Int(), to.Int())
	if b.spread += int64(min(uint64(high-low), mostSpread)) + 1; b.spread > mostSpread {
		abort.At(position(first), status.SizeLimit, "ranges may stand for at most %d numbers", mostSpread)
	}
	items := make([]value.Value, high-low+1)
	for i := range items {
		items[i] = value.Int(low + int64(i))
	}
	if from.Int() > to.Int() {
		slices.Reverse(items)
	}
	return value.List(items)
}

func number(token antlr.Token) value.Value {
	text := strings.ToLower(strings.ReplaceAll(token.GetText(), "_", ""))
	var v value.Value
	var err error
	switch hex := strings.Contains(text, "x"); {
	case !hex && (strings.ContainsAny(text, ".efdm")):
		var f float64
		f, err = strconv.ParseFloat(strings.TrimRight(text, "fdm"), 64)
		v = value.Float(f)
	default:
		suffixes := "bsiln"
		if hex {
			suffixes = "ln"
		}
		var i int64
		i, err = strconv.ParseInt(strings.TrimRight(text, suffixes), 0, 64)
		v = value.Int(i)
	}
	if err != nil {
		abort.At(position(token), status.OutOfRange, "%s is not a 64-bit integer or float", shown(token.GetText()))
	}
	return v
}

var escapes = map[rune]rune{'n': '\n', 't': '\t', 'r': '\r', 'b': '\b', 'f': '\f', '\\': '\\', '\'': '\'', '"': '"', '$': '$'}

func unquote(token antlr.Token) string {
	text := token.GetText()
	if text = text[1 : len(text)-1]; !strings.Contains(text, `\`) {
		return text
	}
	var out []rune
	for in := []rune(text); len(in) > 0; in = in[1:] {
		r := in[0]
		if r == '\\' {
			r, in = unescape(token, in[1:])
		}
		if last := len(out) - 1; last >= 0 && utf16.IsSurrogate(out[last]) && utf16.IsSurrogate(r) {
			out[last] = utf16.DecodeRune(out[last], r)
		} else {
			out = append(out, r)
		}
	}
	return string(out)
}

// unescape reads what follows a backslash, and returns the text from its last character on.
func unescape(token antlr.Token, in []rune) (rune, []rune) {
	if r, ok := escapes[in[0]]; ok {
		return r, in
	}
	const digits = 4
	if in[0] == 'u' && len(in) > digits {
		if code, err := strconv.ParseUint(string(in[1:1+digits]), 16, 16); err == nil {
			return rune(code), in[digits:]
		}
	}
	fail(token, `the string has an unknown escape, %s; write \\ for a backslash`, shown(`\`+string(in[0])))
	return 0, nil
}
