package builtin

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// onItems makes a function of each item of a list from one of a single value, which is its first argument.
func onItems(f *catalog.Function) *catalog.Function {
	return function(f.Name, func(env catalog.Env, args values) (value.Value, error) {
		if args[0].Kind() != value.KindList {
			return f.Call(env, args)
		}
		results, own := make(values, args[0].Len()), slices.Clone(args)
		for i := range results {
			var err error
			own[0] = args[0].Item(i)
			if results[i], err = f.Call(env, own); err == nil {
				err = env.Context().Err()
			}
			if err != nil {
				return args[0], err
			}
		}
		return value.List(results), reserve(env, value.List(results))
	})
}

// OnStrings makes a step of a function whose first argument is a string. Null stays null. With local scope it also takes a list of them.
func OnStrings(step string, local bool, f *catalog.Function) *catalog.Function {
	refusal := "the " + step + "() step can only take string as argument, not %s"
	if local {
		refusal = "the " + step + "(local) step can only take string or list of strings, not %s"
	}
	checked := function(step, func(env catalog.Env, args values) (value.Value, error) {
		switch args[0].Kind() {
		case value.KindNull:
			return args[0], nil
		case value.KindString:
			return f.Call(env, args)
		default:
			return args[0], status.New(status.InvalidValueType, refusal, args[0].Kind())
		}
	})
	if local {
		return onItems(checked)
	}
	return checked
}

// Substring is the characters of a string between two positions, which count from the end if they are negative.
var Substring = pure("substring", func(args values) value.Value {
	s := args[0].Str()
	length := int64(utf8.RuneCountInString(s))
	offset := func(position int64) int {
		if position < 0 {
			position += length
		}
		for at := range s {
			if position--; position < 0 {
				return at
			}
		}
		return len(s)
	}
	from := offset(args[1].Int())
	return value.String(s[from:max(from, offset(args[2].Int()))])
})

// Replace is GQL's replace, except that it changes nothing if what it looks for is empty, or an argument is null.
func Replace(replace *catalog.Function) *catalog.Function {
	return function("replace", func(env catalog.Env, args values) (value.Value, error) {
		if args[1].Str() == "" || args[2].IsNull() {
			return args[0], nil
		}
		return replace.Call(env, args)
	})
}

// Split is GQL's split, except that only the last part may be empty, and that a null separator means white space.
func Split(split *catalog.Function) *catalog.Function {
	return function("split", func(env catalog.Env, args values) (value.Value, error) {
		if args[1].IsNull() || args[0].Str() == "" {
			words := value.List(collect.Map(strings.Fields(args[0].Str()), value.String))
			return words, reserve(env, words)
		}
		all, err := split.Call(env, args)
		var parts values
		for i, part := range all.List() {
			if part.Str() != "" || i == all.Len()-1 {
				parts = append(parts, part)
			}
		}
		return value.List(parts), err
	})
}

// Reverse is GQL's reverse for a string or a list, and leaves any other value as it is.
func Reverse(reverse *catalog.Function) *catalog.Function {
	return function("reverse", func(env catalog.Env, args values) (value.Value, error) {
		if args[0].Kind() != value.KindString && args[0].Kind() != value.KindList {
			return args[0], nil
		}
		return reverse.Call(env, args)
	})
}

// join writes the values that are not null, with a separator between them.
func join(env catalog.Env, parts values, separator string) (value.Value, error) {
	w, before := &javaWriter{env: env}, ""
	for _, part := range parts {
		if !part.IsNull() {
			w.text(before)
			w.value(part)
			before = separator
		}
	}
	return value.String(w.out.String()), w.err
}

// Functions that join strings.
var (
	// Concat joins strings, leaving out nulls. It is null if they all are.
	Concat = function("concat", func(env catalog.Env, args values) (value.Value, error) {
		isNull := true
		for _, part := range args {
			if !part.IsNull() && part.Kind() != value.KindString {
				return part, status.New(status.InvalidValueType, "string concat() can only take string as argument, not %s", part.Kind())
			}
			isNull = isNull && part.IsNull()
		}
		if isNull {
			return value.Null(), nil
		}
		return join(env, args, "")
	})
	// Conjoin joins the items of a list, with a separator.
	Conjoin = function("conjoin", func(env catalog.Env, args values) (value.Value, error) {
		if err := checkIncomingList("conjoin", args[0]); err != nil {
			return args[0], err
		}
		return join(env, args[0].List(), args[1].Str())
	})
	// Format joins values of any type.
	Format = function("format", func(env catalog.Env, args values) (value.Value, error) { return join(env, args, "") })
)
