package paged

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage/paged/internal/page"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
)

// sampleVolume returns the blobs, by number, and the log of a format's sample file.
func sampleVolume(f *testing.F, version int) (blobs [][]byte, contents volume.Contents) {
	file, contents, err := volume.Open(fmt.Sprintf("testdata/format%d.plait", version), volume.Options{Version: FormatVersion, ReadOnly: true})
	require.NoError(f, err)
	blobs = make([][]byte, contents.Root+1)
	for _, id := range must(file.Verify()) {
		blobs[id] = must(file.Read(id, new([]byte)))
	}
	require.NoError(f, file.Close())
	return blobs, contents
}

func requireSoundOrDamaged(t *testing.T, err error) {
	if err != nil {
		requireStatus(t, status.Damaged, err)
	}
}

// Any record is refused, or replays to a graph whose structures agree.
func FuzzLog(f *testing.F) {
	blobs, contents := sampleVolume(f, FormatVersion)
	for _, record := range contents.Log {
		f.Add(record)
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		v := new(volume.Memory)
		for _, blob := range blobs[1:] {
			must(v.Put(blob))
		}
		s, err := openVolume(v, volume.Contents{Root: contents.Root, Log: [][]byte{record}}, withTypes(Options{CacheBytes: 1 << 20}), false)
		if requireSoundOrDamaged(t, err); err != nil {
			return
		}
		require.NoError(t, s.Checkpoint(t.Context()))
		if err := s.Check(t.Context()); err != nil {
			require.Regexp(t, "constraint|graph's type", err.Error(), "replay trusts the commit to have checked those")
		}
	})
}

// The root, the catalog, a table's directory and an index's fences refuse what they cannot read.
func FuzzDirectories(f *testing.F) {
	old, _ := sampleVolume(f, 1)
	blobs, _ := sampleVolume(f, FormatVersion)
	for _, blob := range slices.Concat(old, blobs) {
		if blob != nil {
			f.Add(blob)
		}
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		s := must(Open(Memory, withTypes(Options{})))
		requireSoundOrDamaged(t, s.decodeRoot(b, newState(0)))
		var list catalogList
		requireSoundOrDamaged(t, attempt(func() {
			raise(list.decode(b))
			for _, stored := range list.types {
				stored.open(s)
			}
		}))
		_, err := decodeDirectory[page.Adjacency, *listPatch](b, maxPageShift)
		requireSoundOrDamaged(t, err)
		requireSoundOrDamaged(t, (&indexRun{keys: 1}).decode(b))
	})
}
