package functions

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/testkit/valuegen"
	"github.com/plaitdb/plait/value"
)

// fakeEnv has a memory limit, and a graph in which every element is bare.
type fakeEnv struct {
	ctx    context.Context
	memory int64
}

func newEnv() *fakeEnv { return &fakeEnv{ctx: context.Background(), memory: 1 << 20} }

func (e *fakeEnv) Context() context.Context                          { return e.ctx }
func (e *fakeEnv) StatementTime() time.Time                          { return time.Unix(200, 0).UTC() }
func (e *fakeEnv) TransactionTime() time.Time                        { return time.Unix(100, 0).UTC() }
func (e *fakeEnv) Hydrate(v value.Value) (value.Value, error)        { return v, nil }
func (e *fakeEnv) Labels(value.Value) ([]string, error)              { return nil, nil }
func (e *fakeEnv) Properties(value.Value) ([]value.Entry, error)     { return nil, nil }
func (e *fakeEnv) Property(value.Value, string) (value.Value, error) { return value.Null(), nil }

func (e *fakeEnv) Ends(value.Value) (edgeType string, from, to value.Value, err error) {
	return "T", value.NodeRef(0), value.NodeRef(1), nil
}

func (e *fakeEnv) Reserve(bytes int64) error {
	if e.memory -= bytes; e.memory < 0 {
		return status.New(status.MemoryLimit, "out of memory")
	}
	return nil
}

func apply(env catalog.Env, name string, args ...value.Value) (value.Value, error) {
	f, _ := NewRegistry().Functions.Find(name)
	if f.Call != nil {
		return f.Call(env, args)
	}
	accumulator := f.Start()
	if !args[0].IsNull() {
		if err := accumulator.Add(env, args, 2); err != nil {
			return value.Null(), err
		}
	}
	return accumulator.Result(env)
}

// The engine relies on Result and Strict, so a wrong one is a wrong answer.
func TestFunctionsKeepToTheirSignatures(t *testing.T) {
	var all []catalog.Function
	for _, fam := range families() {
		all = append(all, fam.functions...)
	}
	rapid.Check(t, func(t *rapid.T) {
		pool := rapid.SliceOfN(valuegen.Any(), 30, 40).Draw(t, "pool")
		pool = append(pool, value.Null(), value.String("day"), value.String("NFC"))
		for _, f := range all {
			name := f.Name
			args := drawArguments(t, &f, pool)
			result, err := apply(newEnv(), name, args...)
			if err != nil {
				require.ErrorAs(t, err, new(*status.Error), "%s%v", name, args)
				continue
			}
			require.True(t, f.Result.Allows(result.Kind()), "%s%v is %s", name, args, result)
			if f.Strict && slices.ContainsFunc(args, value.Value.IsNull) {
				require.True(t, result.IsNull(), "%s%v", name, args)
			}
		}
	})
}

func drawArguments(t *rapid.T, f *catalog.Function, pool []value.Value) (args []value.Value) {
	wellTyped := rapid.IntRange(0, 4).Draw(t, "typed") > 0
	for _, param := range f.Params[:len(f.Params)-rapid.IntRange(0, f.Optional).Draw(t, "omitted")] {
		fitting := slices.DeleteFunc(slices.Clone(pool), func(v value.Value) bool { return wellTyped && !param.Allows(v.Kind()) })
		args = append(args, rapid.SampledFrom(fitting).Draw(t, f.Name))
	}
	return args
}

func TestGrowingValuesAreReservedFirst(t *testing.T) {
	long := value.String(strings.Repeat("a", 600_000))
	for name, args := range map[string][]value.Value{
		"range":   {value.Int(1), value.Int(1 << 40)},
		"replace": {long, value.String("a"), long},
		"split":   {long, value.String("")},
		"reverse": {value.String(long.Str() + long.Str())},
		"collect": {long},
	} {
		_, err := apply(newEnv(), name, args...)
		require.ErrorIs(t, err, &status.Error{Status: status.MemoryLimit}, name)
	}
	_, err := apply(&fakeEnv{ctx: t.Context(), memory: 1 << 62}, "range", value.Int(1), value.Int(1<<40))
	require.ErrorIs(t, err, &status.Error{Status: status.MemoryLimit}, "with no limit")
}

func TestLongCallsCanBeCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	long, items := value.String(strings.Repeat("é", 2*checkEvery)), value.List(make([]value.Value, 2*checkEvery))
	for name, args := range map[string][]value.Value{
		"toupper":        {long},
		"normalize":      {long},
		"reverse":        {long},
		"split":          {long, value.String("")},
		"replace":        {long, value.String("é"), value.String("e")},
		"valuetype":      {items},
		"tostringlist":   {items},
		"range":          {value.Int(1), value.Int(2 * checkEvery)},
		"=~":             {value.String(strings.Repeat("a", 1<<16)), value.String("a*")},
		"percentilecont": {value.Int(1), value.Int(1)},
	} {
		_, err := apply(&fakeEnv{ctx: ctx, memory: 1 << 30}, name, args...)
		require.ErrorIs(t, err, context.Canceled, name)
	}
}

func TestEachClockReadsItsOwnTime(t *testing.T) {
	for name, want := range map[string]string{"localtime": "00:03:20", "localtime.statement": "00:03:20", "localtime.transaction": "00:01:40"} {
		got, err := apply(newEnv(), name)
		require.NoError(t, err)
		assert.Equal(t, want, got.Text())
	}
}

func TestLongStringsGiveWhatShortOnesDo(t *testing.T) {
	call := func(name, s string, rest ...value.Value) string {
		v, err := apply(&fakeEnv{ctx: t.Context(), memory: 1 << 30}, name, append([]value.Value{value.String(s)}, rest...)...)
		require.NoError(t, err, name)
		return v.Str()
	}
	for _, piece := range []string{"Straße, e\u0301 İ ", "Straße ΟΔΟΣ. "} {
		long := strings.Repeat(piece, checkEvery)
		for _, name := range []string{"toupper", "tolower", "normalize", "reverse"} {
			assert.Equal(t, strings.Repeat(call(name, piece), checkEvery), call(name, long), name)
		}
		for _, old := range []string{"", " ", "St", "ß"} {
			assert.Equal(t, strings.ReplaceAll(long, old, "-"), call("replace", long, value.String(old), value.String("-")), old)
		}
	}
}
