package traversal_test

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/internal/testkit/golden"
	"github.com/plaitdb/plait/traversal"
	"github.com/plaitdb/plait/value"
)

var anon traversal.Traversal

// club has a cycle, a self-loop, a node with two labels and one with none.
const club = `INSERT (ann:person {name: 'Ann', age: 31}), (bob:person {name: 'Bob', age: 25}), (cy:person:admin {name: 'Cy', age: 40.5}),
	(dune:book {name: 'Dune', tags: ['sand', 'spice']}), ({name: 7}),
	(ann)-[:knows {since: 1}]->(bob), (bob)-[:knows {since: 2}]->(cy), (cy)-[:knows {since: 3}]->(ann),
	(ann)-[:read]->(dune), (bob)-[:read]->(dune), (cy)-[:likes]->(cy)`

func openTuned(t *testing.T, setup string, config engine.Config) *plait.DB {
	t.Helper()
	opened, err := engine.Open(":memory:", config)
	require.NoError(t, err)
	db := (*plait.DB)(opened)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	_, err = db.Exec(t.Context(), setup)
	require.NoError(t, err)
	return db
}

func open(t *testing.T, setup string) *plait.DB {
	t.Helper()
	return openTuned(t, setup, engine.Config{})
}

// outcome returns a traversal's results, or its error.
func outcome(t *testing.T, steps traversal.Traversal) string {
	t.Helper()
	results, err := steps.ToList(t.Context())
	if err != nil {
		return err.Error()
	}
	return value.List(results).String()
}

// TestCases runs each line of a case on one copy of the club.
func TestCases(t *testing.T) {
	for _, file := range []string{"steps", "loops", "effects", "writes", "properties", "scalars", "sacks", "match", "merge", "computer", "errors"} {
		golden.Check(t, "testdata/"+file+".txt", func(input string) string {
			var replies [2][]string
			for i, batchSize := range []int{0, 1} {
				g := traversal.On(openTuned(t, club, engine.Config{Tuning: engine.Tuning{BatchSize: batchSize}}))
				for line := range strings.Lines(input) {
					replies[i] = append(replies[i], outcome(t, g.Parse(strings.TrimSpace(line))))
				}
			}
			assert.Equal(t, replies[0], replies[1], "in batches of one")
			return strings.Join(replies[0], "\n")
		})
	}
}

func TestMethodsMakeTheStepsOfTheirNames(t *testing.T) {
	x := anon.Out()
	for want, steps := range map[string]traversal.Traversal{
		"V(1, [2]).E().inject(null, 'a', 1.5, [:]).out('a', 'b').in().both().outE().inE().bothE().outV().inV().bothV().otherV().outHyper('T').inHyper()": anon.
			V(1, []int{2}).E().Inject(nil, "a", 1.5, map[string]int{}).Out("a", "b").In().Both().OutE().InE().BothE().OutV().InV().BothV().OtherV().OutHyper("T").InHyper(),
		"has(id, 1).hasLabel('a').hasId(1).hasNot('k').is(1).where('a', eq('b')).filter(out()).and(out()).or().not(out()).simplePath().cyclicPath()": anon.
			Has(traversal.ID, 1).HasLabel("a").HasID(1).HasNot("k").Is(1).Where("a", traversal.Eq("b")).Filter(x).And(x).Or().Not(x).SimplePath().CyclicPath(),
		"dedup('a').dedup(local).limit(1).limit(local, 2).skip(3).skip(local, 4).range(5, 6).range(local, 7, 8).tail(9).tail(local, 10)": anon.
			Dedup("a").DedupLocal().Limit(1).LimitLocal(2).Skip(3).SkipLocal(4).Range(5, 6).RangeLocal(7, 8).Tail(9).TailLocal(10),
		"values('k').valueMap().elementMap('k').id().label().constant(1).identity().unfold().project('a').path().from('a').to('b').as('a').select(first, 'a')": anon.
			Values("k").ValueMap().ElementMap("k").ID().Label().Constant(1).Identity().Unfold().Project("a").Path().From("a").To("b").As("a").Select(traversal.First, "a"),
		"map(out()).flatMap(out()).order().order(local).by(values, desc).fold().fold(0, sum).group('a').groupCount()": anon.
			Map(x).FlatMap(x).Order().OrderLocal().By(traversal.Values, traversal.Desc).Fold().FoldWith(0, traversal.OpSum).Group("a").GroupCount(),
		"count().count(local).sum().sum(local).min().min(local).max().max(local).mean().mean(local)": anon.
			Count().CountLocal().Sum().SumLocal().Min().MinLocal().Max().MaxLocal().Mean().MeanLocal(),
		"union(out(), out()).choose(gt(1), out()).option(none, out()).coalesce(out()).optional(out()).local(out())": anon.
			Union(x, x).Choose(traversal.Gt(1), x).Option(traversal.None, x).Coalesce(x).Optional(x).Local(x),
		"repeat(out()).repeat('a', out()).times(2).until(out()).emit().loops('a')": anon.Repeat(x).RepeatNamed("a", x).Times(2).Until(x).Emit().Loops("a"),
		"aggregate('a').store('a').cap('a').sideEffect(out()).barrier().addV('a').addE(out()).property('k', 1).drop()": anon.
			Aggregate("a").Store("a").Cap("a").SideEffect(x).Barrier().AddV("a").AddE(x).Property("k", 1).Drop(),
		"is(not(neq(1).and(lt(2)).or(lte(3)))).is(gte(4)).is(between(1, 2)).is(inside(1, 2)).is(outside(1, 2)).is(within(1, 2)).is(without([1]))": anon.
			Is(traversal.Neq(1).And(traversal.Lt(2)).Or(traversal.Lte(3)).Negate()).Is(traversal.Gte(4)).Is(traversal.Between(1, 2)).
			Is(traversal.Inside(1, 2)).Is(traversal.Outside(1, 2)).Is(traversal.Within(1, 2)).Is(traversal.Without([]int{1})),
		"is(containing('a').or(notContaining('b')).or(startingWith('c')).or(notStartingWith('d')).or(endingWith('e')).or(notEndingWith('f')).or(regex('g')).or(notRegex('h')))": anon.
			Is(traversal.Containing("a").Or(traversal.NotContaining("b")).Or(traversal.StartingWith("c")).Or(traversal.NotStartingWith("d")).
				Or(traversal.EndingWith("e")).Or(traversal.NotEndingWith("f")).Or(traversal.Regex("g")).Or(traversal.NotRegex("h"))),
		"properties('k').propertyMap().key().value().element().hasKey('k').hasValue(gt(1)).by(key).by(value).coin(0.5).sample(1).sample(local, 2).tree('a')": anon.
			Properties("k").PropertyMap().Key().Value().Element().HasKey("k").HasValue(traversal.Gt(1)).By(traversal.Key).By(traversal.Value).Coin(0.5).Sample(1).SampleLocal(2).Tree("a"),
		"toUpper().toUpper(local).toLower().toLower(local).trim().trim(local).lTrim().lTrim(local).rTrim().rTrim(local).length().length(local)": anon.
			ToUpper().ToUpperLocal().ToLower().ToLowerLocal().Trim().TrimLocal().LTrim().LTrimLocal().RTrim().RTrimLocal().Length().LengthLocal(),
		"replace('a', 'b').replace(local, 'a', 'b').split(null).split(local, 'a').substring(1).substring(local, 1, 2).concat('a', out()).format('a').math('_')": anon.
			Replace("a", "b").ReplaceLocal("a", "b").Split(nil).SplitLocal("a").Substring(1).SubstringLocal(1, 2).Concat("a", x).Format("a").Math("_"),
		"asString().asString(local).asBool().asNumber(LONG).asNumber(DOUBLE).asDate().dateAdd(second, 1).dateAdd(minute, 1).dateAdd(hour, 1).dateAdd(day, 1).dateDiff(out())": anon.
			AsString().AsStringLocal().AsBool().AsNumber(traversal.Long).AsNumber(traversal.Double).AsDate().
			DateAdd(traversal.Second, 1).DateAdd(traversal.Minute, 1).DateAdd(traversal.Hour, 1).DateAdd(traversal.Day, 1).DateDiff(x),
		"combine([1]).merge(out()).intersect(out()).difference(out()).disjunct(out()).product(out()).conjoin('a').reverse().index().with(indexer, map).all(eq(1)).any(eq(1)).none(eq(1))": anon.
			Combine([]int{1}).Merge(x).Intersect(x).Difference(x).Disjunct(x).Product(x).Conjoin("a").Reverse().IndexMap().
			AllMatch(traversal.Eq(1)).AnyMatch(traversal.Eq(1)).NoneMatch(traversal.Eq(1)),
		"withSack(1, sum).withSideEffect('a', 1, max).sack().sack(mult).fail('a').branch(out()).option(any, out()).match(out()).mergeV().mergeE(out())": anon.
			WithSack(1, traversal.OpSum).WithSideEffect("a", 1, traversal.OpMax).Sack().Sack(traversal.OpMult).Fail("a").Branch(x).Option(traversal.Any, x).Match(x).MergeV().MergeE(x),
		"withComputer().pageRank(0.5).connectedComponent().peerPressure().shortestPath().with('edges', out())": anon.
			WithComputer().PageRank(0.5).ConnectedComponent().PeerPressure().ShortestPath().With("edges", x),
	} {
		assert.Equal(t, "__."+want, steps.String())
		assert.Equal(t, "__."+want, anon.Parse(want).String())
	}
}

func TestTraversalsShareAPrefixAndAPlan(t *testing.T) {
	g := traversal.On(open(t, club))
	people := g.V().HasLabel("person")
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for range 20 {
				assert.Equal(t, "[3]", outcome(t, people.Count()))
				assert.Equal(t, "['Bob']", outcome(t, people.Has("name", "Ann").Out("knows").Values("name")))
				assert.Equal(t, "['Cy']", outcome(t, people.Has("name", "Bob").Out("knows").Values("name")))
				assert.Equal(t, "[3]", outcome(t, people.Aggregate("x").Cap("x").CountLocal()))
			}
		})
	}
	all.Wait()
	// One part used twice has the shape of two different parts, and values of other types have other shapes.
	one := anon.Constant(1)
	assert.Equal(t, "[1, 1]", outcome(t, g.Inject(0).Union(one, one)))
	assert.Equal(t, "[1, 2]", outcome(t, g.Inject(0).Union(one, anon.Constant(2))))
	assert.Equal(t, "[1]", outcome(t, g.Inject(1, nil).Is(traversal.Within(1, 2))))
	assert.Equal(t, "[null]", outcome(t, g.Inject(1, nil).Is(traversal.Within(nil, 2))))
}

func TestMergeTakesGoMaps(t *testing.T) {
	g := traversal.On(open(t, club))
	edge := map[string]any{traversal.LabelKey: "read", traversal.OutKey: traversal.OutV, traversal.InKey: 3}
	for _, want := range []string{"['new']", "['old']"} {
		assert.Equal(t, want, outcome(t, g.MergeV(map[string]any{"name": "Di"}).As("di").MergeE(edge).Option(traversal.OutV, anon.Select("di")).
			Option(traversal.OnCreate, anon.Constant(map[string]string{"k": "new"})).Option(traversal.OnMatch, anon.Constant(map[string]string{"k": "old"})).Values("k")))
	}
}

func TestSamplesFollowTheirWeights(t *testing.T) {
	// The mean is 3,000, and its standard deviation 27.
	heavy, err := traversal.On(open(t, club)).Parse("g.inject(1..4000).unfold().local(constant([1, 3]).unfold().sample(1).by()).is(3).count()").Next(t.Context())
	require.NoError(t, err)
	assert.InDelta(t, 3000, heavy.Int(), 250)
}

func TestPlansFollowTheData(t *testing.T) {
	db := open(t, club)
	g := traversal.On(db)
	both := g.V().Both("knows").Count()
	assert.Equal(t, "[6]", outcome(t, both))
	assert.NotContains(t, explained(t, both), "Scale")
	result, err := g.V().Has("name", "Ann").As("a").AddE("knows").To("a").Iterate(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 1, result.Stats.EdgesCreated)
	assert.Equal(t, "[8]", outcome(t, both))
	assert.Equal(t, "[0]", outcome(t, both.On(open(t, "INSERT ()"))))

	_, err = db.Exec(t.Context(), "FOR i IN range(1, 2000) INSERT (:item {n: i})")
	require.NoError(t, err)
	_, err = db.Exec(t.Context(), "CREATE INDEX FOR (i:item) ON (i.n)")
	require.NoError(t, err)
	for _, test := range []any{5, traversal.Within(1, 2), traversal.Between(3, 9)} {
		assert.Contains(t, explained(t, g.V().Has("item", "n", test)), "by index")
	}
	assert.Contains(t, explained(t, g.V().Out().Has("item", "n", 5)), "by index", "moves are reordered by cost")
	assert.Contains(t, explained(t, g.V(5)), "SeekID")
	loop := g.V().Repeat(anon.Out()).Until(anon.Has("age"))
	assert.NotContains(t, explained(t, loop), "path(")
	assert.Contains(t, explained(t, loop.Path()), "path(")

	profile, err := g.V().HasLabel("item").Profile(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 2000, profile.Steps[0].Rows)
}

func explained(t *testing.T, steps traversal.Traversal) string {
	t.Helper()
	plan, err := steps.Explain(t.Context())
	require.NoError(t, err)
	return plan.String()
}

func TestWritesInTransactions(t *testing.T) {
	db := open(t, club)
	count, undo := traversal.On(db).V().Count(), errors.New("undo")
	require.ErrorIs(t, db.Update(t.Context(), func(tx *plait.Tx) error {
		added := traversal.On(tx).AddV("person")
		assert.Equal(t, "[5]", outcome(t, count.On(tx)), "nothing runs before a terminal")
		_, err := added.Iterate(t.Context())
		require.NoError(t, err)
		assert.Contains(t, outcome(t, added.Out().Inject(99).AddE("x")), "must resolve to a Vertex")
		assert.Equal(t, "[6]", outcome(t, count.On(tx)))
		assert.Equal(t, "[5]", outcome(t, count))
		return undo
	}), undo)
	assert.Equal(t, "[5]", outcome(t, count))
	require.NoError(t, db.View(t.Context(), func(tx *plait.Tx) error {
		_, err := traversal.On(tx).V().Drop().Iterate(t.Context())
		require.ErrorIs(t, err, plait.ErrReadOnly)
		return nil
	}))
}

func TestMistakesAreReportedByTheTerminal(t *testing.T) {
	g := traversal.On(openTuned(t, club, engine.Config{MaxMemory: 1 << 20}))
	deep, wide := anon.Out(), anon.Out()
	for range 300 {
		deep = anon.Local(deep)
	}
	for range 60 {
		wide = anon.Union(wide, wide)
	}
	for want, steps := range map[string]traversal.Traversal{
		"argument 2 of has()":      g.V().Where(anon.Has("k", make(chan int))),
		"operand 1 of eq()":        g.V().Is(traversal.Eq(anon.Out())),
		"zero Predicate":           g.V().Is(traversal.Predicate{}),
		"has no graph":             anon.V(),
		"has no steps":             g,
		"not nil":                  traversal.On((*plait.DB)(nil)).V(),
		"is nil":                   g.V().MapFunc(nil),
		"defined as unknown()":     g.V().Call("unknown"),
		"depth limit":              g.V().Local(deep),
		"size limit":               g.V().Local(wide),
		"more than its memory":     g.V().Repeat(anon.Both()).Emit().Path().Fold(),
		"nest at most":             g.Inject(1).Repeat(anon.Local(anon.Fold())).Times(2000),
		"more rows than a 64-bit":  g.V().Repeat(anon.Both()).Times(200).Count(),
		"step MapFunc failed: bad": g.V().MapFunc(func(value.Value) (any, error) { return nil, errors.New("bad") }),
		"panic: oops":              g.V().FilterFunc(func(value.Value) (bool, error) { panic("oops") }),
	} {
		_, err := steps.ToList(t.Context())
		var e *plait.Error
		require.ErrorAs(t, err, &e, want)
		assert.Contains(t, e.Message, want)
	}
	_, err := g.V().HasLabel("none").Next(t.Context())
	require.ErrorIs(t, err, plait.ErrNoRows)
	_, err = g.V().Limit(1).Out().By("x").HasNext(t.Context())
	require.ErrorIs(t, err, &plait.Error{Status: status.InvalidSyntax})
}

func TestTextTakesVariablesAndDefinitions(t *testing.T) {
	g := traversal.On(open(t, club)).Define("older", func(args ...value.Value) traversal.Traversal {
		return anon.Has("age", traversal.Gt(args[0]))
	})
	assert.Equal(t, "['Cy']", outcome(t, g.V().Call("older", 35).Values("name")))
	assert.Equal(t, "['Bob']", outcome(t, g.Parse("g.V().where(out().older($1)).has('name', test).map(what)", 35,
		plait.Named("test", traversal.StartingWith("B")), plait.Named("what", anon.Values("name")))))
	assert.Contains(t, outcome(t, g.Parse("g.V().older()")), "line 1, column 7: panic")
	names, err := plait.Collect[string](t.Context(), g, "g.V().has('age', lt(age)).values('name')", struct{ Age int }{30})
	require.NoError(t, err)
	assert.Equal(t, []string{"Bob"}, names)
}
