package expr

import (
	"strings"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/executor/run"
	"github.com/plaitdb/plait/internal/base/simd"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/storage"
)

// textTest is STARTS WITH, ENDS WITH or CONTAINS.
type textTest struct {
	*rowWise
	test       func(text, part string) bool
	isContains bool
	candidates []int32
}

func newTextTest(b run.Builder, e *logical.Expr, args Operands) Evaluator {
	t := &textTest{rowWise: newRowWise(b, e, args), test: strings.Contains, isContains: e.Op == logical.Contains}
	switch e.Op {
	case logical.StartsWith:
		t.test = strings.HasPrefix
	case logical.EndsWith:
		t.test = strings.HasSuffix
	default:
	}
	return t
}

func (t *textTest) Eval(n int) *batch.Column {
	columns := t.args.Eval(n)
	texts, parts := columns[0], columns[1]
	if texts.Layout != storage.Strings || parts.Layout != storage.Strings {
		return t.applyRows(n)
	}
	t.out.Reset(storage.Bools, n)
	copyNulls(&t.out, texts, parts)
	if _, same := t.args.Evaluators[1].(*invariant); same && t.isContains && len(parts.Strings[0]) > 1 {
		t.containsAll(texts.Strings, parts.Strings[0])
		return &t.out
	}
	for row, text := range texts.Strings {
		if len(text) >= run.LongValue {
			t.env.Worker.Poll()
		}
		t.out.Bools[row] = t.test(text, parts.Strings[row])
	}
	return &t.out
}

// containsAll first looks for the part's rarest byte and its neighbour, which is several times quicker and rules most texts out.
func (t *textTest) containsAll(texts []string, part string) {
	const commonestLast = "bpgwfmucdlhrsnioate "
	rare := 0
	for i := range min(len(part), len(commonestLast)) {
		if strings.IndexByte(commonestLast, part[i]) < strings.IndexByte(commonestLast, part[rare]) {
			rare = i
		}
	}
	pair := part[min(rare, len(part)-2):]
	simd.MayContain(t.out.Bools, texts, pair[0], pair[1])
	t.candidates = batch.Select(t.candidates, t.out.Bools)
	for _, row := range t.candidates {
		text := texts[row]
		if len(text) >= run.LongValue {
			t.env.Worker.Poll()
		}
		at := strings.IndexByte(text, part[rare])
		t.out.Bools[row] = at >= 0 && strings.Contains(text[max(0, at-rare):], part)
	}
}
