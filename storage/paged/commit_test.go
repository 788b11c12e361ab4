package paged

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
	"github.com/plaitdb/plait/value"
)

// tappedVolume lets a test stand between a store and its file.
type tappedVolume struct {
	volume.Volume
	write     func(apply func() error) error
	read, put func() error
}

func (v *tappedVolume) tapped(apply func() error) error {
	if v.write == nil {
		return apply()
	}
	return v.write(apply)
}

func (v *tappedVolume) Append(records [][]byte) error {
	return v.tapped(func() error { return v.Volume.Append(records) })
}

func (v *tappedVolume) Commit(c volume.Checkpoint) error {
	return v.tapped(func() error { return v.Volume.Commit(c) })
}

func (v *tappedVolume) Stream(id uint64, buffer []byte, use func(io.Reader, int) error) error {
	if v.read != nil {
		if err := v.read(); err != nil {
			return err
		}
	}
	return v.Volume.Stream(id, buffer, use)
}

func (v *tappedVolume) Put(data []byte) (uint64, error) {
	if v.put != nil {
		if err := v.put(); err != nil {
			return 0, err
		}
	}
	return v.Volume.Put(data)
}

func (v *tappedVolume) Read(id uint64, buffer *[]byte) ([]byte, error) {
	if v.read != nil {
		if err := v.read(); err != nil {
			return nil, err
		}
	}
	return v.Volume.Read(id, buffer)
}

func tap(s *Store) *tappedVolume {
	v := &tappedVolume{Volume: s.pager.volume}
	s.pager.volume = v
	return v
}

var errInjected = errors.New("injected failure")

func TestInjectedWriteErrorsLoseNothing(t *testing.T) {
	path, options, random := tempPath(t), Options{PageSize: 4, NoSync: true, CheckpointAfter: 25}, rand.New(rand.NewPCG(1, 2))
	s := open(t, path, options)
	tap(s).write = func(apply func() error) error {
		if random.IntN(3) == 0 {
			return errInjected
		}
		return apply()
	}
	for n := 0; n < 40; {
		if err := ledgerStep(t.Context(), s, n); err == nil {
			n++
		} else {
			require.ErrorIs(t, err, errInjected)
			requireLedger(t, s, n)
		}
	}
	require.NoError(t, s.Close())
	s = open(t, path, options)
	requireLedger(t, s, 40)
	requireNoLeak(t, s)
}

func TestFailedSyncStopsWritesUntilReopened(t *testing.T) {
	for steps := 1; steps < 16; steps++ {
		path, landed := tempPath(t), steps%2
		s := advanceLedger(t, open(t, path, Options{PageSize: 4, NoSync: true}), steps)
		require.NoError(t, s.Checkpoint(t.Context()))
		tap(s).write = func(apply func() error) error {
			if landed == 1 {
				require.NoError(t, apply())
			}
			return status.New(status.StorageFailure, "sync: %w", volume.ErrUncertain)
		}
		require.ErrorIs(t, ledgerStep(t.Context(), s, steps), volume.ErrUncertain)
		require.Equal(t, steps, ledgerSteps(s))
		_, err := s.Begin(t.Context())
		require.ErrorContains(t, err, "reopen")
		require.NoError(t, s.Close())
		requireLedger(t, open(t, path, Options{}), steps+landed)
	}
}

func TestFailedReadsLeaveNoHalfWrite(t *testing.T) {
	s, random := open(t, Memory, Options{PageSize: 2, CacheBytes: 1}), rand.New(rand.NewPCG(3, 4))
	v := tap(s)
	failures := 0
	for n := 0; n < 30; {
		countdown := random.IntN(400)
		var reads atomic.Int64
		v.read = func() error {
			if reads.Add(1) == int64(countdown) {
				return errInjected
			}
			return nil
		}
		err := ledgerStep(t.Context(), s, n)
		if v.read = nil; err == nil {
			n++
		} else {
			require.ErrorIs(t, err, errInjected)
			requireLedger(t, s, n)
			failures++
		}
	}
	require.Positive(t, failures)

	tx := must(s.begin(t.Context()))
	for countdown := 1; tx.failure == nil; countdown++ {
		tx.UndoStatement()
		left := countdown
		v.read = func() error {
			if left--; left == 0 {
				return errInjected
			}
			return nil
		}
		_, err := tx.SetLabel(0, tx.MakeLabel("Late"), true)
		require.ErrorIs(t, err, errInjected)
	}
	v.read = nil
	require.ErrorIs(t, tx.Commit(t.Context()), errInjected, "a caller that ignores the error must not commit half a write")
	requireLedger(t, s, 30)
}

// gatedStore has a volume whose every write waits for its verdict.
func gatedStore(t *testing.T) (s *Store, verdicts chan error) {
	s, verdicts = must(openVolume(new(volume.Memory), volume.Contents{}, Options{PageSize: 4, CacheBytes: 1 << 20}, true)), make(chan error)
	tap(s).write = func(func() error) error { return <-verdicts }
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s, verdicts
}

func commitInBackground(t *testing.T, s *Store, results chan error) {
	go func() { results <- update(t.Context(), s, func(tx *Tx) { addNode(tx, "Step", "n", value.Int(1)) }) }()
	synctest.Wait()
}

func TestConcurrentCommitsShareASync(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, verdicts := gatedStore(t)
		results := make(chan error, 6)
		for range 6 {
			commitInBackground(t, s, results)
		}
		for _, done := range []int{0, 1} {
			require.Equal(t, done, ledgerSteps(s), "readers must see only what is synced")
			require.Len(t, results, done)
			verdicts <- nil
			synctest.Wait()
		}
		require.Equal(t, 6, ledgerSteps(s))
		for range 6 {
			require.NoError(t, <-results)
		}
	})
}

func TestFailedSyncFailsTheCommitsBuiltOnIt(t *testing.T) {
	for _, writes := range []bool{true, false} {
		synctest.Test(t, func(t *testing.T) {
			s, verdicts := gatedStore(t)
			results := make(chan error, 3)
			for range 3 {
				commitInBackground(t, s, results)
			}
			tx := must(s.begin(t.Context()))
			require.EqualValues(t, 3, tx.CountNodes(storage.AnyLabel))
			verdicts <- errInjected
			for range 3 {
				require.ErrorIs(t, <-results, errInjected)
			}
			if writes {
				must(tx.AddNode(nil))
			}
			require.ErrorIs(t, tx.Commit(t.Context()), errInjected)

			commitInBackground(t, s, results)
			verdicts <- nil
			require.NoError(t, <-results)
			require.Equal(t, 1, ledgerSteps(s))
		})
	}
}

func TestWaitingWriterHonoursContextAndClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := open(t, Memory, Options{})
		tx := must(s.begin(t.Context()))
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		_, err := s.Begin(ctx)
		requireStatus(t, status.Timeout, err)

		results := make(chan error, 1)
		commitInBackground(t, s, results)
		require.NoError(t, s.Close())
		requireStatus(t, status.Closed, <-results)
		must(tx.AddNode(nil))
		requireStatus(t, status.Closed, tx.Commit(t.Context()))
		_, err = tx.AddNode(nil)
		requireStatus(t, status.TransactionState, err)
		_, err = s.Snapshot(t.Context())
		requireStatus(t, status.Closed, err)
	})
}

const accounts, openingBalance = 24, 100

func transfer(ctx context.Context, tx *Tx, random *rand.Rand) {
	pair, amount := []storage.NodeID{storage.NodeID(random.IntN(accounts)), storage.NodeID(random.IntN(accounts))}, random.Int64N(30)
	balance := tx.MakeKey("balance")
	var column storage.Column
	for i, change := range []int64{-amount, amount} {
		raise(tx.NodeProperty(ctx, balance, pair[i:i+1], &column))
		must(tx.SetNodeProperty(pair[i], balance, value.Int(column.Ints[0]+change)))
	}
	must(tx.SetEdgeProperty(must(tx.AddEdge(tx.MakeType("PAID"), pair[0], pair[1])), tx.MakeKey("amount"), value.Int(amount)))
}

// audit requires every balance to be what the account's edges make it, and to be found by the index.
func audit(ctx context.Context, s *Store) (err error) {
	defer catch(&err)
	g := s.pin()
	defer g.Release()
	balance, _ := g.schema.Key("balance")
	amount, _ := g.schema.Key("amount")
	var column storage.Column
	lists := storage.Adjacency{WantEdges: true}
	for account := range storage.NodeID(accounts) {
		expected := int64(openingBalance)
		raise(g.Neighbors(ctx, storage.EdgeSet{Types: []storage.TypeID{0}, Direction: storage.Both}, []storage.NodeID{account}, &lists))
		ends := make([]storage.Ends, len(lists.Edges[0]))
		raise(g.Ends(ctx, lists.Edges[0], ends))
		raise(g.EdgeProperty(ctx, amount, lists.Edges[0], &column))
		for i, e := range ends {
			if e.From != account {
				expected += column.Ints[i]
			} else if e.To != account {
				expected -= column.Ints[i]
			}
		}
		raise(g.NodeProperty(ctx, balance, []storage.NodeID{account}, &column))
		if holders := must(g.Lookup(ctx, "balances", []value.Value{value.Int(expected)}, nil)); column.Ints[0] != expected || !slices.Contains(holders, uint32(account)) {
			return fmt.Errorf("account %d has %d, should have %d, and that is held by %v", account, column.Ints[0], expected, holders)
		}
	}
	return nil
}

func TestConcurrentTransfers(t *testing.T) {
	const writers, transfers = 4, 100
	path, ctx := tempPath(t), t.Context()
	s := open(t, path, Options{PageSize: 8, CacheBytes: 20 << 10, CheckpointAfter: 60, NoSync: true})
	require.NoError(t, update(ctx, s, func(tx *Tx) {
		tx.MakeKey("amount")
		for range accounts {
			addNode(tx, "Account", "balance", value.Int(openingBalance))
		}
		raise(tx.Define(ctx, Definition{Name: "balances", Owners: []string{"Account"}, Keys: []string{"balance"}}))
	}))
	var writing, reading sync.WaitGroup
	for seed := range uint64(writers) {
		writing.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range transfers {
				assert.NoError(t, update(ctx, s, func(tx *Tx) { transfer(ctx, tx, random) }))
			}
		})
	}
	var done atomic.Bool
	for _, read := range []func() error{
		func() error { return audit(ctx, s) },
		func() error { return audit(ctx, s) },
		func() error { return errors.Join(s.Check(ctx), auditBackup(t, s)) },
	} {
		reading.Go(func() {
			for assert.NoError(t, read()) && !done.Load() {
				runtime.Gosched()
			}
		})
	}
	writing.Wait()
	done.Store(true)
	reading.Wait()
	require.NoError(t, s.Close())
	s = open(t, path, Options{})
	require.NoError(t, audit(ctx, s))
	require.EqualValues(t, writers*transfers, snapshot(t, s).CountEdges(storage.AnyLabel, 0, storage.AnyLabel))
}

func auditBackup(t *testing.T, s *Store) (err error) {
	defer catch(&err)
	path := tempPath(t)
	raise(s.Backup(t.Context(), path))
	restored := must(Open(path, withTypes(Options{ReadOnly: true})))
	return errors.Join(audit(t.Context(), restored), restored.Check(t.Context()), restored.Close())
}

func fileSize(path string) int64 { return must(os.Stat(path)).Size() }

// churn inserts a hundred linked nodes in one transaction, and deletes them in another.
func churn(t testing.TB, s *Store) {
	var nodes []storage.NodeID
	var edges []storage.EdgeID
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		for i := range 100 {
			nodes = append(nodes, addNode(tx, "Step", "n", value.Int(int64(1000+i))))
			edges = append(edges, must(tx.AddEdge(tx.MakeType("UNDER"), nodes[i], 0)))
		}
	}))
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		for i, node := range nodes {
			must(tx.DeleteEdge(edges[i]))
			must(tx.DeleteNode(node))
		}
	}))
}

func TestFileSizeStaysLevel(t *testing.T) {
	path := tempPath(t)
	s := advanceLedger(t, open(t, path, Options{NoSync: true}), 10)
	held, before := s.pin(), must(dump(t.Context(), s))
	defer held.Release()
	var early int64
	for round := range 1000 {
		churn(t, s)
		if awaitBackground(s); round == 100 {
			early = fileSize(path)
		}
	}
	t.Logf("%d bytes after 100 rounds, %d after 1,000", early, fileSize(path))
	require.LessOrEqual(t, fileSize(path), early+early/2, "even with a snapshot held throughout")
	require.Equal(t, before, must(dump(t.Context(), s)))
}
