package loadcsv_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/loadcsv"
	"github.com/plaitdb/plait/internal/testkit/importtest"
	"github.com/plaitdb/plait/value"
)

const people = "id,name\n1,Mira\n2,Tomas\n"

func open(t testing.TB, options ...plait.Option) *plait.DB {
	db, err := plait.Open(":memory:", options...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	return db
}

func folder(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	}
	return dir
}

// serve answers every URL with what source returns.
func serve(source func() io.Reader) plait.Option {
	return plait.AllowURLs(func(context.Context, string) (io.ReadCloser, error) { return io.NopCloser(source()), nil })
}

// answer returns a query's one column as the text of a list, or else its error.
func answer(t *testing.T, db *plait.DB, query string, args ...any) string {
	rows, err := plait.Collect[value.Value](t.Context(), db, query, args...)
	if err != nil {
		return err.Error()
	}
	return value.List(rows).String()
}

func zipped(t testing.TB, names ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range names {
		member, err := w.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(member, people)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.String()
}

func gzipped(t testing.TB) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := io.WriteString(w, people)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func TestRows(t *testing.T) {
	const both = `[{id: '1', name: 'Mira'}, {id: '2', name: 'Tomas'}]`
	for _, c := range []struct{ text, headers, terminator, want string }{
		{text: "", want: `[]`},
		{text: "a,b\n", headers: "WITH HEADERS", want: `[]`},
		{text: "a, b ,,\"\"\n\n,\nlast", want: `[['a', ' b ', null, ''], [null, null], ['last']]`},
		{text: `"a""b","c\"d","e\\f\g",h"i\\`, want: `[['a"b', 'c"d', 'e\\f\\g', 'h"i\\\\']]`},
		{text: "\ufeff\"a,\r\nb\",\"\n\"\r\nc\rd", want: `[['a,\nb', '\n'], ['c'], ['d']]`},
		{text: "a,b,a\n1\n1,2,3,4\n", headers: "WITH HEADERS", want: `[{a: null, b: null}, {a: '3', b: '2'}]`},
		{text: "a,b\t\tc", terminator: `FIELDTERMINATOR '\t'`, want: `[['a,b', null, 'c']]`},
		{text: "a  b", terminator: `FIELDTERMINATOR " "`, want: `[['a', null, 'b']]`},
		{text: "a§\"b§\"§é", terminator: `FIELDTERMINATOR '\u00A7'`, want: `[['a', 'b§', 'é']]`},
		{text: "\nid;name\n1;Mira\n2;Tomas\n", headers: "WITH HEADERS", want: both},
		{text: "\"a\"\t\"b\"\n1,5\t\"\n\"\n", headers: "WITH HEADERS", want: `[{a: '1,5', b: '\n'}]`},
		{text: "a;b\n1;2\n", headers: "WITH HEADERS", terminator: "FIELDTERMINATOR ','", want: "[{`a;b`: '1;2'}]"},
		{text: "a|b\n1\n", headers: "WITH HEADERS", want: "[{`a|b`: '1'}]"},
		{text: "a;b\n", want: `[['a;b']]`},
		{text: "sep=^\na^b\n", want: `[['a', 'b']]`},
		{text: "Ren\xe9e", want: `[['Renée']]`},
		{text: "\xff\xfea\x00,\x00b\x00", want: `[['a', 'b']]`},
		{text: gzipped(t), headers: "WITH HEADERS", want: both},
		{text: zipped(t, "data/p.csv", "__MACOSX/p.csv", "README.txt"), headers: "WITH HEADERS", want: both},
		{text: zipped(t, "p.csv", "q.csv"), want: "must hold one file, and has 2"},
		{text: gzipped(t)[:30], want: "cut short"},
		{text: "a\n\"b\"c\n", want: "f.csv:2: text follows a closing quote"},
		{text: "a\n\n\"b\nc\n", want: "f.csv:3: a quote is opened and never closed"},
		{text: `"C:\"`, want: "must be doubled"},
	} {
		db := open(t, plait.ImportDir(folder(t, map[string]string{"f.csv": c.text})), serve(func() io.Reader { return strings.NewReader(c.text) }))
		for _, url := range []string{"f.csv", "https://example.test/f.csv"} {
			assert.Contains(t, answer(t, db, "LOAD CSV "+c.headers+" FROM $1 AS row "+c.terminator+" RETURN row", url), c.want, "%q", c.text)
		}
	}
}

func TestQueries(t *testing.T) {
	dir := folder(t, map[string]string{"p.csv": people, "q.csv": "\n\"a\nb\"\nc\n"})
	db := open(t, plait.ImportDir(dir))
	const load = "LOAD CSV WITH HEADERS FROM 'file:///p.csv' AS row "
	for _, c := range [][2]string{
		{"LOAD CSV FROM 'q.csv' AS row RETURN lineNumber()", "[2, 4]"},
		{load + "RETURN DISTINCT file()", value.List([]value.Value{value.String(filepath.Join(dir, "p.csv"))}).String()},
		{"RETURN [linenumber(), file()]", "[[null, null]]"},
		{load + "WITH row.name AS name WHERE linenumber() > 2 RETURN [name, linenumber()]", "[['Tomas', 3]]"},
		{load + "WITH * ORDER BY linenumber() DESC RETURN linenumber()", "[3, 2]"},
		{load + "RETURN sum(linenumber())", "[5]"},
		{load + "WITH count(*) AS n RETURN [n, linenumber()]", "[[2, null]]"},
		{load + "WITH DISTINCT 1 AS n RETURN linenumber()", "[null]"},
		{load + "CALL () { RETURN linenumber() AS n } RETURN n", "[2, 3]"},
		{load + "CALL { WITH row RETURN linenumber() AS n } RETURN n", "[2, 3]"},
		{load + "CALL () { LOAD CSV FROM 'q.csv' AS q RETURN max(linenumber()) AS n } RETURN [n, linenumber()]", "[[4, 2], [4, 3]]"},
		{load + "RETURN keys(row) + COUNT { LOAD CSV FROM 'q.csv' AS q } LIMIT 1", "[['id', 'name', 2]]"},
		{"UNWIND ['p', 'q'] AS from LOAD CSV FROM from + '.csv' AS csv RETURN csv[0]", `['id', '1', '2', 'a\nb', 'c']`},
		{load + "CALL (row) { CREATE (:P {name: row.name, line: linenumber()}) } IN TRANSACTIONS OF 1 ROW RETURN linenumber()", "[2, 3]"},
		{load + "MATCH (p:P {name: row.name}) RETURN p.line - toInteger(row.id)", "[1, 1]"},
	} {
		assert.Equal(t, c[1], answer(t, db, c[0]), c[0])
	}
	assert.Contains(t, answer(t, db, "LOAD CSV FROM null AS row RETURN row"), "the URL of LOAD CSV is null")
	assert.Contains(t, answer(t, db, "LOAD CSV FROM $1 AS row RETURN row", 1), "the URL cannot be of type")
	assert.Contains(t, answer(t, db, load), "a query cannot end with this clause")
}

func TestAccess(t *testing.T) {
	outer := folder(t, map[string]string{"out.csv": people, "in/a b.csv": people, "in/sub/100%.csv": people})
	dir := filepath.Join(outer, "in")
	db := open(t, plait.ImportDir(dir))
	const count = "LOAD CSV FROM $1 AS row RETURN count(*)"
	absolute := filepath.Join(dir, "a b.csv")
	for _, url := range []string{"a b.csv", "sub/../a b.csv", "file:///a%20b.csv", "FILE:/a b.csv", "file:sub/100%.csv", absolute, "file:///" + filepath.ToSlash(absolute)} {
		assert.Equal(t, "[3]", answer(t, db, count, url), url)
	}
	refused := []string{"../out.csv", "file:///../out.csv", "file:///%2e%2e/out.csv", filepath.Join(outer, "out.csv"), "file:///" + filepath.Join(outer, "out.csv"), "sub", "missing.csv", ""}
	if os.Symlink("../out.csv", filepath.Join(dir, "link.csv")) == nil {
		refused = append(refused, "link.csv")
	}
	for _, url := range refused {
		assert.Contains(t, answer(t, db, count, url), "--import-dir", url)
	}
	_, err := db.Exec(t.Context(), count, "missing.csv")
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.Contains(t, answer(t, open(t), count, absolute), "files are not allowed; --import-dir")
	assert.Contains(t, answer(t, db, count, "file://a.csv"), "three slashes")
	assert.Contains(t, answer(t, db, count, "s3://bucket/a.csv"), "s3 URLs are not supported")
	assert.Contains(t, answer(t, db, count, "https://me:secret@example.test/a.csv?key=secret"), " https://example.test/a.csv: URLs are not allowed; --allow-urls")
}

// endless repeats a text, and calls each before every read.
type endless struct {
	text string
	each func()
}

func (e endless) Read(p []byte) (int, error) {
	e.each()
	return copy(p, strings.Repeat(e.text, len(p)/len(e.text))), nil
}

func TestLimits(t *testing.T) {
	const load = "LOAD CSV FROM 'https://example.test/' AS row "
	of := func(source io.Reader) *plait.DB {
		return open(t, plait.MaxMemory(1<<20), serve(func() io.Reader { return source }))
	}
	idle := func() {}
	assert.Equal(t, "['a', 'a']", answer(t, of(endless{"a,b\n", idle}), load+"RETURN row[0] LIMIT 2"))
	assert.Equal(t, "[20000]", answer(t, of(io.LimitReader(endless{strings.Repeat("a", 255) + "\n", idle}, 256*20000)), load+"RETURN count(row)"))
	for _, source := range []io.Reader{
		endless{"a", idle},
		strings.NewReader(strings.Repeat(",", 200<<10)),
		io.MultiReader(strings.NewReader("PK\x03\x04"), endless{"a", idle}),
	} {
		_, err := of(source).Exec(t.Context(), load+"RETURN count(*)")
		require.ErrorIs(t, err, plait.ErrMemoryLimit)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := of(endless{"\n", cancel}).Exec(ctx, load+"RETURN count(*)")
	require.ErrorIs(t, err, context.Canceled)
	cut := io.MultiReader(strings.NewReader(strings.Repeat(people, 100)), iotest.ErrReader(io.ErrUnexpectedEOF))
	assert.Contains(t, answer(t, of(cut), load+"RETURN count(*)"), "unexpected EOF")
}

// FuzzLoadCSV demands that any file is read or refused as a bad import, whatever the size of the chunks.
func FuzzLoadCSV(f *testing.F) {
	importtest.LimitMinimizing(f)
	for _, seed := range []string{people, "\"a\"\"\n\\\"\",,\"\"\n\nb", gzipped(f), zipped(f, "p.csv")} {
		f.Add(seed, true)
	}
	// One database serves every input, so that the statements are planned once.
	var served string
	db := open(f, serve(func() io.Reader { return strings.NewReader(served) }))
	f.Fuzz(func(t *testing.T, text string, headers bool) {
		served = text
		query := "LOAD CSV FROM 'https://example.test/' AS row RETURN [row, linenumber()]"
		if headers {
			query = strings.Replace(query, "FROM", "WITH HEADERS FROM", 1)
		}
		_, err := db.Exec(t.Context(), query)
		if err != nil {
			require.ErrorIs(t, err, &status.Error{Status: status.BadImport})
			return
		}
		whole := answer(t, db, query)
		loadcsv.SetChunkSize(t, 3)
		require.Equal(t, whole, answer(t, db, query))
	})
}
