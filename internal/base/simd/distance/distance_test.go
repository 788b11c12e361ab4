package distance

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// results runs every function on inputs that a seed decides.
func results(seed uint64, n int) []any {
	random := rand.New(rand.NewPCG(seed, 0))
	spread := 1 + random.IntN(200)
	number := func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(spread)-spread*2/3) }
	// Each list has a further item, which must be left alone.
	a, b, wide := make([]float32, n+1), make([]float32, n+1), make([]float64, n+1)
	for i := range a {
		a[i], b[i], wide[i] = float32(number()), float32(number()), number()*number()
	}
	narrowed := make([]float32, n+1)
	Narrow(narrowed, wide[:n])
	x, y := make([]uint32, n&^(WordGroup-1)), make([]uint32, n)
	var sum int32
	for i := range x {
		x[i], y[i] = random.Uint32(), random.Uint32()
		sum += int32(x[i]&255 + x[i]>>8&255 + x[i]>>16&255 + x[i]>>24)
	}
	Prefetch(x)
	ab, aa, bb := Products(a[:n], b, nil)
	return []any{ab, aa, bb, Squared(a[:n], b, b[:n/2]), narrowed, DotBytes(x, y, sum)}
}

func FuzzAssemblyAgreesWithGo(f *testing.F) {
	if !hasAVX2 {
		f.Skip("the assembly is not in use")
	}
	for n := range uint16(80) {
		f.Add(uint64(n), n*n/7)
	}
	f.Fuzz(func(t *testing.T, seed uint64, length uint16) {
		defer func(vnni bool) { hasAVX2, hasVNNI = true, vnni }(hasVNNI)
		n := int(length) % (MaxBytes / 4)
		best := results(seed, n)
		hasVNNI = false
		require.Equal(t, results(seed, n), best)
		hasAVX2 = false
		require.Equal(t, results(seed, n), best)
	})
}

func TestKnownSums(t *testing.T) {
	a, b := make([]float32, 37), make([]float32, 37)
	for i := range a {
		a[i], b[i] = float32(i+1), 2
	}
	ab, aa, bb := Products(a, b, nil)
	require.Equal(t, []float64{1406, 17575, 148, 14911}, []float64{ab, aa, bb, Squared(a, b, nil)})

	full := make([]uint32, MaxBytes/4)
	for i := range full {
		full[i] = math.MaxUint32
	}
	require.EqualValues(t, 255*255*MaxBytes, DotBytes(full, full, 255*MaxBytes))
}
