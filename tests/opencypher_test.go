package tests

import (
	"testing"

	"github.com/plaitdb/plait/tests/internal/suite"
	"github.com/plaitdb/plait/tests/internal/tck"
)

// knownOpenCypherFailures gives the reason for each scenario that cannot pass. The manual lists them too.
var knownOpenCypherFailures = map[string]string{
	"Temporal2 [6] Should parse date time with named time zone from string #5": "it needs a time zone database that gives Stockholm the history of Berlin",
}

func TestOpenCypherSuite(t *testing.T) {
	dir := suite.Dir(t, "opencypher")
	suite.Run(t, dir, knownOpenCypherFailures, func(scenario suite.Scenario) error {
		return tck.Run(t.Context(), dir, scenario)
	})
}
