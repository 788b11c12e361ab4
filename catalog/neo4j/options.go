package neo4j

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/value"
)

// options is a map of settings. One that is null counts as absent.
type options struct{ settings value.Value }

// optionsIn fails if a map has a key other than some names, which spaces separate. No option is silently ignored.
func optionsIn(settings value.Value, names string) options {
	known := strings.Fields(names)
	for _, entry := range settings.Entries() {
		switch name := entry.Key.Text(); {
		case slices.Contains(known, name):
		case suggest.Hint(name, known) != "":
			unsupported("the option %s is not supported%s", name, suggest.Hint(name, known))
		default:
			unsupported("the option %s is not supported; the options are %s", name, strings.Join(known, ", "))
		}
	}
	return options{settings}
}

func (o options) get(name string) value.Value {
	v, _ := o.settings.Get(name)
	return v
}

// or returns an option, which must be of the kind of its default.
func (o options) or(name string, fallback value.Value) value.Value {
	v := o.get(name)
	switch {
	case v.IsNull():
		return fallback
	case fallback.Kind() == value.KindInt:
		v = catalog.IntIfWhole(v)
	}
	return expect(v, fallback.Kind(), "the option "+name)
}

func (o options) boolean(name string, fallback bool) bool {
	return o.or(name, value.Bool(fallback)).Bool()
}

func (o options) text(name, fallback string) string { return o.or(name, value.String(fallback)).Str() }

func (o options) strings(name string) []string {
	return stringsIn(o.or(name, emptyList), "an item of the option "+name)
}

// integer returns an option that is at least least.
func (o options) integer(name string, fallback, least int64) int64 {
	n := o.or(name, value.Int(fallback)).Int()
	if n < least {
		badArgument("the option %s cannot be %d", name, n)
	}
	return n
}
