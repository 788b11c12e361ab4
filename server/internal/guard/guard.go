// Package guard decides who gets in, for Bolt and HTTP alike: it checks
// passwords, the Host and Origin of requests, and the number of connections.
package guard

import "time"

const (
	// LoginSize bounds a message, or the headers of a request, from a client that has not logged in.
	LoginSize = 16 << 10
	// LoginTime is how long a client has to log in.
	LoginTime = 10 * time.Second
	// LingerTime is how long a client has to read the reply that comes before its connection is closed.
	LingerTime = time.Second
)

// Guard is all the checks and limits of one server.
type Guard struct {
	Passwords   *Passwords
	Sites       Sites
	Connections Connections
	// MaxMessage bounds a message or a request's body, in bytes.
	MaxMessage int
	// MaxIdle is how long a client may keep a transaction or a result open while it neither sends nor reads.
	MaxIdle time.Duration
}
