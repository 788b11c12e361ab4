package postgres

import (
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
	"github.com/plaitdb/plait/value"
)

// statistics is the server's figures at one time. It implements storage.Statistics and sqlgen.Estimates, and never changes.
type statistics struct {
	mapping *mapping.Graph
	schema  *schema
	version uint64
	// sizes has each relation's estimate, and planned what that was when version last changed.
	sizes, planned map[*mapping.Relation]float64
	vacuumed       map[*mapping.Relation]bool
	columns        map[*mapping.Column]columnStatistics
}

type columnStatistics struct {
	present, distinct float64
	// collision is the chance that two values are the same.
	collision float64
	quantiles []value.Value
}

func (s *statistics) Rows(t *mapping.Table) float64 { return s.sizes[t.Relation] }

func (s *statistics) Collision(column *mapping.Column) float64 { return s.columns[column].collision }

func (s *statistics) IsVacuumed(t *mapping.Table) bool { return s.vacuumed[t.Relation] }

func (s *statistics) PlanVersion() uint64 { return s.version }

func (s *statistics) EstimateNodes(label storage.LabelID) (nodes float64) {
	for _, t := range s.tablesOf(storage.Owner{Label: label}) {
		nodes += s.sizes[t.Relation]
	}
	return nodes
}

func (s *statistics) EstimateEdges(from storage.LabelID, edgeType storage.TypeID, to storage.LabelID) (edges float64) {
	for _, t := range s.tablesOf(storage.Owner{Edges: true, Type: edgeType}) {
		if s.schema.hasLabel(t.Ends[0].Vertex, from) && s.schema.hasLabel(t.Ends[1].Vertex, to) {
			edges += s.sizes[t.Relation]
		}
	}
	return edges
}

func (s *statistics) tablesOf(owner storage.Owner) []*mapping.Table {
	if owner.Edges {
		return slices.DeleteFunc(slices.Clone(s.mapping.Edges), func(t *mapping.Table) bool { return s.schema.tables[t.Number].edgeType != owner.Type })
	}
	return slices.DeleteFunc(slices.Clone(s.mapping.Vertices), func(t *mapping.Table) bool { return !s.schema.hasLabel(t, owner.Label) })
}

// largest returns the figures of the column that pick gives for the largest of an owner's tables that has any.
func (s *statistics) largest(owner storage.Owner, pick func(*mapping.Table) *mapping.Column) (best columnStatistics, rows float64) {
	for _, t := range s.tablesOf(owner) {
		if figures, known := s.columns[pick(t)]; known && s.sizes[t.Relation] > rows {
			best, rows = figures, s.sizes[t.Relation]
		}
	}
	return best, rows
}

func (s *statistics) DegreeStatistics(label storage.LabelID, edgeType storage.TypeID, direction storage.Direction) (storage.DegreeStatistics, bool) {
	figures, rows := s.largest(storage.Owner{Edges: true, Type: edgeType}, func(t *mapping.Table) *mapping.Column {
		if near := t.Ends[min(direction, storage.In)]; s.schema.hasLabel(near.Vertex, label) && len(near.Columns) == 1 {
			return near.Columns[0]
		}
		return nil
	})
	nodes := max(1, s.EstimateNodes(label))
	return storage.DegreeStatistics{Connected: min(1, figures.distinct/nodes), Skew: max(1, figures.collision*nodes)}, rows > 0
}

func (s *statistics) PropertyStatistics(owner storage.Owner, key storage.KeyID) (storage.PropertyStatistics, bool) {
	figures, rows := s.largest(owner, func(t *mapping.Table) *mapping.Column { return s.schema.column(t, key) })
	var all, having float64
	for _, t := range s.tablesOf(owner) {
		if all += s.sizes[t.Relation]; s.schema.column(t, key) != nil {
			having += s.sizes[t.Relation]
		}
	}
	return storage.PropertyStatistics{Present: figures.present * having / max(1, all), Distinct: figures.distinct, Quantiles: figures.quantiles}, rows > 0
}
