package paths

// Explorer finds all the matches of an Automaton, depth first.
type Explorer struct {
	track  track
	replay replay
}

// NewExplorer returns an Explorer for an automaton.
func NewExplorer(a *Automaton) *Explorer {
	return &Explorer{track: track{product: &product{Automaton: a}}, replay: replay{Automaton: a}}
}

// stepsAtOnce is how many arcs a Step tries.
const stepsAtOnce = 512

// Start implements Search.
func (e *Explorer) Start(rows *Rows, row int) int {
	e.track.begin(rows, row)
	e.track.beginAt(0)
	e.replay.forget()
	e.track.top().cursor, _ = e.track.out(0)
	return row + 1
}

// Bytes implements Search.
func (e *Explorer) Bytes() int64 { return e.track.bytes() + e.replay.seenBytes }

// Step implements Search.
func (e *Explorer) Step(out *Found) bool {
	t := &e.track
	for work := 0; work < stepsAtOnce && len(t.steps) > 0 && !out.IsFull(); work++ {
		top := t.top()
		if top.cursor == t.vertices[top.vertex].endOut {
			t.pop()
			continue
		}
		at := top.cursor
		if top.cursor++; !t.allows(&t.arcs[at]) {
			continue
		}
		t.push(at)
		v := t.top().vertex
		if t.top().cursor, _ = t.out(v); t.instruction(v).op == opAccept {
			e.replay.output(t, t.vertices[v].node, out)
		}
	}
	return len(t.steps) > 0
}
