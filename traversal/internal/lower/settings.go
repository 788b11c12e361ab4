package lower

import (
	"github.com/plaitdb/plait/parser/gremlin"
	"github.com/plaitdb/plait/value"
)

// settings is what the steps before a traversal's source say.
type settings struct {
	// sack is the withSack(), or nil, and seeds has each withSideEffect() by its name.
	sack        *step
	seeds       map[string]*step
	withoutBulk bool
}

// settingsOf reads the settings at the start of a traversal. Of two for one thing, the later counts.
func settingsOf(steps []*step) settings {
	all := settings{seeds: map[string]*step{}}
	for _, s := range steps {
		switch s.name {
		case "withSack":
			s.needValueAndOperator(s.args)
			all.sack = s
		case "withSideEffect":
			s.need(len(s.args) > 0 && s.args[0].isString() && s.args[0].Value.Str() != "")
			s.needValueAndOperator(s.args[1:])
			all.seeds[s.args[0].Value.Str()] = s
		case "withBulk":
			s.need(len(s.args) == 1 && s.args[0].Kind == gremlin.Literal && s.args[0].Value.Kind() == value.KindBool)
			all.withoutBulk = !s.args[0].Value.Bool()
		case "withComputer", "withPath":
			s.need(len(s.args) == 0)
		}
	}
	return all
}

func (s *step) needValueAndOperator(args []arg) {
	if s.need(len(args) > 0 && len(args) <= 2 && args[0].isValue()); len(args) == 2 {
		s.operator(args[1])
	}
}

// sackMerger returns the operator that merges sacks, or nothing.
func (all settings) sackMerger() string {
	if all.sack == nil || len(all.sack.args) < 2 {
		return ""
	}
	return all.sack.args[1].Name
}

// reducer returns the operator by which aggregate() adds to a side effect.
func (all settings) reducer(name string) string {
	if s := all.seeds[name]; s != nil && len(s.args) == 3 {
		return s.args[2].Name
	}
	return "addAll"
}
