package importer

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/graph/direct"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

const (
	defaultIDKey = "id"
	// An index's name is how a later import knows that its key holds ids, and of which group.
	idIndexPrefix = "import_"
	idIndexGroup  = "_of_"
)

// idProperty is a property that holds ids: of the nodes with a label, or of all if label is empty.
type idProperty struct{ label, key string }

func idIndex(p idProperty, group string, labels []string) paged.Definition {
	name := idIndexPrefix + p.label + "_" + p.key
	if inGroup(group) != "" && !slices.Contains(labels, group) {
		name += idIndexGroup + group
	}
	return paged.Definition{Name: name, Kind: paged.Index, Owners: []string{p.label}, Keys: []string{p.key}}
}

// storedIDs finds nodes that were in the database before the import. It is safe for concurrent use.
type storedIDs struct {
	graph  storage.Graph
	budget *paged.LoadBudget
	// idKeys are the properties that the user says hold the ids, if they do.
	idKeys []string

	mutex sync.Mutex
	read  map[idProperty]*keyMap
}

func (s *storedIDs) empty(ctx context.Context) (bool, error) {
	nodes := s.graph.Nodes(storage.AnyLabel)
	defer nodes.Close()
	n, err := nodes.Next(ctx, make([]storage.NodeID, 1))
	return n == 0, err
}

// ofGroup returns the ids that an edge which names the group may mean.
func (s *storedIDs) ofGroup(ctx context.Context, group string) ([]*keyMap, error) {
	var all []*keyMap
	for _, p := range s.propertiesOf(group) {
		ids, err := s.of(ctx, p)
		if err != nil {
			return nil, err
		}
		all = append(all, ids)
	}
	return all, nil
}

func (s *storedIDs) propertiesOf(group string) []idProperty {
	var found []idProperty
	if describer, ok := s.graph.(paged.Describer); ok && len(s.idKeys) == 0 {
		for _, d := range describer.Definitions() {
			if !d.Edges && len(d.Keys) > 0 && strings.HasPrefix(d.Name, idIndexPrefix) && (group == "" || d.Owner() == group || strings.HasSuffix(d.Name, idIndexGroup+group)) {
				found = append(found, idProperty{d.Owner(), d.Keys[0]})
			}
		}
	}
	for _, key := range s.idKeys {
		found = append(found, idProperty{group, key})
	}
	if len(s.idKeys) == 0 && (group == "" || len(found) == 0) {
		found = append(found, idProperty{group, defaultIDKey})
	}
	return found
}

func (s *storedIDs) of(ctx context.Context, p idProperty) (*keyMap, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if ids := s.read[p]; ids != nil {
		return ids, nil
	}
	ids := &keyMap{budget: s.budget}
	label, hasLabel := s.graph.Schema().Label(p.label)
	if p.label == "" {
		label, hasLabel = storage.AnyLabel, true
	}
	if key, hasKey := s.graph.Schema().Key(p.key); hasKey && hasLabel {
		if err := s.scan(ctx, label, key, ids); err != nil {
			ids.free()
			return nil, err
		}
	}
	s.read[p] = ids
	return ids, nil
}

func (s *storedIDs) scan(ctx context.Context, label storage.LabelID, property storage.KeyID, into *keyMap) error {
	var ids storage.Column
	return direct.Reader{Ctx: ctx, Graph: s.graph}.Scan(label, 4096, func(nodes []storage.NodeID) (bool, error) {
		if err := s.graph.NodeProperty(ctx, property, nodes, &ids); err != nil {
			return false, err
		}
		for row, node := range nodes {
			text := idText(ids.Value(row))
			if text == "" {
				continue
			}
			position, added, err := into.add(keyOf(text), node)
			if err != nil {
				return false, err
			}
			if !added {
				into.setNode(position, severalNodes)
			}
		}
		return true, nil
	})
}

// idText returns a value as an id, or "" if it cannot be one. As in a query, 1.0 is 1.
func idText(v value.Value) string {
	switch v.Kind() {
	case value.KindNull, value.KindList, value.KindMap:
		return ""
	case value.KindFloat:
		if whole := value.Int(int64(v.Float())); value.Same(whole, v) {
			return whole.Text()
		}
	default:
	}
	return v.Text()
}
