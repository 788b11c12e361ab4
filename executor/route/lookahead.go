package route

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/storage"
)

// Lookahead lets the rows of a batch share round trips, though their paths are searched one
// row after another. When a search asks for lists, it also reads those that later rows are
// likely to ask for: of the rows' own nodes, and then of the nodes that these lead to.
type Lookahead struct {
	reader Reader
	// rows is the size of the batch, and begun how many of them a search has begun on.
	rows, begun int
	// met has the nodes that have come up, in that order.
	met     []storage.NodeID
	isMet   map[storage.NodeID]bool
	shelves []*shelf
	// kept counts the lists on the shelves, and their items.
	kept int
}

// shelf has the lists of one set of edges.
type shelf struct {
	set storage.EdgeSet
	// read is the room for the back end's replies, and says whether the lists have edges.
	read  storage.Adjacency
	lists map[storage.NodeID]*list
	// next is the first of the nodes met that may have no list, and used counts the lists that a search has asked for.
	next, used int
}

type list struct {
	nodes []storage.NodeID
	edges []storage.EdgeID
	used  bool
}

const (
	// widestRead is how many lists a read is widened to, and mostKept the size at which all are dropped.
	widestRead = 4096
	mostKept   = 1 << 20
	// waste is how many times more lists may be read than the batch seems to need.
	waste = 2
)

// LookaheadFor returns one for rows with the given first and last nodes, or nil if a reader's round trips cost too little.
func LookaheadFor(reader Reader, starts, ends []storage.NodeID) *Lookahead {
	if !IsRemote(reader) || len(starts) < 2 {
		return nil
	}
	l := &Lookahead{reader: reader, rows: len(starts), isMet: map[storage.NodeID]bool{storage.NoNode: true}}
	l.meet(starts)
	l.meet(ends)
	return l
}

// Begin notes that searches have begun on so many of the rows.
func (l *Lookahead) Begin(rows int) { l.begun = rows }

func (l *Lookahead) meet(nodes []storage.NodeID) {
	for _, node := range nodes {
		if !l.isMet[node] {
			l.isMet[node], l.met = true, append(l.met, node)
		}
	}
}

// Neighbors is that of storage.Graph.
func (l *Lookahead) Neighbors(ctx context.Context, set storage.EdgeSet, nodes []storage.NodeID, out *storage.Adjacency) error {
	if l.kept > mostKept {
		l.met, l.isMet, l.shelves, l.kept = nil, map[storage.NodeID]bool{storage.NoNode: true}, nil, 0
	}
	s := l.shelfFor(set, out.WantEdges)
	var missing []storage.NodeID
	for _, node := range nodes {
		if missing = s.reserve(missing, node); !s.lists[node].used {
			s.lists[node].used = true
			s.used++
		}
	}
	if len(missing) > 0 {
		if err := l.fill(ctx, s, l.widen(s, missing)); err != nil {
			l.shelves = nil
			return err
		}
	}
	out.Resize(len(nodes))
	for i, node := range nodes {
		if out.Nodes[i] = s.lists[node].nodes; out.WantEdges {
			out.Edges[i] = s.lists[node].edges
		}
	}
	return nil
}

func (l *Lookahead) shelfFor(set storage.EdgeSet, withEdges bool) *shelf {
	for _, s := range l.shelves {
		if s.set.Direction == set.Direction && slices.Equal(s.set.Types, set.Types) && s.read.WantEdges == withEdges {
			return s
		}
	}
	set.Types = slices.Clone(set.Types)
	l.shelves = append(l.shelves, &shelf{set: set, read: storage.Adjacency{WantEdges: withEdges}, lists: map[storage.NodeID]*list{}})
	return l.shelves[len(l.shelves)-1]
}

// reserve makes room for a node's list, and adds the node to missing, unless it has one.
func (s *shelf) reserve(missing []storage.NodeID, node storage.NodeID) []storage.NodeID {
	if s.lists[node] != nil {
		return missing
	}
	s.lists[node] = new(list)
	return append(missing, node)
}

// widen adds nodes that have been met, supposing that each row needs as many lists as those so far have.
func (l *Lookahead) widen(s *shelf, missing []storage.NodeID) []storage.NodeID {
	allowed := waste * s.used * l.rows / max(1, l.begun)
	for ; s.next < len(l.met) && len(missing) < widestRead && len(s.lists) < allowed && l.begun < l.rows; s.next++ {
		missing = s.reserve(missing, l.met[s.next])
	}
	return missing
}

func (l *Lookahead) fill(ctx context.Context, s *shelf, nodes []storage.NodeID) error {
	if err := l.reader.Neighbors(ctx, s.set, nodes, &s.read); err != nil {
		return err
	}
	for i, node := range nodes {
		kept := s.lists[node]
		if kept.nodes = slices.Clone(s.read.Nodes[i]); s.read.WantEdges {
			kept.edges = slices.Clone(s.read.Edges[i])
		}
		l.meet(kept.nodes)
		l.kept += 1 + len(kept.nodes)
	}
	return nil
}
