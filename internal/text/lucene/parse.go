package lucene

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
)

// Parse returns the Group that a text stands for.
func Parse(text string) (_ *Query, err error) {
	defer abort.Catch(&err)
	if len(text) > maxBytes {
		return nil, status.New(status.InvalidArgument, "the full-text query is too long: it has %d bytes, and may have %d", len(text), maxBytes)
	}
	p := &parser{text: text}
	q := &Query{Kind: Group, Boost: 1, Clauses: p.clauses(0)}
	if p.peek() == ')' {
		p.fail(p.at, "this ) closes nothing")
	}
	return q, nil
}

// TooManyTerms is the error for a query that has more than MaxTerms.
func TooManyTerms() error {
	return status.New(status.InvalidArgument, "the full-text query is too long: it may have %d terms", MaxTerms)
}

type parser struct {
	text string
	// at is the offset of what has not been read.
	at     int
	leaves int
}

// end is what peek returns after the last character.
const end = -1

func (p *parser) fail(at int, format string, args ...any) {
	abort.With(status.New(status.InvalidArgument, "the full-text query is malformed at character %d: %s",
		utf8.RuneCountInString(p.text[:at])+1, fmt.Sprintf(format, args...)))
}

func (p *parser) peek() rune {
	if p.at == len(p.text) {
		return end
	}
	r, _ := utf8.DecodeRuneInString(p.text[p.at:])
	return r
}

// take returns the next character as it is written.
func (p *parser) take() string {
	_, size := utf8.DecodeRuneInString(p.text[p.at:])
	p.at += size
	return p.text[p.at-size : p.at]
}

func (p *parser) accept(r rune) bool {
	if p.peek() != r {
		return false
	}
	p.take()
	return true
}

// skipSpace returns the character after the space.
func (p *parser) skipSpace() rune {
	for unicode.IsSpace(p.peek()) {
		p.take()
	}
	return p.peek()
}

// endsWord is false for + and -, which are operators only before a word.
func endsWord(r rune) bool {
	return r == end || unicode.IsSpace(r) || strings.ContainsRune(`!():^[]"{}~/`, r)
}

// operator reads one of some whole words, if it comes next.
func (p *parser) operator(spellings ...string) bool {
	p.skipSpace()
	start := p.at
	for _, spelling := range spellings {
		if strings.HasPrefix(p.text[start:], spelling) {
			if p.at += len(spelling); endsWord(p.peek()) {
				return true
			}
			p.at = start
		}
	}
	return false
}

// sign reads +, - or !, unless a space follows. Then it is a word.
func (p *parser) sign(r rune) bool {
	if !p.accept(r) {
		return false
	}
	if unicode.IsSpace(p.peek()) {
		p.at--
		return false
	}
	return true
}

// clauses reads up to a ) or the end. As in Lucene, operators have no precedence:
// AND makes the clauses on both its sides required, and OR changes nothing.
func (p *parser) clauses(depth int) (clauses []*Query) {
	for next := p.skipSpace(); clauses == nil || next != end && next != ')'; next = p.skipSpace() {
		occur := Should
		if clauses != nil && !p.operator("OR", "||") && p.operator("AND", "&&") {
			occur = Must
			if previous := clauses[len(clauses)-1]; previous.Occur == Should {
				previous.Occur = Must
			}
		}
		if p.operator("NOT") || p.sign('-') || p.sign('!') {
			occur = MustNot
		} else if p.sign('+') {
			occur = Must
		}
		clause := p.clause(depth)
		clause.Occur = occur
		clauses = append(clauses, clause)
	}
	return clauses
}

func (p *parser) clause(depth int) *Query {
	q := p.operand(depth)
	if (q.Kind == Word || slices.Equal(q.Parts, []string{"", "*", ""})) && p.skipSpace() == ':' {
		p.take()
		field := q.Text
		q = p.operand(depth)
		q.Field = field
	}
	if q.Kind != Group {
		if p.leaves++; p.leaves > MaxTerms {
			abort.With(TooManyTerms())
		}
	}
	q.Boost = 1
	p.distance(q)
	if p.skipSpace() == '^' {
		p.take()
		boost, found := p.number()
		if !found {
			p.fail(p.at, "expected a number after ^")
		}
		q.Boost = boost
		p.distance(q)
	}
	return q
}

func (p *parser) operand(depth int) *Query {
	next := p.skipSpace()
	start := p.at
	switch {
	case next == end:
		p.fail(start, "it ends where a word is expected")
	case p.operator("AND", "OR", "NOT", "&&", "||"):
		p.fail(start, "expected a word, not %s", p.text[start:p.at])
	case p.accept('('):
		if depth == maxDepth {
			p.fail(start, "brackets may nest at most %d deep", maxDepth)
		}
		q := &Query{Kind: Group, Clauses: p.clauses(depth + 1)}
		if !p.accept(')') {
			p.fail(start, "this ( is not closed")
		}
		return q
	case next == '"':
		return &Query{Kind: Phrase, Text: p.quoted()}
	case next == '/':
		return &Query{Kind: Regexp, Text: p.regexp()}
	case next == '[' || next == '{':
		return p.termRange()
	case strings.ContainsRune("+-!", next) && !p.sign(next):
		return &Query{Kind: Word, Text: p.take()}
	case p.at > start || endsWord(next):
		p.fail(start, `expected a word, not "%c": to search for it, write \%[1]c`, next)
	}
	return p.word()
}

// character reads one, which may be escaped.
func (p *parser) character() string {
	start := p.at
	switch {
	case !p.accept('\\'):
	case p.peek() == end:
		p.fail(start, `it ends with a lone \`)
	case p.accept('u'):
		digits := p.text[p.at:min(p.at+4, len(p.text))]
		code, err := strconv.ParseUint(digits, 16, 16)
		if err != nil || len(digits) < 4 {
			p.fail(start, `expected four hexadecimal digits after \u`)
		}
		p.at += len(digits)
		return string(rune(code))
	}
	return p.take()
}

func (p *parser) word() *Query {
	var parts []string
	var text strings.Builder
	for next := p.peek(); !endsWord(next); next = p.peek() {
		if next == '*' || next == '?' {
			parts = append(parts, text.String(), p.take())
			text.Reset()
		} else {
			text.WriteString(p.character())
		}
	}
	if parts != nil {
		return &Query{Kind: Wildcard, Parts: append(parts, text.String())}
	}
	return &Query{Kind: Word, Text: text.String()}
}

func (p *parser) quoted() string {
	start := p.at
	var text strings.Builder
	for p.take(); !p.accept('"'); text.WriteString(p.character()) {
		if p.peek() == end {
			p.fail(start, `this " is not closed`)
		}
	}
	return text.String()
}

func (p *parser) number() (_ float64, found bool) {
	start := p.at
	for next := p.peek(); '0' <= next && next <= '9' || next == '.'; next = p.peek() {
		p.take()
	}
	n, err := strconv.ParseFloat(p.text[start:p.at], 64)
	if err != nil && p.at > start {
		p.fail(start, "this is not a number, or is too large")
	}
	return n, err == nil
}

// distance reads the ~ of a fuzzy word or a sloppy phrase, if there is one.
func (p *parser) distance(q *Query) {
	if p.skipSpace() != '~' {
		return
	}
	start := p.at
	p.take()
	n, found := p.number()
	length := utf8.RuneCountInString(q.Text)
	switch {
	case !endsWord(p.peek()):
		p.fail(p.at, "expected a number or a space after ~")
	case q.Kind == Phrase:
		q.Distance = int(min(n, 1<<30))
		return
	case q.Kind != Word:
		p.fail(start, "~ comes once, after a plain word or a phrase")
	case length > longestFuzzy:
		p.fail(start, "a fuzzy word may have at most %d characters", longestFuzzy)
	case !found:
		n = maxEdits
	case 0 < n && n < 1:
		// An older form gives the least similarity. The small addition keeps 5 * (1 - 0.8) from being under 1.
		n = (1-n)*float64(length) + 1e-9
	}
	q.Kind = Fuzzy
	q.Distance = int(min(n, maxEdits))
}

// regexp reads /pattern/. What Lucene's dialect does not share with Go's is refused.
func (p *parser) regexp() string {
	start, inClass := p.at, false
	for p.take(); !p.accept('/'); p.take() {
		switch next := p.peek(); {
		case next == end:
			p.fail(start, `the regular expression that this / starts is not closed: to search for a slash, write \/`)
		case next == '\\':
			p.take()
		case next == '[' || next == ']':
			inClass = next == '['
		case !inClass && strings.ContainsRune(`&~@#<"`, next):
			abort.With(status.New(status.NotSupported, `Lucene's operator %c in a regular expression is not supported: to search for it, write \%[1]c`, next))
		}
	}
	pattern := p.text[start+1 : p.at-1]
	if _, err := regexp.Compile(pattern); err != nil {
		p.fail(start, "%v", err)
	}
	return pattern
}

func (p *parser) termRange() *Query {
	const advice = `expected a range such as [a TO c]: to search for a bracket, write \%s`
	start := p.at
	opener := p.take()
	q := &Query{Kind: Range, Low: p.bound()}
	separated := p.operator("TO")
	q.High = p.bound()
	closer := p.skipSpace()
	if !separated || closer != ']' && closer != '}' || q.High == (Bound{}) {
		p.fail(start, advice, opener)
	}
	p.take()
	q.Low.Inclusive = opener == "["
	q.High.Inclusive = closer == ']'
	return q
}

func (p *parser) bound() Bound {
	if p.skipSpace() == '"' {
		return Bound{Text: p.quoted()}
	}
	start := p.at
	var text strings.Builder
	for next := p.peek(); next != end && next != ']' && next != '}' && !unicode.IsSpace(next); next = p.peek() {
		text.WriteString(p.character())
	}
	return Bound{Text: text.String(), Open: p.text[start:p.at] == "*"}
}
