package builtin

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/checked"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/internal/values/valuetype"
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// cannotParse refuses a conversion in TinkerPop's words, which programs look for.
func cannotParse(v value.Value, wanted string) error {
	what := "type " + v.Kind().String()
	switch v.Kind() {
	case value.KindNull, value.KindString:
		what = v.Text()
	case value.KindList:
		what = "type ArrayList"
	default:
	}
	return status.New(status.InvalidCast, "can't parse %.80s as %s.", what, wanted)
}

// AsBool converts a boolean, a number, or the string true or false.
var AsBool = function("asBool", func(_ catalog.Env, args values) (value.Value, error) {
	if args[0].Kind() == value.KindFloat {
		return value.Bool(args[0].Float() != 0 && !isNaN(args[0])), nil
	}
	if b := valuetype.ToBoolean(args[0]); !b.IsNull() {
		return b, nil
	}
	return args[0], cannotParse(args[0], "boolean")
})

// AsString converts any value but null, and AsStrings each item of a list.
var (
	AsString = function("asString", func(env catalog.Env, args values) (value.Value, error) {
		if args[0].IsNull() {
			return args[0], cannotParse(args[0], "string")
		}
		return join(env, args, "")
	})
	AsStrings = onItems(AsString)
)

// isDate reports whether a value has a day. One with no time or no zone counts as at midnight, or in UTC.
func isDate(v value.Value) bool {
	return v.Kind() == value.KindDateTime || v.Kind() == value.KindLocalDateTime || v.Kind() == value.KindDate
}

func milliseconds(date value.Value) (value.Value, error) {
	whole, err := operator.Multiply(value.Int(date.Time().Unix()), value.Int(1000))
	if err != nil {
		return whole, err
	}
	return operator.Add(whole, value.Int(int64(date.Time().Nanosecond())/int64(time.Millisecond)))
}

func asNumber(v value.Value) (value.Value, error) {
	switch {
	case v.IsNull() || v.Kind().IsNumber():
		return v, nil
	case isDate(v):
		return milliseconds(v)
	case v.Kind() != value.KindString:
		return v, cannotParse(v, "number")
	}
	if i, err := strconv.ParseInt(strings.TrimSpace(v.Str()), 10, 64); err == nil {
		return value.Int(i), nil
	}
	if f := valuetype.ToFloat(v); !f.IsNull() {
		return f, nil
	}
	return v, status.New(status.InvalidCast, "can't parse string %.80s as number.", v)
}

// numberType is one of Java's. Only its range and precision count, since Plait has one type of integer and one of float.
type numberType struct {
	name    string
	bits    int
	isFloat bool
}

var numberTypes = map[string]numberType{
	"BYTE": {"Byte", 8, false}, "SHORT": {"Short", 16, false}, "INT": {"Integer", 32, false}, "LONG": {"Long", 64, false},
	"BIGINT": {"BigInteger", 64, false}, "FLOAT": {"Float", 32, true}, "DOUBLE": {"Double", 64, true}, "BIGDECIMAL": {"BigDecimal", 64, true},
}

func (t numberType) convert(number value.Value) (value.Value, error) {
	converted, fits := value.Float(number.Float()), true
	switch {
	case t.isFloat && t.bits == 32:
		// By way of its shortest text, 0.1 stays 0.1, as Java would print it.
		f, _ := strconv.ParseFloat(strconv.FormatFloat(number.Float(), 'g', -1, 32), 64)
		converted, fits = value.Float(f), !math.IsInf(f, 0) || math.IsInf(number.Float(), 0)
	case !t.isFloat:
		i := number.Int()
		if number.Kind() == value.KindFloat {
			i, fits = checked.Truncate(number.Float())
		}
		spare := 64 - t.bits
		converted, fits = value.Int(i), fits && i<<spare>>spare == i
	}
	if fits {
		return converted, nil
	}
	from := "Double"
	if i := number.Int(); number.Kind() == value.KindInt && i == int64(int32(i)) {
		from = "Integer"
	} else if number.Kind() == value.KindInt {
		from = "Long"
	}
	return number, status.New(status.OutOfRange, "can't convert number of type %s to %s due to overflow. It is %s", from, t.name, number)
}

// AsNumber returns the function that converts a number, its text or a date, to the type that a token names if one
// is given. It is nil if the token names no type of number.
func AsNumber(token string) *catalog.Function {
	t, isTyped := numberTypes[token]
	if !isTyped && token != "" {
		return nil
	}
	return function("asNumber", func(_ catalog.Env, args values) (value.Value, error) {
		number, err := asNumber(args[0])
		if err != nil || !isTyped || number.IsNull() {
			return number, err
		}
		return t.convert(number)
	})
}

// Functions of dates.
var (
	// AsDate converts a date, its text, or milliseconds since 1970.
	AsDate = function("asDate", func(_ catalog.Env, args values) (value.Value, error) {
		switch v := args[0]; {
		case isDate(v):
			return value.DateTime(v.Time()), nil
		case v.Kind() == value.KindInt:
			return value.DateTime(time.UnixMilli(v.Int()).UTC()), nil
		case v.Kind() == value.KindString:
			if date, err := gremlin.ParseDateTime(v.Str()); err == nil {
				return date, nil
			}
		}
		return args[0], cannotParse(args[0], "date")
	})
	// DateAdd adds a duration to a date.
	DateAdd = function("dateAdd", func(_ catalog.Env, args values) (value.Value, error) {
		if !isDate(args[0]) {
			return args[0], wrongType("dateAdd", "a date", args[0])
		}
		return operator.Add(value.DateTime(args[0].Time()), args[1])
	})
	// DateDiff is the milliseconds to a date from another, or from 1970 if that is null.
	DateDiff = function("dateDiff", func(_ catalog.Env, args values) (value.Value, error) {
		counts := values{value.Int(0), value.Int(0)}
		for i, date := range args {
			var err error
			if isDate(date) {
				counts[i], err = milliseconds(date)
			} else if i == 0 || !date.IsNull() {
				err = wrongType("dateDiff", "a date", date)
			}
			if err != nil {
				return date, err
			}
		}
		return operator.Subtract(counts[0], counts[1])
	})
)
