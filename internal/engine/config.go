package engine

import (
	"cmp"
	"log/slog"
	"runtime"
	"time"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/parser"
	"github.com/plaitdb/plait/storage/paged"
)

// defaultMaxMemory is the memory limit of a statement when none is set.
const defaultMaxMemory = 1 << 30

// DefaultMaxSpill bounds the temporary files of a database when no bound is set.
const DefaultMaxSpill = 16 << 30

// Config is how a database is opened. A zero field has its default.
type Config struct {
	// Storage.ReadOnly applies to every back end, the rest only to Plait's own.
	Storage paged.Options
	// MustExistToRead refuses reads until the file exists.
	MustExistToRead bool

	// Graph is the graph in use, unless that is the home graph.
	Graph string

	Limits    parser.Limits
	MaxMemory int64
	Timeout   time.Duration
	Workers   int

	// SpillDir is the folder for spilled rows. MaxSpill, unless nil, bounds them; 0 turns spilling off.
	SpillDir string
	MaxSpill *int64

	// Files is what LOAD CSV may read.
	Files loadcsv.Access

	// SlowLog, if not nil, is told of statements that take SlowAfter or longer.
	SlowLog   *slog.Logger
	SlowAfter time.Duration

	Tuning Tuning
}

// Tuning varies how queries run, never what they answer. It is for tests.
type Tuning struct {
	// Disabled names optimizer rules to leave out.
	Disabled []string
	// Shuffle, if not zero, seeds a random join order.
	Shuffle   uint64
	BatchSize int
}

// completed checks c and fills in its defaults.
func (c Config) completed() (Config, error) {
	c.MaxSpill = cmp.Or(c.MaxSpill, new(int64(DefaultMaxSpill)))
	settings := []struct {
		name   string
		amount int64
	}{
		{"cache size", c.Storage.CacheBytes},
		{"statement size limit", int64(c.Limits.Size)},
		{"depth limit", int64(c.Limits.Depth)},
		{"memory limit", c.MaxMemory},
		{"spill limit", *c.MaxSpill},
		{"time limit", int64(c.Timeout)},
		{"number of workers", int64(c.Workers)},
	}
	for _, s := range settings {
		if s.amount < 0 {
			return c, status.New(status.InvalidArgument, "the %s cannot be negative", s.name)
		}
	}
	if c.Limits.Depth > deepestLimit {
		return c, status.New(status.InvalidArgument, "the depth limit cannot be more than %d", deepestLimit)
	}
	c.MaxMemory = cmp.Or(c.MaxMemory, defaultMaxMemory)
	c.Workers = cmp.Or(c.Workers, runtime.GOMAXPROCS(0))
	return c, nil
}

// deepestLimit keeps recursion over a statement far from a stack overflow, which cannot be recovered.
const deepestLimit = 10_000
