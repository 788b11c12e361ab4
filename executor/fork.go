package executor

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// fork runs its branches, one after another, on each lot of its input.
type fork struct {
	w        *worker
	op       *logical.Fork
	lots     *lots
	branches []iterator
	// inputs has the rows of each branch. Without a choice, all are one buffer.
	inputs []*buffer
	router carrier
	outer  outerVars
	// at is the branch that is running, if any is.
	at      int
	pass    []bool
	columns []*batch.Column
}

func newFork(b builder, step *physical.Fork) iterator {
	f := &fork{
		w: b.w, op: step.Op, lots: b.lots(step.Lot, append(slices.Clone(step.Shared), step.Op.Choice)),
		router: b.carrierOf(step.Shared), outer: b.outerVars(physical.Carried(step)), at: len(step.Branches),
	}
	for i, branch := range step.Branches {
		if i == 0 || f.op.Choice != 0 {
			b.incoming = b.buffer(step.Shared)
		}
		f.inputs, f.branches = append(f.inputs, b.incoming), append(f.branches, settled{b.build(branch), b.w})
	}
	return f
}

func (f *fork) next() int {
	for f.at < len(f.branches) || f.load() {
		if f.inputs[f.at].len() > 0 {
			if n := f.branches[f.at].next(); n > 0 {
				f.columns = f.w.columns(f.columns, f.op.Branches[f.at].Columns)
				for i, v := range f.op.Columns {
					f.w.frame[v] = f.columns[i]
				}
				return f.outer.show(n)
			}
			f.branches[f.at].reset()
		}
		f.at++
	}
	return 0
}

// load gives the next lot to the branches, and reports whether there was one.
func (f *fork) load() bool {
	for _, rows := range f.inputs {
		rows.reset()
	}
	for n := f.lots.begin(); n > 0; n = f.lots.more() {
		if f.at = 0; f.op.Choice == 0 {
			f.inputs[0].add(n)
		} else {
			f.route(n)
		}
	}
	return f.at == 0
}

func (f *fork) route(n int) {
	choices := f.w.frame[f.op.Choice]
	f.router.capture()
	f.pass = batch.Resize(f.pass, n)
	for branch, rows := range f.inputs {
		for row := range f.pass {
			f.pass[row] = choices.Value(row).Int() == int64(branch)
		}
		if kept := f.router.keep(f.pass); kept > 0 {
			rows.add(kept)
		}
	}
}

func (f *fork) reset() {
	f.lots.reset()
	for i, branch := range f.branches {
		branch.reset()
		f.inputs[i].reset()
	}
	f.at = len(f.branches)
}
