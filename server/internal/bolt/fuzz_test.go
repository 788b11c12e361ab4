package bolt

import (
	"bufio"
	"bytes"
	"io"
	"log/slog"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/guard"
)

func chunks(messages ...string) (stream []byte) {
	for _, m := range messages {
		stream = closeChunks(append(append(stream, 0, 0), m...), len(stream))
	}
	return stream
}

const (
	seedHello = "\xB1\x01\xA1\x8Apatch_bolt\x91\x83utc"
	seedLogon = "\xB1\x6A\xA1\x8Bcredentials\x81x"
	seedRun   = "\xB3\x10\x89RETURN $a\xA1\x81a\x92\x01\xB1\x44\x00\xA1\x84mode\x81r"
	seedWrite = "\xB3\x10\x89CREATE ()\xA0\xA0"
	seedPull  = "\xB1\x3F\xA2\x81n\x01\x83qid\xFF"
	seedDrop  = "\xB1\x2F\xA1\x81n\xFF"
	seedBegin = "\xB1\x11\xA3\x8Atx_timeout\x7F\x82db\x85neo4j\x89bookmarks\x91\x87plait:1"
	seedRoute = "\xB3\x66\xA1\x87address\x83a:1\x90\xA0"
)

var seeds = [][]byte{
	chunks(seedHello, seedLogon, seedRun, seedPull, seedDrop, seedRoute, "\xB1\x54\x01", "\xB0\x6B", seedLogon, "\xB0\x02"),
	chunks(seedHello, seedLogon, seedBegin, seedRun, seedWrite, seedDrop, "\xB0\x12", seedBegin, "\xB0\x13", "\xB0\x0F"),
	chunks(seedHello, seedBegin, seedWrite, strings.Repeat("x", 600), "", "\xB0\x0F"),
}

// FuzzMessages checks that any bytes are cut into messages within the limit, which are parsed or refused.
func FuzzMessages(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		const limit = 512
		r := chunkReader{source: bufio.NewReader(bytes.NewReader(stream)), limit: limit, memory: new(memlimit.Share)}
		for {
			wasReady := r.isReady()
			m, err := r.next(nil)
			if err != nil {
				require.False(t, wasReady, "a whole message was buffered")
				return
			}
			require.LessOrEqual(t, len(m.data), limit)
			if request, err := parse(m, v5_8, nil); err == nil {
				require.NotEmpty(t, request.name)
			}
		}
	})
}

// script is a connection whose client sends some bytes, ignores the replies, and hangs up.
type script struct {
	net.Conn
	from io.Reader
}

func (s script) Read(p []byte) (int, error) { return s.from.Read(p) }
func (script) Write(p []byte) (int, error)  { return len(p), nil }

// FuzzConnection checks that no conversation panics, or leaves memory, a snapshot or the writer's turn taken.
func FuzzConnection(f *testing.F) {
	for i, seed := range seeds {
		f.Add(uint8(4*i), seed)
	}
	db, err := plait.Open(":memory:", plait.Timeout(time.Second), plait.MaxMemory(16<<20))
	require.NoError(f, err)
	defer db.Close()
	var log strings.Builder
	s := &Server{
		Backend: backend.New(db, 64<<20, loadcsv.Withheld{Files: true, URLs: true}),
		Guard:   &guard.Guard{Passwords: guard.NewPasswords("", "", true, nil), MaxMessage: 512, MaxIdle: time.Minute},
		Log:     slog.New(slog.NewTextHandler(&log, nil)), Closing: f.Context(), Work: f.Context(),
	}
	f.Fuzz(func(t *testing.T, choice uint8, stream []byte) {
		v := versions[int(choice)%len(versions)]
		opening := slices.Concat([]byte(magic), []byte{0, 0, byte(v), byte(v >> 8)}, make([]byte, 12))
		pipe, _ := net.Pipe()
		s.serve(script{pipe, bytes.NewReader(append(opening, stream...))})
		require.Empty(t, log.String())
		require.Zero(t, s.Backend.Memory.Used())
		stats, err := db.Stats()
		require.NoError(t, err)
		require.Zero(t, stats.Snapshots)
		require.NoError(t, db.Update(t.Context(), func(*plait.Tx) error { return nil }))
	})
}
