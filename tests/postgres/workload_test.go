package postgres_test

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/bench/workload"
)

func readWorkload(t testing.TB) *workload.Workload {
	w, err := workload.LDBC("../../../shared", "snb-sf0.1")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("the shared workload is absent: %v", err)
	}
	require.NoError(t, err)
	return w
}

// socialFile is a file of the social network: nodes with labels, or edges of a type.
type socialFile struct {
	path, table string
	labels      []string
	// ends names the tables of an edge's ends, and properties has the other columns.
	ends       []string
	properties [][2]string
}

func socialFiles(t testing.TB, w *workload.Workload) (files []socialFile) {
	for _, file := range slices.Concat(w.Import.Nodes, w.Import.Edges) {
		f := socialFile{path: file.Path, table: strings.TrimSuffix(filepath.Base(file.Path), ".csv.gz"), labels: file.Labels}
		if file.Type != "" {
			f.labels = []string{file.Type}
		}
		header, err := f.open(t).ReadString('\n')
		require.NoError(t, err)
		for column := range strings.SplitSeq(strings.TrimSpace(header), "|") {
			switch name, kind, _ := strings.Cut(column, ":"); {
			case name == "":
				f.ends = append(f.ends, kind[strings.Index(kind, "(")+1:len(kind)-1])
			case kind == "STRING":
				f.properties = append(f.properties, [2]string{name, "text"})
			default:
				f.properties = append(f.properties, [2]string{name, "int8"})
			}
		}
		files = append(files, f)
	}
	return files
}

func (f socialFile) open(t testing.TB) *bufio.Reader {
	file, err := os.Open(f.path)
	require.NoError(t, err)
	t.Cleanup(func() { _ = file.Close() })
	unzipped, err := gzip.NewReader(file)
	require.NoError(t, err)
	return bufio.NewReader(unzipped)
}

// loadSocial makes a table of each file, with keys and an index on each end, and returns their graph's definition.
func loadSocial(s *site, files []socialFile) string {
	s.run("")
	conn := s.connect()
	var vertices, edges []string
	for _, f := range files {
		var columns, names []string
		if f.ends != nil {
			columns = []string{"src int8", "dst int8"}
		}
		for _, p := range f.properties {
			columns, names = append(columns, p[0]+" "+p[1]), append(names, p[0])
		}
		s.run(fmt.Sprintf("CREATE TABLE %s (%s)", f.table, strings.Join(columns, ", ")))
		_, err := conn.PgConn().CopyFrom(s.t.Context(), f.open(s.t), "COPY "+f.table+` FROM STDIN (FORMAT csv, HEADER, DELIMITER '|', QUOTE E'\b')`)
		require.NoError(s.t, err)
		labels := " LABEL " + strings.Join(f.labels, " LABEL ") + " NO PROPERTIES"
		if names != nil {
			labels = strings.Replace(labels, "NO PROPERTIES", "PROPERTIES ("+strings.Join(names, ", ")+")", 1)
		}
		if f.ends == nil {
			s.add("ALTER TABLE %s ADD PRIMARY KEY (id)", f.table)
			vertices = append(vertices, f.table+" KEY (id)"+labels)
		} else {
			s.add("ALTER TABLE %s ADD PRIMARY KEY (src, dst); CREATE INDEX ON %[1]s (dst)", f.table)
			edges = append(edges, fmt.Sprintf("%s KEY (src, dst) SOURCE KEY (src) REFERENCES %s (id) DESTINATION KEY (dst) REFERENCES %s (id)%s", f.table, f.ends[0], f.ends[1], labels))
		}
	}
	s.run("")
	s.vacuum()
	return "CREATE PROPERTY GRAPH social VERTEX TABLES (" + strings.Join(vertices, ", ") + ") EDGE TABLES (" + strings.Join(edges, ", ") + ")"
}

func addForeignKeys(s *site, files []socialFile) {
	for _, f := range files {
		if f.ends != nil {
			s.add("ALTER TABLE %s ADD FOREIGN KEY (src) REFERENCES %s, ADD FOREIGN KEY (dst) REFERENCES %s", f.table, f.ends[0], f.ends[1])
		}
	}
	s.run("")
}

func TestWorkloadGivesTheEmbeddedAnswers(t *testing.T) {
	if os.Getenv("PLAIT_SLOW") == "" {
		t.Skip("it takes about a minute: set PLAIT_SLOW=1")
	}
	w, s := readWorkload(t), single(t).newSite(t)
	require.Len(t, w.Queries, 20)
	embedded, remote := openInMemory(t), open(t, s.url(), loadSocial(s, socialFiles(t, w)))
	require.NoError(t, w.Load(t.Context(), embedded))
	for _, q := range w.Queries {
		t.Run(q.Name, func(t *testing.T) {
			for _, params := range w.Params(q) {
				assert.Equal(t, answer(t, embedded, q.GQL, params), answer(t, remote, q.GQL, params), params)
			}
			names, sql := steps(t, remote, q.GQL)
			t.Log(names, sql)
			if q.Group == "pattern" {
				assert.Equal(t, []string{"Return", "Pushdown"}, names)
			}
		})
	}
}

// handTables are the tables that the workload's SQL reads, which suit it better: one for each edge type, and KNOWS in both directions.
var handTables = map[string]string{
	"has_type": "tag_hastype_tagclass", "has_tag": "comment_hastag_tag post_hastag_tag", "reply_of_post": "comment_replyof_post",
	"reply_of": "comment_replyof_post comment_replyof_comment", "container_of": "forum_containerof_post", "has_member": "forum_hasmember_person",
	"lives_in": "person_islocatedin_city", "is_part_of": "city_ispartof_country", "has_creator": "comment_hascreator_person post_hascreator_person",
	"likes": "person_likes_comment person_likes_post", "has_interest": "person_hasinterest_tag", "knows": "person_knows_person",
}

func addHandTables(s *site) {
	for name, parts := range handTables {
		rows := "SELECT src, dst FROM " + strings.ReplaceAll(parts, " ", " UNION ALL SELECT src, dst FROM ")
		if name == "knows" {
			rows += " UNION ALL SELECT dst, src FROM " + parts
		}
		s.add("CREATE TABLE %s AS %s; ALTER TABLE %[1]s ADD PRIMARY KEY (src, dst); CREATE INDEX ON %[1]s (dst)", name, rows)
	}
	s.run("")
	s.vacuum()
}

// antiJoin is DuckDB's spelling of NOT EXISTS.
var antiJoin = regexp.MustCompile(` ANTI JOIN (\w+ \w+) ON (\S+ = \S+ AND \S+ = \S+)(.*)`)

// BenchmarkPatterns times each pattern query beside its hand-written SQL, in turns, and reports the best times and their ratio.
func BenchmarkPatterns(b *testing.B) {
	w, s := readWorkload(b), single(b).newSite(b)
	files := socialFiles(b, w)
	definition, conn := loadSocial(s, files), s.connect()
	addHandTables(s)
	_, err := conn.Exec(b.Context(), "SET jit = off") // As in Plait's transactions.
	require.NoError(b, err)
	for _, keys := range []string{"unchecked", "foreign-keys"} {
		if keys == "foreign-keys" {
			addForeignKeys(s, files)
		}
		db := open(b, s.url(), definition)
		for _, q := range w.Queries {
			if q.Group == "pattern" {
				b.Run(keys+"/"+q.Name, func(b *testing.B) { race(b, db, conn, q) })
			}
		}
	}
}

func race(b *testing.B, db *plait.DB, conn *pgx.Conn, q workload.Query) {
	var ours, theirs []time.Duration
	for b.Loop() {
		start := time.Now()
		got := answer(b, db, q.GQL)
		ours = append(ours, time.Since(start))
		var want int64
		start = time.Now()
		require.NoError(b, conn.QueryRow(b.Context(), antiJoin.ReplaceAllString(q.SQL, "$3 AND NOT EXISTS (SELECT FROM $1 WHERE $2)")).Scan(&want))
		theirs = append(theirs, time.Since(start))
		require.Equal(b, []string{fmt.Sprint(want)}, got)
	}
	best := func(times []time.Duration) float64 { return slices.Min(times).Seconds() * 1000 }
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(best(ours), "plait-ms")
	b.ReportMetric(best(theirs), "sql-ms")
	b.ReportMetric(best(ours)/best(theirs), "ratio")
}
