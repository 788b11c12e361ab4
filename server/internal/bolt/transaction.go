package bolt

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/value"
)

// mostResults bounds the results that one transaction has open.
const mostResults = 1000

// A commit is visible to all before it is acknowledged, so the server meets each of its bookmarks without waiting.
const bookmarkPrefix = "plait:"

// The causes of errors that have codes of their own.
var (
	errClientTimeout = errors.New("the transaction ran past the time limit that the client set")
	errBookmark      = errors.New("the bookmark is not one of this server's")
)

// transaction is an explicit one, or that of a single statement.
type transaction struct {
	isOpen bool
	// explicit is nil for a single statement.
	explicit *backend.Tx
	options  backend.Options
	filter   notificationFilter
	// timeout is the client's limit, which runs until deadline, or zero. cancel frees the context that has it.
	timeout  time.Duration
	deadline time.Time
	cancel   context.CancelFunc
	// expired is set once the server has ended the transaction between two requests, until the client is told.
	expired error

	results []result
	// nextID is that of the next result. statement is the text that the request is about, for placing errors.
	nextID    int64
	statement string
}

type result struct {
	*backend.Result
	id        int64
	statement string
	started   time.Time
	hadRows   bool
}

// open starts a transaction with the settings of BEGIN or RUN, and returns its context.
func (c *conn) open(ctx context.Context, extra value.Value) (_ context.Context, err error) {
	s, tx := settings{entries: extra}, &c.tx
	tx.isOpen = true
	tx.filter = c.filter.with(&s)
	tx.options = backend.Options{Role: c.role, Graph: s.text("db"), ReadOnly: strings.HasPrefix(s.text("mode"), "r")}
	milliseconds := s.get("tx_timeout", value.KindInt).Int()
	bookmarks := s.get("bookmarks", value.KindList).List()
	if err := cmp.Or(refuseImpersonation(&s), s.err); err != nil {
		return nil, err
	}
	for _, bookmark := range bookmarks {
		if !strings.HasPrefix(bookmark.Str(), bookmarkPrefix) {
			return nil, status.New(status.InvalidArgument, "%w: %.100s", errBookmark, bookmark)
		}
	}
	if _, tx.options.Graph, err = c.server.Backend.Graph(ctx, tx.options.Graph); err != nil {
		return nil, err
	}
	if milliseconds > 0 && milliseconds < math.MaxInt64/int64(time.Millisecond) {
		tx.timeout = time.Duration(milliseconds) * time.Millisecond
		tx.deadline = time.Now().Add(tx.timeout)
		ctx, tx.cancel = context.WithDeadline(ctx, tx.deadline)
	}
	return ctx, nil
}

func (tx *transaction) isLate() bool { return tx.timeout > 0 && !time.Now().Before(tx.deadline) }

func (tx *transaction) timedOut() *status.Error {
	return status.New(status.Timeout, "%w, %s", errClientTimeout, tx.timeout)
}

// release frees all that the transaction holds, and rolls it back unless it is committed.
func (tx *transaction) release() {
	for _, r := range tx.results {
		r.Close()
	}
	if tx.explicit != nil {
		tx.explicit.Rollback()
	}
	if tx.cancel != nil {
		tx.cancel()
	}
	clear(tx.results)
	*tx = transaction{results: tx.results[:0]}
}

func (c *conn) endTransaction() {
	if c.tx.release(); c.state&loggedIn != 0 {
		c.state = ready
	}
}

func (c *conn) startIdling() {
	if c.idleUntil = time.Now().Add(c.server.Guard.MaxIdle); c.tx.timeout > 0 && c.tx.deadline.Before(c.idleUntil) {
		c.idleUntil = c.tx.deadline
	}
	if c.idleTimer == nil {
		c.idleTimer = time.AfterFunc(time.Until(c.idleUntil), c.expire)
	} else {
		c.idleTimer.Reset(time.Until(c.idleUntil))
	}
}

func (c *conn) stopIdling() { c.idleTimer.Stop() }

// expire ends the transaction of a client that has stalled.
func (c *conn) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	// A request may have come while this waited.
	if !c.tx.isOpen || time.Now().Before(c.idleUntil) {
		return
	}
	reason := status.New(status.Timeout, "the transaction was ended after it had been idle for %s", c.server.Guard.MaxIdle)
	if c.tx.isLate() {
		reason = c.tx.timedOut()
	}
	c.tx.release()
	c.tx.expired = reason
	c.memory.Release()
}

func (c *conn) begin(ctx context.Context, extra value.Value) (err error) {
	if ctx, err = c.open(ctx, extra); err != nil {
		return err
	}
	if c.tx.explicit, err = c.server.Backend.Begin(ctx, c.tx.options); err != nil {
		return err
	}
	c.state = inTransaction
	c.out.openSummary(successTag)
	c.nameGraph()
	c.out.close()
	return nil
}

func (c *conn) nameGraph() {
	if c.version >= v5_8 {
		c.out.key("db").String(c.tx.options.Graph)
	}
}

func (c *conn) commit() error {
	if err := c.tx.explicit.Commit(); err != nil {
		return err
	}
	c.endTransaction()
	c.out.openSummary(successTag)
	c.addBookmark(1)
	c.out.close()
	return nil
}

func (c *conn) addBookmark(commits int64) {
	c.out.key("bookmark").String(bookmarkPrefix + strconv.FormatInt(c.server.commits.Add(commits), 10))
}

func (c *conn) run(ctx context.Context, statement backend.Statement, extra value.Value) (err error) {
	tx := &c.tx
	tx.statement = statement.Text
	r := result{id: tx.nextID, statement: statement.Text, started: time.Now()}
	switch {
	case len(tx.results) == mostResults:
		err = status.New(status.SizeLimit, "a transaction may have at most %d results open", mostResults)
	case c.state == inTransaction:
		r.Result, err = tx.explicit.Run(statement)
	default:
		if ctx, err = c.open(ctx, extra); err == nil {
			c.state = streaming
			r.Result, err = c.server.Backend.Run(ctx, tx.options, statement)
		}
	}
	if err != nil {
		return err
	}
	tx.nextID++
	tx.results = append(tx.results, r)
	c.out.openSummary(successTag)
	c.out.key("fields").Strings(r.Columns())
	c.out.key("t_first").Int(time.Since(r.started).Milliseconds())
	if c.state == inTransaction {
		c.out.key("qid").Int(r.id)
	} else {
		c.nameGraph()
	}
	c.out.close()
	return nil
}

// all is the number of rows that stands for all of them, and the id that stands for the last result.
const all = -1

// pull sends rows, or discards them. It computes none that was not asked for, so it
// says that there are more whenever it has sent as many as that.
func (c *conn) pull(extra value.Value, discard bool) error {
	s, tx := settings{entries: extra}, &c.tx
	n, id := s.get("n", value.KindInt).Int(), s.get("qid", value.KindInt)
	if id.IsNull() || id.Int() == all {
		id = value.Int(tx.nextID - 1)
	}
	i := slices.IndexFunc(tx.results, func(r result) bool { return r.id == id.Int() })
	switch {
	case s.err != nil:
		return s.err
	case n <= 0 && n != all:
		return status.New(status.Protocol, "n must be a number of rows above 0, or -1 for all")
	case i < 0:
		return status.New(status.Protocol, "no result with the id %d is open", id.Int())
	}
	r := &tx.results[i]
	tx.statement = r.statement
	// A statement that writes has finished, so discarding the rest of a result loses nothing.
	for ; n != 0 && (!discard || n > 0) && c.out.err == nil && r.Next(); n-- {
		if r.hadRows = true; !discard {
			c.out.record(r.Row())
		}
	}
	if err := cmp.Or(r.Err(), c.out.err); err != nil {
		return err
	}
	c.out.openSummary(successTag)
	if n == 0 {
		c.out.key("has_more").Value(value.Bool(true))
	} else {
		r.hadRows = r.hadRows || discard && n < 0 // It is not known to have had none.
		r.Close()
		c.summarize(r)
		if tx.results = slices.Delete(tx.results, i, i+1); c.state == streaming {
			c.endTransaction()
		}
	}
	c.out.close()
	return nil
}
