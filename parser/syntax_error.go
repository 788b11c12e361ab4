package parser

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/antlr4-go/antlr/v4"

	g "github.com/plaitdb/plait/grammar"
	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
)

// syntaxError explains why the token at fault cannot continue the statement.
func syntaxError(ctx context.Context, source string, tokens []token, fault int) *status.Error {
	if feature, place := unsupportedFeature(source, tokens, fault); feature != "" {
		return status.At(status.New(status.NotSupported, "%s not supported", feature), tokens[place].pos())
	}
	found := &tokens[fault]
	message := "unexpected end of the statement"
	if !found.is(g.GQLEOF) {
		message = "unexpected " + strconv.Quote(shorten(found.text(source)))
	}
	viable := viableKinds(ctx, abridge(tokens[:fault]))
	// After IS, the grammar takes any identifier for the form in IS NFC NORMALIZED.
	if slices.Equal(viable, []int{g.GQLNORMALIZED}) && !spells(tokens[fault-1].text(source), normalForms...) {
		word := &tokens[fault-1]
		return status.At(status.New(status.InvalidSyntax, "unexpected %q: expected NULL, TRUE, TYPED or another test; for a label, write IS LABELED %[1]s",
			shorten(word.text(source))), word.pos())
	}
	if slices.Contains(viable, g.GQLEOF) && joinsStatements(tokens, fault) {
		return status.At(status.New(status.NotSupported, "%s not supported", severalCommands), found.pos())
	}
	if expected := describeKinds(viable); expected != "" {
		message += ": expected " + expected
	}
	return status.At(status.New(status.InvalidSyntax, "%s%s", message, hint(source, tokens, fault, viable)), found.pos())
}

func shorten(text string) string {
	const longest = 40
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "..."
}

func hint(source string, tokens []token, fault int, viable []int) string {
	found := &tokens[fault]
	if found.is(g.GQLEOF) {
		if open := openBrackets(tokens); len(open) > 0 {
			t := &tokens[open[len(open)-1]]
			return fmt.Sprintf("; the %s at line %d, column %d is not closed", t.text(source), t.line, t.column)
		}
	}
	if fault > 0 && tokens[fault-1].is(g.GQLSEMICOLON) {
		return "; only one statement can be run at a time"
	}
	switch {
	case fault >= 2 && fault <= 3 && tokens[0].is(g.GQLSESSION) && tokens[1].is(g.GQLSET) && !tokens[2].is(g.GQLVALUE):
		return "; SESSION SET takes GRAPH, VALUE or TIME ZONE"
	case found.is(g.GQLSELECT):
		return "; SELECT starts a query: use RETURN here"
	case found.is(g.GQLVALUE) && tokens[fault+1].isWord():
		return "; a definition comes before the rest of its query: use LET here"
	case !found.isWord():
		return ""
	}
	if !found.is(g.GQLIDENTIFIER) {
		if slices.Contains(viable, g.GQLIDENTIFIER) && !slices.Contains(clauseStarts, int(found.kind)) {
			return fmt.Sprintf("; to use this reserved word as a name, write `%s`", found.text(source))
		}
		return ""
	}
	var keywords []string
	for _, kind := range viable {
		if kind > g.GQLTILDE {
			keywords = append(keywords, loadVocabulary().spellings[kind])
		}
	}
	return suggest.Hint(found.text(source), keywords)
}

// openBrackets returns the indexes of the brackets that tokens leave open, outermost first.
func openBrackets(tokens []token) []int {
	var open []int
	for i := range tokens {
		if kind := int(tokens[i].kind); opens(kind) {
			open = append(open, i)
		} else if closes(kind) && len(open) > 0 {
			open = open[:len(open)-1]
		}
	}
	return open
}

// longestProbe is the most tokens that are parsed again for each kind of token that might come next.
const longestProbe = 400

// abridge shortens the start of a long statement to one that can go on in the
// same ways, by dropping all but the last two of each open list's items and of the clauses.
func abridge(tokens []token) []token {
	if len(tokens) <= longestProbe {
		return tokens
	}
	var kept []token
	start := 0
	for _, end := range append(openBrackets(tokens), len(tokens)-1) {
		kept, start = append(kept, abridgeLevel(tokens[start:end+1], start == 0)...), end+1
	}
	return kept
}

// abridgeLevel abridges tokens that lie within one bracket, or outside all.
func abridgeLevel(tokens []token, outermost bool) []token {
	start, firstComma, lastComma, depth := 0, -1, -1, 0
	for i := range tokens {
		switch kind := int(tokens[i].kind); {
		case opens(kind):
			depth++
		case closes(kind):
			depth--
		case depth > 0:
		case kind == g.GQLCOMMA:
			if lastComma = i; firstComma < 0 {
				firstComma = i
			}
		case slices.Contains(clauseStarts, kind) && i+1 < len(tokens) && opens(int(tokens[i+1].kind)):
			if firstComma, lastComma = -1, -1; outermost {
				start = i
			}
		}
	}
	if firstComma < 0 {
		return tokens[start:]
	}
	return slices.Concat(tokens[start:firstComma], tokens[lastComma:])
}

// viableKinds finds the kinds of token that can follow prefix, by trying each.
// ANTLR's own set knows only the rule that failed, not those that had just ended.
func viableKinds(ctx context.Context, prefix []token) []int {
	if len(prefix) > longestProbe {
		return nil
	}
	// A token that is only tried must not pass the statement's own limit.
	limits := Limits{Depth: maxDepth}
	end := token{kind: g.GQLEOF}
	tokens := slices.Concat(prefix, []token{end, end})
	var viable []int
	for kind := g.GQLEOF; kind < len(loadVocabulary().spellings); kind++ {
		if kind == antlr.TokenInvalidType {
			continue
		}
		abort.IfCanceled(ctx)
		tokens[len(prefix)].kind = int32(kind)
		stream := &tokenStream{tokens: tokens}
		tree, fault := recognize(stream, &guard{ctx: ctx, limits: limits, stream: stream}, antlr.PredictionModeSLL, false)
		if tree != nil || fault > len(prefix) && kind != g.GQLEOF {
			viable = append(viable, kind)
		}
	}
	return viable
}

var clauseStarts = []int{
	g.GQLMATCH, g.GQLOPTIONAL, g.GQLCALL, g.GQLFILTER, g.GQLWHERE, g.GQLOFFSET, g.GQLSKIP_, g.GQLLIMIT, g.GQLORDER,
	g.GQLLET, g.GQLFOR, g.GQLUNWIND, g.GQLLOAD, g.GQLWITH, g.GQLRETURN, g.GQLFINISH, g.GQLINSERT, g.GQLCREATE, g.GQLMERGE,
	g.GQLSET, g.GQLREMOVE, g.GQLDETACH, g.GQLNODETACH, g.GQLDELETE, g.GQLFOREACH, g.GQLYIELD, g.GQLUSE,
}

// tokenClass is a plain word for many kinds of token. It applies when all its signs are viable.
type tokenClass struct {
	name           string
	signs, members []int
}

var tokenClasses = []tokenClass{
	{"an expression", []int{g.GQLFLOAT}, []int{
		g.GQLIDENTIFIER, g.GQLINTEGER, g.GQLSTRING, g.GQLPARAMETER, g.GQLLPAREN, g.GQLLBRACKET, g.GQLLBRACE,
		g.GQLPLUS, g.GQLMINUS,
	}},
	{"a word such as INDEXES", []int{g.GQLINDEXES, g.GQLLABELS}, []int{
		g.GQLIDENTIFIER, g.GQLALL, g.GQLBY, g.GQLCONSTRAINT, g.GQLCONSTRAINTS, g.GQLEDGE, g.GQLEXISTS, g.GQLFUNCTIONS, g.GQLIN,
		g.GQLINDEX, g.GQLKEY, g.GQLPROCEDURES, g.GQLRELATIONSHIP, g.GQLSCHEMA, g.GQLTYPES, g.GQLUNIQUE,
		g.GQLDATABASE, g.GQLGRAPH, g.GQLTYPE,
	}},
	{"a type", []int{g.GQLLIST_OF, g.GQLNULL}, []int{g.GQLIDENTIFIER, g.GQLANY, g.GQLEDGE, g.GQLRELATIONSHIP, g.GQLPATH, g.GQLGROUP, g.GQLLBRACE}},
	{"a name", []int{g.GQLIDENTIFIER}, nil},
	{"an integer", []int{g.GQLINTEGER}, nil},
	{"a string", []int{g.GQLSTRING}, nil},
	{"a parameter", []int{g.GQLPARAMETER}, nil},
	{"an operator", []int{g.GQLCARET}, []int{
		g.GQLOR, g.GQLXOR, g.GQLAND, g.GQLEQ, g.GQLNE, g.GQLLT, g.GQLLE, g.GQLGT, g.GQLGE, g.GQLNOT, g.GQLIN,
		g.GQLSTARTS, g.GQLENDS, g.GQLCONTAINS, g.GQLMATCHES, g.GQLIS, g.GQLPLUS, g.GQLMINUS, g.GQLBARS, g.GQLSTAR,
		g.GQLSLASH, g.GQLPERCENT, g.GQLCOLONS, g.GQLCOLON, g.GQLDOT, g.GQLLBRACKET, g.GQLLBRACE, g.GQLLPAREN,
	}},
	{"a pattern", []int{g.GQLLPAREN, g.GQLLT, g.GQLMINUS}, []int{
		g.GQLQUESTION, g.GQLSTAR, g.GQLPLUS, g.GQLLBRACE, g.GQLBAR, g.GQLBAR_PLUS,
	}},
	{"a statement such as MATCH, INSERT or RETURN", []int{g.GQLMATCH, g.GQLCOMMIT}, append([]int{
		g.GQLCYPHER, g.GQLEXPLAIN, g.GQLPROFILE, g.GQLSTART, g.GQLBEGIN, g.GQLROLLBACK, g.GQLANALYZE, g.GQLCHECKPOINT, g.GQLDROP, g.GQLSHOW,
		g.GQLALTER, g.GQLSESSION, g.GQLSELECT, g.GQLVALUE, g.GQLLBRACE, g.GQLLPAREN,
	}, clauseStarts...)},
	{"a clause such as MATCH or RETURN", []int{g.GQLMATCH, g.GQLRETURN}, append([]int{
		g.GQLUNION, g.GQLEXCEPT, g.GQLINTERSECT, g.GQLOTHERWISE, g.GQLNEXT, g.GQLUSING,
		g.GQLKEEP, g.GQLHAVING, g.GQLSELECT, g.GQLVALUE,
	}, clauseStarts...)},
	{"the end of the statement", []int{g.GQLEOF}, []int{g.GQLSEMICOLON}},
}

// describeKinds lists kinds of token in plain words.
func describeKinds(viable []int) string {
	kinds := slices.Clone(viable)
	if slices.Contains(kinds, g.GQLIDENTIFIER) && slices.Contains(kinds, g.GQLYIELD) && slices.Contains(kinds, g.GQLWALK) {
		// Where any word is a name, listing keywords says nothing.
		kinds = slices.DeleteFunc(kinds, func(kind int) bool { return kind > g.GQLTILDE })
	}
	var classes, spelled []string
	for _, class := range tokenClasses {
		if !slices.ContainsFunc(class.signs, func(kind int) bool { return !slices.Contains(kinds, kind) }) {
			classes = append(classes, class.name)
			kinds = slices.DeleteFunc(kinds, func(kind int) bool {
				return slices.Contains(class.signs, kind) || slices.Contains(class.members, kind)
			})
		}
	}
	for _, kind := range kinds {
		switch spelling := loadVocabulary().spellings[kind]; {
		case kind > g.GQLTILDE:
			spelled = append(spelled, spelling)
		case kind == g.GQLSUCH_THAT && !slices.Contains(kinds, g.GQLBAR):
			spelled = append(spelled, `"|"`)
		case spelling != "":
			spelled = append(spelled, `"`+spelling+`"`)
		}
	}
	all := slices.Concat(spelled, classes)
	if len(all) < 2 {
		return strings.Join(all, "")
	}
	return strings.Join(all[:len(all)-1], ", ") + " or " + all[len(all)-1]
}
