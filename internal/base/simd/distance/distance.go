// Package distance has the loops that compare two vectors. It is not offered to users.
//
// They use AVX2 or AVX-512 where the processor has it, unless the build tag purego or GODEBUG=cpu.avx2=off is set. Their
// results are the same to the last bit either way: floats are summed in 64 bits, in sixteen lanes that are added in one order.
package distance

import "unsafe"

//go:generate go run -C ../generate ./distance -pkg distance -out ../distance/kernels_amd64.s -stubs ../distance/kernels_amd64.go

const group = 16

type lanes [group]float64

func (l *lanes) total() float64 {
	var s [4]float64
	for i := range s {
		s[i] = (l[i] + l[i+4]) + (l[i+8] + l[i+12])
	}
	return (s[0] + s[2]) + (s[1] + s[3])
}

// Products returns the dot products a·b, a·a and b·b of two vectors of one length.
// Meanwhile it prefetches next, which may be nil.
func Products(a, b, next []float32) (ab, aa, bb float64) {
	b = b[:len(a)]
	whole := len(a) &^ (group - 1)
	switch {
	case whole == 0:
	case hasAVX2:
		ab, aa, bb = productsAVX2(a, b, upcoming(a, next))
	default:
		var sums [3]lanes
		for i, item := range a[:whole] {
			// A product of two 32-bit floats is exact, so it does not matter whether it is fused with the addition.
			x, y := float64(item), float64(b[i])
			sums[0][i%group] += x * y
			sums[1][i%group] += x * x
			sums[2][i%group] += y * y
		}
		ab, aa, bb = sums[0].total(), sums[1].total(), sums[2].total()
	}
	for i := whole; i < len(a); i++ {
		x, y := float64(a[i]), float64(b[i])
		ab += x * y
		aa += x * x
		bb += y * y
	}
	return ab, aa, bb
}

// Squared returns the square of the Euclidean distance between two vectors of one length.
// Meanwhile it prefetches next, which may be nil.
func Squared(a, b, next []float32) (sum float64) {
	b = b[:len(a)]
	whole := len(a) &^ (group - 1)
	switch {
	case whole == 0:
	case hasAVX2:
		sum = squaredAVX2(a, b, upcoming(a, next))
	default:
		var sums lanes
		for i, item := range a[:whole] {
			sums[i%group] += squaredDifference(item, b[i])
		}
		sum = sums.total()
	}
	for i := whole; i < len(a); i++ {
		sum += squaredDifference(a[i], b[i])
	}
	return sum
}

func squaredDifference(x, y float32) float64 {
	d := float64(x) - float64(y)
	return float64(d * d) // The conversion keeps the compiler from fusing it with an addition.
}

// upcoming avoids prefetching from nil, which is slow.
func upcoming(current, next []float32) *float32 {
	if len(next) == 0 {
		return &current[0]
	}
	return &next[0]
}

// Narrow rounds each number of list to 32 bits. Out is at least as long.
func Narrow(out []float32, list []float64) {
	out = out[:len(list)]
	done := 0
	if hasAVX2 {
		narrowAVX2(out, list)
		done = len(list) &^ (group - 1)
	}
	for i := done; i < len(list); i++ {
		out[i] = float32(list[i])
	}
}

const (
	// WordGroup divides the length of the arguments of DotBytes.
	WordGroup = 8
	// MaxBytes is the most bytes that DotBytes takes without overflow.
	MaxBytes = 1 << 15
)

// DotBytes returns the dot product of two vectors of unsigned bytes, four to a word. The bytes of a add up to sumOfA.
func DotBytes(a, b []uint32, sumOfA int32) (sum int32) {
	b = b[:len(a)]
	switch {
	case hasVNNI:
		return dotBytesVNNI(a, b) + 128*sumOfA
	case hasAVX2:
		return dotBytesAVX2(a, b)
	}
	for i, x := range a {
		y := b[i]
		sum += int32(x&255*(y&255) + x>>8&255*(y>>8&255) + x>>16&255*(y>>16&255) + x>>24*(y>>24))
	}
	return sum
}

// Prefetch asks the processor to bring a list into its cache.
func Prefetch[T uint32 | float32 | float64](list []T) {
	if len(list) > 0 {
		prefetch((*byte)(unsafe.Pointer(&list[0])), len(list)*int(unsafe.Sizeof(list[0])))
	}
}
