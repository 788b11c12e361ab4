package importer

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// What nodes and edges are called when a file has no way to say.
const (
	defaultLabel = "Node"
	defaultType  = "EDGE"
)

// nodeTable is a table's nodes. They wait until all are read, because only then is it known
// whether their ids are all integers, and how large the map of those ids must be.
type nodeTable struct {
	*backlog
	parts []extent
	// idCounts has the number of ids in each group.
	idCounts map[string]int
	inferred idSurvey
}

func (r *run) newNodeTable() *nodeTable {
	return &nodeTable{backlog: r.newBacklog(), idCounts: map[string]int{}}
}

func (n *nodeTable) add(batches []*batch) error {
	for _, b := range batches {
		if b.ids.present() {
			n.idCounts[b.group] += b.rows
		}
		n.inferred.add(b)
	}
	return n.backlog.add(&n.parts, batches)
}

// idSurvey counts the ids that are to become a property: integers if all are, and otherwise text.
type idSurvey struct {
	ints, texts int
	// wholes counts the texts that are written as 1.0.
	wholes int
	// odd is the first that is not an integer.
	odd     string
	oddLine int
}

func (s *idSurvey) add(b *batch) {
	if !b.idInferred {
		return
	}
	s.ints += len(b.ids.ints)
	for row, text := range b.ids.texts {
		if _, ok := cell.CanonicalInt(text); ok {
			s.ints++
			continue
		}
		if _, ok := (key{text: text}).whole(); ok {
			s.wholes++
		}
		if s.texts++; s.texts == 1 {
			s.odd, s.oddLine = strings.Clone(text), b.line(row)
		}
	}
}

func (r *run) loadNodes(ctx context.Context, t *table, nodes *nodeTable) error {
	for group, count := range nodes.idCounts {
		if err := r.ids.group(group).grow(count); err != nil {
			return err
		}
	}
	prepare := t.applyFormats
	if s := &nodes.inferred; s.texts > 0 && s.wholes == s.texts && !t.textIDs {
		s.texts = 0
		prepare = func(b *batch) {
			if t.applyFormats(b); b.idInferred {
				b.ids.makeWhole()
			}
		}
	}
	add := func(batches []*batch) error { return r.addNodes(t, batches, nodes.inferred.texts > 0 || t.textIDs) }
	next := r.loader.NextNode()
	if r.countsOnly {
		next += storage.NodeID(r.summary.Nodes)
	}
	claim := func(then func([]*batch) error) error {
		return r.replay(ctx, nodes.backlog, nodes.parts, prepare, func(batches []*batch) error {
			for _, b := range batches {
				if err := r.claimIDs(ctx, t, b, next); err != nil {
					return err
				}
				next += storage.NodeID(b.rows)
			}
			if err := r.reportProblems(t, batches); err != nil {
				return err
			}
			return then(batches)
		})
	}
	var err error
	if nodes.inferred.texts == 0 || r.SkipBadRow == nil {
		err = claim(add)
	} else {
		// The only ids that are not integers may be those of rows that are yet to be skipped.
		kept := r.newNodeTable()
		defer kept.file.Close()
		if err = claim(kept.add); err == nil {
			nodes = kept
			err = r.replay(ctx, kept.backlog, kept.parts, nil, add)
		}
	}
	if s := nodes.inferred; err == nil && s.texts > 0 && (s.ints > s.texts || strings.HasSuffix(s.odd, ".0")) {
		place := ""
		if !t.made {
			place = " on line " + strconv.Itoa(s.oddLine)
		}
		r.notice(t.input, "the id %s%s is not an integer, so all the ids are kept as text", cell.Quote(s.odd), place)
	}
	return err
}

// claimIDs enters a batch's ids in the directory, for nodes that count up from next, and drops the rows whose id is taken.
func (r *run) claimIDs(ctx context.Context, t *table, b *batch, next storage.NodeID) error {
	if !b.ids.present() {
		return nil
	}
	fresh, err := r.ids.stored.empty(ctx)
	if err != nil {
		return err
	}
	ids := r.ids.group(b.group)
	for row, k := range ids.prefetched(b.ids, false) {
		if !fresh && b.idKey != "" {
			stored, err := r.ids.stored.of(ctx, idProperty{mainLabel(t, b, row), b.idKey})
			if err != nil {
				return err
			}
			if stored.find(k) != storage.NoNode {
				b.reject(row, "the id %s is repeated: a node in the database has it already", k)
				continue
			}
		}
		switch _, added, err := ids.add(k, next); {
		case err != nil:
			return err
		case added:
			next++
		default:
			b.reject(row, "the id %s is repeated: an earlier node%s has it", k, inGroup(b.group))
		}
	}
	b.dropBadRows()
	return nil
}

// mainLabel returns the label among whose nodes a row's id must be new, or "" for all nodes.
func mainLabel(t *table, b *batch, row int) string {
	var own []string
	if b.labels != nil {
		own = b.labels[row]
	}
	switch {
	case slices.Contains(t.Labels, b.group) || slices.Contains(own, b.group):
		return b.group
	case len(t.Labels) > 0:
		return t.Labels[0]
	case len(own) > 0:
		return own[0]
	}
	return ""
}

// addIDProperty makes a property of a batch's ids.
func (b *batch) addIDProperty(asText bool) {
	var ids storage.Column
	switch {
	case asText:
		ids = storage.Column{Layout: storage.Strings, Strings: b.ids.asTexts()}
	case b.ids.texts != nil:
		ids = storage.Column{Layout: storage.Ints, Ints: keysOf(b.ids.texts).ints}
	default:
		ids = storage.Column{Layout: storage.Ints, Ints: b.ids.ints}
	}
	b.properties = append(b.properties, paged.Property{Key: b.idKey, Values: &ids})
}

func (r *run) addNodes(t *table, batches []*batch, idsAsText bool) error {
	for _, b := range batches {
		if b.rows == 0 {
			continue
		}
		r.summary.Nodes += int64(b.rows)
		if b.idKey != "" {
			r.idForms[b.group] = idForm{b.idKey, b.idInferred && idsAsText}
		}
		if r.countsOnly {
			continue
		}
		if b.idInferred {
			b.addIDProperty(idsAsText)
		}
		first, err := r.loader.AddNodes(t.Labels, b.rows, b.properties)
		if err != nil {
			return err
		}
		if err := r.addLabels(t, b, first); err != nil {
			return err
		}
	}
	return nil
}

// addLabels gives nodes the labels that their rows name, and has their ids indexed for each label.
func (r *run) addLabels(t *table, b *batch, first storage.NodeID) error {
	members := map[string][]storage.NodeID{}
	for row, labels := range b.labels {
		for _, label := range labels {
			members[label] = append(members[label], first+storage.NodeID(row))
		}
	}
	labels := slices.Clone(t.Labels)
	for _, label := range slices.Sorted(maps.Keys(members)) {
		if err := r.loader.AddLabel(label, members[label]); err != nil {
			return err
		}
		labels = append(labels, strings.Clone(label))
	}
	if b.idKey == "" {
		return nil
	}
	for _, label := range labels {
		if err := r.loader.Define(idIndex(idProperty{label, b.idKey}, b.group, labels)); err != nil {
			return err
		}
	}
	return nil
}

// loadWaitingEdges loads the edges that had to wait for their nodes, or for the types of their columns.
func (r *run) loadWaitingEdges(ctx context.Context) error {
	for _, t := range r.waiting {
		prepare := func(b *batch) {
			if t.applyFormats(b); b.fromIDs.present() {
				abort.Check(r.ids.resolve(ctx, b), status.Position{})
			}
		}
		err := r.replay(ctx, r.edges, t.edges, prepare, func(batches []*batch) error {
			if err := r.reportProblems(t, batches); err != nil {
				return err
			}
			return r.addEdges(t, batches)
		})
		if err != nil {
			return err
		}
	}
	r.edges.file.Close()
	r.waiting, r.edges = nil, r.newBacklog()
	return nil
}

func (r *run) addEdges(t *table, batches []*batch) error {
	for _, b := range batches {
		if err := r.addEdgesByType(t, b); err != nil {
			return err
		}
		r.summary.Edges += int64(b.rows)
		spareNodes.put(b.from)
		spareNodes.put(b.to)
	}
	return nil
}

func (r *run) addEdgesByType(t *table, b *batch) error {
	var order []string
	rowsOf := map[string][]int{}
	for row, name := range b.types {
		name = r.typeOf(t, name)
		if rowsOf[name] == nil {
			order = append(order, name)
		}
		rowsOf[name] = append(rowsOf[name], row)
	}
	if r.countsOnly {
		return nil
	}
	if b.rows > 0 && len(order) <= 1 {
		return r.loader.AddEdges(r.typeOf(t, cmp.Or(order...)), b.from, b.to, b.properties)
	}
	for _, name := range order {
		rows := rowsOf[name]
		if err := r.loader.AddEdges(name, pick(b.from, rows), pick(b.to, rows), pickProperties(b.properties, rows)); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) typeOf(t *table, ofRow string) string {
	if ofRow == "" && t.Type == "" && !t.untyped {
		t.untyped = true
		r.notice(t.input, "edges with no type are given the type %s; --edges=TYPE=FILE names another", defaultType)
	}
	return cmp.Or(ofRow, t.Type, defaultType)
}
