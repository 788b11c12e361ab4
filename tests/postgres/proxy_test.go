package postgres_test

import (
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// proxy passes connections on to a site's server, and counts what goes by.
type proxy struct {
	url string
	// trips counts the times that a client spoke after the server had, and received the bytes that the server sent.
	trips, received atomic.Int64
	conns           sync.Map
}

func newProxy(t *testing.T, s *site) *proxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	p := &proxy{url: s.URLAt(listener.Addr().(*net.TCPAddr).Port, s.schema)}
	t.Cleanup(func() { _ = listener.Close(); p.cut() })
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", s.Port))
			if err != nil {
				_ = client.Close()
				continue
			}
			p.conns.Store(client, nil)
			var answered atomic.Bool
			go relay(client, server, func(n int) { answered.Store(true); p.received.Add(int64(n)) })
			go relay(server, client, func(int) {
				if answered.Swap(false) {
					p.trips.Add(1)
				}
			})
		}
	}()
	return p
}

func relay(to, from net.Conn, saw func(bytes int)) {
	defer to.Close()
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		saw(n)
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// cut drops every connection.
func (p *proxy) cut() {
	for conn := range p.conns.Range {
		_ = conn.(net.Conn).Close()
	}
}
