package functions

import (
	"regexp"
	resyntax "regexp/syntax"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/value"
)

const (
	maxCachedPatterns = 256
	maxCachedLength   = 4096
	// quickMatch is the product of a text's and a pattern's lengths that is matched without a look at the context.
	quickMatch = 1 << 16
)

var (
	patterns     sync.Map // source to *regexp.Regexp
	patternCount atomic.Int32
	// unicodeFlag finds Java's u among leading flags; here case is always folded by Unicode.
	unicodeFlag = regexp.MustCompile(`^\(\?([ims]*)u([ims]*)\)`)
)

// matches is s =~ pattern: whether the whole of s matches. It is null unless both are strings.
func matches(env catalog.Env, args []value.Value) (value.Value, error) {
	if args[0].Kind() != value.KindString || args[1].Kind() != value.KindString {
		return value.Null(), nil
	}
	s, source := args[0].Str(), args[1].Str()
	pattern, err := compile(source)
	if err != nil {
		return badArgument("%.80q is not a regular expression in RE2 syntax: %.200v", source, err)
	}
	if len(s)*len(source) <= quickMatch {
		return value.Bool(pattern.MatchString(s)), nil
	}
	matched := pattern.MatchReader(cancelableReader{env.Context(), strings.NewReader(s)})
	return value.Bool(matched), canceled(env)
}

func compile(source string) (*regexp.Regexp, error) {
	if cached, ok := patterns.Load(source); ok {
		return cached.(*regexp.Regexp), nil
	}
	// Parsing first stops a source such as "a)|(b" from escaping the anchors.
	parsed, err := resyntax.Parse(unicodeFlag.ReplaceAllString(source, "(?$1$2)"), resyntax.Perl)
	if err != nil {
		return nil, err
	}
	pattern, err := regexp.Compile(`\A(?:` + parsed.String() + `)\z`)
	if err != nil || len(source) > maxCachedLength {
		return pattern, err
	}
	if patternCount.Add(1) > maxCachedPatterns {
		patternCount.Store(0)
		patterns.Clear()
	}
	patterns.Store(strings.Clone(source), pattern)
	return pattern, nil
}
