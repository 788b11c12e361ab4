package lower

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/abort"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/parser/gremlin"
)

// usage says what some steps ask of traversers, so that nothing else is carried.
// A place is that of the last step to ask, or 0; a step in a repeat() or a match() counts as at its end.
type usage struct {
	labels map[string]int
	// given has the labels that some step gives.
	given map[string]bool
	// anyLabel is for a label that is only known at run time.
	anyLabel, path, loops int
	// histories has the labels of which more than the last object is asked for.
	histories              map[string]bool
	anyHistory, pathLabels bool
	tokenKeys              bool
	// properties says that some objects are properties.
	properties bool

	// effects has the first step to write each side effect, or else its withSideEffect(), and lazy those that are written a traverser at a time.
	effects  map[string]*step
	lazy     map[string]bool
	hasState bool

	reads   []logical.NameUse
	written map[logical.NameUse]bool
	// writesAnyName is set if only a run can tell which names are written.
	writesAnyName bool
}

// Labels that cannot be written, since they start with a zero byte.
const (
	// previousVertex is what otherV() looks for.
	previousVertex = "\x00vertex"
	// sackLabel is the sack, and countsLabel says whether that counts when sacks are merged.
	sackLabel   = "\x00sack"
	countsLabel = "\x00counts"
)

func isHiddenLabel(name string) bool { return strings.HasPrefix(name, "\x00") }

func (l *lowerer) analyze(steps []*step) *usage {
	u := &usage{
		labels: map[string]int{}, given: map[string]bool{}, histories: map[string]bool{},
		effects: map[string]*step{}, lazy: map[string]bool{}, written: map[logical.NameUse]bool{},
	}
	u.visit(steps, 0, false)
	if l.settings.sackMerger() != "" {
		u.labels[countsLabel] = u.labels[sackLabel]
	}
	return u
}

// visit notes steps. loopEnd is the end of the outermost repeat() or match() around them, and apart is set if they run for each traverser by itself.
func (u *usage) visit(steps []*step, loopEnd int, apart bool) {
	for _, s := range steps {
		u.noteTraverser(s, max(s.first, loopEnd))
		u.noteEffect(s, apart)
		u.noteNames(s)
		inner := loopEnd
		if s.name == "repeat" || s.name == "match" {
			inner = max(inner, s.last+1)
		}
		branches := s.globalChildren()
		for _, child := range s.children() {
			isGlobal := len(child) > 0 && slices.ContainsFunc(branches, func(branch []*step) bool { return len(branch) > 0 && branch[0] == child[0] })
			u.visit(child, inner, apart || !isGlobal)
		}
	}
}

func (u *usage) noteTraverser(s *step, at int) {
	for _, name := range s.labels {
		u.given[name] = true
	}
	isHistory := s.name == "select" && len(s.args) > 0 && s.args[0].isToken("first", "all", "mixed")
	for _, name := range s.keysRead() {
		u.labels[name], u.histories[name] = at, u.histories[name] || isHistory
	}
	switch s.name {
	case "select":
		if slices.ContainsFunc(s.args, arg.isTraversal) {
			u.anyLabel, u.anyHistory = at, u.anyHistory || isHistory
		}
	case "path", "simplePath", "cyclicPath":
		selectsKeys := s.next != nil && s.next.name == "select" && slices.ContainsFunc(s.next.args, func(a arg) bool { return a.isToken("keys") })
		u.path, u.pathLabels = at, u.pathLabels || selectsKeys || len(s.mods) > len(s.modulators("by"))
	case "tree":
		u.path = at
	case "sack":
		u.labels[sackLabel] = at
	case "barrier":
		if len(s.args) == 1 && s.args[0].isToken("normSack") {
			u.labels[sackLabel] = at
		}
	case "properties", "propertyMap":
		u.properties = true
	case variableStep, bindStep:
		u.given[s.args[0].Value.Str()] = true
	case "loops":
		u.loops = at
	case "otherV":
		u.labels[previousVertex] = at
	case "valueMap", "elementMap":
		u.tokenKeys = true
	}
}

// keysRead returns the names that a step looks up among a map's keys, the side effects and the labels.
func (s *step) keysRead() (names []string) {
	var add func(a gremlin.Arg)
	add = func(a gremlin.Arg) {
		if (arg{Arg: a}).isString() {
			names = append(names, a.Value.Str())
		}
		for _, item := range a.Value.List() {
			add(gremlin.Arg{Value: item})
		}
		if a.Kind == gremlin.Predicate {
			for _, operand := range a.Steps.Args {
				add(operand)
			}
		}
	}
	var args []arg
	switch s.name {
	case "select", "dedup", "where", fromLabelStep, noteStep, variableStep, bindStep:
		args = s.args
	case "math":
		_, names = s.formula()
	case "format":
		_, names = s.template()
	case "addE":
		for _, mod := range slices.Concat(s.modulators("from"), s.modulators("to")) {
			args = append(args, mod.args...)
		}
	}
	for _, a := range args {
		add(a.Arg)
	}
	return names
}

// effectName returns the name of the side effect that a step writes, if it writes one.
func (s *step) effectName() string {
	switch s.name {
	case "aggregate", "store", "group", "groupCount", "tree":
		if _, args := s.scoped(); len(args) > 0 {
			s.need(len(args) == 1 && args[0].Value.Str() != "")
			return args[0].Value.Str()
		}
	}
	return ""
}

func (u *usage) noteEffect(s *step, apart bool) {
	name := s.effectName()
	u.hasState = u.hasState || name != "" || s.name == "fail" || s.isProgram() || len(s.args) > 0 && s.args[0].Kind == gremlin.Code
	if s.name == "withSideEffect" {
		u.effects[s.args[0].Value.Str()] = s
	}
	if name == "" {
		return
	}
	isList := func(s *step) bool { return s.name == "aggregate" || s.name == "store" }
	switch first := u.effects[name]; {
	case first == nil || first.name == "withSideEffect":
		u.effects[name] = s
	case first.name != s.name && (!isList(first) || !isList(s)):
		abort.At(s.pos, status.InvalidArgument, "%s() cannot add to the side effect %q, which %s() makes", s.name, name, first.name)
	}
	u.lazy[name] = u.lazy[name] || apart || !s.isBarrier()
}

// isWatched reports whether a side effect that is written a traverser at a time is read on the way.
func (u *usage) isWatched() bool {
	for name, lazy := range u.lazy {
		if lazy && (u.labels[name] > 0 || u.anyLabel > 0) {
			return true
		}
	}
	return false
}

// touchesLazyEffect reports whether a step reads or writes such a side effect.
func (u *usage) touchesLazyEffect(s *step) bool {
	return u.lazy[s.effectName()] || slices.ContainsFunc(s.keysRead(), func(name string) bool { return u.lazy[name] })
}

func (u *usage) needsLabel(name string, after int) bool {
	return u.labels[name] > after || u.anyLabel > after && !isHiddenLabel(name)
}

// noteNames notes the labels, edge types and keys that a step looks for or writes, for warnings of unknown ones.
func (u *usage) noteNames(s *step) {
	note := func(kind logical.NameKind, writes bool, args ...arg) {
		for _, a := range args {
			if use := (logical.NameUse{Kind: kind, Name: a.Value.Str()}); a.isString() && writes {
				u.written[use] = true
			} else if use.Pos = s.pos; a.isString() {
				u.reads = append(u.reads, use)
			}
		}
	}
	switch n := len(s.args); s.name {
	case "out", "in", "both", "outE", "inE", "bothE":
		note(logical.TypeName, false, s.args...)
	case "values", "properties":
		note(logical.KeyName, false, s.args...)
	case "has":
		if n > 1 {
			note(logical.KeyName, false, s.args[n-2])
		}
	case "mergeV", "mergeE", "pageRank", "peerPressure", "connectedComponent":
		u.writesAnyName = true
	case "addE":
		note(logical.TypeName, true, s.args...)
	case "property":
		note(logical.KeyName, true, s.args...)
	}
	for _, mod := range s.modulators("property") {
		u.noteNames(mod)
	}
}

// unwritten returns the first mention of each name that is looked for and not written.
func (u *usage) unwritten() []logical.NameUse {
	return slices.DeleteFunc(u.reads, func(use logical.NameUse) bool {
		use.Pos = status.Position{}
		skip := u.written[use] || u.writesAnyName
		u.written[use] = true
		return skip
	})
}
