package hnsw

import (
	"math"

	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/internal/base/simd/distance"
	"github.com/plaitdb/plait/internal/values/vector"
)

// codec turns vectors into codes, which are rows of words, and measures the distance between two codes.
//
// A quantised code has a byte for each number, on a scale from the vector's own least number to its greatest. So nothing is
// learnt from the data, and nothing goes stale. The code also says how far it is from the vector. Any other code is
// the 32-bit floats themselves. For cosine the vector is first scaled to length 1, after which the Euclidean distance gives the same order.
type codec struct {
	words     int
	quantized bool
	normalize bool
	// dimensions and perDimension are their number and its inverse.
	dimensions, perDimension float64
}

// The words of a quantised code. Number i stands for mean + step × (byte i − the mean of the bytes).
const (
	stepWord = iota
	// errorWord is the distance between the vector and what the code stands for.
	errorWord
	sumWord
	_
	// The mean, and the sum of the squared differences from it, take two words each.
	meanWord
	_
	spreadWord
	_
	bytesWord
)

// shortVector is the length up to which floats take hardly more room or time than bytes.
const shortVector = 32

func newCodec(s Settings) codec {
	c := codec{
		words: max(s.Dimensions, 1), quantized: s.Quantized && s.Dimensions > shortVector, normalize: s.Metric == vector.Cosine,
		dimensions: float64(s.Dimensions), perDimension: 1 / float64(s.Dimensions),
	}
	if c.quantized {
		const bytesPerGroup = 4 * distance.WordGroup
		c.words = bytesWord + (s.Dimensions+bytesPerGroup-1)/bytesPerGroup*distance.WordGroup
	}
	return c
}

func floatAt(code []uint32, word int) float64 { return float64(math.Float32frombits(code[word])) }

func wideAt(code []uint32, word int) float64 {
	return math.Float64frombits(uint64(code[word]) | uint64(code[word+1])<<32)
}

func setWide(code []uint32, word int, x float64) {
	code[word] = uint32(math.Float64bits(x))
	code[word+1] = uint32(math.Float64bits(x) >> 32)
}

// encode writes the code of a vector that has passed the metric's Check.
func (c *codec) encode(code []uint32, v []float32) {
	scale := 1.0
	if c.normalize {
		_, square, _ := distance.Products(v, v, nil)
		scale = 1 / math.Sqrt(square)
	}
	if !c.quantized {
		for i, x := range v {
			code[i] = math.Float32bits(float32(float64(x) * scale))
		}
		return
	}
	low, high := extremes(v)
	step := (high - low) / math.MaxUint8
	perStep := 0.0
	if step > 0 {
		perStep = 1 / step
	}
	clear(code)
	var sum uint32
	var missed float64
	for i, x := range v {
		exact := (float64(x) - low) * perStep
		b := uint32(int32(exact + 0.5))
		code[bytesWord+i>>2] |= b << (i & 3 * 8)
		sum += b
		missed += (exact - float64(b)) * (exact - float64(b))
	}
	code[stepWord] = math.Float32bits(float32(step * scale))
	code[errorWord] = math.Float32bits(float32(math.Sqrt(missed) * step * scale))
	code[sumWord] = sum
	setWide(code, meanWord, (low+step*float64(sum)*c.perDimension)*scale)
	setWide(code, spreadWord, c.covariance(code, code))
}

// extremes does without min and max, which are slow for floats.
func extremes(v []float32) (low, high float64) {
	least, greatest := v[0], v[0]
	for _, x := range v {
		if x < least {
			least = x
		} else if x > greatest {
			greatest = x
		}
	}
	return float64(least), float64(greatest)
}

// covariance is the dot product of two quantised vectors, each less its mean.
func (c *codec) covariance(a, b []uint32) float64 {
	dot := distance.DotBytes(a[bytesWord:], b[bytesWord:], int32(a[sumWord]))
	return floatAt(a, stepWord) * floatAt(b, stepWord) * (float64(dot) - float64(a[sumWord])*float64(b[sumWord])*c.perDimension)
}

// distance returns the square of the distance between what two codes stand for.
func (c *codec) distance(a, b []uint32) float64 {
	if !c.quantized {
		return distance.Squared(simd.Recast[float32](a), simd.Recast[float32](b), nil)
	}
	shift := wideAt(a, meanWord) - wideAt(b, meanWord)
	return math.Abs(c.dimensions*shift*shift + wideAt(a, spreadWord) + wideAt(b, spreadWord) - 2*c.covariance(a, b))
}

// least returns what the square of the distance between two vectors is almost surely no less than, given that between their codes.
func (c *codec) least(a, b []uint32, estimate float64) float64 {
	if !c.quantized {
		return estimate
	}
	// Rounding errors point in a random direction, so only a small share of them lies along the line between the vectors.
	const deviations = 4
	missed := floatAt(a, errorWord)*floatAt(a, errorWord) + floatAt(b, errorWord)*floatAt(b, errorWord)
	return max(estimate-missed-2*deviations*math.Sqrt(estimate*missed*c.perDimension), 0)
}
