package importtest

import (
	"flag"
	"testing"

	"github.com/stretchr/testify/require"
)

// LimitMinimizing keeps the fuzzer fuzzing, unless -fuzzminimizetime is given. By default it shrinks each input that
// reaches new code for up to a minute, trying every range of its bytes. With inputs as long as a file, that takes all its time.
func LimitMinimizing(f *testing.F) {
	const name = "test.fuzzminimizetime"
	given := false
	flag.Visit(func(set *flag.Flag) { given = given || set.Name == name })
	if !given {
		require.NoError(f, flag.Set(name, "20x"))
	}
}
