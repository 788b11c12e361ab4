package paged

import (
	"slices"
	"sync"

	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cow"
	"github.com/plaitdb/plait/storage/paged/internal/page"
)

// edgeChange is an edge that a transaction has added or removed.
type edgeChange struct {
	record  page.Edge
	id      storage.EdgeID
	removed bool
}

// liveViews are a transaction's views. Each starts as that of the snapshot
// under the transaction and is patched as a stored table is, so that reading
// after every write never merges a supernode's lists again.
type liveViews struct {
	changes []edgeChange

	mu    sync.Mutex
	views []*liveView
}

type liveView struct {
	set   storage.EdgeSet
	table *adjacencyTable
	epoch cow.Epoch
	// applied is how many of the changes the table has.
	applied int
}

func (l *liveViews) table(base *graph, set storage.EdgeSet) *adjacencyTable {
	if len(l.changes) == 0 {
		return base.merged(set)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	at := slices.IndexFunc(l.views, func(v *liveView) bool { return sameSet(v.set, set) })
	if at < 0 {
		at, l.views = len(l.views), append(l.views, &liveView{set: cloneSet(set), table: base.merged(set), epoch: cow.NewEpoch()})
	}
	v := l.views[at]
	for ; v.applied < len(l.changes); v.applied++ {
		if c := l.changes[v.applied]; slices.Contains(set.Types, c.record.Type()) {
			v.apply(editor{base.pager, v.epoch, new(int)}, c)
		}
	}
	return v.table
}

func (v *liveView) apply(e editor, c edgeChange) {
	from, to := c.record.From, c.record.To
	if v.set.Direction != storage.In {
		changeList(e, &v.table, from, entryKey(to, c.id), c.removed)
	}
	if v.set.Direction == storage.In || v.set.Direction == storage.Both && from != to {
		changeList(e, &v.table, to, entryKey(from, c.id), c.removed)
	}
}

// undo forgets all but the first changes.
func (l *liveViews) undo(keep int) {
	l.changes = l.changes[:keep]
	l.views = slices.DeleteFunc(l.views, func(v *liveView) bool { return v.applied > keep })
}
