package builtin

import (
	"math"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Operand returns the function that makes a float of what a variable of math() stands for.
func Operand(name string) *catalog.Function {
	return function("toFloat", func(_ catalog.Env, args values) (value.Value, error) {
		if !args[0].Kind().IsNumber() {
			return args[0], status.New(status.InvalidValueType, "the variable %s for math() step must resolve to a Number, not %s", name, args[0].Kind())
		}
		return value.Float(args[0].Float()), nil
	})
}

// Divisor is its argument, and fails if that is zero. GQL's floats would give infinity.
var Divisor = function("divisor", func(_ catalog.Env, args values) (value.Value, error) {
	if args[0].Float() == 0 {
		return args[0], status.New(status.DivisionByZero, "division by zero")
	}
	return args[0], nil
})

func ofFloat(name string, apply func(float64) float64) *catalog.Function {
	return pure(name, func(args values) value.Value { return value.Float(apply(args[0].Float())) })
}

// MathFunctions has the functions of math() that GQL lacks.
var MathFunctions = map[string]*catalog.Function{
	"cbrt": ofFloat("cbrt", math.Cbrt),
	"log2": ofFloat("log2", math.Log2),
	"signum": ofFloat("signum", func(x float64) float64 {
		if x == 0 || math.IsNaN(x) {
			return 0
		}
		return math.Copysign(1, x)
	}),
}
