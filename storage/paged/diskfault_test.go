//go:build linux

package paged

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/storage/paged/internal/volume"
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

// writeThroughFaults tries each step again if it fails, and prints how many were acknowledged and how many failed.
func writeThroughFaults(t *testing.T, path string, steps int) {
	runtime.LockOSThread() // strace counts calls by thread
	s, n, failures := open(t, path, Options{PageSize: 8}), 0, 0
	for n < steps {
		err := ledgerStep(t.Context(), s, n)
		if err == nil {
			n++
			continue
		}
		requireStatus(t, status.StorageFailure, err)
		require.Equal(t, n, ledgerSteps(s))
		if failures++; errors.Is(err, volume.ErrUncertain) {
			break
		}
	}
	fmt.Println(n, failures)
}

// strace makes one system call of a child fail, beneath bbolt.
func TestFailedSystemCallsLoseNothing(t *testing.T) {
	const steps = 9
	if path := os.Getenv(childDatabase); path != "" {
		writeThroughFaults(t, path, steps)
		return
	}
	if err := exec.CommandContext(t.Context(), "strace", "-o", os.DevNull, "true").Run(); err != nil {
		t.Skip("strace is missing or may not trace: ", err)
	}
	for call, occasions := range map[string]int{"fdatasync": 8, "fsync": 2, "pwrite64": 12} {
		for when := 1; when <= occasions; when++ {
			path := tempPath(t)
			cmd := child(t, path, "strace", "-f", "-o", os.DevNull, "-e", "trace="+call, "-e", fmt.Sprintf("inject=%s:error=EIO:when=%d", call, when))
			out, err := cmd.Output()
			require.NoError(t, err, "%s %d: %s", call, when, out)
			var acknowledged, failures int
			must(fmt.Sscan(string(out), &acknowledged, &failures))
			require.Equal(t, 1, failures, "%s %d", call, when)
			s := open(t, path, Options{})
			require.Contains(t, []int{acknowledged, min(acknowledged+1, steps)}, ledgerSteps(s))
			requireLedger(t, s, ledgerSteps(s))
			requireLedger(t, advanceLedger(t, s, steps), steps)
		}
	}
}
