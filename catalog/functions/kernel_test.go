package functions

import (
	"math"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var (
	asciiText = rapid.StringOfN(rapid.Int32Range(0, utf8.RuneSelf-1), 0, 40, -1)
	mixedText = rapid.Map(rapid.SliceOf(rapid.OneOf(asciiText, rapid.SampledFrom([]string{" ", "\u00a0", "\u0085", "Σ", "ß", "İ", "\xff", "😀"}))),
		func(parts []string) string { return strings.Join(parts, "") })
	scalars = []*rapid.Generator[value.Value]{
		rapid.Map(rapid.OneOf(rapid.Int64Range(0, 20), rapid.Int64(), rapid.Just[int64](math.MinInt64)), value.Int),
		rapid.Map(rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{-0.5, 2.5, math.NaN(), math.Inf(-1)})), value.Float),
		rapid.Map(mixedText, value.String),
		rapid.Map(rapid.Bool(), value.Bool),
		rapid.Just(value.String("manhattan")),
		rapid.OneOf(
			rapid.Map(rapid.SliceOfN(rapid.Float32Range(-9, 9), 17, 17), value.Pack),
			rapid.Map(rapid.SliceOfN(rapid.Float64Range(-9, 9), 17, 17), value.Pack),
			rapid.Map(rapid.SliceOfN(rapid.Int64Range(0, 1), 16, 17), value.Pack),
		),
	}
)

func TestKernelsGiveAndReserveWhatCallsDo(t *testing.T) {
	var all []catalog.Function
	for _, fam := range families() {
		for _, f := range fam.functions {
			if f.Kernel != nil {
				require.True(t, f.Strict, f.Name)
				all = append(all, f)
			}
		}
	}
	ran := map[string]bool{}
	rapid.Check(t, func(t *rapid.T) {
		const rows = 3
		// There is a column of each layout for each position. A null row keeps a value in its slot.
		var pool [3][]*storage.Column
		for i := range pool {
			for _, scalar := range scalars {
				column := &storage.Column{Values: rapid.SliceOfN(scalar, rows, rows).Draw(t, "column")}
				column.Unbox()
				if row := rapid.IntRange(0, 2*rows).Draw(t, "null"); row < rows {
					column.SetNull(row)
				}
				pool[i] = append(pool[i], column)
			}
		}
		var try func(f catalog.Function, args []*storage.Column)
		try = func(f catalog.Function, args []*storage.Column) {
			if len(args) >= len(f.Params)-f.Optional && checkKernel(t, f, args) {
				ran[f.Name] = true
			}
			if len(args) < len(f.Params) {
				for _, column := range pool[len(args)] {
					try(f, append(args, column))
				}
			}
		}
		for _, f := range all {
			try(f, nil)
		}
	})
	require.Len(t, ran, len(all), "every kernel takes some batch")
}

// checkKernel reports whether the kernel took the batch.
func checkKernel(t *rapid.T, f catalog.Function, args []*storage.Column) bool {
	var out storage.Column
	whole, each := newEnv(), newEnv()
	if !f.Kernel(whole, args, &out) {
		return false
	}
	for row := range args[0].Len() {
		var values []value.Value
		for _, arg := range args {
			values = append(values, arg.Value(row))
		}
		want, err := CheckedCall(f)(each, values)
		require.NoError(t, err, "%s%v", f.Name, values)
		require.Equal(t, want.String(), out.Value(row).String(), "%s%v", f.Name, values)
	}
	require.Equal(t, each.memory, whole.memory, f.Name)
	return true
}

func TestASCIIShortcutsAgreeWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ascii := asciiText.Draw(t, "ascii")
		require.Equal(t, strings.ToUpper(ascii), flipCase(ascii, 'a'))
		require.Equal(t, strings.ToLower(ascii), flipCase(ascii, 'A'))

		s := mixedText.Draw(t, "mixed")
		var n int64
		for offset := range s {
			require.Equal(t, offset, byteOffset(s, n))
			n++
		}
		require.Equal(t, n, countCharacters(s))
		require.Len(t, s, byteOffset(s, n))
		require.Len(t, s, byteOffset(s, math.MaxInt64))
	})
}

func TestRoundingByFloatsIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		digits := rapid.Int64Range(-2, 17).Draw(t, "digits")
		decimal := float64(rapid.Int64Range(-1e11, 1e11).Draw(t, "x")) / math.Pow10(int(digits)+rapid.IntRange(0, 7).Draw(t, "places"))
		for mode, away := range roundingModes {
			for _, x := range []float64{decimal, math.Nextafter(decimal, 0)} {
				require.Equal(t, math.Float64bits(roundExactly(x, digits, away)), math.Float64bits(roundDecimal(x, digits, away)), mode)
			}
		}
	})
}
