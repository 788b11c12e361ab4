package traversal_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

const ringSize = 5000

// openRing returns a graph that is one cycle, in which vertex i has the id i.
func openRing(t *testing.T) traversal.Traversal {
	t.Helper()
	return traversal.On(open(t, `FOR i IN range(0, 4999) INSERT (n:n {i: i})
		WITH collect(n) AS ring FOR i IN range(0, 4999) WITH ring[i] AS a, ring[(i + 1) % 5000] AS b INSERT (a)-[:next]->(b)`))
}

// meter counts the traversers that pass it.
type meter int

func (m *meter) pass(value.Value) (bool, error) {
	*m++
	return true, nil
}

func TestWorkStopsWithTheReader(t *testing.T) {
	g := openRing(t)
	for name, rest := range map[string]traversal.Traversal{
		"moves":    anon.Out().Out().Values("i"),
		"union":    anon.Union(anon.Out(), anon.In()),
		"choose":   anon.Choose(anon.Has("i", traversal.Lt(9)), anon.Out(), anon.In()),
		"dedup":    anon.Out().Dedup(),
		"optional": anon.Optional(anon.Out()).Coalesce(anon.In("none"), anon.In()),
		"inject":   anon.Inject(1).Skip(1),
		"store":    anon.Store("x"),
		"repeat":   anon.Repeat(anon.Out()).Emit(),
	} {
		var work meter
		steps := g.V().FilterFunc(work.pass).Then(rest)
		it := steps.Iterator(t.Context())
		explained(t, steps)
		assert.Zero(t, work, name)
		assert.True(t, it.HasNext(), name)
		it.Close()
		assert.False(t, it.HasNext(), name)
		assert.LessOrEqual(t, work, meter(8), name)

		work = 0
		for _, err := range steps.All(t.Context()) {
			require.NoError(t, err)
			break
		}
		assert.Equal(t, "[3]", outcome(t, steps.Limit(3).Count()), name)
		assert.LessOrEqual(t, work, meter(16), name)
	}
}

func TestAnIteratorResumesWhereItStopped(t *testing.T) {
	var work meter
	it := openRing(t).V().FilterFunc(work.pass).Values("i").Iterator(t.Context())
	defer it.Close()
	next := int64(0)
	for _, stop := range []int64{3, 100, ringSize} {
		for v, err := range it.All() {
			require.NoError(t, err)
			require.Equal(t, next, v.Int())
			if next++; next == stop {
				break
			}
		}
		assert.LessOrEqual(t, work, meter(2*stop+8))
	}
	assert.Equal(t, meter(ringSize), work, "nothing is done twice")
	_, err := it.Next()
	require.ErrorIs(t, err, plait.ErrNoRows)
	require.NoError(t, it.Err())
}

func TestAnEndlessRepeatCanBeLeft(t *testing.T) {
	g := openRing(t)
	var work meter
	endless := g.V(0).Repeat(anon.Out().FilterFunc(work.pass)).Emit().Values("i")
	assert.Equal(t, "[1, 2, 3]", outcome(t, endless.Limit(3)))
	assert.Equal(t, meter(3), work)

	// The steps after the loop do not wait for its end, however they are planned.
	for _, rest := range []traversal.Traversal{anon.Both().Both().Both(), anon.Out().Dedup(), anon.Union(anon.Out(), anon.In()).Where(anon.Out())} {
		loop := anon.Repeat(anon.Out()).Emit().Then(rest)
		assert.Equal(t, "[5]", outcome(t, g.V().Then(loop).Limit(5).Count()))
		assert.Equal(t, "[2]", outcome(t, g.V(0, 1).Where(loop).Count()))
	}

	work = 0
	assert.Equal(t, "[1]", outcome(t, endless.Skip(2*ringSize).Limit(1)))
	assert.Equal(t, meter(2*ringSize+1), work)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	work = 0
	_, err := g.V(0).Repeat(anon.Out().FilterFunc(func(v value.Value) (bool, error) {
		if work == 100 {
			cancel()
		}
		return work.pass(v)
	})).Iterate(ctx)
	require.ErrorIs(t, err, plait.ErrCanceled)
	assert.Equal(t, meter(101), work)
}

// chunker lists objects so many at a time, and stops after a number of them.
type chunker struct {
	size, left int
	chunk      []value.Value
}

func (c *chunker) Push(object value.Value, emit func(any)) (bool, error) {
	if c.chunk = append(c.chunk, object); len(c.chunk) == c.size {
		emit(c.chunk)
		c.chunk = nil
	}
	c.left--
	return c.left > 0, nil
}

func (c *chunker) Finish(emit func(any)) error {
	if len(c.chunk) > 0 {
		emit(c.chunk)
	}
	return nil
}

func TestStepsOfOurOwn(t *testing.T) {
	g := openRing(t)
	var work meter
	chunks := anon.Step("chunks", func() traversal.Stepper { return &chunker{size: 2, left: 5} })
	counted := g.V().FilterFunc(work.pass).Values("i").As("last").Then(chunks)
	for range 2 {
		assert.Equal(t, "[[0, 1], [2, 3], [4]]", outcome(t, counted))
	}
	assert.Equal(t, meter(16), work)
	assert.Equal(t, "[1, 3, 4]", outcome(t, counted.Select("last")))
	assert.Equal(t, "[[0], [1]]", outcome(t, g.V(0, 1).Local(anon.Values("i").Then(chunks))))
	assert.Contains(t, explained(t, counted), "chunks")

	double := func(v value.Value, emit func(any)) error {
		emit(v)
		emit(v.Node().Properties["i"].Int() * 2)
		return nil
	}
	assert.Equal(t, "[[3, 6]]", outcome(t, g.V(3).FlatMapFunc(double).Skip(1).Path().By("i").By()))
	assert.Equal(t, "[4]", outcome(t, g.V(3).FlatMapFunc(double).Limit(1).Out().ID()))

	// Equal traversers reach a user's code one by one, however many the plan had merged.
	work = 0
	assert.Equal(t, "[1024]", outcome(t, g.V(0).Repeat(anon.Both()).Times(10).FilterFunc(work.pass).Count()))
	assert.Equal(t, meter(1024), work)
}
