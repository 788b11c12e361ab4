package parser

import (
	"context"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
)

// classifier gives their own kinds to the tokens that the grammar could tell
// apart only by reading far ahead. It takes time linear in their number.
type classifier struct {
	source string
	tokens []token
	// closers holds, for an opening bracket, the index of the one that closes it, or of EOF.
	closers []int32
}

func classify(ctx context.Context, source string, tokens []token, limits Limits) {
	c := classifier{source: source, tokens: tokens, closers: matchBrackets(ctx, tokens, limits)}
	if c.definesGraph() {
		c.markTypes()
		return
	}
	// Going backwards, a bracket is classified after all that it holds.
	for i := len(tokens) - 2; i >= 0; i-- {
		if i%cancelInterval == cancelInterval-1 {
			abort.IfCanceled(ctx)
		}
		switch t := &tokens[i]; {
		case t.is(g.GQLLPAREN) && c.startsPattern(i):
			t.kind = g.GQLNODE_OPEN
		case t.is(g.GQLLBRACKET) && c.startsComprehension(i):
			c.markSuchThat(i)
		case t.is(g.GQLSTRING) && source[t.start] == '"' && (c.kind(i-1) == g.GQLAS || c.kind(i-1) == g.GQLDOT):
			t.kind = g.GQLIDENTIFIER // In GQL double quotes hold a name; elsewhere openCypher's string wins.
		case t.is(g.GQLPARAMETER) && c.startsDynamicLabel(i):
			t.kind = g.GQLDYNAMIC
		case t.is(g.GQLINDEX) && c.endsSearchHead(i):
			c.markSearch(i)
		case t.isWord() && c.kind(i-1) != g.GQLDOT:
			c.markTypeWord(i)
			t.kind = int32(c.wordKind(i))
		}
	}
}

// definesGraph reports whether the statement may have a graph type, and so has no expressions and no patterns.
func (c *classifier) definesGraph() bool {
	i := 1
	for c.spells(i, "or", "replace", "property") {
		i++
	}
	return c.spells(0, "create", "alter") && c.kind(i) == g.GQLGRAPH && c.kind(i+1) != g.GQLEQ
}

// markTypeWord tells the VALUE of a type from that of a definition, and the WITH of a type from that of a clause.
func (c *classifier) markTypeWord(i int) {
	switch c.tokens[i].kind {
	case g.GQLVALUE:
		if c.spells(i-1, "any", "property") && c.kind(i-2) != g.GQLDOT {
			c.tokens[i].kind = g.GQLIDENTIFIER
		}
	case g.GQLWITH:
		if c.spells(i-1, "time", "timestamp") && (c.spells(i+1, "timezone") || c.spells(i+1, "time") && c.spells(i+2, "zone")) {
			c.tokens[i+1].kind = g.GQLZONE
		}
	}
}

func (c *classifier) markTypes() {
	for i := range c.tokens {
		c.markTypeWord(i)
		if c.kind(i+1) == g.GQLLT && c.spells(i, "list", "array") && c.kind(i+2) != g.GQLMINUS {
			c.tokens[i].kind = g.GQLLIST_OF
		}
	}
}

func opens(kind int) bool {
	return kind == g.GQLLPAREN || kind == g.GQLNODE_OPEN || kind == g.GQLLBRACKET || kind == g.GQLLBRACE
}

func closes(kind int) bool {
	return kind == g.GQLRPAREN || kind == g.GQLRBRACKET || kind == g.GQLRBRACE
}

func matchBrackets(ctx context.Context, tokens []token, limits Limits) []int32 {
	closers := make([]int32, len(tokens))
	open := make([]int, 0, 16)
	for i := range tokens {
		if i%cancelInterval == cancelInterval-1 {
			abort.IfCanceled(ctx)
		}
		switch kind := int(tokens[i].kind); {
		case opens(kind):
			if len(open) == limits.Depth {
				failTooDeep(tokens[i].at(), limits)
			}
			open, closers[i] = append(open, i), int32(len(tokens)-1)
		case closes(kind) && len(open) > 0:
			closers[open[len(open)-1]], open = int32(i), open[:len(open)-1]
		}
	}
	return closers
}

func (c *classifier) kind(i int) int {
	if i < 0 || i >= len(c.tokens) {
		return g.GQLEOF
	}
	return int(c.tokens[i].kind)
}

func (c *classifier) isWord(i int) bool { return i >= 0 && i < len(c.tokens) && c.tokens[i].isWord() }

func (c *classifier) spells(i int, words ...string) bool {
	return c.isWord(i) && spells(c.tokens[i].text(c.source), words...)
}

// next returns the index after the token at i, or after its brackets.
func (c *classifier) next(i int) int {
	if opens(c.kind(i)) {
		return int(c.closers[i]) + 1
	}
	return i + 1
}

// wordKind returns the kind of the word at i, given what follows it.
func (c *classifier) wordKind(i int) int {
	switch c.kind(i + 1) {
	case g.GQLSTRING:
		if c.spells(i, "date", "time", "datetime", "timestamp", "duration") {
			return g.GQLTEMPORAL
		}
		if c.spells(i, "interval") {
			return g.GQLINTERVAL
		}
	case g.GQLPLUS, g.GQLMINUS:
		if c.kind(i+2) == g.GQLSTRING && c.spells(i, "interval") && c.spells(i+3, intervalFields...) {
			return g.GQLINTERVAL
		}
	case g.GQLTO:
		if c.kind(i-1) == g.GQLRPAREN && c.spells(i, intervalFields...) {
			return g.GQLQUALIFIER
		}
	case g.GQLLBRACE:
		if c.spells(i, "exists", "count", "value", "collect") && !c.startsMap(i+1) {
			return g.GQLSUBQUERY
		}
	case g.GQLLBRACKET:
		if c.spells(i, "list", "array", "path") && !c.holdsSubscript(i+1) {
			return g.GQLCONSTRUCTOR
		}
	case g.GQLLT:
		if c.spells(i, "list", "array") && c.inType(i) {
			return g.GQLLIST_OF
		}
	case g.GQLINDEX:
		before := c.kind(i - 1)
		if (before == g.GQLCREATE || before == g.GQLUSING) && c.spells(i, "range", "text", "point", "lookup") ||
			before == g.GQLCREATE && c.spells(i, "fulltext", "vector") {
			return g.GQLINDEX_KIND
		}
	case g.GQLLPAREN, g.GQLNODE_OPEN:
		return c.calledKind(i)
	}
	return c.kind(i)
}

// endsSearchHead reports whether the token at i is the last of SEARCH n IN (VECTOR INDEX.
func (c *classifier) endsSearchHead(i int) bool {
	return c.spells(i-1, "vector", "fulltext") && c.kind(i-2) == g.GQLLPAREN && c.kind(i-3) == g.GQLIN && c.spells(i-5, "search")
}

func (c *classifier) markSearch(index int) {
	c.tokens[index-1].kind = g.GQLINDEX_KIND
	c.tokens[index-5].kind = g.GQLSEARCH
	if after := c.next(index - 2); c.spells(after, "score") {
		c.tokens[after].kind = g.GQLSCORE
	}
}

// startsDynamicLabel tells $any(x) and $all(x) from a parameter that counts paths, as in SHORTEST $all (a)-->+(b).
func (c *classifier) startsDynamicLabel(i int) bool {
	before := c.kind(i - 1)
	return c.kind(i+1) == g.GQLLPAREN && before != g.GQLSHORTEST && before != g.GQLANY && spells(c.tokens[i].text(c.source), "$any", "$all")
}

func (c *classifier) holdsSubscript(open int) bool {
	for i := open + 1; i < int(c.closers[open]); i = c.next(i) {
		if c.kind(i) == g.GQLCOMMA {
			return false
		}
	}
	return c.kind(open+1) != g.GQLRBRACKET
}

func (c *classifier) inType(i int) bool {
	switch c.kind(i - 1) {
	case g.GQLTYPED, g.GQLCOLONS, g.GQLAS, g.GQLPARAMETER, g.GQLGROUP:
		return true
	case g.GQLLT:
		return c.spells(i-2, "list", "array", "any", "value")
	case g.GQLBAR:
		return c.holdsTypes(i + 1)
	}
	// The :: may be left out after the name of a definition or a field.
	before := c.kind(i - 2)
	return c.isWord(i-1) && (before == g.GQLVALUE || before == g.GQLLBRACE || before == g.GQLCOMMA) && c.holdsTypes(i+1)
}

// holdsTypes tells the < of A | LIST<B | C> from that of [x IN xs | list < y].
func (c *classifier) holdsTypes(open int) bool {
	for i := open + 1; ; i = c.next(i) {
		switch c.kind(i) {
		case g.GQLGT, g.GQLLIST_OF:
			return i > open+1 || c.kind(i) == g.GQLLIST_OF
		case g.GQLLT:
			return c.opensType(i)
		case g.GQLIDENTIFIER, g.GQLANY, g.GQLEDGE, g.GQLRELATIONSHIP, g.GQLPATH, g.GQLWITH, g.GQLZONE, g.GQLGROUP,
			g.GQLNOT, g.GQLNULL, g.GQLBANG, g.GQLBAR, g.GQLLPAREN, g.GQLLBRACKET, g.GQLLBRACE:
		default:
			return false
		}
	}
}

// opensType reports whether the < at i is that of LIST<, ANY< or ANY VALUE<.
func (c *classifier) opensType(i int) bool {
	word := i - 1
	if c.spells(word, "value") {
		word--
	}
	before := c.kind(word - 1)
	return c.kind(i-1) == g.GQLLIST_OF || c.kind(word) == g.GQLANY && (before == g.GQLTYPED || before == g.GQLCOLONS || before == g.GQLLT)
}

func (c *classifier) startsMap(brace int) bool {
	if first := c.kind(brace + 1); first == g.GQLDOT || first == g.GQLRBRACE {
		return true
	}
	second := c.kind(brace + 2)
	return c.isWord(brace+1) && (second == g.GQLCOLON || second == g.GQLCOMMA || second == g.GQLRBRACE)
}

// calledKind returns the kind of the word at i, which a parenthesis follows.
func (c *classifier) calledKind(i int) int {
	binds := func(operator int) bool { return c.isWord(i+2) && c.kind(i+3) == operator }
	switch {
	case c.spells(i, "all", "any", "none", "single") && binds(g.GQLIN):
		return g.GQLQUANTIFIER
	case c.spells(i, "reduce") && binds(g.GQLEQ):
		c.markSuchThat(i + 1)
		return g.GQLREDUCE
	case c.kind(i) == g.GQLFOREACH:
		c.markSuchThat(i + 1)
	case c.kind(i) == g.GQLEXISTS && c.startsQuery(i+2):
		return g.GQLSUBQUERY
	case c.spells(i, "shortestPath", "allShortestPaths"):
		return g.GQLSHORTEST_PATH
	case c.spells(i, "cast"):
		return g.GQLCAST
	case c.spells(i, "trim") && c.markTrim(i+1):
		return g.GQLTRIM
	}
	return c.kind(i)
}

// startsQuery tells EXISTS (MATCH ...) and EXISTS (pattern) from exists(n.key).
func (c *classifier) startsQuery(i int) bool {
	if kind := c.kind(i); kind != g.GQLLPAREN {
		return kind == g.GQLMATCH || kind == g.GQLOPTIONAL || kind == g.GQLNODE_OPEN
	}
	after := c.kind(c.next(i))
	return after != g.GQLDOT && after != g.GQLLBRACKET
}

// markTrim marks the words of TRIM(LEADING x FROM s), and reports whether the call has that form.
func (c *classifier) markTrim(open int) bool {
	for i := open + 1; i < int(c.closers[open]); i = c.next(i) {
		// Literals and the kinds that this file gives come before the first symbol.
		startsOperand := c.isWord(i+1) || c.kind(i+1) <= g.GQLLPAREN
		if !c.spells(i, "from") || c.kind(i-1) == g.GQLDOT || !startsOperand {
			continue
		}
		c.tokens[i].kind = g.GQLTRIM_FROM
		if c.spells(open+1, "leading", "trailing", "both") {
			c.tokens[open+1].kind = g.GQLTRIM_SIDE
		}
		return true
	}
	return false
}

// startsPattern reports whether the parenthesis at i holds a node, which an
// edge and another node follow. (a)-(b) and (a)<-(b) are left to be arithmetic.
func (c *classifier) startsPattern(i int) bool {
	if c.kind(i-1) == g.GQLIDENTIFIER || !c.holdsNode(i) {
		return false
	}
	j := c.next(i)
	if c.kind(j) == g.GQLLT {
		j++
	}
	if c.kind(j) != g.GQLMINUS {
		return false
	}
	j++
	if c.kind(j) == g.GQLLBRACKET && c.kind(c.next(j)) == g.GQLMINUS {
		j = c.next(j)
	}
	afterDash := j
	for _, optional := range [...]int{g.GQLMINUS, g.GQLGT} {
		if c.kind(j) == optional {
			j++
		}
	}
	if j == afterDash {
		return false
	}
	if k := c.kind(j); k == g.GQLSTAR || k == g.GQLPLUS || k == g.GQLQUESTION || k == g.GQLLBRACE {
		j = c.next(j)
	}
	return c.kind(j) == g.GQLNODE_OPEN || c.kind(j) == g.GQLLPAREN && c.holdsNode(j)
}

func (c *classifier) holdsNode(open int) bool {
	i := open + 1
	if k := c.kind(i); c.isWord(i) && k != g.GQLIS && k != g.GQLWHERE && k != g.GQLNULL {
		i++
	}
	switch c.kind(i) {
	case g.GQLRPAREN, g.GQLCOLON, g.GQLIS, g.GQLLBRACE, g.GQLWHERE:
		return true
	}
	return false
}

func (c *classifier) startsComprehension(open int) bool {
	if c.isWord(open+1) && c.kind(open+2) == g.GQLEQ {
		return c.kind(open+3) == g.GQLNODE_OPEN
	}
	return c.kind(open+1) == g.GQLNODE_OPEN || c.isWord(open+1) && c.kind(open+2) == g.GQLIN
}

// markSuchThat marks the bar that parts the brackets at open: the first that
// does not follow a label, or else the last, as in [x IN xs WHERE x:A|B | x.name].
func (c *classifier) markSuchThat(open int) {
	bar, inLabels := 0, false
	openTypes := 0
	for i := open + 1; i < int(c.closers[open]); i = c.next(i) {
		switch kind, before := c.kind(i), c.kind(i-1); {
		case kind == g.GQLLT && c.opensType(i):
			openTypes++
		case openTypes > 0:
			if kind == g.GQLGT {
				openTypes--
			}
		case kind == g.GQLBAR:
			bar = i
			if !inLabels {
				c.tokens[bar].kind = g.GQLSUCH_THAT
				return
			}
		case kind == g.GQLCOLON, kind == g.GQLLABELED:
			inLabels = true
		case kind != g.GQLAMPERSAND && kind != g.GQLBANG:
			inLabels = inLabels && (before == g.GQLCOLON || before == g.GQLLABELED ||
				before == g.GQLAMPERSAND || before == g.GQLBANG || before == g.GQLBAR || before == g.GQLDYNAMIC)
		}
	}
	if bar != 0 {
		c.tokens[bar].kind = g.GQLSUCH_THAT
	}
}
