package engine

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/value"
)

// literal is a piece of text that looks like a plain literal: a decimal
// number, or a string on one line with no escapes.
type literal struct {
	start, end int
	value      value.Value
}

// findLiterals guesses where the literals are, without parsing. A guess is
// relied on only once a syntax tree has confirmed it.
func findLiterals(text string) []literal {
	var literals []literal
	previous := byte(' ')
	for i := 0; i < len(text); {
		c, end, v := text[i], i+1, value.Null()
		switch {
		case c == '\'' || c == '"':
			end, v = scanString(text, i)
		case isDigit(c) || c == '-' && end < len(text) && isDigit(text[end]) && (previous == ':' || previous == '='):
			end, v = scanNumber(text, i)
		case isWordByte(c):
			end = wordEnd(text, i)
		}
		if !v.IsNull() {
			literals = append(literals, literal{i, end, v})
		}
		if c != ' ' {
			previous = text[end-1]
		}
		i = end
	}
	return literals
}

// scanString returns the end of the string at start, and its value if it is plain.
func scanString(text string, start int) (int, value.Value) {
	quote, plain := text[start], true
	for i := start + 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' || c == quote && i+1 < len(text) && text[i+1] == quote:
			plain = false
			i++
		case c < ' ':
			plain = false
		case c == quote:
			if content := text[start+1 : i]; plain && utf8.ValidString(content) {
				return i + 1, value.String(strings.Clone(content))
			}
			return i + 1, value.Null()
		}
	}
	return len(text), value.Null()
}

// scanNumber returns the end of the number at start, and its value if it is plain.
func scanNumber(text string, start int) (int, value.Value) {
	first := start
	if text[start] == '-' {
		first++
	}
	end := wordEnd(text, first)
	whole := text[first:end]
	plain := allDigits(whole) && (whole == "0" || whole[0] != '0')
	if end+1 < len(text) && text[end] == '.' && isDigit(text[end+1]) {
		point := end
		end = wordEnd(text, point+1)
		if f, err := strconv.ParseFloat(text[start:end], 64); err == nil && plain && allDigits(text[point+1:end]) {
			return end, value.Float(f)
		}
	} else if i, err := strconv.ParseInt(text[start:end], 10, 64); err == nil && plain {
		return end, value.Int(i)
	}
	return end, value.Null()
}

func wordEnd(text string, i int) int {
	for i < len(text) && isWordByte(text[i]) {
		i++
	}
	return i
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(s string) bool { return strings.Trim(s, "0123456789") == "" }

func isWordByte(c byte) bool {
	return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c == '$' || c >= utf8.RuneSelf
}

var textStart = status.Position{Line: 1, Column: 1}

// advance returns the position after text, which starts at pos.
func advance(pos status.Position, text string) status.Position {
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		pos = status.Position{Line: pos.Line + strings.Count(text, "\n"), Column: 1}
		text = text[last+1:]
	}
	pos.Column += utf8.RuneCountInString(text)
	return pos
}

// liftable holds, by position, the literals of a query that mean the same as
// parameters: values of properties that are matched, inserted or set. None of
// them is part of a column's name, or has its type checked before the query runs.
type liftable map[status.Position]value.Value

func (l liftable) query(query ast.Statement) {
	switch q := query.(type) {
	case *ast.Linear:
		for _, clause := range q.Clauses {
			l.clause(clause)
		}
	case *ast.Composite:
		for _, branch := range q.Branches {
			l.query(branch)
		}
	case *ast.Next:
		for _, part := range q.Parts {
			l.query(part)
		}
	}
}

func (l liftable) clause(clause ast.Clause) {
	switch c := clause.(type) {
	case *ast.Match:
		l.paths(c.Paths...)
		l.condition(c.Where)
	case *ast.Filter:
		l.condition(c.Condition)
	case *ast.Insert:
		l.paths(c.Paths...)
	case *ast.Merge:
		l.paths(c.Path)
		l.updates(c.OnCreate)
		l.updates(c.OnMatch)
	case *ast.Set:
		l.updates(c.Updates)
	}
}

func (l liftable) paths(paths ...*ast.Path) {
	for _, path := range paths {
		for _, element := range path.Elements {
			switch e := element.(type) {
			case *ast.NodePattern:
				l.filler(e.Filler)
			case *ast.EdgePattern:
				l.filler(e.Filler)
			}
		}
	}
}

func (l liftable) filler(filler ast.Filler) {
	if properties, ok := filler.Properties.(*ast.Map); ok {
		for _, entry := range properties.Entries {
			l.operand(entry.Value)
		}
	}
	l.condition(filler.Where)
}

func (l liftable) updates(updates []ast.Update) {
	for _, update := range updates {
		if update.Op == ast.SetProperty {
			l.operand(update.Value)
		}
	}
}

func (l liftable) condition(condition ast.Expr) {
	switch c := condition.(type) {
	case *ast.Logical:
		if c.Op == ast.And {
			for _, operand := range c.Operands {
				l.condition(operand)
			}
		}
	case *ast.Comparison:
		if len(c.Ops) == 1 && c.Ops[0] == ast.Equal {
			for i, operand := range c.Operands {
				if _, ok := operand.(*ast.Property); ok {
					l.operand(c.Operands[1-i])
				}
			}
		}
	}
}

func (l liftable) operand(operand ast.Expr) {
	switch e := operand.(type) {
	case *ast.Integer:
		l[e.Pos()] = value.Int(e.Value)
	case *ast.Float:
		l[e.Pos()] = value.Float(e.Value)
	case *ast.String:
		l[e.Pos()] = value.String(e.Value)
	}
}
