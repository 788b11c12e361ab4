package bolt

import (
	"bufio"
	"context"
	"io"
	"net"
	"sync"
	"time"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/server/internal/packstream"
)

// conn is one client's connection.
type conn struct {
	server  *Server
	socket  net.Conn
	version version
	in      *inbox
	out     outbox
	// memory is what the requests of the open results take.
	memory memlimit.Share
	// loginTimer closes the connection unless the client logs in.
	loginTimer *time.Timer

	// mu guards the rest. The connection's goroutine holds it, except while it waits for the client.
	mu     sync.Mutex
	closed bool
	state  state
	role   guard.Role
	filter notificationFilter
	// isCommand is set if the client is the command plait, which prints what it would for a file.
	isCommand bool
	// failed has requests ignored until RESET.
	failed bool
	// tx is the transaction, in the states streaming and inTransaction.
	tx transaction
	// idleTimer ends the transaction at idleUntil.
	idleTimer *time.Timer
	idleUntil time.Time
}

func (s *Server) serve(socket net.Conn) {
	c := &conn{server: s, socket: socket, state: connected, memory: memlimit.Share{Pool: s.Backend.Memory}}
	defer func() {
		if recovered := recover(); recovered != nil {
			s.Log.Error("a connection failed", "client", socket.RemoteAddr().String(), "error", status.FromPanic(recovered))
		}
	}()
	defer c.close()
	defer context.AfterFunc(s.Closing, c.close)()
	defer context.AfterFunc(s.Work, func() { _ = socket.SetWriteDeadline(time.Now().Add(guard.LingerTime)) })()
	c.loginTimer = time.AfterFunc(guard.LoginTime, func() { _ = socket.Close() })
	defer c.loginTimer.Stop()

	stream, source := socket, bufio.NewReader(socket)
	if first, err := source.Peek(1); err == nil && first[0] == 'G' {
		if stream, err = upgrade(socket, source, s.Guard.Sites); err != nil {
			return
		}
		source = bufio.NewReader(stream)
	}
	defer func() { _ = stream.Close() }()
	var err error
	if c.version, err = handshake(source, stream); err != nil {
		return
	}
	c.in = newInbox(s.Work, chunkReader{source: source, limit: guard.LoginSize, memory: &c.memory})
	c.out = outbox{stream: stream, writeTimeout: s.Guard.MaxIdle, work: s.Work}
	c.out.Dialect = packstream.Dialect{ElementIDs: c.version >= v5_0, UTC: c.version >= v5_0}
	defer c.memory.Release()
	defer c.in.close()
	defer c.close()
	c.serveRequests()
}

// close waits until the connection has replied to all that it has read.
func (c *conn) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed = true
	c.endTransaction()
	_ = c.socket.Close()
}

func (c *conn) serveRequests() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for c.out.err == nil {
		if len(c.tx.results) == 0 {
			c.memory.Release()
		}
		m, ctx, err := c.receive()
		if err != nil || c.closed || m.is(goodbyeTag) {
			c.out.send()
			return
		}
		if ctx == nil || c.failed && !m.is(resetTag) {
			if m.is(resetTag) {
				c.out.succeed() // The one that has overtaken it does the rest.
			} else {
				c.out.ignore()
			}
			continue
		}
		if err := c.handle(ctx, m); err != nil {
			c.fail(err)
			if c.state&loggedIn == 0 || status.From(err).Status == status.Protocol {
				c.sendAndLinger()
				return
			}
		}
	}
}

// receive returns the next message. Before it waits for one, it sends the replies.
func (c *conn) receive() (message, context.Context, error) {
	if c.in.isReady() {
		return c.in.next()
	}
	if c.out.send(); c.out.err != nil {
		return message{}, nil, c.out.err
	}
	if c.tx.isOpen {
		c.startIdling()
		defer c.stopIdling()
	}
	c.mu.Unlock()
	defer c.mu.Lock()
	return c.in.next()
}

// sendAndLinger sends the last reply. A socket that is closed with unread input is reset, which
// can destroy the reply before the client has read it, so for a moment the input is dropped.
func (c *conn) sendAndLinger() {
	c.in.isReady()
	c.out.send()
	if half, ok := c.socket.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		_ = c.socket.SetReadDeadline(time.Now().Add(guard.LingerTime))
		_, _ = io.Copy(io.Discard, c.socket)
	}
}

func (c *conn) handle(ctx context.Context, m message) error {
	r, err := parse(m, c.version, &c.memory)
	switch {
	case err != nil:
		return err
	case r.states&c.state == 0 && c.state&loggedIn == 0:
		return status.New(status.Protocol, "%s is out of place before the client has logged in", r.name)
	case r.states&c.state == 0:
		return status.New(status.Protocol, "%s is out of place here", r.name)
	case r.tag == resetTag || r.tag == rollbackTag:
		c.endTransaction()
		c.failed = false
		c.out.succeed()
		return nil
	case c.tx.expired != nil:
		return c.tx.expired
	}
	switch r.tag {
	case helloTag:
		return c.hello(ctx, r.args[0])
	case logonTag:
		return c.logon(ctx, r.args[0])
	case logoffTag:
		c.logoff()
	case routeTag:
		return c.route(ctx, r.args[0], r.args[2])
	case beginTag:
		return c.begin(ctx, r.args[0])
	case runTag:
		return c.run(ctx, backend.Statement{Text: r.args[0].Str(), Params: r.args[1], Neo4jColumns: !c.isCommand}, r.args[2])
	case pullTag, discardTag:
		return c.pull(r.args[0], r.tag == discardTag)
	case commitTag:
		return c.commit()
	case telemetryTag:
		c.out.succeed()
	}
	return nil
}

// fail reports an error, which ends the transaction.
func (c *conn) fail(err error) {
	e := status.From(err)
	switch {
	case e.Status == status.Canceled && c.server.Work.Err() != nil:
		e = status.New(status.Closed, "the server is shutting down")
	case e.Status == status.Timeout && c.tx.isLate():
		e = c.tx.timedOut()
	}
	c.out.failure(c.version, e, c.tx.statement)
	c.endTransaction()
	c.failed = true
}
