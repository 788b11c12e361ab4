package postgres

import (
	"context"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
	"github.com/plaitdb/plait/storage/postgres/internal/sqlgen"
	"github.com/plaitdb/plait/value"
)

// Nodes implements storage.Graph.
func (g *graph) Nodes(label storage.LabelID) storage.Iterator[storage.NodeID] {
	return g.scan(label, storage.NoPartition)
}

// scan reads the relations that hold a label's nodes, one after another.
type scan struct {
	graph *graph
	// only is the partition to read, or NoPartition for all.
	only storage.PartitionID
	// tables, and leaves of the table before those, are still to be read.
	tables  []*mapping.Table
	leaves  []*leaf
	current stream
	found   []storage.NodeID
}

func (g *graph) scan(label storage.LabelID, only storage.PartitionID) *scan {
	s := &scan{graph: g, only: only, current: stream{done: true}}
	for _, t := range g.store.mapping.Vertices {
		if g.store.schema.hasLabel(t, label) {
			s.tables = append(s.tables, t)
		}
	}
	return s
}

func (s *scan) Next(ctx context.Context, into []storage.NodeID) (n int, err error) {
	for err = s.current.err; err == nil && len(s.found) == 0; {
		switch {
		case !s.current.done:
			err = s.current.fetch(ctx)
		case len(s.leaves) > 0:
			s.open(s.leaves[0])
			s.leaves = s.leaves[1:]
		case len(s.tables) == 0:
			return 0, nil
		case s.only == storage.NoPartition:
			s.leaves, s.tables = []*leaf{wholeOf(s.tables[0])}, s.tables[1:]
		default:
			s.leaves, s.current.err = s.graph.leavesIn(ctx, s.tables[0], s.only)
			s.tables, err = s.tables[1:], s.current.err
		}
	}
	if err != nil {
		return 0, err
	}
	n = copy(into, s.found)
	s.found = s.found[n:]
	return n, nil
}

func (s *scan) open(l *leaf) {
	s.current.Close()
	g := s.graph
	s.current = stream{session: &g.session, request: request{sqlgen.Scan(l.table, l.relation), func(row []value.Value) error {
		node, err := referenceOf(g.store.mapping, row[0])
		if err != nil || node.table == nil {
			return errBadReference()
		}
		handle := g.intern(node)
		if s.found = append(s.found, storage.NodeID(handle)); l.relation != l.table.SQL {
			g.homes[handle] = l
		}
		return nil
	}}}
}

func (s *scan) Close() { s.current.Close() }
