package engine

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"unicode/utf8"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/value"
)

// Statements that differ only in literals share a plan, and are not even
// parsed. The first statement of a shape (its text without its literals) runs
// as it is written. The second is parsed to learn which literals can be lifted;
// with hidden parameters in their place its text is a template, which is
// compiled like any statement and runs for all later ones that give the same text.

const (
	// hiddenPrefix starts the names of hidden parameters.
	hiddenPrefix = "_literal"
	// maxSharedText is the length past which a statement is unlikely to come again.
	maxSharedText = 16 << 10
)

// shape is what is known of the statements with one shape.
type shape struct {
	// lifts says which of their literals to lift, once that is known.
	lifts atomic.Pointer[[]bool]
}

// template is a statement with hidden parameters.
type template struct {
	// statement is nil if it would not do in place of the original.
	statement *statement
}

// liftedText is a text with the literals that were lifted from it.
type liftedText struct {
	text     string
	literals []parser.Literal
}

// share returns a template to run in place of text, or nil.
func (db *DB) share(ctx context.Context, text string) (*statement, *liftedText) {
	limit := db.config.Limits.Size
	if len(text) > maxSharedText || limit > 0 && len(text) > limit || strings.Contains(text, hiddenPrefix) {
		return nil, nil
	}
	literals := parser.FindLiterals(text)
	if len(literals) == 0 {
		return nil, nil
	}
	key := replaceLiterals(text, literals, func(i int) string { return literals[i].Value.Kind().String() })
	known, ok := db.shapes.get(key)
	if !ok {
		db.shapes.put(key, new(shape))
		return nil, nil
	}
	lifts := known.lifts.Load()
	if lifts == nil {
		lifts = new(db.confirm(ctx, text, literals))
		if ctx.Err() != nil {
			return nil, nil // The parse was cut short, so nothing was learnt.
		}
		known.lifts.Store(lifts)
	}
	if len(*lifts) != len(literals) || !slices.Contains(*lifts, true) {
		return nil, nil
	}
	lifted := &liftedText{text: text, literals: literals[:0]}
	for i, lift := range *lifts {
		if lift {
			lifted.literals = append(lifted.literals, literals[i])
		}
	}
	return db.templateFor(ctx, lifted), lifted
}

// confirm says which of the guessed literals the syntax tree shows to be liftable.
func (db *DB) confirm(ctx context.Context, text string, literals []parser.Literal) []bool {
	found := liftable{}
	if tree, err := parser.ParseContext(ctx, text, db.config.Limits); err == nil {
		found.query(tree)
	}
	lifts := make([]bool, len(literals))
	pos, from := status.TextStart, 0
	for i, l := range literals {
		pos, from = pos.After(text[from:l.Start]), l.Start
		at := pos
		if text[l.Start] == '-' { // The tree places a signed number at its first digit.
			at.Column++
		}
		v := found[at]
		lifts[i] = v.Kind() == l.Value.Kind() && value.Same(v, l.Value)
	}
	return lifts
}

func (db *DB) templateFor(ctx context.Context, lifted *liftedText) *statement {
	text := replaceLiterals(lifted.text, lifted.literals, hiddenParam)
	t, ok := db.templates.get(text)
	if !ok {
		t = new(template)
		// The shape was learnt from another text, whose other literals may have hidden a comment.
		if !slices.Contains(db.confirm(ctx, lifted.text, lifted.literals), false) {
			t.statement, _ = db.parse(ctx, text) // The original will give the error, in its own terms.
		}
		if ctx.Err() == nil {
			db.templates.put(text, t)
		}
	}
	if t.statement == nil || plannedForLiteral(t.statement) {
		return nil
	}
	return t.statement
}

// plannedForLiteral reports whether the value of a lifted literal shaped the plan, which may then not suit another.
func plannedForLiteral(st *statement) bool {
	plans := st.plans.all()
	return len(plans) > 0 && slices.ContainsFunc(plans[0].physical.Peeked, func(param int) bool {
		return strings.HasPrefix(st.query.Params[param], hiddenPrefix)
	})
}

func replaceLiterals(text string, literals []parser.Literal, with func(i int) string) string {
	var b strings.Builder
	b.Grow(len(text) + 16*len(literals))
	from := 0
	for i, l := range literals {
		b.WriteString(text[from:l.Start])
		b.WriteString(with(i))
		from = l.End
	}
	b.WriteString(text[from:])
	return b.String()
}

// hiddenParam is what stands for the ith lifted literal. The space parts it from a word that follows.
func hiddenParam(i int) string { return "$" + hiddenPrefix + strconv.Itoa(i) + " " }

// withArgs returns args and the hidden parameters' values.
func (l *liftedText) withArgs(args []Arg) []Arg {
	all := append(make([]Arg, 0, len(args)+len(l.literals)), args...)
	for i, lifted := range l.literals {
		all = append(all, Arg{Name: hiddenPrefix + strconv.Itoa(i), Value: lifted.Value})
	}
	return all
}

// column turns a column of the template into that of the text. Their lines are the same.
func (l *liftedText) column(line, column int) int {
	pos, from := status.TextStart, 0
	for i, lifted := range l.literals {
		pos, from = pos.After(l.text[from:lifted.Start]), lifted.Start
		if pos.Line == line && pos.Column < column {
			column += utf8.RuneCountInString(l.text[lifted.Start:lifted.End]) - len(hiddenParam(i))
		}
	}
	return column
}
