package paths

import (
	"slices"

	"github.com/plaitdb/plait/executor/batch"
	"github.com/plaitdb/plait/storage"
)

// Breadth finds a shortest path of a Chain to each end, or all the shortest,
// searching from both sides if the end is bound. The Chain's Min must be 0 or 1.
// A shortest path between two different nodes then repeats nothing, so the mode
// matters only for the way back to the start.
type Breadth struct {
	Chain
	// All asks for every shortest path. Ties then finds those that lead back to the start, which its rows have as their end.
	All  bool
	Ties Search
	// Open is set if paths back to the start are not wanted.
	Open bool

	row        [1]int32
	start, end storage.NodeID
	stage      stage
	// sides has the waves from the start and from the end. turn is the one that is part way through a level, if any.
	sides [2]wave
	turn  int
	// shown is the number of the first side's entries that have been output.
	shown int

	// meetings has the nodes through which paths remain to be listed, and routes the current way to the first from each side.
	meetings []storage.NodeID
	routes   [2]route
	cycle    cycle
	closed   Rows
}

type stage uint8

const (
	spreading stage = iota
	meeting
	closing
	listingCycles
	finished
)

// Start implements Search.
func (b *Breadth) Start(rows *Rows, row int) int {
	b.row[0], b.meetings = int32(row), b.meetings[:0]
	b.start, b.end = rows.pair(row)
	b.sides[0].start(b.start)
	switch b.end {
	case storage.NoNode:
		b.stage, b.shown = spreading, batch.Bit(b.Min > 0 || b.Open)
	case b.start:
		b.close()
	default:
		b.stage, b.turn = meeting, 0
		b.sides[1].start(b.end)
	}
	return row + 1
}

// Bytes implements Search.
func (b *Breadth) Bytes() int64 {
	bytes := b.sides[0].bytes() + b.sides[1].bytes() + b.cycle.bytes()
	if b.stage == listingCycles {
		bytes += b.Ties.Bytes()
	}
	return bytes
}

// Step implements Search.
func (b *Breadth) Step(out *Found) bool {
	switch {
	case len(b.meetings) > 0:
		b.listTies(out)
	case b.stage == spreading:
		b.spread(out)
	case b.stage == meeting && b.All:
		b.meetAll(out)
	case b.stage == meeting:
		b.meet(out)
	case b.stage == closing:
		b.findCycle(out)
	case b.stage == listingCycles:
		return b.Ties.Step(out)
	}
	return b.stage != finished || len(b.meetings) > 0
}

// spread outputs the nodes of the level that has been reached, or else reaches further.
func (b *Breadth) spread(out *Found) {
	w := &b.sides[0]
	switch {
	case b.shown < w.next:
		b.show(out)
	case w.width() > 0 && w.depth < b.Max:
		b.advance(w, b.read(0, readBudget, out))
		w.deepen()
	case b.Min == 0:
		b.stage = finished
	default:
		b.close()
	}
}

func (b *Breadth) read(side, budget int, out *Found) *storage.Adjacency {
	reader := b.Forward
	if side == 1 {
		reader = b.Backward
	}
	return reader.Read(b.sides[side].frontier(), b.row[:], budget, out.WantPaths)
}

func (b *Breadth) advance(w *wave, lists *storage.Adjacency) {
	switch {
	case b.All:
		w.spreadTies(lists)
	case lists.WantEdges:
		w.spreadPaths(lists)
	default:
		w.spread(lists.Nodes)
	}
}

func (b *Breadth) show(out *Found) {
	w := &b.sides[0]
	nodes := w.nodes[b.shown:min(w.next, b.shown+out.room)]
	pass := out.accepted(nodes)
	if !b.All && !out.WantPaths {
		out.addEnds(b.row[:], nodes, w.depth, pass)
		b.shown += len(nodes)
		return
	}
	for i := 0; i < len(nodes) && !out.IsFull(); i++ {
		switch {
		case pass != nil && !pass[i]:
		case !out.WantPaths:
			out.add(b.row[0], nodes[i], w.depth, w.counts[b.shown])
		case b.All:
			b.addMeeting(nodes[i])
		default:
			w.write(out.addPath(b.row[0], nodes[i], w.depth), int32(b.shown))
		}
		b.shown++
	}
}

// sidesInTurn returns the wave to advance and the other, or false if they cannot meet.
func (b *Breadth) sidesInTurn() (near, far *wave, ok bool) {
	if w := &b.sides[b.turn]; w.scanned == w.level {
		b.turn = batch.Bit(b.sides[1].width() < b.sides[0].width())
	}
	near, far = &b.sides[b.turn], &b.sides[1-b.turn]
	if ok = near.width() > 0 && near.depth+far.depth < b.Max; !ok {
		b.stage = finished
	}
	return near, far, ok
}

// meet advances the narrower wave, unless one of its edges leads to the other.
func (b *Breadth) meet(out *Found) {
	near, far, ok := b.sidesInTurn()
	if !ok {
		return
	}
	lists := b.read(b.turn, readBudget, out)
	for i, list := range lists.Nodes {
		for j, node := range list {
			if !far.seen.has(node) {
				continue
			}
			if b.stage = finished; out.WantPaths {
				b.join(int32(near.scanned+i), lists.Edges[i][j], node, out)
			} else {
				out.add(b.row[0], b.end, near.depth+1+far.depth, 1)
			}
			return
		}
	}
	b.advance(near, lists)
	near.deepen()
}

// join outputs the path from an entry of the wave whose turn it is, over an edge, to a node at the other's front.
func (b *Breadth) join(entry int32, edge storage.EdgeID, node storage.NodeID, out *Found) {
	near, far := &b.sides[b.turn], &b.sides[1-b.turn]
	ids := out.addPath(b.row[0], b.end, near.depth+1+far.depth)
	middle := 2*near.depth + 1
	near.write(ids[:middle], entry)
	ids[middle] = uint32(edge)
	far.write(ids[middle+1:], int32(far.level+slices.Index(far.nodes[far.level:], node)))
	slices.Reverse(ids[middle+1:])
	if b.turn == 1 {
		slices.Reverse(ids)
	}
}

// meetAll is meet for every shortest path. Each passes through just one of the nodes that the two fronts first share.
func (b *Breadth) meetAll(out *Found) {
	near, far, ok := b.sidesInTurn()
	if !ok {
		return
	}
	if b.advance(near, b.read(b.turn, readBudget, out)); !near.deepen() {
		return
	}
	for entry := near.level; entry < near.next; entry++ {
		if node := near.nodes[entry]; far.seen.has(node) {
			if b.stage = finished; out.WantPaths {
				b.addMeeting(node)
			} else {
				out.add(b.row[0], b.end, near.depth+far.depth, batch.Multiply(near.counts[entry], far.counts[far.entryOf(node)]))
			}
		}
	}
}

func (b *Breadth) addMeeting(node storage.NodeID) {
	if b.meetings = append(b.meetings, node); len(b.meetings) == 1 {
		b.firstRoute(0)
		b.firstRoute(1)
	}
}

func (b *Breadth) firstRoute(side int) {
	if b.routes[side] = b.routes[side][:0]; side == 0 || b.end != storage.NoNode {
		w := &b.sides[side]
		b.routes[side] = b.routes[side].first(w, w.entryOf(b.meetings[0]))
	}
}

// listTies outputs the paths through the first of the meetings, for as long as there is room.
func (b *Breadth) listTies(out *Found) {
	node, end := b.meetings[0], b.end
	if end == storage.NoNode {
		end = node
	}
	for !out.IsFull() {
		ids, middle := out.addPath(b.row[0], end, len(b.routes[0])+len(b.routes[1])), 2*len(b.routes[0])
		ids[middle] = uint32(node)
		b.routes[0].write(&b.sides[0], ids, middle, -1)
		b.routes[1].write(&b.sides[1], ids, middle, 1)
		var more bool
		if b.routes[1], more = b.routes[1].next(&b.sides[1]); more {
			continue
		}
		if b.routes[0], more = b.routes[0].next(&b.sides[0]); !more {
			if b.meetings = b.meetings[1:]; len(b.meetings) > 0 {
				b.firstRoute(0)
				b.firstRoute(1)
			}
			return
		}
		b.firstRoute(1)
	}
}

// close turns to the paths from the start to itself.
func (b *Breadth) close() {
	b.stage = closing
	if b.cycle.start(b.start); b.Open || b.Min > 0 && b.Mode.isAcyclic() {
		b.stage = finished
	}
}

func (b *Breadth) findCycle(out *Found) {
	c := &b.cycle
	if !c.begun && !out.accepts(b.start) {
		b.stage = finished
		return
	}
	if b.Min > 0 && c.step(&b.Chain, b.row[:]) {
		return
	}
	switch b.stage = finished; {
	case b.Min > 0 && c.length == 0:
	case b.Min > 0 && b.All:
		row := int(b.row[0])
		b.closed.Starts = batch.Resize(b.closed.Starts, row+1)
		b.closed.Starts[row] = b.start
		b.stage, b.closed.Ends, b.closed.Count = listingCycles, b.closed.Starts, 1
		b.Ties.Start(&b.closed, row)
	case out.WantPaths:
		c.write(out.addPath(b.row[0], b.start, c.length), int32(len(c.nodes)-1))
	default:
		out.add(b.row[0], b.start, c.length, 1)
	}
}
