package ast

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
)

// optional writes prefix and e, unless e is absent.
func (p *printer) optional(prefix string, e Expr) {
	if e != nil {
		p.write(prefix)
		p.expr(e)
	}
}

func (p *printer) exprs(list []Expr) { join(p, list, ", ", p.expr) }

func (p *printer) entries(entries []Entry) {
	join(p, entries, ", ", func(entry Entry) { p.optional(Quote(entry.Key.Text)+": ", entry.Value) })
}

func levelOf(expr Expr) Level {
	switch e := expr.(type) {
	case *Logical:
		return e.Op.Level()
	case *Comparison:
		return LevelComparison
	case *Binary:
		return e.Op.Level()
	case *Unary:
		if e.Op == Plus || e.Op == Minus {
			return LevelSign
		}
		return e.Op.Level()
	case *Labeled, *Typed, *Normalized, *PatternPredicate:
		return LevelPredicate
	case *Integer:
		if e.Value < 0 {
			return LevelSign
		}
	case *Float:
		if math.Signbit(e.Value) {
			return LevelSign
		}
	}
	return LevelAtom
}

// operand writes e, in parentheses if it binds more loosely than level.
func (p *printer) operand(e Expr, level Level) { p.wrapIf(levelOf(e) < level, e) }

func (p *printer) wrapIf(wrap bool, e Expr) {
	p.writeIf(wrap, "(")
	p.expr(e)
	p.writeIf(wrap, ")")
}

// subject writes what a suffix or a sign applies to. A number needs parentheses: -(1) is not the literal -1.
func (p *printer) subject(e Expr) {
	switch e.(type) {
	case *Integer, *Float:
		p.wrapIf(true, e)
	default:
		p.operand(e, LevelAtom)
	}
}

func (p *printer) expr(expr Expr) {
	if p.visit != nil {
		p.visit()
	}
	switch e := expr.(type) {
	case *Logical:
		join(p, e.Operands, " "+string(e.Op)+" ", func(operand Expr) { p.operand(operand, e.Op.Level()+1) })
	case *Comparison:
		p.operand(e.Operands[0], LevelPredicate)
		for i, op := range e.Ops {
			p.write(" ", string(op), " ")
			p.operand(e.Operands[i+1], LevelPredicate)
		}
	case *Binary:
		p.operand(e.Left, e.Op.Level())
		p.write(" ", string(e.Op), " ")
		p.operand(e.Right, e.Op.Level()+1)
	case *Unary:
		if e.Op == Not || e.Op == Plus || e.Op == Minus {
			p.prefix(e)
		} else {
			p.test(e, " IS ")
		}
	case *Labeled, *Typed, *Normalized:
		p.test(e, " IS ")
	case *Property:
		p.subject(e.Subject)
		p.write(".", Quote(e.Key))
	case *Index:
		p.subject(e.Subject)
		p.write("[")
		p.soleItem(e.Index)
		p.write("]")
	case *Slice:
		p.subject(e.Subject)
		p.write("[")
		p.optional("", e.From)
		p.write("..")
		p.optional("", e.To)
		p.write("]")
	default:
		p.atom(e)
	}
}

func (p *printer) prefix(e *Unary) {
	p.write(string(e.Op))
	if e.Op == Not {
		p.write(" ")
		p.operand(e.Operand, LevelNot)
	} else {
		p.subject(e.Operand)
	}
}

// test writes an IS test, with is as its " IS " or " IS NOT ".
func (p *printer) test(expr Expr, is string) {
	switch e := expr.(type) {
	case *Unary:
		p.operand(e.Operand, e.Op.Level())
		p.write(is, strings.TrimPrefix(string(e.Op), "IS "))
	case *Labeled:
		p.operand(e.Subject, LevelPredicate)
		p.write(is, "LABELED ")
		p.labelOperand(e.Labels)
	case *Typed:
		p.operand(e.Subject, LevelPredicate)
		p.write(is, "TYPED ", e.Type.String())
	case *Normalized:
		p.operand(e.Subject, LevelPredicate)
		p.write(is, e.Form, " NORMALIZED")
	}
}

// soleItem writes the only expression within square brackets, so that it is not read as a comprehension.
func (p *printer) soleItem(e Expr) {
	binary, ok := e.(*Binary)
	p.wrapIf(ok && binary.Op == In, e)
}

var stringEscaper = strings.NewReplacer(`\`, `\\`, `'`, `\'`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func (p *printer) atom(expr Expr) {
	switch e := expr.(type) {
	case *Null:
		p.write("NULL")
	case *Boolean:
		p.write(strings.ToUpper(strconv.FormatBool(e.Value)))
	case *Integer:
		p.write(strconv.FormatInt(e.Value, 10))
	case *Float:
		text := strconv.FormatFloat(e.Value, 'g', -1, 64)
		p.write(text)
		p.writeIf(!strings.ContainsAny(text, ".e"), ".0")
	case *String:
		p.write("'", stringEscaper.Replace(e.Value), "'")
	case *Bytes:
		p.write("X'", hex.EncodeToString(e.Value), "'")
	case *Temporal:
		p.write(e.Type, " '", stringEscaper.Replace(e.Text), "'")
	case *Parameter:
		p.write("$", Quote(e.Name))
	case *Variable:
		p.write(Quote(e.Name))
	case *List:
		p.write("[")
		if len(e.Items) == 1 {
			p.soleItem(e.Items[0])
		} else {
			p.exprs(e.Items)
		}
		p.write("]")
	case *Map:
		p.write("{")
		p.entries(e.Entries)
		p.write("}")
	case *MapProjection:
		p.write(Quote(e.Subject.Name), " {")
		p.writeIf(e.AllProperties, ".*")
		p.writeIf(e.AllProperties && len(e.Entries) > 0, ", ")
		p.entries(e.Entries)
		p.write("}")
	default:
		p.construct(e)
	}
}

// construct writes the atoms that have syntax of their own.
func (p *printer) construct(expr Expr) {
	switch e := expr.(type) {
	case *Call:
		p.qualified(e.Name)
		p.write("(")
		p.writeIf(e.Star, "*")
		p.writeIf(e.Distinct, "DISTINCT ")
		p.exprs(e.Args)
		p.write(")")
	case *Cast:
		p.cast(e)
	case *Case:
		p.caseExpr(e)
	case *Comprehension:
		p.write("[", Quote(e.Variable.Text), " IN ")
		p.operand(e.List, LevelSum)
		p.comprehensionTail(e.Where, e.Result)
	case *PatternComprehension:
		p.write("[")
		p.path(e.Path)
		p.comprehensionTail(e.Where, e.Result)
	case *Quantified:
		p.optional(e.Name+"("+Quote(e.Variable.Text)+" IN ", e.List)
		p.optional(" WHERE ", e.Where)
		p.write(")")
	case *Reduce:
		p.optional("reduce("+Quote(e.Accumulator.Text)+" = ", e.Initial)
		p.optional(", "+Quote(e.Variable.Text)+" IN ", e.List)
		p.optional(" | ", e.Step)
		p.write(")")
	case *PatternPredicate:
		p.path(e.Path)
	case *Subquery:
		p.write(string(e.Kind), " { ")
		p.statement(e.Query)
		p.write(" }")
	}
}

func (p *printer) comprehensionTail(where, result Expr) {
	p.optional(" WHERE ", where)
	p.optional(" | ", result)
	p.write("]")
}

func (p *printer) caseExpr(e *Case) {
	p.write("CASE")
	p.optional(" ", e.Subject)
	for _, when := range e.Whens {
		p.write(" WHEN")
		join(p, when.Conditions, ",", func(condition Expr) {
			if e.Subject == nil {
				p.optional(" ", condition)
			} else {
				p.subjectTest(condition)
			}
		})
		p.optional(" THEN ", when.Result)
	}
	p.optional(" ELSE ", e.Else)
	p.write(" END")
}

// subjectTest writes a condition on a CaseSubject, which itself prints as nothing.
func (p *printer) subjectTest(condition Expr) {
	if c, ok := condition.(*Comparison); ok {
		p.writeIf(c.Ops[0] != Equal, " ", string(c.Ops[0]))
		p.optional(" ", c.Operands[1])
	} else if binary, ok := condition.(*Binary); ok {
		p.optional(" "+string(binary.Op)+" ", binary.Right)
	} else if not, ok := condition.(*Unary); ok && not.Op == Not {
		p.test(not.Operand, " IS NOT ")
	} else {
		p.test(condition, " IS ")
	}
}

func (p *printer) cast(e *Cast) {
	if e.Variable == "" {
		p.optional("CAST(", e.Subject)
		p.write(" AS ", e.Type.String(), ")")
		return
	}
	p.optional("LET VALUE "+Quote(e.Variable)+" :: "+e.Type.String()+" = (", e.Subject)
	p.write(") IN ", Quote(e.Variable), " END")
}

func (p *printer) fields(fields []DeclaredProperty) {
	p.write("{")
	join(p, fields, ", ", func(field DeclaredProperty) { p.write(Quote(field.Key.Text), " :: ", field.Type.String()) })
	p.write("}")
}

// String returns the types as they are written.
func (u TypeUnion) String() string {
	var p printer
	join(&p, u, " | ", func(t Type) {
		p.write(t.Name)
		p.writeIf(len(t.Element) > 0, "<", t.Element.String(), ">")
		p.writeIf(t.MaxLength > 0, "[", strconv.Itoa(t.MaxLength), "]")
		if t.Fields != nil {
			p.write(" ")
			p.fields(t.Fields)
		}
		p.writeIf(len(t.Sizes) > 0, "(")
		join(&p, t.Sizes, ", ", func(size int) { p.write(strconv.Itoa(size)) })
		p.writeIf(len(t.Sizes) > 0, ")")
		p.writeIf(t.NotNull, " NOT NULL")
	})
	return p.String()
}
