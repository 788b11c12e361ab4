package main

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/parser"
)

// database is the flags that say how to open the DB argument.
type database struct {
	allowURLs                              bool
	importDir                              string
	readOnly, noSync                       bool
	timeout                                time.Duration
	maxMemory, cacheSize, maxStatementSize int64
	maxSpill                               *int64
	spillDir                               string
	graphFile                              string
	graph                                  string
	maxDepth, workers                      int
	// startsEmpty lets a missing file be read.
	startsEmpty bool
}

// addFlags adds the flags of a command that runs statements.
func (d *database) addFlags(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&d.readOnly, "read-only", false, "refuse writes, and share the file with other readers")
	cmd.Flags().BoolVar(&d.noSync, "no-sync", false, "do not wait for the disk at each commit; a power cut may damage the file")
	addDuration(cmd, &d.timeout, "timeout", "fail a statement that takes longer than this `DURATION`, such as 1s")
	addSize(cmd, &d.maxMemory, "max-memory", "keep a statement within this `SIZE`, such as 256MiB, by spilling or else failing (default 1GiB)")
	cmd.Flags().StringVar(&d.spillDir, "spill-dir", "", "spill to temporary files in this `FOLDER` (default the system's)")
	addSizeOrZero(cmd, &d.maxSpill, "max-spill", "spill at most this `SIZE`; 0 turns spilling off (default 16GiB)")
	addSize(cmd, &d.maxStatementSize, "max-statement-size", "refuse a statement longer than this `SIZE` (default 16MiB)")
	addCount(cmd, &d.maxDepth, "max-depth", "refuse a statement that nests more than `N` deep (default 256)")
	addSize(cmd, &d.cacheSize, "cache-size", "keep at most this `SIZE` of the file's pages in memory (default 1GiB)")
	addCount(cmd, &d.workers, "workers", "run a large query on at most `N` cores (default all)")
	addGraphFlag(cmd, &d.graphFile)
	d.addUseFlag(cmd, "work on the graph with this `NAME` (default the home graph)")
}

func (d *database) addUseFlag(cmd *cobra.Command, usage string) {
	cmd.Flags().Func("use", usage, func(name string) error {
		if d.graph = name; name == "" {
			return errors.New("it is a graph's name, such as home")
		}
		return nil
	})
}

// addFileFlags adds the flags that say what LOAD CSV may read. An empty default folder allows no file.
func (d *database) addFileFlags(cmd *cobra.Command, defaultDir string) {
	cmd.Flags().StringVar(&d.importDir, "import-dir", defaultDir, "let LOAD CSV read the files in this `FOLDER`, and no others")
	cmd.Flags().BoolVar(&d.allowURLs, "allow-urls", false, "let LOAD CSV read http and https URLs")
}

func (d *database) limits() parser.Limits {
	return parser.Limits{Size: int(min(d.maxStatementSize, math.MaxInt32)), Depth: d.maxDepth}
}

// open is the one place where a DB argument is opened.
func (d *database) open(cmd *cobra.Command, name string) (*plait.DB, error) {
	db, err := d.openHome(cmd, name)
	if err != nil {
		return nil, err
	}
	return db.Use(d.graph), nil
}

func (d *database) openHome(cmd *cobra.Command, name string) (*plait.DB, error) {
	options := []plait.Option{
		plait.Timeout(d.timeout), plait.MaxMemory(d.maxMemory), plait.CacheSize(d.cacheSize),
		plait.MaxStatementSize(d.limits().Size), plait.MaxDepth(d.maxDepth), plait.Workers(d.workers),
		plait.Spill(d.spillDir, *cmp.Or(d.maxSpill, new(int64(engine.DefaultMaxSpill)))),
		plait.ImportDir(d.importDir),
	}
	if d.allowURLs {
		options = append(options, plait.AllowURLs(download))
	}
	if !d.startsEmpty {
		options = append(options, plait.MustExistToRead())
	}
	if d.readOnly {
		options = append(options, plait.ReadOnly())
	}
	if d.noSync {
		options = append(options, plait.NoSync())
	}
	if isPostgres(name) {
		return d.openRemote(cmd, name, options)
	}
	if d.graphFile != "" {
		return nil, status.New(status.InvalidArgument, needlessGraph)
	}
	return plait.Open(name, options...)
}

func (d *database) openRemote(cmd *cobra.Command, url string, options []plait.Option) (*plait.DB, error) {
	store, err := openPostgres(cmd, url, d.graphFile)
	if err != nil {
		return nil, err
	}
	return plait.OpenStore(store, options...)
}

// use opens the database, calls do, and closes it.
func (d *database) use(cmd *cobra.Command, name string, do func(*plait.DB) error) error {
	db, err := d.open(cmd, name)
	if err != nil {
		return err
	}
	err = do(db)
	return cmp.Or(err, db.Close())
}
