package server_test

import (
	"bufio"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/server"
	"github.com/plaitdb/plait/server/internal/packstream"
	"github.com/plaitdb/plait/value"
)

// These tests send what no driver lets a program choose.

const (
	helloTag, logonTag, resetTag      = 0x01, 0x6A, 0x0F
	runTag, beginTag, commitTag       = 0x10, 0x11, 0x12
	pullTag, discardTag               = 0x3F, 0x2F
	success, record, ignored, failure = 0x70, 0x71, 0x7E, 0x7F
)

type dict = map[string]any

func opening(major, minor byte) []byte {
	return append([]byte{0x60, 0x60, 0xB0, 0x17, 0, 0, minor, major}, make([]byte, 12)...)
}

func request(tag byte, fields ...any) []byte {
	var e packstream.Encoder
	e.Struct(tag, len(fields))
	for _, field := range fields {
		v, _ := value.Of(field)
		e.Value(v)
	}
	return chunked(e.Buffer)
}

func chunked(body []byte) (message []byte) {
	for chunk := range slices.Chunk(body, 65535) {
		message = append(binary.BigEndian.AppendUint16(message, uint16(len(chunk))), chunk...)
	}
	return append(message, 0, 0)
}

func query(statement string) []byte {
	return append(request(runTag, statement, dict{}, dict{}), request(pullTag, dict{"n": -1})...)
}

type wire struct {
	testing.TB
	net.Conn
	in   *bufio.Reader
	body []byte
}

func dial(t testing.TB, address string) *wire {
	conn, err := net.Dial("tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(patience)))
	w := &wire{TB: t, Conn: conn, in: bufio.NewReaderSize(conn, 64<<10)}
	w.send(opening(5, 8))
	_, err = w.in.Discard(4)
	require.NoError(t, err)
	return w
}

func (s served) login(t testing.TB) *wire {
	w := dial(t, s.BoltAddr())
	w.send(request(helloTag, dict{}), request(logonTag, dict{"credentials": password}))
	w.expect(success, success)
	return w
}

func (w *wire) send(messages ...[]byte) {
	_, err := w.Write(slices.Concat(messages...))
	require.NoError(w, err)
}

// next reads a reply, and returns its tag.
func (w *wire) next() byte {
	for w.body = w.body[:0]; ; {
		high, _ := w.in.ReadByte()
		low, err := w.in.ReadByte()
		size := int(high)<<8 | int(low)
		if err == nil && size == 0 {
			return w.body[1]
		}
		w.body = slices.Grow(w.body, size)[:len(w.body)+size]
		if err == nil {
			_, err = io.ReadFull(w.in, w.body[len(w.body)-size:])
		}
		if err != nil {
			w.Fatal(err)
		}
	}
}

// expect reads replies with these tags, and returns the field of the last as text.
func (w *wire) expect(tags ...byte) (last string) {
	w.Helper()
	for _, tag := range tags {
		got := w.next()
		last = (&packstream.Decoder{Rest: w.body[2:]}).Value().String()
		require.Equal(w, tag, got, last)
	}
	return last
}

func (w *wire) expectEnd() {
	w.Helper()
	_, err := w.in.ReadByte()
	assert.ErrorIs(w, err, io.EOF)
}

const slow = "UNWIND range(1, 2000000000) AS j UNWIND range(1, 2000000000) AS i WITH i, j WHERE (i + j) % 7 = 9 RETURN i"

func TestResetStopsWork(t *testing.T) {
	s := serve(t, server.Config{})
	w := s.login(t)
	w.send(request(beginTag, dict{}), query("CREATE (:N)"), query(slow), request(commitTag))
	s.awaitSnapshots(t, 1)
	w.send(request(resetTag))
	// RESET overtakes whatever has not been done.
	var tags []byte
	for range 7 {
		tags = append(tags, w.next())
	}
	assert.Equal(t, []byte{ignored, success}, tags[5:])
	s.exec(t, "CREATE ()")
	assert.Zero(t, s.count(t, "N"))
	w.send(query("RETURN 1"))
	w.expect(success, record, success)
}

func TestDroppedConnectionStopsWork(t *testing.T) {
	s := serve(t, server.Config{})
	for _, last := range [][]byte{nil, query(slow), query(endless), query("UNWIND range(1, 2000000000) AS i RETURN i")} {
		w := s.login(t)
		w.send(request(beginTag, dict{}), query("CREATE (:N)"))
		w.expect(success, success, success)
		if w.send(last); last != nil {
			s.awaitSnapshots(t, 1)
		}
		require.NoError(t, w.Close())
		s.exec(t, "CREATE ()")
		s.awaitSnapshots(t, 0)
	}
	assert.Zero(t, s.count(t, "N"))
}

func TestDiscardOfSomeRows(t *testing.T) {
	w := serve(t, server.Config{}).login(t)
	w.send(request(runTag, "UNWIND [1, 2, 3] AS i RETURN i", dict{}, dict{}), request(discardTag, dict{"n": 2}), []byte{0, 0}, request(pullTag, dict{"n": 5}))
	assert.Contains(t, w.expect(success, success), "has_more")
	assert.Equal(t, "[3]", w.expect(record))
	assert.NotContains(t, w.expect(success), "has_more")
}

func TestRequestsAreIgnoredAfterAFailure(t *testing.T) {
	s := serve(t, server.Config{})
	w := s.login(t)
	w.send(query("nonsense"), query("CREATE (:N)"))
	w.expect(failure, ignored, ignored, ignored)
	w.send(request(resetTag), query("RETURN 1"))
	w.expect(success, success, record, success)
	assert.Zero(t, s.count(t, "N"))
}

func TestBrokenProtocolEndsTheConnection(t *testing.T) {
	s := serve(t, server.Config{})
	for want, message := range map[string][]byte{
		"COMMIT is out of place":     request(commitTag),
		"HELLO is out of place":      request(helloTag, dict{}),
		"0x33 is not a request":      request(0x33),
		"RUN has 3 fields, not 1":    request(runTag, "RETURN 1"),
		"field 1 of RUN must be":     request(runTag, 1, dict{}, dict{}),
		"tx_timeout must be":         request(beginTag, dict{"tx_timeout": "soon"}),
		"it ends inside a value":     chunked([]byte{0xB1, beginTag, 0xDA, 0x7F, 0xFF, 0xFF, 0xFF}),
		"it is not a structure":      chunked([]byte{1, 2}),
		"bytes after its last field": chunked([]byte{0xB0, resetTag, 0}),
	} {
		w := s.login(t)
		w.send(message)
		assert.Contains(t, w.expect(failure), want)
		w.expectEnd()
	}
}

func TestUnknownVersionIsDeclined(t *testing.T) {
	conn, err := net.Dial("tcp", serve(t, server.Config{}).BoltAddr())
	require.NoError(t, err)
	defer conn.Close()
	_, err = conn.Write(opening(3, 0))
	require.NoError(t, err)
	reply, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Equal(t, []byte{0, 0, 0, 0}, reply)
}

func TestCloseLetsWorkFinish(t *testing.T) {
	s := serve(t, server.Config{})
	holder, err := s.db.Begin(t.Context())
	require.NoError(t, err)
	waiting, idle := s.login(t), s.login(t)
	// The snapshot shows that the server has read the requests. The write then waits for its turn.
	waiting.send(request(beginTag, dict{}), query("CREATE (:N)"), request(commitTag))
	s.awaitSnapshots(t, 1)
	closed := make(chan error)
	go func() { closed <- s.Close() }()
	idle.expectEnd()
	require.NoError(t, holder.Rollback())
	assert.Contains(t, waiting.expect(success, success, success, success), "bookmark")
	require.NoError(t, <-closed)
	assert.Equal(t, 1, s.count(t, "N"))
}

func TestCloseCancelsWhatGoesOn(t *testing.T) {
	t.Parallel()
	s := serve(t, server.Config{})
	working, stalled := s.login(t), s.login(t)
	working.send(query(slow))
	stalled.send(query("UNWIND range(1, 2000000000) AS i RETURN i"))
	s.awaitSnapshots(t, 2)
	require.NoError(t, s.Close())
	assert.Contains(t, working.expect(success, failure), "Neo.TransientError.General.DatabaseUnavailable")
}
