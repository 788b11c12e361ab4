package sqlgen

import "github.com/plaitdb/plait/storage/postgres/internal/sqltype"

// Setting is one of the server's, with a value. An empty one stands for the connection's own.
type Setting struct{ Name, Value string }

var (
	noHashJoins    = Setting{"enable_hashjoin", "off"}
	noMergeJoins   = Setting{"enable_mergejoin", "off"}
	noNestedLoops  = Setting{"enable_nestloop", "off"}
	noWorkers      = Setting{"max_parallel_workers_per_gather", "0"}
	joinsAsWritten = Setting{"join_collapse_limit", "1"}
)

// workersFor returns the settings for hash joins that read and make so many rows.
func workersFor(rows float64) []Setting {
	// For fewer, parallel workers take longer to start, and to share or repeat their hashes, than they save.
	const worthwhile = 1_000_000
	if rows < worthwhile {
		return []Setting{noWorkers}
	}
	return nil
}

// Statement returns the one that makes the setting for the transaction, if the server has it.
func (to Setting) Statement() (s Statement) {
	name, value := s.parameter(sqltype.Parameter{Text: to.Name}, "text"), s.parameter(sqltype.Parameter{Text: to.Value}, "text")
	s.SQL = "SELECT pg_catalog.set_config(" + name + ", nullif(" + value + ", ''), true) WHERE pg_catalog.current_setting(" + name + ", true) IS NOT NULL"
	return s
}
