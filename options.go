package plait

import (
	"cmp"
	"context"
	"io"
	"log/slog"
	"time"

	"github.com/plaitdb/plait/internal/engine"
)

// Option is a setting for [Open]. An amount of zero means the default, except in [Spill]; Open refuses a negative one.
type Option struct {
	apply func(*engine.Config)
}

func configure(options []Option) (config engine.Config) {
	for _, option := range options {
		if option.apply != nil {
			option.apply(&config)
		}
	}
	return config
}

// ReadOnly refuses every write with [ErrReadOnly]. The file must exist, and other read-only opens may share it.
func ReadOnly() Option {
	return Option{func(c *engine.Config) { c.Storage.ReadOnly = true }}
}

// MustExistToRead makes reads fail with [ErrNoDatabase] until the file exists,
// so that a mistyped path is not taken for an empty graph. A write still creates it.
func MustExistToRead() Option {
	return Option{func(c *engine.Config) { c.MustExistToRead = true }}
}

// NoSync lets a commit return before it is on disk. It survives a crash of the
// process; after a power cut or a crash of the system, the whole file may be lost.
func NoSync() Option {
	return Option{func(c *engine.Config) { c.Storage.NoSync = true }}
}

// CacheSize bounds the memory that holds the file's decoded pages. The default is 1 GiB.
func CacheSize(bytes int64) Option {
	return Option{func(c *engine.Config) { c.Storage.CacheBytes = bytes }}
}

// MaxMemory bounds the memory of a statement. One that needs more, and cannot [Spill], fails with [ErrMemoryLimit]. The default is 1 GiB.
func MaxMemory(bytes int64) Option {
	return Option{func(c *engine.Config) { c.MaxMemory = bytes }}
}

// Spill sets the folder where sorts, groups, joins and set operations go on when they pass [MaxMemory],
// and bounds the temporary files of all running statements together. A statement that needs more fails
// with status 53002. A bound of 0 turns spilling off. An empty dir is the system's temporary folder.
// The default is that folder, and 16 GiB. An import uses a dir that is not empty too, but has no bound.
func Spill(dir string, maxBytes int64) Option {
	return Option{func(c *engine.Config) { c.SpillDir, c.MaxSpill = dir, &maxBytes }}
}

// Timeout fails a statement with [ErrTimeout] if it has not ended in time. That
// counts waiting for another writer, and reading its rows. By default there is no limit.
func Timeout(limit time.Duration) Option {
	return Option{func(c *engine.Config) { c.Timeout = limit }}
}

// MaxStatementSize refuses a longer statement with [ErrSizeLimit]. The default is 16 MiB.
func MaxStatementSize(bytes int) Option {
	return Option{func(c *engine.Config) { c.Limits.Size = bytes }}
}

// MaxDepth refuses a statement that nests deeper with [ErrDepthLimit]. The default is 256, and the most 10,000.
func MaxDepth(levels int) Option {
	return Option{func(c *engine.Config) { c.Limits.Depth = levels }}
}

// Workers bounds the goroutines that one large query uses. The default is GOMAXPROCS.
func Workers(n int) Option {
	return Option{func(c *engine.Config) { c.Workers = n }}
}

// ImportDir lets LOAD CSV read the files in a folder and below it. No name or symbolic link leads out of it.
// By default, or if dir is empty, a statement can read no file.
func ImportDir(dir string) Option {
	return Option{func(c *engine.Config) { c.Files.Dir = dir }}
}

// AllowURLs lets LOAD CSV read http and https URLs, by calling open, which decides what hosts and redirects to allow.
// It may be called from several goroutines. It and its reader must give up when ctx ends. The reader is closed after use.
// By default a statement reaches no network.
func AllowURLs(open func(ctx context.Context, url string) (io.ReadCloser, error)) Option {
	return Option{func(c *engine.Config) { c.Files.OpenURL = open }}
}

// LogSlowQueries logs a warning for each statement that takes at least the
// threshold, from its start until its rows are closed. The record has the
// statement's text and never its arguments: of an error, whose message may quote
// one, it has only the status. A nil logger is [slog.Default].
func LogSlowQueries(logger *slog.Logger, threshold time.Duration) Option {
	return Option{func(c *engine.Config) { c.SlowLog, c.SlowAfter = cmp.Or(logger, slog.Default()), threshold }}
}
