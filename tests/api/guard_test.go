package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
)

func TestZeroDivisorFailsOnlyWhereARowReachesIt(t *testing.T) {
	db := open(t)
	run(t, db, `FOR i IN range(1, 200) INSERT (:N {i: i})`)
	for _, match := range []string{
		`(a:N), (b:N) WHERE a.i + b.i < 0 AND a.i % $zero = b.i`,
		`(a:N), (b:N) WHERE a.i + b.i < 0 AND a.i / 0 = b.i`,
	} {
		t.Run(match, func(t *testing.T) {
			got, err := plait.One[[]int](t.Context(), db, `MATCH `+match+` RETURN [count(*), $zero]`, plait.Named("zero", 0))
			require.NoError(t, err)
			assert.Equal(t, []int{0, 0}, got)
		})
	}
	_, err := plait.One[int](t.Context(), db, `MATCH (a:N) WHERE a.i = 2 / $zero RETURN count(*)`, plait.Named("zero", 0))
	require.ErrorContains(t, err, "division by zero")
}
