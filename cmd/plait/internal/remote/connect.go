// Package remote is the command's client for a served database. It uses Neo4j's own driver. It is not offered to users.
package remote

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"

	"github.com/plaitdb/plait/internal/base/status"
)

var scheme = regexp.MustCompile(`^(?:bolt|neo4j)(?:\+s|\+ssc)?://`)

// IsURL reports whether an argument names a served database.
func IsURL(arg string) bool { return scheme.MatchString(arg) }

// Options are the settings of a session.
type Options struct {
	// Password counts unless the URL has one.
	Password string
	// Graph, unless it is empty, counts in place of the URL's path.
	Graph    string
	ReadOnly bool
	// Timeout bounds each statement, unless it is zero.
	Timeout time.Duration
}

// Connect logs in to a server. The URL's path, if it has one, names the database.
func Connect(ctx context.Context, location string, options Options) (*Session, error) {
	parsed, err := url.Parse(location)
	if err != nil {
		return nil, status.New(status.InvalidArgument, "a server's URL is like bolt://localhost:7687; in a password, write special characters with %%")
	}
	if password, ok := parsed.User.Password(); ok {
		options.Password = password
	}
	s := &Session{options: options, database: cmp.Or(options.Graph, strings.Trim(parsed.Path, "/"))}
	parsed.User, parsed.Path = nil, ""
	s.driver, err = neo4j.NewDriverWithContext(parsed.String(), neo4j.BasicAuth("neo4j", options.Password, ""), func(c *config.Config) {
		c.UserAgent = "plait"
		c.TelemetryDisabled = true
	})
	if err != nil {
		return nil, status.New(status.InvalidArgument, "%w", err)
	}
	if err := s.driver.VerifyConnectivity(ctx); err != nil {
		_ = s.Close()
		return nil, translate(ctx, err)
	}
	return s, nil
}

// translate returns a driver's error as the error that the server had, if it had one.
func translate(ctx context.Context, err error) error {
	failure, fromServer := errors.AsType[*neo4j.Neo4jError](err)
	switch {
	case err == nil:
		return nil
	case !fromServer && ctx.Err() != nil:
		return status.From(ctx.Err())
	case !fromServer:
		return status.New(status.Unreachable, "cannot reach the server: %w", err)
	}
	e := &status.Error{Status: failure.GqlStatus, Kind: failure.Code, Message: failure.Msg}
	if kind, isPlait := failure.GqlDiagnosticRecord["_kind"].(string); isPlait {
		position, _ := failure.GqlDiagnosticRecord["_position"].(map[string]any)
		e.Kind, e.Message = kind, strings.TrimPrefix(failure.GqlStatusDescription, "error: ")
		e.Line, e.Column = int(entry[int64](position, "line")), int(entry[int64](position, "column"))
	}
	return e
}

// entry returns what a map from the server has under a key, or zero.
func entry[T any](entries map[string]any, key string) T {
	v, _ := entries[key].(T)
	return v
}
