package paged

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
)

const childDatabase = "PLAIT_TEST_CHILD_DATABASE"

// child returns a command that runs the calling test again, with childDatabase set.
func child(t *testing.T, path string, prefix ...string) *exec.Cmd {
	args := slices.Concat(prefix, []string{os.Args[0], "-test.run=^" + t.Name() + "$"})
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...) //nolint:gosec // this test binary
	// By default the race detector sleeps for a second as a process exits.
	cmd.Env, cmd.Stderr = append(os.Environ(), childDatabase+"="+path, "GORACE=atexit_sleep_ms=0"), os.Stderr
	return cmd
}

// writeUntilKilled prints the number of steps that the file has, at the start and after each commit.
func writeUntilKilled(t *testing.T, path string) {
	s := open(t, path, Options{PageSize: 8, CheckpointAfter: 40})
	for n := ledgerSteps(s); ; n++ {
		fmt.Println(n)
		require.NoError(t, ledgerStep(t.Context(), s, n))
	}
}

// killWriter returns how many steps were acknowledged.
func killWriter(t *testing.T, path string, after time.Duration) int {
	cmd := child(t, path)
	lines := bufio.NewScanner(must(cmd.StdoutPipe()))
	require.NoError(t, cmd.Start())
	require.True(t, lines.Scan())
	if lines.Text() != "0" {
		_, err := Open(path, Options{ReadOnly: true})
		requireStatus(t, status.Locked, err)
	}
	time.Sleep(after)
	require.NoError(t, cmd.Process.Kill())
	last := lines.Text()
	for lines.Scan() {
		last = lines.Text()
	}
	require.Error(t, cmd.Wait())
	acknowledged, err := strconv.Atoi(last)
	require.NoError(t, err)
	return acknowledged
}

func TestKilledWriterLosesNothing(t *testing.T) {
	if path := os.Getenv(childDatabase); path != "" {
		writeUntilKilled(t, path)
	}
	var path string
	var commits, inFlight int
	for round := range rounds("PLAIT_KILL_ROUNDS", 50) {
		longest := 20 * time.Millisecond
		if round%5 == 0 {
			path, longest = tempPath(t), 4*time.Millisecond // aim at the file's creation, or at a change of its catalog
			start := []int{0, 6, 0, 15}[round/5%4]
			require.NoError(t, advanceLedger(t, open(t, path, Options{PageSize: 8, NoSync: true}), start).Close())
			commits -= start
		}
		acknowledged := killWriter(t, path, rand.N(longest))
		s := open(t, path, Options{})
		steps := ledgerSteps(s)
		require.Contains(t, []int{acknowledged, acknowledged + 1}, steps)
		requireLedger(t, s, steps)
		requireNoLeak(t, s)
		require.NoError(t, s.Close())
		if inFlight += steps - acknowledged; round%5 == 4 {
			commits += steps
		}
	}
	t.Logf("%d commits survived; %d kills fell between a commit and its acknowledgement", commits, inFlight)
}
