// Package catalog is where named things are declared and found: functions, procedures, kinds of
// index, and the parts of a hyperedge. The built-in functions and procedures are listed in
// catalog/functions. It is not offered to users.
package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
)

// Registry has the functions and procedures of one database. It is safe for concurrent use.
// A name changes its meaning only when it is registered over one of a fallback.
type Registry struct {
	Functions  Namespace[*Function]
	Procedures Namespace[*Procedure]
	// LoadCSV is what the clause calls, with its URL, whether it has headers, and its delimiter.
	// It yields a row, its line number and its file.
	LoadCSV *Procedure
}

// NewRegistry returns a registry that starts with the entries of builtin, which may be nil.
func NewRegistry(builtin *Registry) *Registry {
	r := &Registry{Functions: Namespace[*Function]{noun: "function"}, Procedures: Namespace[*Procedure]{noun: "procedure"}}
	if builtin != nil {
		r.Functions.builtin, r.Procedures.builtin = builtin.Functions.registered, builtin.Procedures.registered
	}
	return r
}

// WithFallback gives r the entries of another registry, which never changes, and returns r. Unlike
// built-in names, a program may register these as its own, so adding one breaks no program.
func (r *Registry) WithFallback(fallback *Registry) *Registry {
	r.Functions.addFallback(&fallback.Functions)
	r.Procedures.addFallback(&fallback.Procedures)
	return r
}

func (n *Namespace[T]) addFallback(other *Namespace[T]) {
	n.fallbacks = append(n.fallbacks, other.registered)
	if other.Advise != nil {
		n.Advise = other.Advise
	}
}

// Named is a function or a procedure.
type Named interface {
	// names returns its name and aliases, and whether they may be shown to users.
	names() (all []string, listed bool)
}

// Namespace finds functions, or procedures, by name. It ignores case.
type Namespace[T Named] struct {
	// Advise, if not nil, says what to use in place of an unknown name. It returns "" if it cannot.
	Advise func(name string) string

	noun string
	// builtin and fallbacks are shared by all databases, and never change.
	builtin    map[string]T
	fallbacks  []map[string]T
	mu         sync.RWMutex
	registered map[string]T
}

// Register adds an entry, unless its name or an alias is taken.
func (n *Namespace[T]) Register(entry T) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	names, _ := entry.names()
	for _, name := range names {
		if _, taken := n.builtin[strings.ToLower(name)]; taken {
			return status.New(status.InvalidArgument, "%s is a built-in %s", name, n.noun)
		}
		if _, taken := n.registered[strings.ToLower(name)]; taken {
			return status.New(status.InvalidArgument, "a %s named %s is registered already", n.noun, name)
		}
	}
	if n.registered == nil {
		n.registered = map[string]T{}
	}
	for _, name := range names {
		n.registered[strings.ToLower(name)] = entry
	}
	return nil
}

// Find returns the entry that has a name or an alias.
func (n *Namespace[T]) Find(name string) (T, bool) {
	name = strings.ToLower(name)
	if entry, ok := n.builtin[name]; ok {
		return entry, true
	}
	n.mu.RLock()
	defer n.mu.RUnlock()
	entry, ok := n.registered[name]
	for i := 0; !ok && i < len(n.fallbacks); i++ {
		entry, ok = n.fallbacks[i][name]
	}
	return entry, ok
}

// Hint returns the end of a message about an unknown name, which may be empty.
func (n *Namespace[T]) Hint(name string) string {
	if n.Advise != nil {
		if advice := n.Advise(name); advice != "" {
			return "; " + advice
		}
	}
	return suggest.Hint(name, n.Names())
}

// Names lists, sorted, the names and aliases of the entries that are not hidden.
func (n *Namespace[T]) Names() (all []string) {
	n.mu.RLock()
	defer n.mu.RUnlock()
	for _, entries := range append([]map[string]T{n.builtin, n.registered}, n.fallbacks...) {
		for _, entry := range entries {
			if names, listed := entry.names(); listed {
				all = append(all, names...)
			}
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
