package oracle

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/optimizer"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/tests/internal/generate"
	"github.com/plaitdb/plait/tests/internal/reference"
)

// Native is one graph in several of Plait's own stores, each open under several settings.
type Native struct {
	// Graph is what the stores hold.
	Graph *reference.Graph
	// Chosen has a target for each store, with the plans that users get.
	Chosen []Target

	random *rand.Rand
	stores []namedStore
	opened []*paged.Store
	// varied keeps the other targets by name, so that they keep their plans.
	varied map[string]Target
	// shuffles are the seeds of random plans.
	shuffles [4]uint64
}

type namedStore struct {
	name string
	storage.Store
}

// OpenNative copies a graph into stores, of which one is a file in dir. The seed varies their settings.
func OpenNative(ctx context.Context, graph *reference.Graph, dir string, seed uint64) (_ *Native, err error) {
	n := &Native{Graph: graph, random: rand.New(rand.NewPCG(seed, 0)), varied: map[string]Target{}}
	if n.stores, err = n.openStores(ctx, filepath.Join(dir, "graph.plait"), n.random); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	for _, store := range n.stores {
		n.Chosen = append(n.Chosen, store.target(engine.Config{Workers: 2}))
	}
	// The last has no statistics to plan by.
	n.Chosen[len(n.Chosen)-1].Polls = 100_000
	for i := range n.shuffles {
		n.shuffles[i] = n.random.Uint64() | 1
	}
	return n, nil
}

func (s namedStore) target(config engine.Config) Target {
	db, err := engine.OpenStore(s.Store, config)
	if err != nil {
		panic(err) // Only a wrong config is refused.
	}
	_, writable := s.Store.(storage.Writable)
	return Target{Name: s.describe(config), DB: (*plait.DB)(db), ReadOnly: !writable}
}

func (s namedStore) describe(config engine.Config) string {
	return fmt.Sprintf("%s, %d workers, memory limit %d, %+v", s.name, config.Workers, config.MaxMemory, config.Tuning)
}

// Varied returns other targets for a query: three with random plans, and for each
// optimizer rule that shapes its plan on one of the stores, one that lacks the rule.
// They have batches of 1, 3 or the usual size, and one worker or three.
func (n *Native) Varied(ctx context.Context, q generate.Query) []Target {
	var targets []Target
	add := func(store int, tuning engine.Tuning) {
		tuning.BatchSize = []int{0, 3, 0, 1}[n.random.IntN(4)]
		config := engine.Config{Workers: 1 + 2*n.random.IntN(2), MaxMemory: 4 << 20, Tuning: tuning}
		target, ok := n.varied[n.stores[store].describe(config)]
		if !ok {
			target = n.stores[store].target(config)
			target.Polls = 10_000
			if tuning.BatchSize == 0 {
				target.Polls = 1_000
			}
			n.varied[target.Name] = target
		}
		targets = append(targets, target)
	}
	anyStore := func() int {
		if q.Writes {
			return n.random.IntN(len(n.opened))
		}
		return n.random.IntN(len(n.stores))
	}
	for range 3 {
		add(anyStore(), engine.Tuning{Shuffle: n.shuffles[n.random.IntN(len(n.shuffles))]})
	}
	store := anyStore()
	used, err := RulesUsed(ctx, n.Chosen[store].DB, q.Statement)
	if err != nil {
		used = optimizer.Rules()
	}
	for _, rule := range used {
		add(store, engine.Tuning{Disabled: []string{rule}})
	}
	return targets
}

// Spilling returns a target whose memory limit is so tiny that its steps spill after a row or a few.
// Its batches are small, because a step spills only between them. Half such targets have random plans.
func (n *Native) Spilling() Target {
	tuning := engine.Tuning{BatchSize: []int{1, 3, 16}[n.random.IntN(3)], Shuffle: n.shuffles[0] * n.random.Uint64N(2)}
	config := engine.Config{Workers: 1 + 2*n.random.IntN(2), MaxMemory: []int64{16, 128, 2048}[n.random.IntN(3)], Tuning: tuning}
	store := n.stores[n.random.IntN(len(n.opened))]
	target, ok := n.varied[store.describe(config)]
	if !ok {
		target = store.target(config)
		target.Polls = 30_000
		n.varied[target.Name] = target
	}
	return target
}

// Sample returns so many of the targets, those required among them, or all for a count of 0.
func (n *Native) Sample(targets, required []Target, count int) []Target {
	if count == 0 {
		return targets
	}
	rest := slices.DeleteFunc(slices.Clone(targets), func(t Target) bool { return slices.Contains(required, t) })
	n.random.Shuffle(len(rest), func(i, j int) { rest[i], rest[j] = rest[j], rest[i] })
	return slices.Concat(required, rest[:min(len(rest), max(0, count-len(required)))])
}

// RulesUsed returns the rules that shape a statement's plan.
func RulesUsed(ctx context.Context, db *plait.DB, s generate.Statement) ([]string, error) {
	rows, err := db.Query(ctx, "EXPLAIN VERBOSE "+s.Text, s.Params)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return slices.DeleteFunc(optimizer.Rules(), func(rule string) bool {
		return !slices.ContainsFunc(rows.Plan().Notes, func(note string) bool { return strings.Contains(note, "rule "+rule+":") })
	}), nil
}

func (n *Native) openStores(ctx context.Context, path string, random *rand.Rand) ([]namedStore, error) {
	loaded, err := n.openStore(paged.Memory, paged.Options{}, func(s *paged.Store) error { return load(ctx, s, n.Graph) })
	if err != nil {
		return nil, err
	}
	delta, err := n.openStore(paged.Memory, paged.Options{CheckpointAfter: -1}, func(s *paged.Store) error {
		return write(ctx, s, n.Graph, indexes(random))
	})
	if err != nil {
		return nil, err
	}
	tiny := paged.Options{PageSize: 2 << random.IntN(4), NoSync: true, CheckpointAfter: 4}
	if _, err := n.openStore(path, tiny, func(s *paged.Store) error {
		return errors.Join(write(ctx, s, n.Graph, indexes(random)), s.Checkpoint(ctx), s.Close())
	}); err != nil {
		return nil, err
	}
	n.opened = n.opened[:2]
	reopened, err := n.openStore(path, tiny, func(*paged.Store) error { return nil })
	return []namedStore{
		{"pages with no indexes", loaded},
		{"the delta with indexes", delta},
		{fmt.Sprintf("a reopened file with indexes and pages of %d", tiny.PageSize), reopened},
		{"a graph with no traits", bareStore{loaded}},
	}, err
}

func (n *Native) openStore(path string, options paged.Options, fill func(*paged.Store) error) (*paged.Store, error) {
	store, err := paged.Open(path, options)
	if err != nil {
		return nil, err
	}
	n.opened = append(n.opened, store)
	return store, fill(store)
}

func indexes(random *rand.Rand) []paged.Definition {
	var all []paged.Definition
	for _, owner := range []string{"A", "B", "C", "R", "S"} {
		for _, keys := range [][]string{{"id"}, {"i"}, {"s"}, {"m"}, {"n"}, {"f"}, {"t"}, {"i", "t"}, {"i", "s"}, {"s", "m"}, {"m", "i"}} {
			if random.IntN(3) > 0 {
				all = append(all, paged.Definition{Edges: owner >= "R", Owners: []string{owner}, Keys: keys})
			}
		}
	}
	return all
}

// Commit makes a change, which has one outcome, to every store and to Graph.
func (n *Native) Commit(ctx context.Context, change generate.Statement) error {
	return n.Change(ctx, change, n.Chosen[:len(n.opened)]...)
}

// Begin returns one of Chosen inside a transaction, and what rolls that back, with Graph.
func (n *Native) Begin(ctx context.Context) (target Target, rollback func() error, err error) {
	target = n.Chosen[n.random.IntN(len(n.opened))]
	target.Name, target.ReadOnly = "an open transaction on "+target.Name, true
	target.Tx, err = target.DB.Begin(ctx)
	before := n.Graph
	return target, func() error {
		n.Graph = before
		return target.Tx.Rollback()
	}, err
}

// Change makes a change to Graph and to some targets.
func (n *Native) Change(ctx context.Context, change generate.Statement, targets ...Target) error {
	answer, err := reference.Run(n.Graph, change.Text, reference.Settings{Params: change.Params, Steps: maxSteps})
	if err != nil {
		return err
	}
	n.Graph = answer.Graph
	for _, target := range targets {
		if _, _, err := fetch(ctx, target.querier(), change); err != nil {
			return fmt.Errorf("%s\non %s: %w", change.Text, target.Name, err)
		}
	}
	return nil
}

// Close closes the stores.
func (n *Native) Close() error {
	var failures []error
	for _, store := range n.opened {
		failures = append(failures, store.Close())
	}
	return errors.Join(failures...)
}
