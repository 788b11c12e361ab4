package oracle

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/plaitdb/plait/value"
)

func TestFloatsThatDifferByRoundingAreSpelledAlike(t *testing.T) {
	for _, s := range []spelling{{loose: true}, {}} {
		spell := func(f float64) string { return s.row([]value.Value{value.Float(f)}) }
		assert.Equal(t, spell(1), spell(math.Nextafter(1, 0)))
		assert.Equal(t, spell(0), spell(-1e-17))
		assert.NotEqual(t, spell(1), spell(1.001))
	}
}
