package guard

import (
	"crypto/tls"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
)

const (
	// A connection over the limit is kept for a moment, to be told so in its own protocol. Past mostSurplus it is just closed.
	mostSurplus = 128
	surplusLife = 2 * time.Second
)

// Connections bounds the connections of several listeners together.
type Connections struct {
	Limit             int
	admitted, surplus atomic.Int64
}

// Open returns the number of connections that are being served.
func (c *Connections) Open() int64 { return c.admitted.Load() }

// Listener returns a listener whose connections count. With a config, they use TLS.
func (c *Connections) Listener(inner net.Listener, config *tls.Config) net.Listener {
	if config != nil {
		return tls.NewListener(listener{inner, c}, config)
	}
	return listener{inner, c}
}

type listener struct {
	net.Listener
	*Connections
}

type conn struct {
	*net.TCPConn
	refusal error
	release func()
}

func (l listener) Accept() (net.Conn, error) {
	for {
		accepted, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &conn{TCPConn: accepted.(*net.TCPConn)}
		if c.enter(&l.admitted, l.Limit) {
			return c, nil
		}
		if c.enter(&l.surplus, mostSurplus) {
			c.refusal = status.New(status.ConnectionLimit, "the server has reached its limit of %d connections", l.Limit)
			time.AfterFunc(surplusLife, func() { _ = c.Close() })
			return c, nil
		}
		_ = accepted.Close()
	}
}

func (c *conn) enter(count *atomic.Int64, limit int) bool {
	if count.Add(1) > int64(limit) {
		count.Add(-1)
		return false
	}
	c.release = sync.OnceFunc(func() { count.Add(-1) })
	return true
}

func (c *conn) Close() error {
	c.release()
	return c.TCPConn.Close()
}

// Refusal returns the error for a connection that is over the limit, or nil.
func Refusal(c net.Conn) error {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	if counted, ok := c.(*conn); ok {
		return counted.refusal
	}
	return nil
}
