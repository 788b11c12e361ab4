package api_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The sessions share each statement's plan, which the first of them makes.
func TestTimeZoneStaysInItsSession(t *testing.T) {
	db := openWithProcedures(t)
	run(t, db, `CREATE GRAPH g ANY`)
	run(t, db, `CREATE INDEX FOR (e:Event) ON (e.at)`)
	run(t, db, `FOR h IN range(0, 23) INSERT (:Event {at: datetime({year: 2024, hour: h}), hour: h})`)
	// Each gives the hour in UTC of noon in the session's zone.
	inUTC := func(instant string) string { return `datetime({datetime: ` + instant + `, timezone: 'Z'})` }
	noon := inUTC(`datetime('2024-01-01T12:00')`)
	hour := noon + `.hour`
	for _, text := range []string{
		`RETURN ` + hour,
		`MATCH (e:Event {at: ` + noon + `}) RETURN e.hour`,
		`MATCH (e:Event) WHERE e.at < ` + inUTC(`CAST('2024-01-01T12:00' AS ZONED DATETIME)`) + ` RETURN count(*)`,
		`MATCH (e:Event) WHERE e.at IN [` + inUTC(`datetime({year: 2024, hour: 12})`) + `] RETURN e.hour`,
		`FOR i IN range(1, ` + hour + `) RETURN count(*)`,
		`CALL { MATCH (e:Event) RETURN e LIMIT ` + hour + ` } RETURN count(*)`,
		`USE g LET h = ` + hour + ` USE home RETURN h`,
		`CALL { USE g RETURN ` + hour + ` AS h } RETURN h`,
		`CALL my.read("RETURN ` + hour + `", 0) YIELD v RETURN v`,
		`CALL my.write("INSERT (n {h: ` + hour + `}) RETURN n.h", 0) YIELD v RETURN v`,
		`CALL () { INSERT (n {h: ` + hour + `}) RETURN n.h AS h } IN TRANSACTIONS RETURN h`,
	} {
		for _, offset := range []int{3, 0, -5, 3} {
			session := db.Session()
			if offset != 0 {
				run(t, session, fmt.Sprintf(`SESSION SET TIME ZONE '%+03d:00'`, offset))
			}
			assert.Equal(t, fmt.Sprint(12-offset), run(t, session, text), text)
			assert.Equal(t, "12", run(t, db, text), text)
			require.NoError(t, session.Close())
		}
	}
}

func TestPreparedStatementFollowsTheTimeZone(t *testing.T) {
	session := open(t).Session()
	defer session.Close()
	stmt, err := session.Prepare(t.Context(), `RETURN time('12:00').offset`)
	require.NoError(t, err)
	for _, zone := range []string{"Z", "+02:00", "-07:00"} {
		run(t, session, `SESSION SET TIME ZONE $1`, zone)
		rows, err := stmt.Query(t.Context())
		require.NoError(t, err)
		assert.Equal(t, []string{"'" + zone + "'"}, lines(rows))
	}
}
