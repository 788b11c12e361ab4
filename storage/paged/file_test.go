package paged

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
	"github.com/plaitdb/plait/value"
)

var writeFormat = flag.Bool("write-format", false, "write the sample file of the current format, if there is none")

func writeFile(t testing.TB, path string, data []byte) string {
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

func readFile(path string) []byte { return must(os.ReadFile(filepath.Clean(path))) }

// writeSample makes a file that has every layout of page, named graphs and a graph type, and every operation in its log.
func writeSample(t *testing.T, path string) {
	s := advanceLedger(t, open(t, path, Options{PageSize: 8, CheckpointAfter: -1, NoSync: true}), 16)
	require.NoError(t, update(t.Context(), s, func(tx *Tx) {
		addNode(tx, "Kinds", "flag", value.Bool(true))
		addNode(tx, "Kinds", "ratio", value.Float(0.1))
		addNode(tx, "Kinds", "when", value.Date{Year: 2024, Month: 2, Day: 29}.Value())
		addNode(tx, "Kinds", "when", value.Bytes([]byte{0, 255}))
		addNode(tx, "Kinds", "vector", value.List([]value.Value{value.Float(0.5), value.Float(-2)}))
		addNode(tx, "Kinds", "vector", value.List([]value.Value{value.Float(0.1), value.Float(3)}))
		addNode(tx, "Kinds", "vector", value.List([]value.Value{value.Int(7), value.Int(-70_000)}))
		addNode(tx, "Kinds", "text", value.String(strings.Repeat("long ", maxPagePayload/4)))
		addNode(tx, "Kinds", "text", value.String("short"))
		raise(tx.Define(t.Context(), Definition{Owners: []string{"Item"}, Keys: []string{"note", "size"}}))
	}))
	advanceLedger(t, s, 19)
	require.NoError(t, update(t.Context(), s, func(tx *Tx) { must(tx.DeleteNode(addNode(tx, "Brief", "n", value.Int(1)))) }))
	require.NoError(t, s.Close())
}

func TestFilesOfEveryFormatStillOpen(t *testing.T) {
	for version := 1; version <= FormatVersion; version++ {
		path := fmt.Sprintf("testdata/format%d.plait", version)
		if _, err := os.Stat(path); err != nil && *writeFormat && version == FormatVersion {
			writeSample(t, path)
			writeFile(t, path+".txt", []byte(must(dump(t.Context(), open(t, path, Options{ReadOnly: true})))))
		}
		s := open(t, writeFile(t, tempPath(t), readFile(path)), Options{})
		require.Equal(t, string(readFile(path+".txt")), must(dump(t.Context(), s)))
		require.NoError(t, s.Check(t.Context()))
		require.NoError(t, advanceLedger(t, s, 23).Check(t.Context()))
	}
}

func TestMissingFileIsCreatedByTheFirstWrite(t *testing.T) {
	path := tempPath(t)
	_, err := Open(path, Options{ReadOnly: true})
	requireStatus(t, status.NoDatabase, err)

	s, rival := open(t, path, Options{}), open(t, path, Options{})
	require.NoError(t, update(t.Context(), s, func(tx *Tx) { tx.MakeLabel("Unused") }))
	require.NoError(t, s.Checkpoint(t.Context()))
	require.NoError(t, s.Check(t.Context()))
	l := must(s.BeginLoad(t.Context()))
	must(l.AddNodes([]string{"A"}, 2, intColumn("id", 1, 1)))
	require.NoError(t, l.Define(Definition{Kind: Unique, Owners: []string{"A"}, Keys: []string{"id"}}))
	requireStatus(t, status.ConstraintBroken, l.Commit(t.Context()))
	require.False(t, s.Exists())
	require.Empty(t, must(os.ReadDir(filepath.Dir(path))))

	require.True(t, advanceLedger(t, s, 3).Exists())
	requireStatus(t, status.Locked, ledgerStep(t.Context(), rival, 0))
	require.Len(t, must(os.ReadDir(filepath.Dir(path))), 1)
	requireLedger(t, s, 3)

	err = ledgerStep(t.Context(), open(t, filepath.Join(path+".absent", "graph"), Options{}), 0)
	requireStatus(t, status.StorageFailure, err)
	require.ErrorIs(t, err, os.ErrNotExist)
}

func TestDanglingLinkIsCreatedAtItsTarget(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("making a link takes a privilege there")
	}
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(dir+"/data/inner", 0o700))
	for link, target := range map[string]string{
		"first": dir + "/folder/second", "folder": "data/inner", "data/inner/second": "../graph", "lost": "absent/graph",
	} {
		require.NoError(t, os.Symlink(target, filepath.Join(dir, link)))
	}
	require.NoError(t, advanceLedger(t, open(t, dir+"/first", Options{}), 3).Close())
	for _, path := range []string{"/first", "/data/graph"} {
		requireLedger(t, open(t, dir+path, Options{ReadOnly: true}), 3)
	}

	err := ledgerStep(t.Context(), open(t, dir+"/lost", Options{}), 0)
	require.ErrorIs(t, err, os.ErrNotExist)
	require.ErrorContains(t, err, "absent/graph")
}

func TestWriterExcludesAndReadersShare(t *testing.T) {
	path := tempPath(t)
	s := advanceLedger(t, open(t, path, Options{}), 4)
	for _, readOnly := range []bool{false, true} {
		_, err := Open(path, Options{ReadOnly: readOnly})
		requireStatus(t, status.Locked, err)
	}
	require.NoError(t, s.Close())

	before := readFile(path)
	require.NoError(t, open(t, path, Options{}).Close())
	for range 2 {
		reader := open(t, path, Options{ReadOnly: true})
		requireLedger(t, reader, 4)
		requireStatus(t, status.ReadOnly, ledgerStep(t.Context(), reader, 4))
		requireStatus(t, status.ReadOnly, ledgerStep(t.Context(), reader, 7))
	}
	_, err := Open(path, Options{})
	requireStatus(t, status.Locked, err)
	require.Equal(t, before, readFile(path))
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	foreign, newer := tempPath(t), tempPath(t)
	db := must(bbolt.Open(foreign, 0o600, nil))
	require.NoError(t, db.Update(func(tx *bbolt.Tx) error { return must(tx.CreateBucket([]byte("b"))).Put([]byte("k"), []byte("v")) }))
	require.NoError(t, db.Close())
	future := must(volume.Create(newer, FormatVersion+1, 0))
	require.NoError(t, errors.Join(future.Commit(volume.Checkpoint{}), future.Close()))
	for path, code := range map[string]status.Code{
		foreign: status.Damaged, newer: status.NewerFormat,
		writeFile(t, tempPath(t), nil):                                    status.Damaged,
		writeFile(t, tempPath(t), []byte("id,name\n")):                    status.Damaged,
		writeFile(t, tempPath(t), slices.Repeat([]byte("1,Ann\n"), 9000)): status.Damaged,
	} {
		before := readFile(path)
		for range 2 { // the first refusal must not leave it locked
			_, err := Open(path, Options{})
			requireStatus(t, code, err)
			require.ErrorContains(t, err, path)
		}
		require.Equal(t, before, readFile(path))
	}
	_, err := Open(t.TempDir(), Options{})
	requireStatus(t, status.Damaged, err)
	for _, options := range []Options{{PageSize: 3}, {PageSize: 1}, {PageSize: 1 << 17}, {CacheBytes: -1}} {
		_, err = Open(Memory, options)
		requireStatus(t, status.InvalidArgument, err)
	}
}

func TestBackupIsCompactAndReplacesNothing(t *testing.T) {
	path, backup := tempPath(t), tempPath(t)
	s := advanceLedger(t, open(t, path, Options{NoSync: true, CheckpointAfter: -1}), 10)
	for range 200 {
		churn(t, s)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	requireStatus(t, status.Canceled, s.Backup(ctx, backup))
	require.Empty(t, must(os.ReadDir(filepath.Dir(backup))))
	require.NoError(t, s.Backup(t.Context(), backup))
	require.Less(t, fileSize(backup), fileSize(path)/4)
	requireStatus(t, status.InvalidArgument, s.Backup(t.Context(), backup))
	requireLedger(t, open(t, backup, Options{}), 10)
}

// tryDamaged requires every use of a file to give the right answer or to say that it is damaged. It reports which.
func tryDamaged(t *testing.T, path, expected string) (noticed bool) {
	s, err := Open(path, withTypes(Options{NoSync: true}))
	if err != nil {
		requireStatus(t, status.Damaged, err)
		return true
	}
	actual, readErr := dump(t.Context(), s)
	checkErr := s.Check(t.Context())
	if readErr == nil {
		require.Equal(t, expected, actual)
	} else {
		require.Error(t, checkErr, "Check must notice what a read does")
	}
	for _, err := range []error{readErr, checkErr, ledgerStep(t.Context(), s, 19), s.Checkpoint(t.Context()), s.Close()} {
		if err != nil {
			requireStatus(t, status.Damaged, err)
		}
	}
	return checkErr != nil
}

func TestDamageIsNeverACrashOrAWrongAnswer(t *testing.T) {
	for version := 1; version <= FormatVersion; version++ {
		t.Run(fmt.Sprint("format ", version), func(t *testing.T) { damageSample(t, fmt.Sprintf("testdata/format%d.plait", version)) })
	}
}

func damageSample(t *testing.T, sample string) {
	const diskPage = 4096
	sound, expected := readFile(sample), string(readFile(sample+".txt"))
	seed, path := rand.NewPCG(5, 6), tempPath(t)
	random := rand.New(seed)
	anyPage := func(b []byte) []byte { return b[random.IntN(len(b)/diskPage)*diskPage:][:diskPage] }
	for name, spoil := range map[string]func(b []byte) []byte{
		"bit":       func(b []byte) []byte { b[random.IntN(len(b))] ^= 1 << random.IntN(8); return b },
		"header":    func(b []byte) []byte { anyPage(b)[random.IntN(96)] = byte(random.IntN(1 << random.IntN(9))); return b },
		"zeroed":    func(b []byte) []byte { clear(anyPage(b)); return b },
		"misplaced": func(b []byte) []byte { copy(anyPage(b)[16:], anyPage(b)[16:]); return b },
		"truncated": func(b []byte) []byte { return b[:random.IntN(len(b))] },
	} {
		seed.Seed(5, 6) // The kinds come in any order, and each must meet the same files every time.
		noticed := 0
		for range rounds("PLAIT_DAMAGE_ROUNDS", 40) {
			if tryDamaged(t, writeFile(t, path, spoil(slices.Clone(sound))), expected) {
				noticed++
			}
		}
		require.Positive(t, noticed, name)
	}
}

// A large adjacency page is decoded as it is read, and its checksum is known only afterwards.
func TestDamageToALargePageIsNoticed(t *testing.T) {
	const nodes, edges = 1000, 150_000
	path, random := tempPath(t), rand.New(rand.NewPCG(1, 2))
	s := open(t, path, Options{})
	from, to, want := make([]storage.NodeID, edges), make([]storage.NodeID, edges), make([]uint32, nodes)
	for i := range edges {
		from[i], to[i] = storage.NodeID(random.IntN(nodes)), storage.NodeID(random.IntN(nodes))
		want[to[i]]++
	}
	l := must(s.BeginLoad(t.Context()))
	must(l.AddNodes(nil, nodes, nil))
	require.NoError(t, l.AddEdges("T", from, to, nil))
	require.NoError(t, l.Commit(t.Context()))
	in := storage.EdgeSet{Types: []storage.TypeID{0}, Direction: storage.In}
	blob := s.pager.read(s.current.Load().adjacencyOf(in).open(&s.pager).slot(0).blob)
	require.Greater(t, len(blob), 2*windowSize)
	require.NoError(t, s.Close())
	sound := readFile(path)
	for _, at := range []int{-1, 0, 1, 700, len(blob) / 2, len(blob) - 1, len(blob) + 3} {
		file := slices.Clone(sound)
		if at >= 0 {
			file[bytes.Index(file, blob)+at] ^= 0x40
		}
		s := open(t, writeFile(t, path, file), Options{})
		g, degrees := s.pin(), make([]uint32, nodes)
		if err := g.Degrees(t.Context(), in, firstNodes(nodes), degrees); at >= 0 {
			requireStatus(t, status.Damaged, err)
		} else {
			require.Equal(t, want, degrees)
			require.NoError(t, s.Check(t.Context()))
		}
		g.Release()
		require.NoError(t, s.Close())
	}
}

func TestTruncationWhileOpenIsAnError(t *testing.T) {
	for _, size := range []int64{0, 3 * 4096} {
		path := writeFile(t, tempPath(t), readFile("testdata/format1.plait"))
		s := advanceLedger(t, open(t, path, Options{}), 20)
		require.NoError(t, os.Truncate(path, size))
		for range 2 {
			_, err := dump(t.Context(), s)
			requireStatus(t, status.Damaged, err)
			requireStatus(t, status.Damaged, update(t.Context(), s, func(tx *Tx) { must(tx.AddNode(nil)) }))
		}
		require.NoError(t, s.Close())
		require.Equal(t, size, fileSize(path))
	}
}
