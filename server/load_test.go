package server_test

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/server"
)

// childVariable makes the test's binary a server of the file that it names.
const childVariable = "PLAIT_TEST_SERVE"

// serveAsChild prints its address. Then for each line of its input it prints its goroutines and its live heap.
func serveAsChild(path string) {
	db, err := plait.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	running, err := server.Start(db, server.Config{Bolt: anyPort, Password: password})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(running.BoltAddr())
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		fmt.Println(runtime.NumGoroutine(), memory.HeapAlloc)
	}
}

type child struct {
	*exec.Cmd
	address string
	in      io.Writer
	out     *bufio.Reader
}

func startChild(t *testing.T, path string) *child {
	c := &child{Cmd: exec.CommandContext(t.Context(), os.Args[0])}
	c.Env, c.Stderr = append(os.Environ(), childVariable+"="+path), os.Stderr
	out, err := c.StdoutPipe()
	require.NoError(t, err)
	c.in, err = c.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, c.Start())
	t.Cleanup(c.kill)
	c.out = bufio.NewReader(out)
	_, err = fmt.Fscanln(c.out, &c.address)
	require.NoError(t, err)
	return c
}

func (c *child) kill() {
	_ = c.Process.Kill()
	_ = c.Wait()
}

func (c *child) measure(t *testing.T) (goroutines, heap int) {
	_, _ = fmt.Fprintln(c.in)
	_, err := fmt.Fscanln(c.out, &goroutines, &heap)
	require.NoError(t, err)
	return goroutines, heap
}

const (
	loadClients = 200
	accounts    = 1000
	balance     = 100
)

// bank is the clients' side of the test. Each transfer also counts itself on its client's own node, so the data does not grow.
type bank struct {
	t                  *testing.T
	server             atomic.Pointer[child]
	acknowledged, lost [loadClients]int64
	reads, drops       atomic.Int64
}

func (b *bank) client(ctx context.Context, id int) {
	for ctx.Err() == nil {
		driver, _ := neo4j.NewDriverWithContext("bolt://"+b.server.Load().address, neo4j.BasicAuth("", password, ""))
		for session := driver.NewSession(ctx, neo4j.SessionConfig{}); ctx.Err() == nil; {
			// When a context ends, the driver drops its connection, wherever it is in its work.
			life := patience
			if rand.IntN(20) == 0 {
				life = rand.N(20 * time.Millisecond)
			}
			step, cancel := context.WithTimeout(context.Background(), life)
			err := b.step(step, session, id)
			cancel()
			if neo4j.IsNeo4jError(err) && neo4j.IsRetryable(err) {
				continue
			} else if err != nil {
				assert.False(b.t, neo4j.IsNeo4jError(err), "%v", err)
				b.drops.Add(1)
				time.Sleep(20 * time.Millisecond)
				break
			}
		}
		_ = driver.Close(context.Background())
	}
}

func (b *bank) step(ctx context.Context, session neo4j.SessionWithContext, id int) error {
	tx, err := session.BeginTransaction(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Close(ctx) }()
	one := func(statement string, params dict) int64 {
		var result neo4j.ResultWithContext
		var record *neo4j.Record
		if err == nil {
			result, err = tx.Run(ctx, statement, params)
		}
		if err == nil {
			record, err = result.Single(ctx)
		}
		if err != nil {
			return 0
		}
		return record.Values[0].(int64)
	}
	if rand.IntN(2) == 0 {
		if total := one("MATCH (a:Account) RETURN sum(a.balance)", nil); err == nil {
			assert.EqualValues(b.t, accounts*balance, total)
			b.reads.Add(1)
		}
		return err
	}
	// The client does the arithmetic, so a lost update would change the total.
	from := rand.IntN(accounts)
	had := one("MATCH (a:Account {id: $from}) RETURN a.balance", dict{"from": from})
	one(`MATCH (a:Account {id: $from}), (b:Account {id: $to}), (c:Client {id: $client})
		SET a.balance = $left, b.balance = b.balance + 7, c.transfers = c.transfers + 1 RETURN 0`,
		dict{"from": from, "to": (from + 1 + rand.IntN(accounts-1)) % accounts, "left": had - 7, "client": id})
	if err != nil {
		return err
	}
	if err = tx.Commit(ctx); err == nil {
		b.acknowledged[id]++
	} else {
		b.lost[id]++ // The reply is lost, so the commit may have been made.
	}
	return err
}

// PLAIT_LOAD sets how long the test runs, such as 1m.
func TestLoadWithDropsAndAKill(t *testing.T) {
	length, err := time.ParseDuration(cmp.Or(os.Getenv("PLAIT_LOAD"), "2s"))
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "bank.plait")
	b := &bank{t: t}
	b.server.Store(startChild(t, path))
	setup := connect(t, "bolt://"+b.server.Load().address, password).NewSession(t.Context(), neo4j.SessionConfig{})
	run(t, setup, "CREATE INDEX FOR (a:Account) ON (a.id)", nil)
	run(t, setup, "UNWIND range(0, $n - 1) AS id CREATE (:Account {id: id, balance: $balance})", dict{"n": accounts, "balance": balance})
	run(t, setup, "UNWIND range(0, $n - 1) AS id CREATE (:Client {id: id, transfers: 0})", dict{"n": loadClients})

	ctx, stop := context.WithCancel(t.Context())
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	for id := range loadClients {
		clients.Go(func() { b.client(ctx, id) })
	}
	time.Sleep(length / 3)
	b.server.Load().kill()
	restarted := startChild(t, path)
	goroutinesAtRest, heapAtRest := restarted.measure(t)
	b.server.Store(restarted)
	for range 6 {
		time.Sleep(length / 9)
		goroutines, heap := restarted.measure(t)
		t.Logf("%d goroutines, %.1f MiB", goroutines, float64(heap)/(1<<20))
		assert.Less(t, goroutines, 4*loadClients)
		assert.Less(t, heap, heapAtRest+32<<20)
	}
	stop()
	clients.Wait()
	assert.Eventually(t, func() bool {
		goroutines, _ := restarted.measure(t)
		return goroutines <= goroutinesAtRest+2
	}, patience, 50*time.Millisecond)
	restarted.kill()
	b.audit(path)
}

func (b *bank) audit(path string) {
	t := b.t
	db, err := plait.Open(path)
	require.NoError(t, err)
	defer db.Close()
	require.NoError(t, db.Check(t.Context()))
	total, err := plait.One[int](t.Context(), db, "MATCH (a:Account) RETURN sum(a.balance)")
	require.NoError(t, err)
	assert.Equal(t, accounts*balance, total)
	counts, err := plait.Collect[int64](t.Context(), db, "MATCH (c:Client) RETURN c.transfers ORDER BY c.id")
	require.NoError(t, err)
	var acknowledged int64
	for id, count := range counts {
		assert.GreaterOrEqual(t, count, b.acknowledged[id], "an acknowledged commit is lost")
		assert.LessOrEqual(t, count, b.acknowledged[id]+b.lost[id], "what was never committed is there")
		acknowledged += b.acknowledged[id]
	}
	t.Logf("%d transfers acknowledged, %d reads, %d connections dropped", acknowledged, b.reads.Load(), b.drops.Load())
	assert.Positive(t, acknowledged)
}
