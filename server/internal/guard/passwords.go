package guard

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"hash/maphash"
	"log/slog"
	"net/netip"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
)

// Role is what a client may do.
type Role uint8

// The roles. The zero Role is that of a client that has not logged in.
const (
	Reader Role = iota + 1
	Writer
)

const (
	// penalty is how long a wrong password keeps its address from trying another.
	penalty = 250 * time.Millisecond
	// longestWait is how long a login waits behind wrong ones.
	longestWait = 3 * time.Second
)

// ErrTooManyAttempts is the cause of a login that was refused unseen.
var ErrTooManyAttempts = errors.New("too many wrong passwords are coming from this address: try again later")

// Passwords checks passwords. It is safe for concurrent use.
//
// Delaying the reply to a wrong password would not slow a client that guesses on many connections,
// or takes a late reply for a no. So the logins from one address take turns, and a wrong one keeps the turn.
type Passwords struct {
	none           bool
	writer, reader []byte
	log            *slog.Logger

	// Addresses share turns by their hash, so that many of them take no more memory.
	turns [256]chan struct{}
	seed  maphash.Seed
}

// NewPasswords returns a check for two passwords, of which an empty one matches nothing. With none, everybody may write.
func NewPasswords(writer, reader string, none bool, log *slog.Logger) *Passwords {
	p := &Passwords{none: none, log: log, seed: maphash.MakeSeed()}
	if writer != "" {
		p.writer = digest(writer)
	}
	if reader != "" {
		p.reader = digest(reader)
	}
	for i := range p.turns {
		p.turns[i] = make(chan struct{}, 1)
	}
	return p
}

// digest gives all passwords one length, which the time of a comparison then cannot reveal.
func digest(password string) []byte {
	sum := sha256.Sum256([]byte(password))
	return sum[:]
}

// Check returns the role that a password gives to the client at an address.
func (p *Passwords) Check(ctx context.Context, address, password string) (Role, error) {
	if p.none {
		return Writer, nil
	}
	if password == "" {
		return 0, status.New(status.Unauthorized, "this server needs a password")
	}
	turn := p.turnOf(address)
	select {
	case turn <- struct{}{}:
	case <-time.After(longestWait):
		return 0, status.New(status.Unauthorized, "%w", ErrTooManyAttempts)
	case <-ctx.Done():
		return 0, status.From(ctx.Err())
	}
	defer func() { <-turn }()
	given := digest(password)
	writes, reads := subtle.ConstantTimeCompare(given, p.writer), subtle.ConstantTimeCompare(given, p.reader)
	switch {
	case writes == 1:
		return Writer, nil
	case reads == 1:
		return Reader, nil
	}
	p.log.Warn("wrong password", "client", address)
	time.Sleep(penalty) // Hanging up must not shorten it.
	return 0, status.New(status.Unauthorized, "the password is wrong")
}

func (p *Passwords) turnOf(address string) chan struct{} {
	parsed, _ := netip.ParseAddrPort(address) // What has no IP address shares one turn.
	ip := parsed.Addr().Unmap()
	if ip.Is6() {
		// One host commonly has a whole network of 64 bits.
		network, _ := ip.Prefix(64)
		ip = network.Addr()
	}
	return p.turns[maphash.Comparable(p.seed, ip)%uint64(len(p.turns))]
}
