package postgres

import (
	"slices"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/postgres/internal/mapping"
)

// schema numbers the names of a mapping.
type schema struct {
	storage.Schema
	// tables has the handles of each table's names, by its number.
	tables []tableNames
	// properties has those of each key.
	properties [][]storage.Property
}

type tableNames struct {
	labels   []storage.LabelID
	edgeType storage.TypeID
	// keys is in the order of the table's properties.
	keys []storage.KeyID
}

func newSchema(m *mapping.Graph) *schema {
	s := &schema{tables: make([]tableNames, len(m.Tables))}
	var labels, types, keys []string
	for _, t := range m.Tables {
		names := &s.tables[t.Number]
		var owners []storage.Owner
		for _, label := range t.Labels {
			if t.Ends != nil {
				names.edgeType = number[storage.TypeID](&types, label)
				owners = append(owners, storage.Owner{Edges: true, Type: names.edgeType})
			} else {
				id := number[storage.LabelID](&labels, label)
				names.labels, owners = append(names.labels, id), append(owners, storage.Owner{Label: id})
			}
		}
		slices.Sort(names.labels)
		for _, p := range t.Properties {
			key := number[storage.KeyID](&keys, p.Name)
			names.keys = append(names.keys, key)
			for _, owner := range owners {
				s.declare(owner, key, t, p.Column)
			}
		}
	}
	s.Schema = storage.NewSchema(labels, types, keys)
	return s
}

// number returns a name's position, adding it if it is new.
func number[T ~uint32](names *[]string, name string) T {
	at := slices.Index(*names, name)
	if at < 0 {
		at, *names = len(*names), append(*names, name)
	}
	return T(at)
}

func (s *schema) declare(owner storage.Owner, key storage.KeyID, t *mapping.Table, column *mapping.Column) {
	if int(key) == len(s.properties) {
		s.properties = append(s.properties, nil)
	}
	at := slices.IndexFunc(s.properties[key], func(p storage.Property) bool { return p.Owner == owner })
	if at < 0 {
		at, s.properties[key] = len(s.properties[key]), append(s.properties[key], storage.Property{Owner: owner, Key: key})
	}
	p := &s.properties[key][at]
	if !slices.Contains(p.Kinds, column.Type.Kind) {
		p.Kinds = append(p.Kinds, column.Type.Kind)
	}
	p.Identifies = p.Identifies || t.Ends == nil && len(t.Key) == 1 && t.Key[0] == column
}

// hasLabel reports whether a vertex table's nodes have a label, which may be AnyLabel.
func (s *schema) hasLabel(t *mapping.Table, label storage.LabelID) bool {
	return label == storage.AnyLabel || slices.Contains(s.tables[t.Number].labels, label)
}

// column returns the one that is a property of a table's elements, or nil.
func (s *schema) column(t *mapping.Table, key storage.KeyID) *mapping.Column {
	if at := slices.Index(s.tables[t.Number].keys, key); at >= 0 {
		return t.Properties[at].Column
	}
	return nil
}
