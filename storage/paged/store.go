// Package paged is Plait's native back end: a graph in immutable pages, in one
// file or in memory, with snapshots for readers and one writer at a time.
//
// Its snapshots and transactions have the traits that graph.go lists.
// table.go explains how pages are changed, and docs/storage.md the format and its guarantees.
//
// It is not offered to users, who reach it through plait.Open.
package paged

import (
	"cmp"
	"context"
	"math/bits"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/hugepage"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/cache"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

const (
	// FormatVersion is the format of the files that this package writes, and the newest that it reads.
	FormatVersion = 2
	// Memory is the path of a database that has no file.
	Memory = ":memory:"

	// defaultCacheBytes stands in for an Options.CacheBytes of zero.
	defaultCacheBytes = 1 << 30
	// defaultPageSize stands in for an Options.PageSize of zero.
	defaultPageSize = 1 << 12

	maxPageShift = page.MaxShift
)

// Options says how to open a database. The zero Options is the default.
type Options struct {
	// ReadOnly refuses writes, and shares the file with other read-only opens.
	ReadOnly bool
	// NoSync lets commits return before the disk has them. If the process dies
	// nothing is lost; if the machine does, the whole file may be.
	NoSync bool
	// CacheBytes bounds the memory of decoded pages.
	CacheBytes int64
	// PageSize is how many ids a page covers: a power of two from 2 to 65,536. An existing file keeps its own.
	PageSize int
	// CheckpointAfter is how many writes bring on a checkpoint. Zero lets the
	// store decide; a negative number leaves only those that cannot be avoided.
	CheckpointAfter int
	// TempDir is the folder of a load's temporary files. If it is empty they go beside the file, or for Memory where the system has them.
	TempDir string
	// ParseType reads the text of a graph type. A database that has such types needs it.
	ParseType func(name, text string) (*catalog.GraphType, error)
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	// current is the newest durable snapshot, or nil once the store is closed.
	current atomic.Pointer[graph]
	pager   pager
	options Options
	// durable says whether commits are logged.
	durable bool

	// planVersions and analyzed count up to make a PlanVersion.
	planVersions, analyzed atomic.Uint64
	serials                atomic.Uint64

	// The writer lock is held from Begin until the commit is queued, and the disk lock while writing to the volume.
	writer, disk semaphore
	closing      chan struct{}
	// garbage and wrote belong to the holder of disk.
	garbage garbage
	wrote   bool

	mu sync.Mutex
	// head is what the next transaction builds on. last is the commit that made it, or nil if that is durable.
	head  *graph
	last  *commit
	queue []*commit
	// writeErr is why no more writes are taken.
	writeErr error
	// background is the checkpoint under way, if there is one. inBackground says whether the next may be such a one.
	background   *background
	inBackground bool
	checkpoints  checkpointTimes
	// outdated is set until the first checkpoint of a file of format 1. Changing it takes the writer lock too.
	outdated *outdatedRoot
}

// semaphore is a lock that can be waited for in a select.
type semaphore chan struct{}

func (t semaphore) acquire() { t <- struct{}{} }
func (t semaphore) release() { <-t }

func errClosed() error { return status.New(status.Closed, "the database is closed") }

// Open opens the database at path, or a new one in memory. A missing file opens
// as an empty database and is created by the first write; with ReadOnly it is an error.
func Open(path string, options Options) (*Store, error) {
	options.PageSize = cmp.Or(options.PageSize, defaultPageSize)
	options.CacheBytes = cmp.Or(options.CacheBytes, defaultCacheBytes)
	if size := options.PageSize; size < 2 || size > 1<<maxPageShift || size&(size-1) != 0 {
		return nil, status.New(status.InvalidArgument, "the page size must be a power of two from 2 to %d, not %d", 1<<maxPageShift, size)
	}
	if options.CacheBytes < 0 {
		return nil, status.New(status.InvalidArgument, "the cache size must not be negative, and is %d", options.CacheBytes)
	}
	if path == Memory {
		return openVolume(new(volume.Memory), volume.Contents{}, options, false)
	}
	options.TempDir = cmp.Or(options.TempDir, filepath.Dir(RealPath(path)))
	file, contents, err := volume.Open(path, volume.Options{Version: FormatVersion, ReadOnly: options.ReadOnly, NoSync: options.NoSync})
	if err != nil {
		return nil, err
	}
	return openVolume(file, contents, options, true)
}

// RealPath returns the one name of the file that Open would use or create for a path.
func RealPath(path string) string { return volume.RealPath(path) }

func openVolume(v volume.Volume, contents volume.Contents, options Options, durable bool) (*Store, error) {
	s := &Store{options: options, durable: durable, inBackground: durable, writer: make(semaphore, 1), disk: make(semaphore, 1), closing: make(chan struct{})}
	s.pager = pager{volume: v, cache: cache.New(options.CacheBytes), arena: &hugepage.Arena{Limit: options.CacheBytes / 4}, reads: new(stripedCounter)}
	s.pager.setShift(uint32(bits.TrailingZeros(uint(options.PageSize))))
	if options.ReadOnly {
		s.writeErr = status.New(status.ReadOnly, "the database is open for reading only")
	}
	err := attempt(func() {
		root := newState(contents.Root)
		if contents.Root != 0 {
			raise(s.decodeRoot(s.pager.read(contents.Root), root))
		}
		tx := s.newTx(s.graphOf(root))
		tx.replay(contents.Log)
		tx.named = tx.schema.counts()
		s.head = s.graphOf(&tx.state)
	})
	if err != nil {
		_ = v.Close() // nothing was written
		return nil, err
	}
	s.current.Store(s.head)
	return s, nil
}

// Exists reports whether the database has a file yet. One in memory always exists.
func (s *Store) Exists() bool { return s.pager.volume.Exists() }

// Snapshot implements storage.Store. It never waits, and returns the same Graph
// for as long as nothing changes. Release must be called once for each call.
func (s *Store) Snapshot(context.Context) (storage.Graph, error) {
	s.pager.yieldToCommits()
	if g := s.pin(); g != nil {
		return g, nil
	}
	return nil, errClosed()
}

func (s *Store) pin() *graph {
	for {
		g := s.current.Load()
		if g == nil {
			return nil
		}
		readers := g.generation.readers.stripe()
		readers.Add(1)
		// A checkpoint in between may have counted the readers already.
		if now := s.current.Load(); now != nil && now.generation == g.generation {
			return g
		}
		readers.Add(-1)
	}
}

// Begin implements storage.Writable. The transaction is a *Tx.
func (s *Store) Begin(ctx context.Context) (storage.Tx, error) {
	tx, err := s.begin(ctx)
	if err != nil {
		return nil, err
	}
	return tx, nil
}

func (s *Store) begin(ctx context.Context) (*Tx, error) {
	if err := ctx.Err(); err != nil {
		return nil, status.From(err)
	}
	select {
	case s.writer <- struct{}{}:
	case <-s.closing:
		return nil, errClosed()
	case <-ctx.Done():
		return nil, status.From(ctx.Err())
	}
	return s.beginAsWriter()
}

func (s *Store) beginAsWriter() (*Tx, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.writeErr != nil {
		s.writer.release()
		return nil, s.writeErr
	}
	tx := s.newTx(s.head)
	tx.follows, tx.logging = s.last, s.durable
	return tx, nil
}

// Checkpoint writes the changed pages and empties the log. It waits for the writer, as Begin does.
func (s *Store) Checkpoint(ctx context.Context) error {
	tx, err := s.begin(ctx)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return s.checkpointIfChanged(tx)
}

func (s *Store) checkpointIfChanged(tx *Tx) error {
	if tx.backlog.writes == 0 && s.outdated == nil {
		return nil
	}
	return s.checkpoint(tx)
}

// Close implements storage.Store. Commits under way finish; a transaction that is still open can no longer commit.
func (s *Store) Close() error {
	s.shortenLog()
	s.mu.Lock()
	s.writeErr = errClosed()
	s.mu.Unlock()
	s.stopBackground()
	s.disk.acquire()
	defer s.disk.release()
	s.flush()
	if s.current.Swap(nil) == nil {
		return nil
	}
	close(s.closing)
	return s.pager.volume.Close()
}

// shortenLog spares the next Open a long replay, unless a transaction is open or nothing has been written.
func (s *Store) shortenLog() {
	select {
	case s.writer <- struct{}{}:
	default:
		return
	}
	tx, err := s.beginAsWriter()
	if err != nil {
		return
	}
	defer tx.Rollback()
	s.disk.acquire()
	wrote := s.wrote
	s.disk.release()
	if b := tx.backlog; wrote && s.durable && s.options.CheckpointAfter >= 0 && (b.writes > 512 || b.pages > 32 || b.bytes > 1<<18) {
		_ = s.checkpoint(tx) // the log still has everything
	}
}
