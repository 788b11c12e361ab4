package server

import (
	"cmp"
	"crypto/tls"
	"log/slog"
	"net"
	"net/url"
	"slices"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/guard"
)

// Config says where a server listens, who gets in, and within what limits. A limit of zero has its default.
// The database's own limits, such as [plait.Timeout], hold for each statement too.
type Config struct {
	// Bolt is the address for Neo4j's drivers, such as "127.0.0.1:7687", and HTTP that for the explorer and
	// the JSON API. An empty one is not served. One with no host is on loopback. Port 0 picks a free port.
	Bolt, HTTP string
	// TLS, unless nil, is required of every connection.
	TLS *tls.Config

	// Password lets a client of any name read and write, and ReadOnlyPassword
	// only read. At least one is needed, unless NoPassword lets everybody in.
	Password, ReadOnlyPassword string
	NoPassword                 bool
	// Hosts are the names by which browsers may reach the server, besides localhost and the host of its address.
	Hosts []string
	// Origins are the web pages that may call it, such as "https://app.example.com".
	Origins []string
	// AllowFiles and AllowURLs let clients' LOAD CSV read what [plait.ImportDir] and
	// [plait.AllowURLs] let the program's own. Without them it reads nothing.
	AllowFiles, AllowURLs bool

	// MaxConnections bounds the open connections, of Bolt and HTTP together. The default is 1,000.
	MaxConnections int
	// MaxMessageSize bounds a statement with its parameters, in bytes. The default is 64 MiB.
	MaxMessageSize int
	// MaxMemory bounds the bytes of all clients' statements together. The default is 4 GiB.
	MaxMemory int64
	// MaxIdle ends a transaction, or an unfinished result, whose client has
	// neither sent nor read anything for so long. The default is a minute.
	MaxIdle time.Duration

	// Logger is told of wrong passwords, of unsafe settings and of failures. It
	// is given no password and no statement. The default is [slog.Default].
	Logger *slog.Logger
}

// completed checks c and fills in its defaults.
func (c Config) completed() (Config, error) {
	problem := ""
	switch hasPassword := c.Password != "" || c.ReadOnlyPassword != ""; {
	case c.Bolt == "" && c.HTTP == "":
		problem = "the server has no address to listen on"
	case !hasPassword && !c.NoPassword:
		problem = "the server needs a password, or NoPassword to let everybody in"
	case hasPassword && c.NoPassword:
		problem = "the server is given a password, and told to need none"
	case hasPassword && c.Password == c.ReadOnlyPassword:
		problem = "the read-only password must differ from the other"
	case c.MaxConnections < 0 || c.MaxMessageSize < 0 || c.MaxMemory < 0 || c.MaxIdle < 0:
		problem = "a limit of the server cannot be negative"
	case c.TLS != nil && len(c.TLS.Certificates) == 0 && c.TLS.GetCertificate == nil && c.TLS.GetConfigForClient == nil:
		problem = "the server's TLS configuration has no certificate"
	}
	if problem != "" {
		return c, status.New(status.InvalidArgument, "%s", problem)
	}
	for _, origin := range c.Origins {
		if parsed, err := url.Parse(origin); err != nil || parsed.Host == "" || origin != parsed.Scheme+"://"+parsed.Host {
			return c, status.New(status.InvalidArgument, "an origin is like https://app.example.com, not %q", origin)
		}
	}
	c.MaxConnections = cmp.Or(c.MaxConnections, 1000)
	c.MaxMessageSize = cmp.Or(c.MaxMessageSize, 64<<20)
	c.MaxMemory = cmp.Or(c.MaxMemory, 4<<30)
	c.MaxIdle = cmp.Or(c.MaxIdle, time.Minute)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	return c, nil
}

// warningFor says why it is unsafe to serve an address, or returns "".
func (c Config) warningFor(address net.Addr) string {
	switch {
	case guard.IsLoopback(address):
	case c.NoPassword:
		return "other machines can reach this address, and it needs no password"
	case c.TLS == nil:
		return "other machines can reach this address, and without TLS passwords and data travel in the clear"
	}
	return ""
}

func (c Config) guard() *guard.Guard {
	return &guard.Guard{
		Passwords:   guard.NewPasswords(c.Password, c.ReadOnlyPassword, c.NoPassword, c.Logger),
		Sites:       guard.Sites{Hosts: slices.Clone(c.Hosts), Origins: slices.Clone(c.Origins)},
		Connections: guard.Connections{Limit: c.MaxConnections},
		MaxMessage:  c.MaxMessageSize,
		MaxIdle:     c.MaxIdle,
	}
}
