package web

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

// metrics gives DB.Stats, and the server's own figures, in Prometheus's text format.
func (c *call) metrics() (reply, error) {
	s, err := c.Backend.DB.Stats()
	if err != nil {
		return reply{}, err
	}
	var body []byte
	for _, m := range []struct {
		name, help string
		amount     float64
	}{
		{"cache_bytes", "Size of the pages in the cache.", float64(s.CacheBytes)},
		{"cache_hits_total", "Reads that found their pages in the cache.", float64(s.CacheHits)},
		{"cache_misses_total", "Pages loaded into the cache.", float64(s.CacheMisses)},
		{"snapshots", "Open results and read-only transactions.", float64(s.Snapshots)},
		{"oldest_snapshot_seconds", "Age of the oldest snapshot.", s.OldestSnapshot.Seconds()},
		{"file_bytes", "Size of the file.", float64(s.FileBytes)},
		{"free_bytes", "Space in the file that can be reused.", float64(s.FreeBytes)},
		{"log_bytes", "Commits that the next checkpoint stores as pages.", float64(s.LogBytes)},
		{"checkpoints_total", "Checkpoints made.", float64(s.Checkpoints)},
		{"checkpoint_seconds_total", "Time of all checkpoints.", s.CheckpointTime.Seconds()},
		{"longest_checkpoint_seconds", "Time of the longest checkpoint.", s.LongestCheckpoint.Seconds()},
		{"spilled_bytes_total", "Bytes that statements have written to temporary files.", float64(s.SpilledBytes)},
		{"server_connections", "Open connections.", float64(c.Guard.Connections.Open())},
		{"server_memory_bytes", "Memory of all clients' statements.", float64(c.Backend.Memory.Used())},
	} {
		kind := "gauge"
		if strings.HasSuffix(m.name, "_total") {
			kind = "counter"
		}
		body = fmt.Appendf(body, "# HELP plait_%s %s\n# TYPE plait_%[1]s %[3]s\nplait_%[1]s %[4]s\n", m.name, m.help, kind, strconv.FormatFloat(m.amount, 'f', -1, 64))
	}
	return reply{http.StatusOK, "text/plain; version=0.0.4; charset=utf-8", body}, nil
}
