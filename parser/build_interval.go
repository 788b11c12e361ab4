package parser

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser/ast"
)

// The indexes of intervalFields.
const (
	yearField = iota
	monthField
	dayField
	hourField
	minuteField
	secondField
)

var intervalFields = []string{"YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"}

// laterFields has what parts a field from the one before it, and the bound that it then stays under.
var laterFields = [...]struct {
	separator string
	bound     int
}{monthField: {"-", 12}, hourField: {" ", 24}, minuteField: {":", 60}, secondField: {":", 60}}

var intervalNumber = regexp.MustCompile(`^(\d+)(?:\.(\d+))?`)

// interval spells SQL's INTERVAL '1 2:30' DAY TO MINUTE as DURATION 'P1DT2H30M'.
func (b *builder) interval(ctx *g.IntervalContext) ast.Expr {
	from, to := b.intervalRange(ctx)
	quoted := leaf(ctx.STRING())
	text := unquoteString(quoted.at(), quoted.text(b.source))
	refuse := func(why string) {
		abort.At(quoted.pos(), status.InvalidDatetime, "%q is not a valid INTERVAL: %s", shorten(text), why)
	}
	rest, negative := strings.CutPrefix(strings.TrimSpace(text), "-")
	if !negative {
		rest = strings.TrimPrefix(rest, "+")
	}
	iso := "P"
	if negative != (ctx.MINUS() != nil) {
		iso = "-P"
	}
	mostDigits, mostDecimals := b.intervalPrecisions(ctx, to)
	for field := from; field <= to; field++ {
		name, parted := intervalFields[field], true
		if field > from {
			rest, parted = strings.CutPrefix(rest, laterFields[field].separator)
		}
		number := intervalNumber.FindStringSubmatch(rest)
		if !parted || number == nil || number[2] != "" && field != secondField || field == to && rest != number[0] {
			refuse("it must have just the fields that follow it, as in '1-6' YEAR TO MONTH or '3 04:05:06.7' DAY TO SECOND")
		}
		switch whole, _ := strconv.Atoi(number[1]); {
		case field > from && whole >= laterFields[field].bound:
			refuse("its " + name + " must be under " + strconv.Itoa(laterFields[field].bound))
		case field == from && len(strings.TrimLeft(number[1], "0")) > mostDigits, len(strings.TrimRight(number[2], "0")) > mostDecimals:
			refuse("its " + name + " has more digits than its precision")
		}
		if field == max(from, hourField) {
			iso += "T"
		}
		iso, rest = iso+number[0]+name[:1], rest[len(number[0]):]
	}
	return &ast.Temporal{At: at(ctx), Type: "DURATION", Text: iso}
}

func (b *builder) intervalRange(ctx *g.IntervalContext) (from, to int) {
	fields := each(ctx.AllIntervalField(), func(field g.IIntervalFieldContext) int {
		b.expectWord(field.IDENTIFIER(), intervalFields...)
		return slices.Index(intervalFields, b.word(first(field)))
	})
	if fields == nil {
		fail(at(ctx), "an INTERVAL needs its fields after the string, as in INTERVAL '3' DAY or INTERVAL '1-6' YEAR TO MONTH")
	}
	from, to = fields[0], fields[len(fields)-1]
	if len(fields) > 1 && (from >= to || from < dayField && to >= dayField) {
		fail(at(ctx.IntervalField(0)), "an INTERVAL goes from YEAR TO MONTH, or from a larger to a smaller of DAY, HOUR, MINUTE and SECOND")
	}
	return from, to
}

// intervalPrecisions reads the p and s of DAY(p) TO SECOND(s) or SECOND(p, s).
func (b *builder) intervalPrecisions(ctx *g.IntervalContext, to int) (digits, decimals int) {
	const longest, nanosecondDigits = 19, 9
	sizes := b.sizes(ctx.IntervalField(0).AllINTEGER())
	leading, trailing := sizes[:min(1, len(sizes))], sizes[min(1, len(sizes)):]
	if end := ctx.IntervalField(1); end != nil {
		trailing = slices.Concat(trailing, b.sizes(end.AllINTEGER()))
	}
	if len(trailing) > 1 || len(trailing) == 1 && to != secondField {
		fail(at(ctx.IntervalField(0)), "only the first field of an INTERVAL has a precision, and only SECOND has one for its fraction")
	}
	return append(slices.Clip(leading), longest)[0], append(trailing, nanosecondDigits)[0]
}

// qualifiedFunctions has the function that duration_between is with each qualifier.
var qualifiedFunctions = map[string]string{"YEAR TO MONTH": "duration.inMonths", "DAY TO SECOND": "duration.dayToSecond"}

func (b *builder) qualifyDuration(call *ast.Call, from, to *token) {
	function, known := qualifiedFunctions[b.word(from)+" TO "+b.word(to)]
	if !known || !spells(call.Name, "duration_between", "duration.between") {
		fail(from.at(), "only duration_between takes a qualifier, which is YEAR TO MONTH or DAY TO SECOND")
	}
	call.Name = function
}
