package paged

import (
	"sync"
	"time"
)

// Most checkpoints run in the background. One stores the changes up to some commit while later commits go
// to the old log. It then replays those on the stored pages. Only for the last few of them, and to write the header,
// does it take the writer lock. The new log starts with the commits that it has replayed.

// background is a checkpoint that is under way.
type background struct {
	base *graph
	// tail has the log records that came after base. The store's mutex guards it.
	tail [][]byte

	stopping sync.Once
	// stop asks it to give up. stored is closed before it waits for the writer lock, and done when it has ended.
	stop, stored, done chan struct{}
}

// startBackground starts a checkpoint of the newest durable snapshot, if one is due. The caller holds the disk lock and the mutex.
func (s *Store) startBackground() {
	g := s.current.Load()
	if s.background != nil || s.writeErr != nil || !s.inBackground || !s.checkpointDue(g.backlog) {
		return
	}
	b := &background{base: s.pin(), stop: make(chan struct{}), stored: make(chan struct{}), done: make(chan struct{})}
	s.background = b
	go func() {
		defer close(b.done)
		defer b.base.Release()
		err := attempt(func() { s.checkpointInBackground(b) })
		s.mu.Lock()
		defer s.mu.Unlock()
		s.background = nil
		// The log still has everything. The next checkpoint is made by a commit, which can report the failure.
		if err != nil && b.canceled() == nil {
			s.inBackground = false
		}
	}()
}

func (b *background) canceled() error {
	select {
	case <-b.stop:
		return errClosed()
	default:
		return nil
	}
}

func (s *Store) checkpointInBackground(b *background) {
	start := time.Now()
	markStored := sync.OnceFunc(func() { close(b.stored) })
	defer markStored()
	blobs := &blobWriter{volume: s.pager.volume, canceled: b.canceled}
	defer blobs.abandon()
	f := storeChanges(b.base, blobs, inTurn)

	tx := s.newTx(f.graph)
	var log [][]byte
	catchUp := func() {
		s.mu.Lock()
		tail := b.tail
		s.mu.Unlock()
		tx.replay(tail[len(log):])
		log = tail
	}
	catchUp()
	catchUp()
	markStored()
	select {
	case s.writer <- struct{}{}:
		defer s.writer.release()
	case <-b.stop:
		return
	}
	s.disk.acquire()
	defer s.disk.release()
	s.flush()
	s.mu.Lock()
	err := s.writeErr
	s.mu.Unlock()
	raise(err)
	catchUp()
	head := s.current.Load()
	tx.named = head.named
	tx.planVersion = head.planVersion
	tx.commits = head.commits
	s.switchTo(s.graphOf(&tx.state), f, log, start)
}

func (s *Store) runningBackground() *background {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.background
}

// stopBackground waits until no checkpoint is under way. A caller that has the disk lock must have the writer lock too.
func (s *Store) stopBackground() {
	if b := s.runningBackground(); b != nil {
		b.stopping.Do(func() { close(b.stop) })
		<-b.done
	}
}

// throttle makes a writer wait for a checkpoint that has fallen far behind, which bounds the log and the patches.
func (s *Store) throttle(tx *Tx) {
	b := s.runningBackground()
	if b == nil || b.base.generation != tx.generation {
		return
	}
	if later := tx.backlog.since(b.base.backlog); later.writes > maxLoggedWrites || later.bytes > 2*maxLoggedBytes {
		<-b.stored
	}
}
