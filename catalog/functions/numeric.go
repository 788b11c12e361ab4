package functions

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/value"
)

var numeric = []catalog.Function{
	{
		Name: "abs", Intrinsic: catalog.Abs, Usage: "abs(x)", Doc: "The size of a number or a duration, without its sign.",
		Params: params{number | duration}, Result: number | duration, Strict: true, Call: abs, Kernel: kernel1(math.Abs),
	},
	{
		Name: "sign", Usage: "sign(x)", Doc: "-1, 0 or 1; 0 for NaN.",
		Params: params{number}, Result: integer, Strict: true, Call: unary(sign),
	},
	ofFloat("ceil", "The least whole float that is not below x.", math.Ceil, "ceiling"),
	ofFloat("floor", "The greatest whole float that is not above x.", math.Floor),
	{
		Name: "round", Usage: "round(x [, digits [, mode]])",
		Doc: "The nearest float with that many decimal digits. A tie goes up when rounding to a whole number, and otherwise away from zero, " +
			"unless mode is `'UP'`, `'DOWN'`, `'CEILING'`, `'FLOOR'`, `'HALF_UP'`, `'HALF_DOWN'` or `'HALF_EVEN'`.",
		Params: params{number, integer, text}, Optional: 2, Result: float, Strict: true, Call: round, Kernel: floatKernel(roundWhole),
	},
	{
		Name: "mod", Usage: "mod(x, y)", Doc: "`x % y`: the remainder, with the sign of x.",
		Params: params{number, number}, Result: number, Strict: true, Call: infix(operator.Modulo),
	},
	{
		Name: "power", Usage: "power(x, y)", Doc: "`x ^ y`, as a float.",
		Params: params{number, number}, Result: float, Strict: true, Call: infix(operator.Power),
	},
	ofFloat("sqrt", "The square root; NaN if x is negative.", math.Sqrt),
	ofFloat("exp", "e to the power x.", math.Exp),
	ofFloat("ln", "The natural logarithm.", math.Log),
	{
		Name: "log", Usage: "log([base,] x)", Doc: "The logarithm of x; the natural one without a base.",
		Params: params{number, number}, Optional: 1, Result: float, Strict: true, Call: logarithm,
	},
	ofFloat("log10", "The logarithm to base 10.", func(x float64) float64 { return logBase(10, x) }),
	ofFloat("sin", "The sine of x radians.", math.Sin),
	ofFloat("cos", "The cosine.", math.Cos),
	ofFloat("tan", "The tangent.", math.Tan),
	ofFloat("cot", "The cotangent.", func(x float64) float64 { return 1 / math.Tan(x) }),
	ofFloat("asin", "The arcsine, in radians.", math.Asin),
	ofFloat("acos", "The arccosine.", math.Acos),
	ofFloat("atan", "The arctangent.", math.Atan),
	{
		Name: "atan2", Usage: "atan2(y, x)", Doc: "The angle of the point (x, y).",
		Params: params{number, number}, Result: float, Strict: true,
		Call: infix(func(y, x value.Value) (value.Value, error) { return value.Float(math.Atan2(y.Float(), x.Float())), nil }),
	},
	ofFloat("sinh", "The hyperbolic sine.", math.Sinh),
	ofFloat("cosh", "The hyperbolic cosine.", math.Cosh),
	ofFloat("tanh", "The hyperbolic tangent.", math.Tanh),
	ofFloat("coth", "The hyperbolic cotangent.", func(x float64) float64 { return 1 / math.Tanh(x) }),
	ofFloat("haversin", "Half of 1 - cos(x).", func(x float64) float64 { return (1 - math.Cos(x)) / 2 }),
	ofFloat("degrees", "x radians in degrees.", func(x float64) float64 { return x * (180 / math.Pi) }),
	ofFloat("radians", "x degrees in radians.", func(x float64) float64 { return x * (math.Pi / 180) }),
	constant("pi", "The ratio of a circle's circumference to its diameter.", math.Pi),
	constant("e", "The base of the natural logarithm.", math.E),
	{
		Name: "isNaN", Usage: "isNaN(x)", Doc: "Whether x is NaN.",
		Params: params{number}, Result: boolean, Strict: true,
		Call: unary(func(x value.Value) value.Value { return value.Bool(math.IsNaN(x.Float())) }),
	},
	{
		Name: "rand", Intrinsic: catalog.Random, Usage: "rand()", Doc: "A random float from 0 up to but not including 1. Not for secrets.",
		Result: float, Volatile: true,
		Call: func(catalog.Env, []value.Value) (value.Value, error) { return value.Float(rand.Float64()), nil },
	},
}

func ofFloat(name, doc string, apply func(float64) float64, aliases ...string) catalog.Function {
	return catalog.Function{
		Name: name, Aliases: aliases, Usage: name + "(x)", Doc: doc, Params: params{number}, Result: float, Strict: true,
		Call: func(_ catalog.Env, args []value.Value) (value.Value, error) {
			return value.Float(apply(args[0].Float())), nil
		},
		Kernel: floatKernel(apply),
	}
}

func constant(name, doc string, x float64) catalog.Function {
	return catalog.Function{
		Name: name, Usage: name + "()", Doc: doc, Result: float,
		Call: func(catalog.Env, []value.Value) (value.Value, error) { return value.Float(x), nil },
	}
}

func abs(_ catalog.Env, args []value.Value) (value.Value, error) {
	x := args[0]
	switch {
	case x.Kind() == value.KindFloat:
		return value.Float(math.Abs(x.Float())), nil
	case x.Int() < 0, x.Kind() == value.KindDuration && value.Compare(x, value.Duration{}.Value()) < 0:
		return operator.Negate(x)
	}
	return x, nil
}

func sign(x value.Value) value.Value {
	if math.IsNaN(x.Float()) {
		return value.Int(0)
	}
	return value.Int(int64(cmp.Compare(x.Float(), 0)))
}

func logarithm(_ catalog.Env, args []value.Value) (value.Value, error) {
	if len(args) == 1 {
		return value.Float(math.Log(args[0].Float())), nil
	}
	return value.Float(logBase(args[0].Float(), args[1].Float())), nil
}

// logBase is exact for whole powers, where dividing logarithms gives 2.9999999999999996.
func logBase(base, x float64) float64 {
	result := math.Log(x) / math.Log(base)
	if whole := math.Round(result); !math.IsNaN(whole) && math.Pow(base, whole) == x {
		return whole
	}
	return result
}

// roundingModes say whether a number that lies between two results goes to the
// one further from zero; half compares its fraction with one half.
var roundingModes = map[string]func(negative, odd bool, half int) bool{
	"UP":        func(_, _ bool, _ int) bool { return true },
	"DOWN":      func(_, _ bool, _ int) bool { return false },
	"CEILING":   func(negative, _ bool, _ int) bool { return !negative },
	"FLOOR":     func(negative, _ bool, _ int) bool { return negative },
	"HALF_UP":   func(_, _ bool, half int) bool { return half >= 0 },
	"HALF_DOWN": func(_, _ bool, half int) bool { return half > 0 },
	"HALF_EVEN": func(_, odd bool, half int) bool { return half > 0 || half == 0 && odd },
}

// roundWhole takes a tie up.
func roundWhole(x float64) float64 {
	whole := math.Floor(x)
	if x-whole >= 0.5 {
		whole++
	}
	return whole
}

func round(_ catalog.Env, args []value.Value) (value.Value, error) {
	x, mode := args[0].Float(), "HALF_UP"
	if len(args) == 3 {
		mode = strings.ToUpper(args[2].Str())
	} else if len(args) == 1 || args[1].Int() == 0 {
		return value.Float(roundWhole(x)), nil
	}
	away, ok := roundingModes[mode]
	if !ok {
		return badArgument("round has no mode %.80q", args[2].Str())
	}
	const beyondAnyFloat = 400
	return value.Float(roundDecimal(x, min(max(args[1].Int(), -beyondAnyFloat), beyondAnyFloat), away)), nil
}

// roundDecimal rounds x as it prints, so that 2.675 is a tie although its float lies just below.
func roundDecimal(x float64, digits int64, away func(negative, odd bool, half int) bool) float64 {
	// Far from a tie and from a whole number, floats give the same answer.
	const mostDigits, largest, margin = 15, 1e9, 1e-5
	if unit := math.Pow10(int(digits)); digits >= 0 && digits <= mostDigits && math.Abs(x)*unit < largest {
		whole, rest := math.Modf(math.Abs(x) * unit)
		if fromHalf := math.Abs(rest - 0.5); fromHalf > margin && fromHalf < 0.5-margin && whole > 0 {
			if away(x < 0, int64(whole)&1 == 1, cmp.Compare(rest, 0.5)) {
				whole++
			}
			return math.Copysign(whole/unit, x)
		}
	}
	return roundExactly(x, digits, away)
}

func roundExactly(x float64, digits int64, away func(negative, odd bool, half int) bool) float64 {
	scaled, finite := new(big.Rat).SetString(strconv.FormatFloat(math.Abs(x), 'f', -1, 64) + "e" + strconv.FormatInt(digits, 10))
	if !finite || scaled.IsInt() {
		return x
	}
	whole, rest := new(big.Int).QuoRem(scaled.Num(), scaled.Denom(), new(big.Int))
	if away(x < 0, whole.Bit(0) == 1, rest.Lsh(rest, 1).Cmp(scaled.Denom())) {
		whole.Add(whole, big.NewInt(1))
	}
	if x < 0 {
		whole.Neg(whole)
	}
	rounded, _ := strconv.ParseFloat(whole.String()+"e"+strconv.FormatInt(-digits, 10), 64) // out of range is an infinity
	return rounded
}
