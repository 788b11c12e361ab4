package executor

// tail yields the last rows of its input.
type tail struct {
	replay
	input  iterator
	count  int64
	spare  *buffer
	filled bool
}

func (t *tail) next() int {
	if !t.filled {
		t.filled = true
		for n := t.input.next(); n > 0; n = t.input.next() {
			if t.rows.add(n); int64(t.rows.len()/2) > max(t.count, DefaultBatchSize) {
				t.trim()
			}
		}
		t.trim()
	}
	return t.replay.next()
}

// trim drops all but the last count rows.
func (t *tail) trim() {
	rows, from, left := t.rows, t.rows.len(), t.count
	for ; from > 0 && left > 0; left -= rows.bulks()[from] {
		from--
		rows.bulks()[from] = min(rows.bulks()[from], left)
	}
	for n := rows.show(from); n > 0; n = rows.show(from) {
		t.spare.add(n)
		from += n
	}
	t.rows, t.spare = t.spare, rows
	rows.reset()
}

func (t *tail) reset() {
	t.input.reset()
	t.rows.reset()
	t.spare.reset()
	t.at, t.filled = 0, false
}
