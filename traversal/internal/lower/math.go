package lower

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/traversal/internal/builtin"
	"github.com/plaitdb/plait/value"
)

// currentObject is the name that math() and format() have for it.
const currentObject = "_"

// mathToken matches a number, a name, or any other character but white space.
var mathToken = regexp.MustCompile(`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[\pL_][\pL\d_]*|\S`)

var mathFunctions = collect.WordSet("abs acos asin atan cbrt ceil cos cosh exp floor log log10 log2 signum sin sinh sqrt tan tanh")

// longestFormula bounds the tokens of a formula, and so how deep its expression is.
const longestFormula = 1000

func isName(token string) bool {
	first, _ := utf8.DecodeRuneInString(token)
	return first == '_' || unicode.IsLetter(first)
}

// formula returns the tokens of the argument of math(), and its variables in the order that they first come.
func (s *step) formula() (tokens, variables []string) {
	s.need(len(s.args) == 1 && s.args[0].isString())
	tokens = mathToken.FindAllString(s.args[0].Value.Str(), longestFormula+1)
	if len(tokens) > longestFormula {
		abort.At(s.pos, status.SizeLimit, "the formula of math() may have at most %d numbers, names and signs", longestFormula)
	}
	for _, token := range tokens {
		if isName(token) && !mathFunctions[token] && !slices.Contains(variables, token) {
			variables = append(variables, token)
		}
	}
	return tokens, variables
}

func (t *traverser) math(s *step) {
	tokens, variables := s.formula()
	p, ring := &formulaParser{lowerer: t.lowerer, tokens: tokens, operands: map[string]*expr{}}, s.ring()
	for _, name := range variables {
		var operand object
		if name == currentObject {
			operand = t.take(t.child(ring.next()))
		} else {
			operand = t.take(t.childAt(t.require(name), ring.next()))
		}
		p.operands[name] = t.call(builtin.Operand(name), operand.expr)
	}
	result := p.sum()
	if len(p.tokens) > 0 {
		p.unexpected("an operator")
	}
	t.advance(typed(result, floatType))
}

// formulaParser makes an expression of floats from the tokens that are left.
type formulaParser struct {
	*lowerer
	tokens   []string
	operands map[string]*expr
}

func (p *formulaParser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return p.tokens[0]
}

func (p *formulaParser) accept(token string) bool {
	if p.peek() != token {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *formulaParser) unexpected(wanted string) {
	found := "its end"
	if len(p.tokens) > 0 {
		found = strconv.Quote(p.peek())
	}
	p.fail(status.InvalidSyntax, "the formula of math() has %.80s where it needs %s", found, wanted)
}

func (p *formulaParser) sum() *expr {
	for e := p.product(); ; {
		switch {
		case p.accept("+"):
			e = logical.NewExpr(logical.Add, e, p.product())
		case p.accept("-"):
			e = logical.NewExpr(logical.Subtract, e, p.product())
		default:
			return e
		}
	}
}

// product also reads factors with no sign between them, as in 2a.
func (p *formulaParser) product() *expr {
	for e := p.power(); ; {
		switch {
		case p.accept("*") || isName(p.peek()) || closers[p.peek()] != "":
			e = logical.NewExpr(logical.Multiply, e, p.power())
		case p.accept("/"):
			e = logical.NewExpr(logical.Divide, e, p.call(builtin.Divisor, p.power()))
		case p.accept("%"):
			e = logical.NewExpr(logical.Modulo, e, p.call(builtin.Divisor, p.power()))
		default:
			return e
		}
	}
}

// power binds more tightly than a sign before it, and from right to left.
func (p *formulaParser) power() *expr {
	switch {
	case p.accept("-"):
		return logical.NewExpr(logical.Negate, p.power())
	case p.accept("+"):
		return p.power()
	}
	base := p.operand()
	if p.accept("^") {
		return logical.NewExpr(logical.Power, base, p.power())
	}
	return base
}

var closers = map[string]string{"(": ")", "[": "]", "{": "}"}

func (p *formulaParser) operand() *expr {
	token := p.peek()
	switch {
	case closers[token] != "":
		p.accept(token)
		inner := p.sum()
		if !p.accept(closers[token]) {
			p.unexpected(strconv.Quote(closers[token]))
		}
		return inner
	case mathFunctions[token]:
		p.accept(token)
		return p.function(token)
	case isName(token):
		p.accept(token)
		return p.operands[token]
	case !strings.ContainsAny(token, "0123456789"):
		p.unexpected("a number, a name or a bracket")
	}
	p.accept(token)
	number, _ := strconv.ParseFloat(token, 64) // One that is too large is infinite.
	return logical.NewConstant(value.Float(number))
}

// function reads an argument, which without brackets is all that follows: sin a + b is sin(a + b).
func (p *formulaParser) function(name string) *expr {
	f := builtin.MathFunctions[name]
	if f == nil {
		f = p.builtIn(name)
	}
	if closers[p.peek()] != "" {
		return p.call(f, p.operand())
	}
	return p.call(f, p.sum())
}
