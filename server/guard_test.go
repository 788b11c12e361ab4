package server_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/server"
)

func TestBadConfigurationsAreRefused(t *testing.T) {
	s := serve(t, server.Config{})
	for want, c := range map[string]server.Config{
		"no address":       {Password: "a"},
		"needs a password": {Bolt: anyPort},
		"need none":        {Bolt: anyPort, Password: "a", NoPassword: true},
		"must differ":      {Bolt: anyPort, Password: "a", ReadOnlyPassword: "a"},
		"negative":         {Bolt: anyPort, Password: "a", MaxIdle: -1},
		"no certificate":   {Bolt: anyPort, Password: "a", TLS: &tls.Config{}},
		"an origin is":     {Bolt: anyPort, Password: "a", Origins: []string{"*"}},
		"an address is":    {Bolt: "7687", Password: "a"},
		"cannot serve":     {Bolt: s.BoltAddr(), Password: "a"},
	} {
		_, err := server.Start(s.db, c)
		require.ErrorContains(t, err, want)
	}
	running, err := server.Start(s.db, server.Config{Bolt: ":0", NoPassword: true})
	require.NoError(t, err)
	defer running.Close()
	assert.Regexp(t, `^127\.0\.0\.1:`, running.BoltAddr())
	assert.NoError(t, connect(t, "bolt://"+running.BoltAddr(), "anything").VerifyConnectivity(t.Context()))
}

func TestWrongPasswordsAreSlowedAndNotLogged(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	s := serve(t, server.Config{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	start := time.Now()
	var group sync.WaitGroup
	for range 3 {
		driver := connect(t, "bolt://"+s.BoltAddr(), "a guess")
		group.Go(func() { assert.ErrorContains(t, driver.VerifyConnectivity(t.Context()), "Neo.ClientError.Security.") })
	}
	group.Wait()
	assert.GreaterOrEqual(t, time.Since(start), 750*time.Millisecond, "guessing in parallel is no quicker")
	_, _, err := try(t, connect(t, "bolt://"+s.BoltAddr(), "").NewSession(t.Context(), neo4j.SessionConfig{}), "RETURN 1", nil)
	refusal(t, err, "ClientError.Security.Unauthorized")
	require.NoError(t, s.driver(t).VerifyConnectivity(t.Context()))
	require.NoError(t, s.Close())
	assert.Contains(t, log.String(), "wrong password")
	assert.NotRegexp(t, "guess|horse", log.String())
}

func TestNothingRunsBeforeLogin(t *testing.T) {
	s := serve(t, server.Config{})
	const logoffTag = 0x6B
	fresh, greeted, refused, left := dial(t, s.BoltAddr()), dial(t, s.BoltAddr()), dial(t, s.BoltAddr()), s.login(t)
	fresh.send(query("CREATE (:N)"))
	fresh.expect(failure)
	greeted.send(request(helloTag, dict{}), request(resetTag), query("CREATE (:N)"))
	greeted.expect(success, failure)
	refused.send(request(helloTag, dict{}), request(logonTag, dict{"scheme": "none"}), request(resetTag), query("CREATE (:N)"))
	refused.expect(success, failure)
	left.send(request(logoffTag), query("CREATE (:N)"))
	left.expect(success, failure)
	for _, w := range []*wire{fresh, greeted, refused, left} {
		w.expectEnd()
		require.NoError(t, w.Close())
	}
	assert.Zero(t, s.count(t, "N"))
}

func TestReadOnlyPassword(t *testing.T) {
	s := serve(t, server.Config{})
	// The driver logs a pooled connection off, and on again.
	driver, token := s.driver(t), neo4j.BasicAuth("guest", readOnlyPassword, "")
	require.NoError(t, driver.VerifyConnectivity(t.Context()))
	session := driver.NewSession(t.Context(), neo4j.SessionConfig{Auth: &token})
	run(t, session, countAll, nil)
	for _, statement := range []string{
		"CREATE (:N)", "PROFILE CREATE (:N)", "g.addV('N')", "PROFILE g.addV('N')", "CREATE INDEX FOR (n:N) ON (n.x)", "CHECKPOINT", "CREATE GRAPH g ANY",
		"CALL { CREATE (:N) } IN TRANSACTIONS", "CALL apoc.periodic.iterate('RETURN 1', 'CREATE (:N)', {})",
	} {
		_, _, err := try(t, session, statement, nil)
		refusal(t, err, "ClientError.Security.Forbidden")
	}
	_, err := session.ExecuteWrite(t.Context(), func(tx neo4j.ManagedTransaction) (any, error) { return first(t, tx, "CREATE (:N)") })
	refusal(t, err, "ClientError.Security.Forbidden")
	assert.Zero(t, s.count(t, "N"))

	_, _, err = try(t, driver.NewSession(t.Context(), neo4j.SessionConfig{ImpersonatedUser: "root"}), countAll, nil)
	refusal(t, err, "ClientError.Security.Forbidden")
}

func TestClientsReadNoFilesOrURLsUnlessAllowed(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "a.csv"), []byte("x\n"), 0o600))
	download := func(context.Context, string) (io.ReadCloser, error) {
		return io.NopCloser(strings.NewReader("x\n")), nil
	}
	for _, c := range []server.Config{{}, {AllowFiles: true}, {AllowURLs: true}} {
		s := serve(t, c, plait.ImportDir(folder), plait.AllowURLs(download))
		for source, allowed := range map[string]bool{"file:///a.csv": c.AllowFiles, "https://data.test/a.csv": c.AllowURLs} {
			load := "LOAD CSV FROM '" + source + "' AS row "
			s.exec(t, load+"RETURN row")
			for _, statement := range []string{load + "RETURN row", `CALL apoc.periodic.iterate("` + load + `RETURN row", 'CREATE ()', {})`} {
				if _, _, err := try(t, s.session(t), statement, nil); allowed {
					assert.NoError(t, err)
				} else {
					assert.ErrorContains(t, err, "this server's clients may read no")
				}
			}
		}
	}
}

// certificates returns both sides of TLS for 127.0.0.1.
func certificates() (ofServer, ofClient *tls.Config) {
	source := httptest.NewTLSServer(nil)
	defer source.Close()
	roots := x509.NewCertPool()
	roots.AddCert(source.Certificate())
	return &tls.Config{Certificates: source.TLS.Certificates}, &tls.Config{RootCAs: roots}
}

func TestTLS(t *testing.T) {
	ofServer, ofClient := certificates()
	s := serve(t, server.Config{TLS: ofServer})
	driver := connect(t, "neo4j+s://"+s.BoltAddr(), password, func(c *config.Config) { c.TlsConfig = ofClient })
	run(t, driver.NewSession(t.Context(), neo4j.SessionConfig{}), "RETURN 1", nil)
	assert.Error(t, s.driver(t).VerifyConnectivity(t.Context()))
}

func TestWebSocketChecksHostAndOrigin(t *testing.T) {
	s := serve(t, server.Config{Hosts: []string{"graph.test"}, Origins: []string{"https://app.test"}})
	for _, c := range []struct {
		host, origin string
		want         int
	}{
		{"", "", http.StatusSwitchingProtocols},
		{"localhost:7687", "https://app.test", http.StatusSwitchingProtocols},
		{"graph.test", "http://graph.test", http.StatusSwitchingProtocols},
		{"", "https://other.test", http.StatusForbidden},
		{"", "http://127.0.0.1:1", http.StatusForbidden},
		{"", "null", http.StatusForbidden},
		{"rebound.test", "http://rebound.test", http.StatusForbidden},
	} {
		options := &websocket.DialOptions{Host: c.host, HTTPHeader: http.Header{}}
		if c.origin != "" {
			options.HTTPHeader.Set("Origin", c.origin)
		}
		conn, reply, err := websocket.Dial(t.Context(), "ws://"+s.BoltAddr(), options) //nolint:bodyclose // The library closes it.
		require.NotNil(t, reply, err)
		if assert.Equal(t, c.want, reply.StatusCode, c); err == nil {
			_ = conn.CloseNow()
		}
	}
}

func TestMessageLimits(t *testing.T) {
	s := serve(t, server.Config{MaxMessageSize: 1 << 20})
	stranger := dial(t, s.BoltAddr())
	stranger.send([]byte{0xFF, 0xFF})
	assert.Contains(t, stranger.expect(failure), "larger than the limit of 16 KiB")
	stranger.expectEnd()
	require.NoError(t, stranger.Close())

	session := s.session(t)
	_, _, err := try(t, session, "RETURN $v", dict{"v": strings.Repeat("x", 8<<20)})
	assert.Contains(t, refusal(t, err, "ClientError.Request.Invalid").Msg, "larger than the limit of 1 MiB")
	var nested any
	for range 300 {
		nested = []any{nested}
	}
	_, _, err = try(t, session, "RETURN $v", dict{"v": nested})
	assert.Contains(t, refusal(t, err, "ClientError.Request.Invalid").Msg, "nests more than 200 deep")
	run(t, session, "RETURN 1", nil)
}

func TestConnectionLimit(t *testing.T) {
	s := serve(t, server.Config{MaxConnections: 2})
	s.login(t)
	second := s.login(t)
	_, _, err := try(t, s.session(t), "RETURN 1", nil)
	require.ErrorContains(t, err, "limit of 2 connections")
	require.NoError(t, second.Close())
	driver := s.driver(t)
	assert.Eventually(t, func() bool { return driver.VerifyConnectivity(t.Context()) == nil }, patience, 10*time.Millisecond)
}

func TestMemoryOfAllStatements(t *testing.T) {
	const full = "TransientError.General.MemoryPoolOutOfMemoryError"
	const hungry = "UNWIND range(1, 9) AS i WITH [k IN range(i, 200000) | toString(k)] AS texts LIMIT 1 UNWIND range(1, 9000) AS j RETURN texts[j]"
	s := serve(t, server.Config{MaxMemory: 32 << 20}, plait.MaxMemory(24<<20))
	var open []neo4j.ResultWithContext
	for range 100 {
		result, err := s.session(t).Run(t.Context(), hungry, nil)
		if err == nil && !result.Next(t.Context()) {
			err = result.Err()
		}
		if err != nil {
			assert.Contains(t, refusal(t, err, full).Msg, "limit of 32 MiB")
			break
		}
		open = append(open, result)
	}
	require.NotEmpty(t, open)
	require.Less(t, len(open), 100)
	session := s.session(t)
	records, _ := run(t, session, "UNWIND range(1, 400000) AS i WITH toString(i) AS s ORDER BY s SKIP 399999 RETURN s", nil)
	assert.Equal(t, "99999", records[0].Values[0], "a sort spills to make room")
	for _, result := range open {
		_, err := result.Consume(t.Context())
		require.NoError(t, err)
	}
	_, _, err := try(t, session, "RETURN size($v)", dict{"v": make([]bool, 2_000_000)})
	refusal(t, err, full)
	_, _, err = try(t, session, "UNWIND range(1, 9000000) AS i RETURN collect(toString(i))", nil)
	require.ErrorContains(t, err, "OutOfMemoryError")
	run(t, session, hungry, nil)
}

func TestStalledClientLosesTheWritersTurn(t *testing.T) {
	t.Parallel()
	s := serve(t, server.Config{MaxIdle: 300 * time.Millisecond})
	for name, stall := range map[string][]byte{
		"it sends nothing":        nil,
		"it sends half a message": {0, 9, 0xB1},
		"it reads nothing":        query("UNWIND range(1, 2000000000) AS i RETURN i"),
	} {
		w := s.login(t)
		w.send(request(beginTag, dict{}), query("CREATE (:N)"))
		w.expect(success, success, success)
		w.send(stall)
		s.exec(t, "CREATE ()")
		if stall == nil {
			w.send(request(commitTag))
			assert.Contains(t, w.expect(failure), "idle for 300ms", name)
		}
	}
	assert.Zero(t, s.count(t, "N"))
}
