package functions

import (
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

var vectors = []catalog.Function{
	comparing(vector.Cosine.Similarity, catalog.Function{
		Name: "vector.similarity.cosine", Usage: "vector.similarity.cosine(a, b)",
		Doc: "(1 + the cosine of the angle between two [vectors](search.md#vectors)) / 2. Neither may be all zeros.",
	}),
	comparing(vector.Euclidean.Similarity, catalog.Function{
		Name: "vector.similarity.euclidean", Usage: "vector.similarity.euclidean(a, b)", Doc: "1 / (1 + the square of their distance).",
	}),
	comparing(dotProduct, catalog.Function{Name: "vector.dot", Usage: "vector.dot(a, b)", Doc: "Their dot product."}),
	{
		Name: "vector_distance", Intrinsic: catalog.VectorMetric, Usage: "vector_distance(a, b, metric)",
		Doc:    "Their distance by `EUCLIDEAN`, `EUCLIDEAN_SQUARED`, `MANHATTAN`, `COSINE` (1 less the cosine), `DOT` (the dot product, negated) or `HAMMING` (how many items differ).",
		Params: params{list, list, text}, Result: float, Strict: true,
		Call: func(env catalog.Env, args []value.Value) (value.Value, error) {
			metric, err := metricNamed(args[2].Str())
			if err != nil {
				return value.Null(), err
			}
			return comparison(metric.Distance).call(env, args)
		},
		Kernel: func(env catalog.Env, args []*storage.Column, out *storage.Column) bool {
			names := argument[string](args, 2, 3)
			if len(names) == 0 || slices.ContainsFunc(names, func(name string) bool { return name != names[0] }) {
				return false
			}
			metric, err := metricNamed(names[0])
			return err == nil && comparison(metric.Distance).kernel(env, args, out)
		},
	},
	{
		Name: "vector_norm", Intrinsic: catalog.VectorMetric, Usage: "vector_norm(a, metric)", Doc: "Its distance from the origin, by `EUCLIDEAN` or `MANHATTAN`.",
		Params: params{list, text}, Result: float, Strict: true,
		Call: func(env catalog.Env, args []value.Value) (value.Value, error) {
			metric, err := metricNamed(args[1].Str())
			if err != nil || metric != vector.Euclidean && metric != vector.Manhattan {
				return badArgument("the metric of a norm is EUCLIDEAN or MANHATTAN, not %.40s", args[1])
			}
			return comparison(metric.Distance).call(env, []value.Value{args[0], value.Pack(make([]float32, args[0].Len()))})
		},
	},
}

func dotProduct(a, b, next []float32) (float64, error) {
	d, err := vector.Dot.Distance(a, b, next)
	return 0 - d, err
}

func metricNamed(name string) (vector.Metric, error) {
	i := slices.IndexFunc(vector.Names[:], func(known string) bool { return strings.EqualFold(known, name) })
	if i < 0 {
		return 0, status.New(status.InvalidArgument, "the metric is one of %s, not %.40s", strings.Join(vector.Names[:], ", "), value.String(name))
	}
	return vector.Metric(i), nil
}

// comparison compares two vectors, and prefetches a third.
type comparison func(a, b, next []float32) (float64, error)

func comparing(compare comparison, f catalog.Function) catalog.Function {
	f.Intrinsic = catalog.VectorScore
	f.Params = params{list, list}
	f.Result = float
	f.Strict = true
	f.Call = compare.call
	f.Kernel = compare.kernel
	return f
}

// operand converts the lists of one argument, but not again while they are the same.
type operand struct {
	buffer vector.Buffer
	list   value.Value
	floats []float32
}

func (o *operand) set(list value.Value) (err error) {
	if o.floats == nil || list.Kind() != value.KindList || list.Len() != o.list.Len() || packed.Address(list) != packed.Address(o.list) {
		o.list = list
		o.floats, err = o.buffer.Floats(list)
	}
	return err
}

type operands [2]operand

var operandPool = sync.Pool{New: func() any { return new(operands) }}

func (o *operands) compare(compare comparison, a, b value.Value, next []float32) (float64, error) {
	if err := o[0].set(a); err != nil {
		return 0, err
	}
	if err := o[1].set(b); err != nil {
		return 0, err
	}
	return compare(o[0].floats, o[1].floats, next)
}

func (o *operands) release() {
	*o = operands{{buffer: o[0].buffer}, {buffer: o[1].buffer}}
	operandPool.Put(o)
}

func (compare comparison) call(_ catalog.Env, args []value.Value) (value.Value, error) {
	o, _ := operandPool.Get().(*operands)
	defer o.release()
	result, err := o.compare(compare, args[0], args[1], nil)
	return value.Float(result), err
}

func (compare comparison) kernel(env catalog.Env, args []*storage.Column, out *storage.Column) bool {
	if args[0].Layout != storage.Mixed || args[1].Layout != storage.Mixed || args[0].Len() == 0 {
		return false
	}
	o, _ := operandPool.Get().(*operands)
	defer o.release()
	a, b := args[0].Values, args[1].Values
	// Usually one argument is the same in every row, and the other must come from memory.
	varying := a
	if packed.Address(a[0]) == packed.Address(a[len(a)-1]) {
		varying = b
	}
	rows := results[float64](args, out)
	for i := range rows {
		if len(out.Nulls) > 0 && out.Nulls[i] || a[i].IsNull() || b[i].IsNull() {
			out.SetNull(i)
			continue
		}
		var err error
		rows[i], err = o.compare(compare, a[i], b[i], value.Packed[float32](varying[min(i+1, len(rows)-1)]))
		if err != nil || a[i].Len() > longVector && env.Context().Err() != nil {
			return false
		}
	}
	return true
}

// longVector is the length from which a batch takes so long that it must look for a cancellation.
const longVector = 1 << 13
