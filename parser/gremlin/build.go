package gremlin

import (
	"context"
	"slices"
	"strings"

	g "github.com/plaitdb/plait/grammar/gremlin"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

var predicateNames = collect.WordSet(`eq neq lt lte gt gte inside outside between within without
	containing notContaining startingWith notStartingWith endingWith notEndingWith regex notRegex`)

// tokenFamilies has the tokens that may follow each prefix.
var tokenFamilies = map[string]map[string]bool{
	"T":           collect.WordSet("id label key value"),
	"Scope":       collect.WordSet("local global"),
	"Order":       collect.WordSet("asc desc shuffle"),
	"Column":      collect.WordSet("keys values"),
	"Pop":         collect.WordSet("first last all mixed"),
	"Pick":        collect.WordSet("none unproductive any"),
	"Direction":   collect.WordSet("OUT IN BOTH from to"),
	"Cardinality": collect.WordSet("single list set"),
	"Operator":    collect.WordSet("sum sumLong minus mult div min max assign and or addAll"),
	"Barrier":     collect.WordSet("normSack"),
	"WithOptions": collect.WordSet("tokens ids labels keys values all none indexer list map"),
	"Merge":       collect.WordSet("onCreate onMatch outV inV"),
	"DT":          collect.WordSet("second minute hour day"),
	"GType":       collect.WordSet("BYTE SHORT INT LONG BIGINT FLOAT DOUBLE BIGDECIMAL"),
}

// optionFamilies gives the step whose options follow each prefix. As in TinkerPop, such a name is a string.
var optionFamilies = map[string]string{
	"PageRank": "pageRank", "PeerPressure": "peerPressure", "ConnectedComponent": "connectedComponent", "ShortestPath": "shortestPath",
}

// builder turns a parse tree into steps.
type builder struct {
	ctx   context.Context
	scope Scope
	// spread counts the items that ranges have stood for.
	spread int64
}

func nameOf(link g.ILinkContext) string { return link.WORD().GetText() }
func isCall(link g.ILinkContext) bool   { return link.LPAREN() != nil }

// withoutPrefix drops a first word, such as g, if it is one of prefixes.
func withoutPrefix(links []g.ILinkContext, prefixes ...string) []g.ILinkContext {
	if len(links) > 1 && !isCall(links[0]) && slices.Contains(prefixes, nameOf(links[0])) {
		return links[1:]
	}
	return links
}

func (b *builder) call(link g.ILinkContext) *Step {
	abort.IfCanceled(b.ctx)
	if !isCall(link) {
		fail(link.GetStart(), "expected a step, such as V(), and found %s with no parentheses", shown(nameOf(link)))
	}
	return &Step{Name: nameOf(link), Args: b.items(link.Items()), Pos: position(link.GetStart())}
}

func (b *builder) items(items g.IItemsContext) []Arg {
	if items == nil {
		return nil
	}
	return collect.Map(items.AllItem(), b.item)
}

// traversal adds the steps of links after last, which may be nil.
func (b *builder) traversal(last *Step, links []g.ILinkContext) *Step {
	for _, link := range links {
		last = b.then(last, b.call(link))
	}
	return last
}

// then adds a step, or the steps that it is defined as.
func (b *builder) then(last, step *Step) *Step {
	steps, defined, err := b.scope.Composition(step)
	abort.Check(err, step.Pos)
	if defined {
		return last.Then(steps)
	}
	step.Prev = last
	return step
}

// chain reads an argument that is made of words.
func (b *builder) chain(all []g.ILinkContext) Arg {
	if !slices.ContainsFunc(all, isCall) {
		return b.word(all)
	}
	links := withoutPrefix(withoutPrefix(all, "VertexProperty"), "__", "P", "TextP", "Cardinality")
	if !isCall(links[0]) {
		fail(links[0].GetStart(), "a traversal inside another starts with a step or with __, not %s", shown(nameOf(links[0])))
	}
	first, prefix := b.call(links[0]), nameOf(all[0])
	negates := first.Name == "not" && len(first.Args) == 1 && first.Args[0].Kind == Predicate
	switch {
	case prefix != "__" && (predicateNames[first.Name] || negates):
		return b.predicate(first, links[1:])
	case prefix == "P" || prefix == "TextP":
		fail(links[0].GetStart(), "there is no predicate %s.%s with these arguments", prefix, first.Name)
	case len(all) == 1 && constructors[first.Name] != nil:
		return Arg{Value: construct(links[0], first)}
	}
	return Arg{Kind: Traversal, Steps: b.traversal(b.then(nil, first), links[1:])}
}

func (b *builder) predicate(first *Step, rest []g.ILinkContext) Arg {
	p := Arg{Kind: Predicate, Steps: first}
	for _, link := range rest {
		step := b.call(link)
		switch joins := step.Name == "and" || step.Name == "or"; {
		case step.Name == "negate" && len(step.Args) == 0:
			step.Name = "not"
		case !joins || len(step.Args) != 1 || step.Args[0].Kind != Predicate:
			fail(link.GetStart(), "only and(predicate), or(predicate) and negate() can follow a predicate")
		}
		step.Args = append([]Arg{p}, step.Args...)
		p = Arg{Kind: Predicate, Steps: step}
	}
	return p
}

// word reads a keyword, a variable or a token.
func (b *builder) word(links []g.ILinkContext) Arg {
	links = withoutPrefix(links, "VertexProperty")
	name := nameOf(links[len(links)-1])
	if len(links) == 2 && tokenFamilies[nameOf(links[0])][name] {
		return Arg{Kind: Token, Name: name}
	}
	if step := optionFamilies[nameOf(links[0])]; len(links) == 2 && step != "" {
		if name == "component" {
			return Arg{Value: value.String(ComponentKey)}
		}
		return Arg{Value: value.String(OptionPrefix + step + "." + name)}
	}
	if len(links) > 1 {
		abort.At(position(links[0].GetStart()), status.InvalidReference, "there is no token %s.%s", nameOf(links[0]), name)
	}
	if v, ok := keywords[name]; ok {
		return Arg{Value: v}
	}
	if arg, ok := b.scope.Variable(strings.TrimPrefix(name, "$")); ok {
		return arg
	}
	for _, family := range tokenFamilies {
		if family[name] {
			return Arg{Kind: Token, Name: name}
		}
	}
	abort.At(position(links[0].GetStart()), status.MissingParameter, "the variable %s has no value", name)
	return Arg{}
}
