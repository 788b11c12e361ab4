package executor

import "github.com/plaitdb/plait/value"

// poll fails if the query should stop. Every loop that may be long calls it.
func (r *run) poll() {
	check(r.ctx.Err())
	if stopped := r.stopped.Load(); stopped != nil {
		panic(stopped)
	}
}

// pollAt polls now and then, in round i of a loop whose rounds are short.
func (r *run) pollAt(i int) {
	const rounds = 1 << 12
	if i%rounds == rounds-1 {
		r.poll()
	}
}

// longValue is the length from which one pass over a string or a list is worth a poll.
const longValue = 1 << 12

func isLong(v value.Value) bool { return len(v.Str()) >= longValue || len(v.List()) >= longValue }

// pollBefore polls if work on a value may take long.
func (r *run) pollBefore(v value.Value) {
	if kind := v.Kind(); kind == value.KindList || kind == value.KindMap || isLong(v) {
		r.poll()
	}
}
