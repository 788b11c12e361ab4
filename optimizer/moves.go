package optimizer

type moveKind uint8

const (
	// moveInput starts from the input rows.
	moveInput moveKind = iota
	// moveNode binds a node by a scan or a seek.
	moveNode
	// moveExpand binds a node by following a relation, and closes its other edges to bound nodes.
	moveExpand
	// moveConnect matches an edge between two bound nodes.
	moveConnect
	// moveEnds binds the ends of an edge that the input has, or that a seek finds.
	moveEnds
	movePath
	movePair
	moveJoin
	moveBarrier
)

// move is one way to grow a plan.
type move struct {
	kind moveKind
	// isWeigh marks a join on one node that takes nothing else from its side.
	isWeigh bool
	// end is the end of the relation to start from.
	end      int
	node     *node
	relation *relation
	closing  set
	access   *access
	pairing  *pairing
}

// grow offers every move that adds a node or a relation to a part.
func (s *search) grow(p *part) {
	moved := false
	for r := range s.relationsIn(s.all &^ p.set) {
		if p.set.has(r.needs) {
			moved = s.follow(p, r) || moved
		}
	}
	for n := range s.nodesIn(s.all &^ p.set) {
		for _, c := range p.candidates {
			s.bindNode(c, n, !moved || s.endsPathFrom(n, p.set))
		}
	}
	for _, c := range p.candidates {
		s.seekEdges(c)
	}
	s.pairUp(p)
}

// endsPathFrom reports whether a path leads to a node from a part: knowing both ends may make its search far cheaper.
func (s *search) endsPathFrom(n *node, from set) bool {
	for r := range s.relationsIn(n.relations) {
		if r.path != nil && r.ends()&from != 0 {
			return true
		}
	}
	return false
}

// follow offers the moves that match a relation next, and reports whether there are any.
func (s *search) follow(p *part, r *relation) bool {
	if r.isBound {
		s.offerAll(p, move{kind: moveEnds, relation: r}, nil)
		return true
	}
	for end, near := range r.nodes {
		far := r.nodes[1-end]
		switch {
		case p.set&near.bit == 0:
		case r.path != nil && r.termFrom(end, p.set) == nil:
		case r.path != nil:
			s.offerAll(p, move{kind: movePath, relation: r, end: end}, nil)
		case p.set&far.bit != 0:
			s.offerAll(p, move{kind: moveConnect, relation: r, end: end}, nil)
		default:
			s.expand(p, move{kind: moveExpand, relation: r, end: end, node: far})
		}
	}
	return p.set&r.ends() != 0
}

// expand offers an expansion as it is, and with its node's conditions and dead branches as weights.
func (s *search) expand(p *part, m move) {
	to := m.node
	if s.allows(ruleIntersect) {
		for other := range s.relationsIn(to.relations &^ m.relation.bit) {
			if other.isPlainEdge() && other.ends()&p.set != 0 {
				m.closing |= other.bit
			}
		}
	}
	s.offerAll(p, m, nil)
	if !s.allows(ruleWeights) || !s.canBuild() {
		return
	}
	if side := s.parts[to.bit]; side != nil && to.filtered {
		s.offerAll(p, m, side)
	}
	grown, side := p.set|to.bit|m.relation.bit|m.closing, to.bit
	for _, branch := range to.branches {
		if branch&grown == 0 {
			side |= branch
		}
	}
	if side != to.bit {
		level := (grown | side).size()
		s.deferred[level] = append(s.deferred[level], deferredMove{p, m, side})
	}
}

// bindNode offers the seeks for a node that a plan allows, and perhaps a scan.
func (s *search) bindNode(c *candidate, n *node, scan bool) {
	if scan {
		s.offer(c, move{kind: moveNode, node: n}, nil)
	}
	for _, a := range n.accesses {
		if c.set.has(a.needs) {
			s.offer(c, move{kind: moveNode, node: n, access: a}, nil)
		}
	}
}

func (s *search) seekEdges(c *candidate) {
	for r := range s.relationsIn(s.all &^ c.set) {
		for _, a := range r.accesses {
			if c.set.has(a.needs) {
				s.offer(c, move{kind: moveEnds, relation: r, access: a}, nil)
			}
		}
	}
}

// barrierGain is the share of its rows that a barrier must be expected to leave at most.
const barrierGain = 0.9

func (s *search) addBarrier(p *part) {
	if !s.allows(ruleBarriers) || p.set&inputBit != 0 && s.keepsOrder || p.live&inputBit != 0 && !s.mergeable {
		return
	}
	for r := range s.relationsIn(p.live) {
		if r.path != nil {
			return
		}
	}
	for n := range s.nodesIn(p.live) {
		if !s.isNode(n.v) {
			return
		}
	}
	for _, c := range append([]*candidate(nil), p.candidates...) {
		if !c.sorted && (s.distinct(c, p.live) < barrierGain*c.rows || s.tossesHeads()) {
			s.offer(c, move{kind: moveBarrier}, nil)
		}
	}
}

// joinAll offers the joins of a part with others, both ways round.
func (s *search) joinAll(p *part, others []*part) {
	if !s.canBuild() {
		return
	}
	for _, other := range others {
		shared := p.set & other.set
		if shared&^allNodes == 0 && p.live.has(shared) && other.live.has(shared) && shared != p.set && shared != other.set && s.isWorthJoining(p, other) {
			s.join(p, other)
			s.join(other, p)
		}
	}
}

// isWorthJoining refuses the cross product of two parts while either can still grow.
func (s *search) isWorthJoining(a, b *part) bool {
	if a.set&b.set != 0 {
		return true
	}
	for _, p := range s.predicates {
		if p.joins(a.set, b.set) >= 0 {
			return true
		}
	}
	for n := range s.nodesIn(a.set | b.set) {
		if !(a.set | b.set).has(n.relations) {
			return false
		}
	}
	return true
}

func (s *search) join(probe, build *part) {
	if build.set&inputBit != 0 {
		return
	}
	shared := probe.set & build.set
	m := move{kind: moveJoin, isWeigh: shared.size() == 1 && build.live == shared && s.allows(ruleWeights)}
	if m.isWeigh || s.allows(ruleHashJoins) {
		s.offerAll(probe, m, build)
	}
}

// joins returns which side of an equality can be the key of probe in a join with build, or -1.
func (p *predicate) joins(probe, build set) int {
	if p.sides[0] == 0 || p.sides[1] == 0 || probe.has(p.needs) || build.has(p.needs) {
		return -1
	}
	for side := range p.sides {
		if probe.has(p.sides[side]) && build.has(p.sides[1-side]) {
			return side
		}
	}
	return -1
}
