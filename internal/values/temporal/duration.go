package temporal

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/base/checked"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// The groups of a duration, which do not convert to each other exactly.
const (
	inMonths = iota
	inDays
	inNanoseconds
)

type durationUnit struct {
	group int
	size  int64
}

var durationUnits = map[string]durationUnit{
	"years": {inMonths, 12}, "quarters": {inMonths, 3}, "months": {inMonths, 1},
	"weeks": {inDays, 7}, "days": {inDays, 1},
	"hours": {inNanoseconds, 3600e9}, "minutes": {inNanoseconds, 60e9}, "seconds": {inNanoseconds, 1e9},
	"milliseconds": {inNanoseconds, 1e6}, "microseconds": {inNanoseconds, 1e3}, "nanoseconds": {inNanoseconds, 1},
}

// amount is an exact quantity of each group.
type amount [3]big.Rat

func (a *amount) add(n *big.Rat, unit durationUnit) {
	a[unit.group].Add(&a[unit.group], new(big.Rat).Mul(n, big.NewRat(unit.size, 1)))
}

// duration hands the fraction of a month down as average days, that of a day as
// nanoseconds, and drops that of a nanosecond.
func (a *amount) duration() (value.Value, error) {
	var whole [3]big.Int
	for group, next := range [...]*big.Rat{big.NewRat(2629746, secondsPerDay), big.NewRat(secondsPerDay*1e9, 1), nil} {
		whole[group].Quo(a[group].Num(), a[group].Denom())
		if next != nil && !a[group].IsInt() {
			fraction := new(big.Rat).Sub(&a[group], new(big.Rat).SetInt(&whole[group]))
			a[group+1].Add(&a[group+1], fraction.Mul(fraction, next))
		}
	}
	seconds, nanos := new(big.Int).DivMod(&whole[inNanoseconds], big.NewInt(1e9), new(big.Int))
	if !whole[inMonths].IsInt64() || !whole[inDays].IsInt64() || !seconds.IsInt64() {
		return value.Null(), overflow(value.KindDuration)
	}
	return value.Duration{
		Months: whole[inMonths].Int64(), Days: whole[inDays].Int64(), Seconds: seconds.Int64(), Nanoseconds: int32(nanos.Int64()),
	}.Value(), nil
}

// exact returns a number as it was written: 0.3 is three tenths, not the float just under that.
func exact(number value.Value) (*big.Rat, error) {
	if number.Kind() == value.KindInt {
		return big.NewRat(number.Int(), 1), nil
	}
	if n, ok := new(big.Rat).SetString(strconv.FormatFloat(number.Float(), 'g', -1, 64)); ok {
		return n, nil
	}
	return nil, status.New(status.DatetimeOverflow, "a duration cannot be computed from %s", number)
}

func durationOf(entries []value.Entry) (value.Value, error) {
	var total amount
	for _, e := range entries {
		unit, ok := durationUnits[strings.ToLower(e.Key.Text())]
		if !ok {
			return value.Null(), invalid("a DURATION has no component %q", e.Key.Text())
		}
		if err := expect(e.Key.Text(), e.Value, e.Value.Kind().IsNumber(), "a number"); err != nil {
			return value.Null(), err
		}
		n, err := exact(e.Value)
		if err != nil {
			return value.Null(), err
		}
		total.add(n, unit)
	}
	return total.duration()
}

// Both forms capture a sign, then the seven units of writtenUnits.
var (
	writtenUnits     = [...]string{"years", "months", "weeks", "days", "hours", "minutes", "seconds"}
	durationWithUnit = regexp.MustCompile(strings.ReplaceAll(
		`^([-+]?)P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `([-+]?\d+(?:\.\d+)?)`))
	durationAsDate = regexp.MustCompile(
		`^([-+]?)P(\d{4})-?(0\d|1[0-2])-?()([0-2]\d|3[01])(?:T([01]\d|2[0-4]):?([0-5]\d):?([0-5]\d(?:\.\d+)?))?$`)
)

func parseDuration(text string) (value.Value, error) {
	const longest = 256 // arithmetic on a number of a million digits is slow
	if len(text) > longest {
		return value.Null(), invalid("it is too long")
	}
	text = strings.ToUpper(strings.ReplaceAll(text, ",", "."))
	parts := durationWithUnit.FindStringSubmatch(text)
	if parts == nil {
		parts = durationAsDate.FindStringSubmatch(text)
	}
	if parts == nil || strings.HasSuffix(text, "P") || strings.HasSuffix(text, "T") {
		return value.Null(), invalid("write it like P1Y2M3DT4H5M6.5S")
	}
	var total amount
	for i, name := range writtenUnits {
		if n, ok := new(big.Rat).SetString(parts[i+2]); ok {
			if parts[1] == "-" {
				n.Neg(n)
			}
			total.add(n, durationUnits[name])
		}
	}
	return total.duration()
}

// Multiply returns d times a number.
func Multiply(d value.Duration, number value.Value) (value.Value, error) {
	factor, err := exact(number)
	if err != nil {
		return value.Null(), err
	}
	return scale(d, factor)
}

// Divide returns d divided by a number.
func Divide(d value.Duration, number value.Value) (value.Value, error) {
	if number.Float() == 0 {
		return value.Null(), status.New(status.DivisionByZero, "a duration cannot be divided by zero")
	}
	divisor, err := exact(number)
	if err != nil {
		return value.Null(), err
	}
	return scale(d, divisor.Inv(divisor))
}

func scale(d value.Duration, factor *big.Rat) (value.Value, error) {
	times := func(n int64) *big.Int { return new(big.Int).Mul(big.NewInt(n), factor.Num()) }
	return Quotient(times(d.Months), times(d.Days), times(d.Seconds), times(int64(d.Nanoseconds)), factor.Denom())
}

// Quotient returns the duration that has the given parts, each divided by divisor.
func Quotient(months, days, seconds, nanoseconds, divisor *big.Int) (value.Value, error) {
	nanos := new(big.Int).Mul(seconds, big.NewInt(1e9))
	var total amount
	total[inMonths].SetFrac(months, divisor)
	total[inDays].SetFrac(days, divisor)
	total[inNanoseconds].SetFrac(nanos.Add(nanos, nanoseconds), divisor)
	return total.duration()
}

// Negate returns d in the other direction.
func Negate(d value.Duration) (value.Value, error) {
	if min(d.Months, d.Days) == math.MinInt64 || d.Seconds == math.MinInt64 && d.Nanoseconds == 0 {
		return value.Null(), overflow(value.KindDuration)
	}
	return value.Duration{Months: -d.Months, Days: -d.Days, Seconds: -d.Seconds, Nanoseconds: -d.Nanoseconds}.Value(), nil
}

func addDurations(a, b value.Duration) (value.Value, error) {
	nanos := a.Nanoseconds + b.Nanoseconds
	months, monthsFit := checked.Add(a.Months, b.Months)
	days, daysFit := checked.Add(a.Days, b.Days)
	carried, carryFits := checked.Add(min(a.Seconds, b.Seconds), int64(nanos/1e9))
	seconds, secondsFit := checked.Add(carried, max(a.Seconds, b.Seconds))
	if !monthsFit || !daysFit || !carryFits || !secondsFit {
		return value.Null(), overflow(value.KindDuration)
	}
	return value.Duration{Months: months, Days: days, Seconds: seconds, Nanoseconds: nanos % 1e9}.Value(), nil
}
