package paged

import (
	"sync"

	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

// blobWriter stores the blobs of the next checkpoint, each as soon as it is made, so that
// they need not fit in memory. It is safe for concurrent use.
type blobWriter struct {
	volume volume.Volume
	// canceled, if it is set, is asked before each blob.
	canceled func() error

	mu sync.Mutex
	// unused has the blobs that the new ones replace.
	written, unused []uint64
	last            uint64
}

// put stores a blob. For no data it returns 0.
func (w *blobWriter) put(data []byte) uint64 {
	if data == nil {
		return 0
	}
	if w.canceled != nil {
		raise(w.canceled())
	}
	blob := must(w.volume.Put(data))
	w.mu.Lock()
	defer w.mu.Unlock()
	w.written = append(w.written, blob)
	w.last = max(w.last, blob)
	return blob
}

func (w *blobWriter) discard(blobs ...uint64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, blob := range blobs {
		if blob != 0 {
			w.unused = append(w.unused, blob)
		}
	}
}

// takeOver makes another writer's blobs its own. Neither may be in use.
func (w *blobWriter) takeOver(other *blobWriter) {
	if len(other.written)+len(other.unused) > 0 {
		w.written, other.written = append(w.written, other.written...), nil
		w.unused, other.unused = append(w.unused, other.unused...), nil
		w.last = max(w.last, other.last)
	}
}

// abandon frees the blobs that no checkpoint has made permanent.
func (w *blobWriter) abandon() {
	if len(w.written) > 0 {
		w.volume.Free(w.written)
		w.written = nil
	}
}

// stage stores a blob before the commit, and frees it unless the statement and the transaction succeed. It is safe for concurrent use.
func (tx *Tx) stage(data []byte) uint64 { return tx.staged.put(data) }

// unstage gives up all but the first n staged blobs. Those that a frozen view may read are freed with its generation.
func (tx *Tx) unstage(n int) {
	if len(tx.staged.written) <= n {
		return
	}
	var unread []uint64
	for _, blob := range tx.staged.written[n:] {
		if blob <= tx.generation.staged {
			tx.generation.abandoned = append(tx.generation.abandoned, blob)
		} else {
			unread = append(unread, blob)
		}
	}
	tx.volume.Free(unread)
	tx.staged.written = tx.staged.written[:n]
}

// placeSlot puts a staged page, such as &slot{blob: tx.stage(data)}, in a table. A nil slot changes nothing.
// The transaction's commit must be a checkpoint. The page that it replaces must not be split.
func placeSlot[P, R any](e editor, t **table[P, R], number uint32, s *slot[P, R]) {
	if s == nil {
		return
	}
	at := placeIn(e, t, number)
	if old := (*at).origin(); old != 0 {
		e.backlog.dropped = append(e.backlog.dropped, old)
	}
	*at = s
}
