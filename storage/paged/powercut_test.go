package paged

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

// disk models what lies under a file: the bytes that have been synced, and the changes since, a sector at a time.
type disk struct {
	volume.Device

	mu      sync.Mutex
	random  *rand.Rand
	synced  []byte
	pending []func([]byte) []byte
	syncs   int
	// dead stands for a killed process, whose unsynced writes may still be lost later.
	dead, killAtNextSync bool

	// The ledger has had at least acknowledged steps, and at most attempted.
	acknowledged, attempted int
	cuts                    []powerCut
}

type powerCut struct {
	file        []byte
	least, most int
}

func resized(b []byte, size int64) []byte {
	return append(b, make([]byte, max(size-int64(len(b)), 0))...)[:size]
}

func (d *disk) WriteAt(b []byte, offset int64) (int, error) {
	const sectorSize = 512
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.dead {
		return 0, errInjected
	}
	for rest, next := slices.Clone(b), offset; len(rest) > 0; {
		at, sector := next, rest[:min(int64(len(rest)), sectorSize-next%sectorSize)]
		rest = rest[len(sector):]
		next += int64(len(sector))
		d.pending = append(d.pending, func(file []byte) []byte {
			file = resized(file, max(int64(len(file)), at+int64(len(sector))))
			copy(file[at:], sector)
			return file
		})
	}
	return d.Device.WriteAt(b, offset)
}

func (d *disk) Truncate(size int64) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.dead {
		return errInjected
	}
	d.pending = append(d.pending, func(file []byte) []byte { return resized(file, size) })
	return d.Device.Truncate(size)
}

func (d *disk) Sync() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.cut()
	if d.dead = d.dead || d.killAtNextSync; d.dead {
		return errInjected
	}
	for _, change := range d.pending {
		d.synced = change(d.synced)
	}
	d.pending = nil
	d.syncs++
	return nil
}

// cut records a file that a power cut could leave now: some of the pending changes, in any order.
func (d *disk) cut() {
	file, share := slices.Clone(d.synced), oneOf(d.random, []float64{0.1, 0.5, 0.9, 1})
	for _, i := range d.random.Perm(len(d.pending)) {
		if d.random.Float64() < share {
			file = d.pending[i](file)
		}
	}
	d.cuts = append(d.cuts, powerCut{file, d.acknowledged, d.attempted})
}

func (d *disk) locked(work func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	work()
}

func (d *disk) open(path string, noSync bool, checkpointAfter int) *Store {
	wrap := func(device volume.Device) volume.Device {
		d.Device = device
		d.dead = false
		d.killAtNextSync = false
		return d
	}
	file, contents, err := volume.Open(path, volume.Options{Version: FormatVersion, NoSync: noSync, Wrap: wrap})
	raise(err)
	return must(openVolume(file, contents, withTypes(Options{PageSize: 8, CacheBytes: 1 << 20, CheckpointAfter: checkpointAfter}), true))
}

func newDisk(t *testing.T, seed uint64) (_ *disk, path string) {
	path = tempPath(t)
	require.NoError(t, advanceLedger(t, open(t, path, Options{PageSize: 8}), 1).Close())
	return &disk{random: rand.New(rand.NewPCG(seed, 0)), synced: readFile(path), acknowledged: 1, attempted: 1}, path
}

func TestPowerCutLosesNothing(t *testing.T) {
	for seed := range uint64(rounds("PLAIT_POWER_SEEDS", 3)) {
		d, path := newDisk(t, seed)
		random := rand.New(rand.NewPCG(seed, 1))
		for d.acknowledged < 24 {
			s := d.open(path, false, oneOf(random, []int{-1, 20, 30}))
			for range 1 + random.IntN(8) {
				n := ledgerSteps(s)
				d.locked(func() {
					d.attempted = max(d.attempted, n+1)
					d.killAtNextSync = random.IntN(8) == 0
				})
				if ledgerStep(t.Context(), s, n) != nil {
					break
				}
				d.locked(func() {
					d.acknowledged = n + 1
					d.cut()
				})
			}
			if err := s.Close(); !d.dead {
				require.NoError(t, err)
			}
		}
		for _, cut := range d.cuts {
			s := must(Open(writeFile(t, path, cut.file), withTypes(Options{NoSync: true})))
			steps := ledgerSteps(s)
			require.True(t, cut.least <= steps && steps <= cut.most, "%d steps, and not from %d to %d", steps, cut.least, cut.most)
			requireLedger(t, advanceLedger(t, s, steps+1), steps+1)
			require.NoError(t, s.Close())
		}
		t.Logf("%d power cuts", len(d.cuts))
	}
}

func TestCommitSyncsOnceUnlessNoSync(t *testing.T) {
	for noSync, expected := range map[bool]int{false: 2, true: 0} {
		d, path := newDisk(t, 0)
		s := advanceLedger(t, d.open(path, noSync, -1), 2)
		before := d.syncs
		advanceLedger(t, s, 4)
		require.Equal(t, expected, d.syncs-before)
		require.NoError(t, s.Close())
		requireLedger(t, open(t, writeFile(t, tempPath(t), d.synced), Options{}), 4)
	}
}

// Without a Close, the header does not say how long the log is.
func TestDamageBeforeTheLastCommitIsNotTakenForATornWrite(t *testing.T) {
	path := tempPath(t)
	s := advanceLedger(t, open(t, path, Options{}), 2)
	before := readFile(path)
	advanceLedger(t, s, 4)
	file, at := readFile(path), 0
	for file[at] == before[at] {
		at++
	}
	file[at+20] ^= 1
	_, err := Open(writeFile(t, tempPath(t), file), Options{})
	requireStatus(t, status.Damaged, err)
}
