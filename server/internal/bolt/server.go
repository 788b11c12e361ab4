// Package bolt serves Bolt, the protocol of Neo4j's drivers, in versions 4.4
// and 5.0 to 5.8, over TCP and WebSocket.
//
// Each connection has one goroutine, which reads a request, does it and appends
// the reply to a buffer. It sends that when no further request is waiting, so a
// driver's RUN and PULL cost one read and one write. See inbox for how a long
// request is interrupted all the same.
package bolt

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/guard"
)

// Server serves the connections of a listener.
type Server struct {
	Backend *backend.Backend
	Guard   *guard.Guard
	Log     *slog.Logger
	// When Closing ends, each connection is closed once it has replied to what it has read. When Work ends, that work is canceled.
	Closing, Work context.Context

	// connections numbers them, and commits numbers the bookmarks.
	connections, commits atomic.Int64
}

// Serve returns when the listener has been closed, and then all its connections.
func (s *Server) Serve(listener net.Listener) {
	var running sync.WaitGroup
	defer running.Wait()
	for {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			running.Go(func() { s.serve(socket) })
		case errors.Is(err, net.ErrClosed):
			return
		default: // The process may be out of files for a while.
			s.Log.Error("cannot accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
		}
	}
}
