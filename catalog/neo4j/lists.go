package neo4j

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/values/operator"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

var (
	oneList      = fields{field("coll", list)}
	twoLists     = fields{field("list1", list), field("list2", list)}
	listAndValue = fields{field("coll", list), field("value", anything)}
	listAndKey   = fields{field("coll", list), field("prop", text)}
)

var listFunctions = []function{
	{
		name: "apoc.coll.sum", doc: "The total of numbers, as a float; null for none.", params: oneList, result: float,
		body: func(c *call) value.Value { return c.sumOver(1) },
	},
	{
		name: "apoc.coll.avg", doc: "Their mean; null for none.", params: oneList, result: float,
		body: func(c *call) value.Value { return c.sumOver(c.args[0].Len()) },
	},
	{
		name: "apoc.coll.sumLongs", doc: "The total of their whole parts, as an integer.", params: oneList, result: integer,
		body: func(c *call) value.Value {
			total := value.Int(0)
			for _, item := range c.numbers() {
				total = must(operator.Add(total, c.builtin("toInteger", item)))
			}
			return total
		},
	},
	{name: "apoc.coll.min", doc: "The least item that is not null.", params: oneList, result: anything, body: extreme(slices.MinFunc)},
	{name: "apoc.coll.max", doc: "The greatest item that is not null.", params: oneList, result: anything, body: extreme(slices.MaxFunc)},
	{
		name: "apoc.coll.contains", doc: "Whether the value is an item.", params: listAndValue, result: boolean, takesNull: true,
		body: func(c *call) value.Value { return value.Bool(c.indexOf() >= 0) },
	},
	{
		name: "apoc.coll.indexOf", doc: "Its first position, or -1.", params: listAndValue, result: integer, takesNull: true,
		body: func(c *call) value.Value { return count(c.indexOf()) },
	},
	{
		name: "apoc.coll.occurrences", doc: "How many times it comes.", params: listAndValue, result: integer, takesNull: true,
		body: func(c *call) value.Value { return value.Int(c.tallyOf(0).count(c.args[1])) },
	},
	{
		name: "apoc.coll.containsAll", doc: "Whether the first list has every item of the second; false if the first is empty.",
		params: twoLists, result: boolean, takesNull: true,
		body: func(c *call) value.Value {
			return value.Bool(c.args[0].Len() > 0 && !c.args[1].IsNull() && !slices.ContainsFunc(c.args[1].List(), c.tallyOf(0).lacks))
		},
	},
	{
		name: "apoc.coll.isEqualCollection", doc: "Whether two lists have the same items, in any order.", params: twoLists, result: boolean, takesNull: true,
		body: func(c *call) value.Value {
			a, b := c.sorted(c.args[0].List(), value.Compare), c.sorted(c.args[1].List(), value.Compare)
			return value.Bool(c.args[0].Kind() == c.args[1].Kind() && slices.EqualFunc(a, b, value.Same))
		},
	},
	{
		name: "apoc.coll.containsDuplicates", doc: "Whether an item comes twice.", params: oneList, result: boolean, takesNull: true,
		body: func(c *call) value.Value { return value.Bool(len(c.tallyOf(0).items) < c.args[0].Len()) },
	},
	{
		name: "apoc.coll.duplicates", doc: "The items that do.", params: oneList, result: list, takesNull: true,
		body: func(c *call) value.Value {
			t := c.tallyOf(0)
			return value.List(filter(t.items, func(item value.Value) bool { return t.count(item) > 1 }))
		},
	},
	{
		name: "apoc.coll.frequencies", doc: "A map `{item, count}` for each distinct item.", params: oneList, result: list, takesNull: true,
		body: func(c *call) value.Value {
			t := c.tallyOf(0)
			return value.List(collect.Map(t.items, func(item value.Value) value.Value {
				return object{"item": item, "count": value.Int(t.count(item))}.value()
			}))
		},
	},
	{
		name: "apoc.coll.frequenciesAsMap", doc: "The counts, by the text of each item.", params: oneList, result: record, takesNull: true,
		body: func(c *call) value.Value {
			counts := object{}
			for _, item := range c.args[0].List() {
				c.tick()
				counts[item.Text()] = value.Int(counts[item.Text()].Int() + 1)
			}
			return counts.value()
		},
	},
	{
		name: "apoc.coll.toSet", doc: "The first of each distinct item.", params: oneList, result: list,
		body: func(c *call) value.Value { return value.List(c.tallyOf(0).items) },
	},
	{
		name: "apoc.coll.union", doc: "The distinct items of either list.", params: twoLists, result: list, takesNull: true,
		body: ofBoth(func(c *call, a, b []value.Value) []value.Value { return c.tally(a, b).items }),
	},
	{
		name: "apoc.coll.unionAll", doc: "The items of one and then of the other.", params: twoLists, result: list, takesNull: true,
		body: ofBoth(func(_ *call, a, b []value.Value) []value.Value { return slices.Concat(a, b) }),
	},
	{
		name: "apoc.coll.disjunction", doc: "The distinct items that only one has.", params: twoLists, result: list, takesNull: true,
		body: ofBoth(func(c *call, a, b []value.Value) []value.Value {
			first, second := c.tally(a), c.tally(b)
			return append(filter(first.items, second.lacks), filter(second.items, first.lacks)...)
		}),
	},
	{
		name: "apoc.coll.intersection", doc: "The distinct items that both have.", params: twoLists, result: list, takesNull: true,
		body: func(c *call) value.Value { return value.List(filter(c.tallyOf(0).items, c.tallyOf(1).has)) },
	},
	{
		name: "apoc.coll.subtract", doc: "The distinct items that only the first has.", params: twoLists, result: list, takesNull: true,
		body: ofFirst(func(c *call, _ []value.Value) []value.Value { return filter(c.tallyOf(0).items, c.tallyOf(1).lacks) }),
	},
	{
		name: "apoc.coll.removeAll", doc: "The same, with repeats kept.", params: twoLists, result: list, takesNull: true,
		body: ofFirst(func(c *call, items []value.Value) []value.Value { return filter(items, c.tallyOf(1).lacks) }),
	},
	{
		name: "apoc.coll.sort", doc: "The items as `ORDER BY` puts them.", params: oneList, result: list, takesNull: true,
		body: func(c *call) value.Value { return value.List(c.sorted(c.args[0].List(), value.Compare)) },
	},
	{
		name: "apoc.coll.sortMaps", doc: "Maps in descending order of a key, or ascending if `^` comes before it. Null is least.",
		params: listAndKey, result: list, takesNull: true, body: sortByKey,
	},
	{name: "apoc.coll.sortNodes", doc: "The same for nodes.", params: listAndKey, result: list, takesNull: true, body: sortByKey},
	{
		name: "apoc.coll.shuffle", doc: "The items in a random order.", params: oneList, result: list, takesNull: true, volatile: true,
		body: func(c *call) value.Value {
			items := c.args[0].List()
			return value.List(collect.Map(rand.Perm(len(items)), func(i int) value.Value { return items[i] }))
		},
	},
	{
		name: "apoc.coll.randomItem", doc: "One of them at random; null for none.", params: oneList, result: anything, volatile: true,
		body: func(c *call) value.Value {
			return must(operator.Index(c.args[0], count(rand.IntN(max(c.args[0].Len(), 1)))))
		},
	},
	{
		name: "apoc.coll.flatten", doc: "The list with each inner list replaced by its items; at every depth if `recursive`.",
		params: fields{field("coll", list), optional("recursive", boolean, value.Bool(false))}, result: list, takesNull: true,
		body: func(c *call) value.Value {
			levels := 1
			if c.args[1].Bool() {
				levels = deepestValue
			}
			return value.List(c.flatten(nil, c.args[0].List(), levels))
		},
	},
	{
		name: "apoc.coll.partition", doc: "The list cut into lists of `batchSize` items.",
		params: fields{field("coll", list), field("batchSize", integer)}, result: list, takesNull: true,
		body: func(c *call) value.Value {
			items, size := c.args[0].List(), c.args[1].Int()
			if size < 1 {
				badArgument("batchSize cannot be %s", c.args[1])
			}
			return value.List(collect.Map(slices.Collect(slices.Chunk(items, int(min(size, int64(len(items))+1)))), value.List))
		},
	},
	{
		name: "apoc.coll.zip", doc: "A pair for each item of the first list, with that of the second or null; none if either is empty.",
		params: twoLists, result: list,
		body: func(c *call) value.Value {
			if c.args[1].Len() == 0 {
				return emptyList
			}
			return zip(c.args[0].List(), c.args[1].List())
		},
	},
	{
		name: "apoc.coll.pairs", doc: "Each item paired with the next, and the last with null.", params: oneList, result: list,
		body: func(c *call) value.Value { return zip(c.args[0].List(), c.builtin("tail", c.args[0]).List()) },
	},
	{
		name: "apoc.coll.pairsMin", doc: "The same without that last pair.", params: oneList, result: list,
		body: func(c *call) value.Value {
			next := c.builtin("tail", c.args[0]).List()
			return zip(c.args[0].List()[:len(next)], next)
		},
	},
	{
		name: "apoc.coll.set", doc: "The list with an item replaced; as it is if the index is outside it or the value is null.",
		params: fields{field("coll", list), field("index", integer), field("value", anything)}, result: list, takesNull: true,
		body: ofFirst(replacing(1)),
	},
	{
		name: "apoc.coll.insert", doc: "The list with an item added, likewise.",
		params: fields{field("coll", list), field("index", integer), field("value", anything)}, result: list, takesNull: true,
		body: ofFirst(replacing(0)),
	},
	{
		name: "apoc.coll.insertAll", doc: "The list with several added.",
		params: fields{field("coll", list), field("index", integer), field("values", list)}, result: list, takesNull: true,
		body: ofFirst(func(c *call, items []value.Value) []value.Value {
			return splice(items, c.args[1], 0, c.args[2].List()...)
		}),
	},
	{
		name: "apoc.coll.remove", doc: "The list without `length` items from an index on.",
		params: fields{field("coll", list), field("index", integer), optional("length", integer, value.Int(1))}, result: list, takesNull: true,
		body: ofFirst(func(c *call, items []value.Value) []value.Value {
			return splice(items, c.args[1], max(c.args[2].Int(), 0))
		}),
	},
}

func (c *call) tallyOf(arg int) *tally { return c.tally(c.args[arg].List()) }

func (c *call) indexOf() int {
	return slices.IndexFunc(c.args[0].List(), func(item value.Value) bool { return value.Same(item, c.args[1]) })
}

func (c *call) numbers() []value.Value {
	for _, item := range c.args[0].List() {
		if !item.Kind().IsNumber() {
			expect(item, value.KindFloat, "an item")
		}
	}
	return c.args[0].List()
}

func (c *call) sumOver(divisor int) value.Value {
	if c.args[0].Len() == 0 {
		return value.Null()
	}
	total := 0.0
	for _, item := range c.numbers() {
		total += item.Float()
	}
	return value.Float(total / float64(divisor))
}

func extreme(pick func([]value.Value, func(a, b value.Value) int) value.Value) func(*call) value.Value {
	return func(c *call) value.Value {
		if items := slices.DeleteFunc(slices.Clone(c.args[0].List()), value.Value.IsNull); len(items) > 0 {
			return pick(items, value.Compare)
		}
		return value.Null()
	}
}

// ofFirst is the body of a function that gives null only if its first list is null.
func ofFirst(body func(*call, []value.Value) []value.Value) func(*call) value.Value {
	return func(c *call) value.Value {
		if c.args[0].IsNull() {
			return value.Null()
		}
		return value.List(body(c, c.args[0].List()))
	}
}

// ofBoth is the body of a function that gives one of its two lists if the other is null.
func ofBoth(body func(c *call, a, b []value.Value) []value.Value) func(*call) value.Value {
	return func(c *call) value.Value {
		if c.args[0].IsNull() || c.args[1].IsNull() {
			return c.builtin("coalesce", c.args...)
		}
		return value.List(body(c, c.args[0].List(), c.args[1].List()))
	}
}

func sortByKey(c *call) value.Value {
	key, ascending := strings.CutPrefix(nameIn(c.args[1], "prop"), "^")
	keyed := collect.Map(c.args[0].List(), func(item value.Value) value.Value {
		v := c.property(item, key)
		return listOf(listOf(value.Bool(!v.IsNull()), v), item)
	})
	keyed = c.sorted(keyed, func(a, b value.Value) int {
		if !ascending {
			a, b = b, a
		}
		return value.Compare(a.List()[0], b.List()[0])
	})
	return value.List(collect.Map(keyed, func(pair value.Value) value.Value { return pair.List()[1] }))
}

// flatten appends items to flat, with the items of inner lists in their place down to some levels.
func (c *call) flatten(flat, items []value.Value, levels int) []value.Value {
	c.reserve(int64(len(items)), valuecodec.ValueSize)
	for _, item := range items {
		if c.tick(); item.Kind() == value.KindList && levels > 0 {
			flat = c.flatten(flat, item.List(), levels-1)
		} else {
			flat = append(flat, item)
		}
	}
	return flat
}

func zip(first, second []value.Value) value.Value {
	pairs := make([]value.Value, len(first))
	for i, item := range first {
		var other value.Value
		if i < len(second) {
			other = second[i]
		}
		pairs[i] = listOf(item, other)
	}
	return value.List(pairs)
}

// splice returns items with some removed at an index and others added there, or as they are if there is no such place.
func splice(items []value.Value, index value.Value, removed int64, added ...value.Value) []value.Value {
	at, n := index.Int(), int64(len(items))
	if index.IsNull() || at < 0 || at > n || at == n && removed > 0 {
		return items
	}
	return slices.Concat(items[:at], added, items[at+min(removed, n-at):])
}

// replacing returns what puts a call's value, unless it is null, in the place of so many items from its index on.
func replacing(count int64) func(*call, []value.Value) []value.Value {
	return func(c *call, items []value.Value) []value.Value {
		if c.args[2].IsNull() {
			return items
		}
		return splice(items, c.args[1], count, c.args[2])
	}
}
