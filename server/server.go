// Package server opens a database to other programs, which reach it through
// Neo4j's drivers or a JSON API, and to people, who explore it in a browser.
// The program that serves it goes on using it as before.
//
//	srv, err := server.Start(db, server.Config{Bolt: "127.0.0.1:7687", Password: password})
//	if err != nil {
//		return err
//	}
//	defer srv.Close()
//
// The manual's page on the server has its limits, and how it differs from Neo4j.
package server

import (
	"cmp"
	"context"
	"net"
	"sync"
	"time"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/bolt"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/server/internal/web"
)

// grace is how long Close lets requests go on.
const grace = 3 * time.Second

// Server is a running server. It is safe for concurrent use.
type Server struct {
	bolt, http net.Listener

	startClosing, stopWork context.CancelFunc
	running                sync.WaitGroup
}

// Start listens, and serves db until [Server.Close]. Its errors are of the type *[plait.Error].
func Start(db *plait.DB, config Config) (*Server, error) {
	if db == nil {
		return nil, status.New(status.InvalidArgument, "the database is nil")
	}
	config, err := config.completed()
	if err != nil {
		return nil, err
	}
	g := config.guard()
	s := new(Server)
	if s.bolt, err = listen(config.Bolt, config, g); err != nil {
		return nil, err
	}
	if s.http, err = listen(config.HTTP, config, g); err != nil {
		s.stopListening()
		return nil, err
	}
	var closing, work context.Context
	closing, s.startClosing = context.WithCancel(context.Background())
	work, s.stopWork = context.WithCancel(context.Background())
	served := backend.New(db, config.MaxMemory, loadcsv.Withheld{Files: !config.AllowFiles, URLs: !config.AllowURLs})
	if s.bolt != nil {
		server := &bolt.Server{Backend: served, Guard: g, Log: config.Logger, Closing: closing, Work: work}
		s.running.Go(func() { server.Serve(s.bolt) })
	}
	if s.http != nil {
		server := &web.Server{Backend: served, Guard: g, Log: config.Logger, Work: work}
		s.running.Go(func() { server.Serve(s.http) })
	}
	return s, nil
}

// listen returns nil for an empty address.
func listen(address string, config Config, g *guard.Guard) (net.Listener, error) {
	if address == "" {
		return nil, nil
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, status.New(status.InvalidArgument, "an address is like 127.0.0.1:7687, not %q", address)
	}
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	if err != nil {
		return nil, status.New(status.Unreachable, "cannot serve: %w", err)
	}
	if host != "" {
		g.Sites.Hosts = append(g.Sites.Hosts, host)
	}
	if warning := config.warningFor(listener.Addr()); warning != "" {
		config.Logger.Warn(warning, "address", address)
	}
	return g.Connections.Listener(listener, config.TLS), nil
}

// BoltAddr returns the host and the port on which Bolt is served, or "" if it is not.
func (s *Server) BoltAddr() string { return addressOf(s.bolt) }

// HTTPAddr is BoltAddr for the explorer and the JSON API.
func (s *Server) HTTPAddr() string { return addressOf(s.http) }

func addressOf(listener net.Listener) string {
	if listener == nil {
		return ""
	}
	return listener.Addr().String()
}

// Close stops the server, and returns when it no longer uses the database, which stays open.
// Open transactions are rolled back. Running statements have three seconds, and are then canceled.
// A commit that has begun is always finished and acknowledged. Closing twice does nothing.
func (s *Server) Close() error {
	s.stopListening()
	s.startClosing()
	defer time.AfterFunc(grace, s.stopWork).Stop()
	s.running.Wait()
	s.stopWork()
	return nil
}

func (s *Server) stopListening() {
	for _, listener := range []net.Listener{s.bolt, s.http} {
		if listener != nil {
			_ = listener.Close() // It fails only if it is closed.
		}
	}
}
