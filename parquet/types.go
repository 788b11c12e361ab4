package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plaitdb/plait/value"
)

const secondsPerDay = 24 * 60 * 60

type conversion = func(parquet.Value) (value.Value, error)

var errOutOfRange = errors.New("out of range")

// converter returns what reads the values of a type. With asText, numbers that no value may be able to hold are read as their digits.
func converter(t parquet.Type, element *format.SchemaElement, asText bool) (conversion, error) {
	if _, ok := element.LogicalType.Value.(*format.Float16Type); ok {
		return float16, nil
	}
	if element.ConvertedType.Valid && element.ConvertedType.V == deprecated.Interval {
		return interval, nil
	}
	var logical format.LogicalTypeValue
	if l := t.LogicalType(); l != nil {
		logical = l.Value
	}
	switch logical := logical.(type) {
	case nil, *format.NullType, *format.GeometryType, *format.GeographyType, *format.BsonType:
		return physical, nil
	case *format.StringType, *format.EnumType, *format.JsonType:
		return text, nil
	case *format.IntType:
		if logical.IsSigned {
			return physical, nil
		}
		if asText && logical.BitWidth == 64 {
			return func(v parquet.Value) (value.Value, error) {
				return value.String(strconv.FormatUint(v.Uint64(), 10)), nil
			}, nil
		}
		return unsigned, nil
	case *format.DecimalType:
		return decimal(int64(logical.Scale), asText)
	case *format.DateType:
		return instant(value.KindDate, secondsPerDay*time.Second), nil
	case *format.TimeType:
		return instant(zoned(logical.IsAdjustedToUTC, value.KindTime, value.KindLocalTime), logical.Unit.Value.Duration()), nil
	case *format.TimestampType:
		return instant(zoned(logical.IsAdjustedToUTC, value.KindDateTime, value.KindLocalDateTime), logical.Unit.Value.Duration()), nil
	case *format.UUIDType:
		return uuid, nil
	}
	return nil, fmt.Errorf("the type %s is not supported", t)
}

func zoned(isZoned bool, with, without value.Kind) value.Kind {
	if isZoned {
		return with
	}
	return without
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func physical(v parquet.Value) (value.Value, error) {
	switch v.Kind() {
	case parquet.Boolean:
		return value.Bool(v.Boolean()), nil
	case parquet.Int32, parquet.Int64:
		return value.Int(integer(v)), nil
	case parquet.Float:
		// By way of its shortest spelling, so that 0.1 stays 0.1.
		f, err := strconv.ParseFloat(strconv.FormatFloat(float64(v.Float()), 'g', -1, 32), 64)
		return value.Float(f), err
	case parquet.Double:
		return value.Float(v.Double()), nil
	case parquet.Int96:
		return value.DateTime(int96(v.Int96()).UTC()), nil
	default:
		return value.Bytes(bytes.Clone(v.ByteArray())), nil
	}
}

// int96 reads Spark's and Hive's timestamp: nanoseconds, then a Julian day.
func int96(parts [3]uint32) time.Time {
	const julianEpoch = 2440588
	day, nanoseconds := int64(int32(parts[2])), int64(parts[1])<<32|int64(parts[0])
	if day < 0 && nanoseconds <= 0 {
		// Spark's count of microseconds overflows in the far future, and overflowing again undoes that.
		return time.UnixMicro((day-julianEpoch)*secondsPerDay*1e6 + nanoseconds/1e3)
	}
	return time.Unix((day-julianEpoch)*secondsPerDay, nanoseconds)
}

func float16(v parquet.Value) (value.Value, error) {
	half := binary.LittleEndian.Uint16(v.ByteArray())
	exponent, fraction := int(half>>10&0x1f), float64(half&0x3ff)
	f := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		f = math.Ldexp(fraction, -24)
	case exponent == 0x1f && fraction == 0:
		f = math.Inf(1)
	case exponent == 0x1f:
		f = math.NaN()
	}
	if half>>15 != 0 {
		f = -f
	}
	return value.Float(f), nil
}

// interval reads months, days and milliseconds.
func interval(v parquet.Value) (value.Value, error) {
	part := func(i int) int64 { return int64(binary.LittleEndian.Uint32(v.ByteArray()[4*i:])) }
	return value.Duration{Months: part(0), Days: part(1), Seconds: part(2) / 1000, Nanoseconds: int32(part(2) % 1000 * 1e6)}.Value(), nil
}

func text(v parquet.Value) (value.Value, error) {
	if !utf8.Valid(v.ByteArray()) {
		return value.Null(), errors.New("the text is not UTF-8")
	}
	return value.String(string(v.ByteArray())), nil
}

func unsigned(v parquet.Value) (value.Value, error) {
	switch {
	case v.Kind() == parquet.Int32:
		return value.Int(int64(v.Uint32())), nil
	case v.Uint64() > math.MaxInt64:
		return value.Null(), fmt.Errorf("%d is %w", v.Uint64(), errOutOfRange)
	}
	return value.Int(v.Int64()), nil
}

func uuid(v parquet.Value) (value.Value, error) {
	b := v.ByteArray()
	return value.String(fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])), nil
}

func instant(kind value.Kind, unit time.Duration) conversion {
	return func(v parquet.Value) (value.Value, error) {
		return value.Instant(kind, sinceEpoch(integer(v), unit)), nil
	}
}

func duration(unit time.Duration) conversion {
	return func(v parquet.Value) (value.Value, error) {
		t := sinceEpoch(v.Int64(), unit)
		return value.Duration{Seconds: t.Unix(), Nanoseconds: int32(t.Nanosecond())}.Value(), nil
	}
}

func sinceEpoch(n int64, unit time.Duration) time.Time {
	if perSecond := int64(time.Second / unit); perSecond > 0 {
		return time.Unix(n/perSecond, n%perSecond*int64(unit)).UTC()
	}
	return time.Unix(n*int64(unit/time.Second), 0).UTC()
}

// decimal reads an integer if there is no fraction, and otherwise the nearest float.
func decimal(scale int64, asText bool) (conversion, error) {
	const largestScale = 300
	if scale < 0 || scale > largestScale {
		return nil, fmt.Errorf("a decimal's scale of %d is not supported", scale)
	}
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(scale), nil)
	return func(v parquet.Value) (value.Value, error) {
		n := new(big.Int)
		if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
			n.SetInt64(integer(v))
		} else if b := v.ByteArray(); n.SetBytes(b).Sign() > 0 && b[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
		switch {
		case asText:
			return value.String(new(big.Rat).SetFrac(n, divisor).FloatString(int(scale))), nil
		case scale > 0:
			f, _ := new(big.Rat).SetFrac(n, divisor).Float64()
			return value.Float(f), nil
		case !n.IsInt64():
			return value.Null(), fmt.Errorf("%s is %w", n, errOutOfRange)
		}
		return value.Int(n.Int64()), nil
	}, nil
}
