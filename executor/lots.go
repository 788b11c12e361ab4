package executor

import (
	"slices"

	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/physical"
)

// lots hands out an input in portions.
type lots struct {
	input iterator
	carrier
	size   physical.Lot
	n, row int
	single [1]int32
	// open is set while the lot has more batches.
	open bool
}

func (b builder) lots(size physical.Lot, vars []logical.Var) *lots {
	return &lots{input: b.reading(b.eager || size == physical.AllAtOnce).settledInput(), carrier: b.carrierOf(logical.Unique(slices.Clone(vars))), size: size}
}

// begin puts the first batch of the next lot in the frame, and returns its number of rows: 0 if there is none.
func (l *lots) begin() int {
	if l.size != physical.ByRow {
		n := l.input.next()
		l.open = n > 0 && l.size == physical.AllAtOnce
		return n
	}
	if l.row == l.n {
		if l.n, l.row = l.input.next(), 0; l.n == 0 {
			return 0
		}
		l.capture()
	}
	l.w.poll()
	l.single[0] = int32(l.row)
	l.row++
	return l.emit(l.single[:])
}

// more is begin for the rest of a lot.
func (l *lots) more() int {
	if !l.open {
		return 0
	}
	return l.begin()
}

func (l *lots) reset() {
	l.input.reset()
	l.n, l.row, l.open = 0, 0, false
}

// trickle yields a row at a time.
type trickle struct{ *lots }

func (t *trickle) next() int { return t.begin() }
