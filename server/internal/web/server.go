// Package web serves the JSON API, the metrics and the explorer, which is one page on top of that API.
package web

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/guard"
)

// policy lets the page load only its own files, and make markup of nothing but the server's drawings.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types drawing"

// Server serves the connections of a listener.
type Server struct {
	Backend *backend.Backend
	Guard   *guard.Guard
	Log     *slog.Logger
	// Work is the context of all requests.
	Work context.Context

	routes http.ServeMux
	// Each request holds running for reading.
	running sync.RWMutex
}

type socketKey struct{}

// Serve returns when the listener has been closed, and then the running requests have been answered.
func (s *Server) Serve(listener net.Listener) {
	s.addPage()
	s.addAPI("POST /api/query", (*call).query)
	s.addAPI("POST /api/schema", (*call).schema)
	s.addAPI("POST /api/complete", (*call).complete)
	s.addAPI("POST /api/expand", (*call).expand)
	s.addAPI("GET /metrics", (*call).metrics)
	server := &http.Server{
		Handler: s, ErrorLog: slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn),
		// These hold until a request has shown its password.
		MaxHeaderBytes: guard.LoginSize, ReadTimeout: guard.LoginTime, WriteTimeout: guard.LoginTime,
		BaseContext: func(net.Listener) context.Context { return s.Work },
		ConnContext: func(ctx context.Context, socket net.Conn) context.Context {
			return context.WithValue(ctx, socketKey{}, socket)
		},
	}
	if err := server.Serve(listener); !errors.Is(err, net.ErrClosed) {
		s.Log.Error("HTTP is no longer served", "error", err)
	}
	s.running.Lock() // It stays locked, which refuses any further request.
	_ = server.Close()
}

// ServeHTTP does what is the same for all requests.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", policy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cache-Control", "no-store")
	if !s.running.TryRLock() {
		refuse(w, errShuttingDown())
		return
	}
	defer s.running.RUnlock()
	socket := r.Context().Value(socketKey{}).(net.Conn)
	defer context.AfterFunc(s.Work, func() { _ = socket.SetDeadline(time.Now().Add(guard.LingerTime)) })()
	defer dropUnread(socket, r)
	if err := cmp.Or(guard.Refusal(socket), s.Guard.Sites.Check(r, socket.LocalAddr())); err != nil {
		refuse(w, err)
		return
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		header.Set("Access-Control-Allow-Origin", origin)
		header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
	}
	if r.Method == http.MethodOptions {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	s.routes.ServeHTTP(w, r)
}

// dropUnread reads the rest of a body, for a moment at most. Closing a socket with unread input resets it, which can destroy the reply.
func dropUnread(socket net.Conn, r *http.Request) {
	if r.ContentLength != 0 {
		_ = socket.SetReadDeadline(time.Now().Add(guard.LingerTime))
		_, _ = io.Copy(io.Discard, r.Body)
	}
}

func errShuttingDown() error { return status.New(status.Closed, "the server is shutting down") }

// refuse answers a client that has not got in, which then must not keep its connection.
func refuse(w http.ResponseWriter, err error) {
	w.Header().Set("Connection", "close")
	send(w, failureOf(err))
}

func (s *Server) addAPI(pattern string, answer func(*call) (reply, error)) {
	s.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		role, err := s.Guard.Passwords.Check(r.Context(), r.RemoteAddr, passwordOf(r))
		if err != nil {
			// With no challenge for Basic, a browser keeps no password that another page could make it send.
			w.Header().Set("WWW-Authenticate", "Bearer")
			refuse(w, err)
			return
		}
		c := &call{Server: s, request: r, control: http.NewResponseController(w), memory: memlimit.Share{Pool: s.Backend.Memory}}
		c.options.Role = role
		defer c.memory.Release()
		_ = c.control.SetReadDeadline(time.Time{})
		_ = c.control.SetWriteDeadline(time.Time{})
		answered, err := answer(c)
		writeTimeout := s.Guard.MaxIdle
		if s.Work.Err() != nil {
			if writeTimeout = guard.LingerTime; err != nil {
				err = errShuttingDown()
			}
		}
		if err != nil {
			c.memory.Release() // The client may try again at once.
			answered = failureOf(err)
		}
		_ = c.control.SetWriteDeadline(time.Now().Add(writeTimeout))
		send(w, answered)
	})
}

func passwordOf(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	_, password, _ := r.BasicAuth()
	return password
}
