package paged

import (
	"errors"
	"slices"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

// commit is a transaction that is queued for the log. This is group commit: the next transaction
// may begin and build on it at once, and all the commits in the queue share one sync.
type commit struct {
	graph  *graph
	record []byte
	// err is set, under the store's mutex, before done is closed.
	err  error
	done chan struct{}
}

// commit makes an ended transaction durable, and releases the writer lock that it holds.
func (s *Store) commit(tx *Tx) error {
	if tx.backlog.writes == tx.base.backlog.writes {
		s.writer.release()
		return s.await(tx.follows) // what it read must be durable too
	}
	tx.commits++
	tx.frozen = nil // it has the old count
	if s.needsCheckpoint(tx) {
		defer s.writer.release()
		defer tx.unstage(0)
		return s.checkpoint(tx)
	}
	s.throttle(tx)
	c := &commit{graph: tx.freeze(), record: tx.logRecord(), done: make(chan struct{})}
	s.mu.Lock()
	err := s.commitError(tx)
	if err == nil {
		s.queue = append(s.queue, c)
		s.head, s.last = c.graph, c
	}
	s.mu.Unlock()
	s.writer.release()
	if err != nil {
		return err
	}
	return s.await(c)
}

// commitError says why a transaction cannot commit. The caller holds the mutex.
func (s *Store) commitError(tx *Tx) error {
	if tx.follows != nil && tx.follows.err != nil {
		return status.New(status.StorageFailure, "an earlier commit, whose writes this transaction saw, has failed: %w", tx.follows.err)
	}
	return s.writeErr
}

// The log is emptied once it has so many writes, or so many bytes of values.
const (
	maxLoggedWrites = 1 << 16
	maxLoggedBytes  = 4 << 20
)

// checkpointDue weighs the log's length against the pages that a checkpoint would write.
func (s *Store) checkpointDue(b backlog) bool {
	const minWrites, writesPerPage = 1 << 12, 32
	if after := s.options.CheckpointAfter; after != 0 {
		return after > 0 && b.writes >= after
	}
	return b.writes >= min(max(minWrites, writesPerPage*b.pages), maxLoggedWrites) || b.bytes >= maxLoggedBytes
}

// needsCheckpoint reports whether a transaction commits by a checkpoint instead of through the log.
// A large one does, so that its writes are stored only once.
func (s *Store) needsCheckpoint(tx *Tx) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	due := tx.backlog
	if s.inBackground {
		due = due.since(tx.base.backlog)
	}
	return tx.backlog.unlogged || !s.Exists() || s.outdated != nil || s.checkpointDue(due)
}

// await waits for a commit, writing the queue itself if nobody else is.
func (s *Store) await(c *commit) error {
	if c == nil {
		return nil
	}
	if s.durable && !s.options.NoSync {
		s.pager.committing.Add(1)
		defer s.pager.committing.Add(-1)
	}
	select {
	case <-c.done:
	case s.disk <- struct{}{}:
		if c.graph != nil {
			s.flush()
		}
		s.disk.release()
	}
	return c.err
}

// flush writes the queue to the log, and shows it to readers. The caller holds the disk lock.
func (s *Store) flush() {
	s.mu.Lock()
	commits := s.queue
	s.queue = nil
	s.mu.Unlock()
	if len(commits) == 0 {
		return
	}
	records := make([][]byte, len(commits))
	for i, c := range commits {
		records[i] = c.record
	}
	err := s.afterWrite(s.pager.volume.Append(records))
	s.freeGarbage()

	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		s.current.Store(commits[len(commits)-1].graph)
		if b := s.background; b != nil {
			b.tail = append(b.tail, records...)
		}
		s.startBackground()
	} else {
		commits, s.queue = slices.Concat(commits, s.queue), nil
	}
	if len(s.queue) == 0 {
		s.head, s.last = s.current.Load(), nil
	}
	for _, c := range commits {
		c.err = err
		c.graph, c.record = nil, nil
		close(c.done)
	}
}

// afterWrite takes note of how a write to the volume ended. The caller holds the disk lock.
func (s *Store) afterWrite(err error) error {
	if err == nil {
		s.wrote = true
		return nil
	}
	if errors.Is(err, volume.ErrUncertain) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.writeErr = err
	}
	return status.From(err)
}

// freeGarbage frees the blobs that no snapshot can read any more. The caller holds the disk lock.
func (s *Store) freeGarbage() {
	if free := s.garbage.collect(); len(free) > 0 {
		s.pager.volume.Free(free)
	}
}

// checkpoint commits a transaction by storing every page that has changed. The caller holds the writer lock.
func (s *Store) checkpoint(tx *Tx) (err error) {
	defer catch(&err)
	start := time.Now()
	s.disk.acquire()
	defer s.disk.release()
	s.flush()
	s.stopBackground()
	s.mu.Lock()
	err = s.commitError(tx)
	s.mu.Unlock()
	raise(err)

	s.freeGarbage()
	if s.outdated != nil {
		tx.upgrade(s.outdated)
	}
	f := storeChanges(&tx.graph, &tx.staged, inParallel)
	s.switchTo(f.graph, f, nil, start)
	return nil
}

// switchTo makes a checkpoint durable. Then g, which has the commits in log too, is the database. The caller holds the writer and disk locks.
func (s *Store) switchTo(g *graph, f *checkpointer, log [][]byte, start time.Time) {
	raise(s.afterWrite(s.pager.volume.Commit(f.change(log))))
	f.written = nil

	s.mu.Lock()
	old := s.current.Swap(g)
	s.head = g
	s.outdated = nil
	s.inBackground = s.durable
	s.checkpoints.add(time.Since(start))
	s.mu.Unlock()
	s.garbage.retire(old.generation, f.unused)
	s.freeGarbage()
}
