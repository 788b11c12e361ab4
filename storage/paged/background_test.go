package paged

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

func awaitBackground(s *Store) {
	if b := s.runningBackground(); b != nil {
		<-b.done
	}
}

func addSteps(t *testing.T, s *Store, n int) {
	for range n {
		require.NoError(t, update(t.Context(), s, func(tx *Tx) {
			steps := tx.CountNodes(storage.AnyLabel)
			addNode(tx, "Step", "key"+value.Int(steps).String(), value.Int(steps))
		}))
	}
}

func TestCommitsGoOnDuringACheckpoint(t *testing.T) {
	path := tempPath(t)
	s := open(t, path, Options{CheckpointAfter: 10, NoSync: true})
	addSteps(t, s, 1)
	gate := make(chan struct{})
	tap(s).put = func() error { <-gate; return nil }
	addSteps(t, s, 30)
	b := s.runningBackground()
	require.NotNil(t, b)
	expected, version := must(dump(t.Context(), s)), snapshot(t, s).PlanVersion()

	close(gate)
	<-b.done
	require.EqualValues(t, 2, must(s.Stats()).Checkpoints)
	require.Equal(t, 50, s.current.Load().backlog.writes, "the 25 later commits")
	require.Equal(t, version, snapshot(t, s).PlanVersion())
	for _, s := range []*Store{s, open(t, writeFile(t, tempPath(t), readFile(path)), Options{})} {
		require.Equal(t, expected, must(dump(t.Context(), s)))
		require.NoError(t, s.Check(t.Context()))
	}
}

func TestNamedGraphsAreWrittenDuringACheckpoint(t *testing.T) {
	path := tempPath(t)
	s := advanceLedger(t, open(t, path, Options{CheckpointAfter: 30, NoSync: true}), 7)
	gate := make(chan struct{})
	tap(s).put = func() error { <-gate; return nil }
	for n := range 20 {
		require.NoError(t, update(t.Context(), s, func(tx *Tx) {
			addEntry(must(tx.In("kept 6")), 100+n)
			addNode(must(tx.In("new 6")), "Late", "key"+value.Int(int64(n)).String(), value.Int(1))
		}))
	}
	b := s.runningBackground()
	require.NotNil(t, b)
	held, expected := snapshot(t, s), must(dump(t.Context(), s))

	close(gate)
	<-b.done
	require.NotSame(t, held.generation, s.current.Load().generation)
	require.Equal(t, held.graphNamed("new 6").Lineage(), snapshot(t, s).graphNamed("new 6").Lineage())
	for _, s := range []*Store{s, open(t, writeFile(t, tempPath(t), readFile(path)), Options{})} {
		require.Equal(t, expected, must(dump(t.Context(), s)))
		require.NoError(t, s.Check(t.Context()))
		requireNoLeak(t, s)
	}
}

func TestFailureInTheBackgroundIsReportedByALaterCommit(t *testing.T) {
	s := open(t, tempPath(t), Options{CheckpointAfter: 10, NoSync: true})
	addSteps(t, s, 1)
	v := tap(s)
	v.put = func() error { return errInjected }
	addSteps(t, s, 5)
	requireNoLeak(t, s)
	require.ErrorIs(t, update(t.Context(), s, func(tx *Tx) { must(tx.AddNode(nil)) }), errInjected)
	v.put = nil
	addSteps(t, s, 1)
	require.Equal(t, 7, ledgerSteps(s))
	require.Zero(t, must(s.Stats()).LogBytes)
}

func TestCompactShrinksTheFileUnderItsReaders(t *testing.T) {
	path, texts := tempPath(t), documents(500, 8000)
	s := addDocuments(t, open(t, path, Options{NoSync: true, CacheBytes: 1}), texts)
	require.NoError(t, os.Chmod(path, 0o640))
	held := s.pin()
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		for node := range storage.NodeID(490) {
			must(tx.SetNodeProperty(node, 0, value.Null()))
		}
	}))
	canceled, cancel := context.WithCancel(t.Context())
	tap(s).write = func(apply func() error) error { cancel(); return apply() }
	requireStatus(t, status.Canceled, s.Compact(canceled))
	require.NoError(t, s.Compact(t.Context()))
	requireValues(t, held, texts)
	held.Release()

	require.NoError(t, s.Compact(t.Context()))
	require.Less(t, fileSize(path), int64(120_000))
	require.Len(t, must(os.ReadDir(filepath.Dir(path))), 1)
	if runtime.GOOS != "windows" {
		require.EqualValues(t, 0o640, must(os.Stat(path)).Mode())
	}
	_, err := Open(path, Options{})
	requireStatus(t, status.Locked, err)
	addDocuments(t, s, texts[:1])
	require.NoError(t, s.Close())
	s = open(t, path, Options{})
	require.NoError(t, s.Check(t.Context()))
	requireValues(t, snapshot(t, s), append(append(make([]value.Value, 490), texts[490:]...), texts[0]))
}
