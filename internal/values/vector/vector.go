// Package vector treats lists of numbers as vectors, and compares them. It is not offered to users.
//
// Every number is first rounded to a 32-bit float, so a result does not depend on how a list is held.
package vector

import (
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/simd/distance"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Buffer converts lists to vectors. The zero Buffer is ready for use.
type Buffer struct{ floats []float32 }

// Floats returns the numbers of a list that is not empty. They must not be changed, and are valid until the next call.
// They may not be finite: Check tells, as does comparing them.
func (b *Buffer) Floats(list value.Value) ([]float32, error) {
	if floats := value.Packed[float32](list); floats != nil {
		return floats, nil
	}
	if list.Kind() != value.KindList {
		return nil, status.New(status.InvalidValueType, "a vector is a list of numbers, not %s", list.Kind())
	}
	if list.Len() == 0 {
		return nil, status.New(status.InvalidArgument, "a vector cannot be empty")
	}
	b.floats = slices.Grow(b.floats[:0], list.Len())[:list.Len()]
	if floats := value.Packed[float64](list); floats != nil {
		distance.Narrow(b.floats, floats)
		return b.floats, nil
	}
	for i := range b.floats {
		item := list.Item(i)
		if !item.Kind().IsNumber() {
			return nil, status.New(status.InvalidValueType, "a vector is a list of numbers, and item %d is %s", i, item.Kind())
		}
		b.floats[i] = float32(item.Float())
	}
	return b.floats, nil
}

// Metric is a way to measure the distance between two vectors.
type Metric uint8

// The metrics of GQL. Cosine and Euclidean also give a similarity, and database files hold their numbers.
const (
	Cosine Metric = iota
	Euclidean
	EuclideanSquared
	Manhattan
	Dot
	Hamming
)

// Names has the name of each Metric.
var Names = [...]string{"COSINE", "EUCLIDEAN", "EUCLIDEAN_SQUARED", "MANHATTAN", "DOT", "HAMMING"}

// Check fails if the metric cannot compare a vector with any other.
func (m Metric) Check(v []float32) error {
	_, square, _ := distance.Products(v, v, nil)
	if !isFinite(square) {
		at := slices.IndexFunc(v, func(x float32) bool { return !isFinite(float64(x)) })
		return status.New(status.InvalidArgument, "a vector holds finite 32-bit numbers, and item %d is not one", at)
	}
	if square == 0 && m == Cosine {
		return status.New(status.InvalidArgument, "a vector of only zeros has no cosine")
	}
	return nil
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Distance is smaller for vectors that are more alike. It prefetches next, which may be nil.
func (m Metric) Distance(a, b, next []float32) (float64, error) {
	if len(a) != len(b) {
		return 0, status.New(status.InvalidArgument, "the vectors must have the same length, and have %d and %d numbers", len(a), len(b))
	}
	d := m.measure(a, b, next)
	if isFinite(d) {
		return d, nil
	}
	if err := m.Check(a); err != nil {
		return 0, err
	}
	return 0, m.Check(b)
}

// measure gives a result that is not finite just if a vector fails Check.
func (m Metric) measure(a, b, next []float32) (sum float64) {
	switch m {
	case Cosine:
		ab, aa, bb := distance.Products(a, b, next)
		return 1 - max(-1, min(ab/math.Sqrt(aa*bb), 1))
	case Euclidean:
		return math.Sqrt(distance.Squared(a, b, next))
	case EuclideanSquared:
		return distance.Squared(a, b, next)
	case Dot:
		ab, _, _ := distance.Products(a, b, next)
		return 0 - ab
	default:
	}
	for i, x := range a {
		d := math.Abs(float64(x) - float64(b[i]))
		if m == Hamming && d != 0 && isFinite(d) {
			d = 1
		}
		sum += d
	}
	return sum
}

// Similarity scores two vectors from 0 to 1, by Cosine or Euclidean. It prefetches next, which may be nil.
func (m Metric) Similarity(a, b, next []float32) (float64, error) {
	if m == Cosine {
		d, err := m.Distance(a, b, next)
		return 1 - d/2, err
	}
	d, err := EuclideanSquared.Distance(a, b, next)
	return 1 / (1 + d), err
}

// SquaredDistanceAt returns the square of the Euclidean distance at which vectors have a similarity. For Cosine, their length is 1.
func (m Metric) SquaredDistanceAt(similarity float64) float64 {
	if m == Cosine {
		return 4 * (1 - similarity)
	}
	return 1/similarity - 1
}
