package server_test

import (
	"log/slog"
	"os"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/server"
)

const (
	password         = "correct horse"
	readOnlyPassword = "only looking"
	anyPort          = "127.0.0.1:0"

	// endless yields some rows at once, and then works for years.
	endless = "UNWIND range(1, 2000000000) AS j UNWIND range(1, 2000000000) AS i WITH i, j WHERE i + j < 5000 RETURN i"
	// patience is for what should happen at once. It is long, for a busy machine.
	patience = 60 * time.Second
)

func TestMain(m *testing.M) {
	if path := os.Getenv(childVariable); path != "" {
		serveAsChild(path)
		return
	}
	goleak.VerifyTestMain(m)
}

// served is a database in memory, and its server.
type served struct {
	*server.Server
	db *plait.DB
}

func serve(t testing.TB, c server.Config, options ...plait.Option) served {
	t.Helper()
	db, err := plait.Open(":memory:", options...)
	require.NoError(t, err)
	c.Bolt, c.HTTP = anyPort, anyPort
	if !c.NoPassword {
		c.Password, c.ReadOnlyPassword = password, readOnlyPassword
	}
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	running, err := server.Start(db, c)
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.NoError(t, running.Close())
		stats, err := db.Stats()
		assert.NoError(t, err)
		assert.Zero(t, stats.Snapshots, "the server has released every snapshot")
		assert.NoError(t, db.Close())
	})
	return served{running, db}
}

func (s served) exec(t testing.TB, statement string) {
	t.Helper()
	_, err := s.db.Exec(t.Context(), statement)
	require.NoError(t, err)
}

func (s served) count(t testing.TB, label string) int {
	t.Helper()
	count, err := plait.One[int](t.Context(), s.db, "MATCH (n:"+label+") RETURN count(*)")
	require.NoError(t, err)
	return count
}

// awaitSnapshots waits until so many statements or transactions are reading.
func (s served) awaitSnapshots(t *testing.T, want int64) {
	t.Helper()
	require.Eventually(t, func() bool {
		stats, err := s.db.Stats()
		return err == nil && stats.Snapshots == want
	}, patience, time.Millisecond)
}

func connect(t testing.TB, url, secret string, configure ...func(*config.Config)) neo4j.DriverWithContext {
	t.Helper()
	driver, err := neo4j.NewDriverWithContext(url, neo4j.BasicAuth("anybody", secret, ""), configure...)
	require.NoError(t, err)
	t.Cleanup(func() { _ = driver.Close(t.Context()) })
	return driver
}

func (s served) driver(t testing.TB) neo4j.DriverWithContext {
	return connect(t, "bolt://"+s.BoltAddr(), password)
}

func (s served) session(t testing.TB) neo4j.SessionWithContext {
	return s.driver(t).NewSession(t.Context(), neo4j.SessionConfig{})
}

// try runs a statement as its own transaction, which the driver does not retry.
func try(t testing.TB, session neo4j.SessionWithContext, statement string, params map[string]any, configure ...func(*neo4j.TransactionConfig)) ([]*neo4j.Record, neo4j.ResultSummary, error) {
	result, err := session.Run(t.Context(), statement, params, configure...)
	if err != nil {
		return nil, nil, err
	}
	records, err := result.Collect(t.Context())
	if err != nil {
		return nil, nil, err
	}
	summary, err := result.Consume(t.Context())
	return records, summary, err
}

func run(t testing.TB, session neo4j.SessionWithContext, statement string, params map[string]any) ([]*neo4j.Record, neo4j.ResultSummary) {
	t.Helper()
	records, summary, err := try(t, session, statement, params)
	require.NoError(t, err, statement)
	return records, summary
}

// refusal returns the server's error, which must have a code.
func refusal(t *testing.T, err error, code string) neo4j.Neo4jError {
	t.Helper()
	var e *neo4j.Neo4jError
	require.ErrorAs(t, err, &e)
	require.Equal(t, "Neo."+code, e.Code, e.Msg)
	return *e
}
