package computer

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/value"
)

// commonOptions are the options that choose the subgraph.
var commonOptions = []string{"nodes", "edges", "direction", "weight"}

// Options is the map that a call was given. An option that is null counts as absent.
type Options struct{ settings value.Value }

func (o Options) allow(names []string) {
	for _, entry := range o.settings.Entries() {
		if name := entry.Key.Text(); !slices.Contains(names, name) {
			hint := suggest.Hint(name, names)
			if hint == "" {
				hint = "; the options are " + strings.Join(names, ", ")
			}
			Fail(status.InvalidArgument, "there is no option %s%s", name, hint)
		}
	}
}

// Get returns an option as it is.
func (o Options) Get(name string) value.Value {
	v, _ := o.settings.Get(name)
	return v
}

// Has reports whether an option is given.
func (o Options) Has(name string) bool { return !o.Get(name).IsNull() }

// typed returns an option that is null or of one of some kinds, which wanted describes.
func (o Options) typed(name, wanted string, kinds ...value.Kind) value.Value {
	v := o.Get(name)
	if !v.IsNull() && !slices.Contains(kinds, v.Kind()) {
		Fail(status.InvalidValueType, "the option %s must be %s, not %s", name, wanted, v.Kind())
	}
	return v
}

// Int returns an integer that is at least least.
func (o Options) Int(name string, fallback, least int64) int64 {
	v := catalog.IntIfWhole(o.typed(name, "an integer", value.KindInt, value.KindFloat))
	switch {
	case v.IsNull():
		return fallback
	case v.Kind() != value.KindInt:
		Fail(status.InvalidValueType, "the option %s must be an integer, not %s", name, v)
	case v.Int() < least:
		Fail(status.InvalidArgument, "the option %s must be at least %d, not %s", name, least, v)
	}
	return v.Int()
}

// Float returns a number from least to most.
func (o Options) Float(name string, fallback, least, most float64) float64 {
	v := o.typed(name, "a number", value.KindInt, value.KindFloat)
	if v.IsNull() {
		return fallback
	}
	if f := v.Float(); f >= least && f <= most {
		return f
	}
	Fail(status.InvalidArgument, "the option %s must be from %g to %g, not %s", name, least, most, v)
	return 0
}

// Key returns an option that names a property.
func (o Options) Key(name string) string {
	return o.typed(name, "the name of a property", value.KindString).Str()
}

// Choice returns the position of an option among some words, in any case. The first is the default.
func (o Options) Choice(name string, words ...string) int {
	v := o.typed(name, "a string", value.KindString)
	if v.IsNull() {
		return 0
	}
	at := slices.Index(words, strings.ToLower(v.Str()))
	if at < 0 {
		Fail(status.InvalidArgument, "the option %s must be one of %s, not %s", name, strings.Join(words, ", "), v)
	}
	return at
}

// items returns the items of a list, or else the option alone. Each must be of one of some kinds.
func (o Options) items(name, wanted string, kinds ...value.Kind) []value.Value {
	items := []value.Value{o.Get(name)}
	if items[0].Kind() == value.KindList {
		items = items[0].List()
	}
	for _, item := range items {
		if !slices.Contains(kinds, item.Kind()) {
			Fail(status.InvalidValueType, "the option %s takes %s, not %s", name, wanted, item.Kind())
		}
	}
	return items
}
