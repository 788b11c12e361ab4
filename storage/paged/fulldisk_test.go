//go:build linux

package paged

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/status"
)

// A limit on the size of files stands in for a full disk. It is set in a child, since it binds the whole process.
func TestFullDiskFailsTheCommit(t *testing.T) {
	path := os.Getenv(childDatabase)
	if path == "" {
		out, err := child(t, tempPath(t)).Output()
		require.NoError(t, err, string(out))
		return
	}
	var unlimited syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &unlimited))
	s, steps := open(t, path, Options{PageSize: 8}), 0
	for _, kib := range []uint64{1, 20, 70, 100, 140} {
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: kib << 10, Max: unlimited.Max}))
		err := ledgerStep(t.Context(), s, steps)
		for ; err == nil; err = ledgerStep(t.Context(), s, steps) {
			steps++
		}
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &unlimited))
		requireStatus(t, status.StorageFailure, err)
		require.ErrorContains(t, err, syscall.EFBIG.Error())
		requireLedger(t, s, steps)
		require.Len(t, must(os.ReadDir(filepath.Dir(path))), min(steps, 1))
	}
	require.Positive(t, steps)
	require.NoError(t, advanceLedger(t, s, steps+3).Close())
	requireLedger(t, open(t, path, Options{}), steps+3)
}
