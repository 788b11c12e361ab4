package importer_test

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

// zipOf packs names and contents, which alternate.
func zipOf(t testing.TB, members ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for i := 0; i < len(members); i += 2 {
		member, err := w.CreateHeader(&zip.FileHeader{Name: members[i]})
		require.NoError(t, err)
		_, err = member.Write([]byte(members[i+1]))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return packed.String()
}

const peopleSheet = `<worksheet><sheetData>
<row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="s"><v>1</v></c><c r="C2" t="inlineStr"><is><t>born</t></is></c></row>
<row r="3"><c r="A3"><v>1</v></c><c r="C3" s="1"><v>32936</v></c></row>
<row r="4"><c r="A4"><v>2</v></c><c r="B4" t="str"><v>Bo, "B"</v></c></row></sheetData></worksheet>`

func workbookOf(t testing.TB, people string) string {
	return zipOf(t,
		"xl/workbook.xml", `<workbook xmlns:r="urn:r"><sheets><sheet name="People" r:id="a"/><sheet name="Knows" r:id="b"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="a.xml"/><Relationship Id="b" Target="/xl/b.xml"/></Relationships>`,
		"xl/sharedStrings.xml", `<sst><si><t>id</t></si><si><r><t>na</t></r><r><t>me</t></r></si><si><t>from</t></si><si><t>to</t></si></sst>`,
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="dd/mm/yyyy"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
		"xl/a.xml", people,
		"xl/b.xml", `<worksheet><row><c t="s"><v>2</v></c><c t="s"><v>3</v></c></row><row><c><v>1</v></c><c><v>2</v></c></row></worksheet>`)
}

func TestArchivesAndWorkbooks(t *testing.T) {
	book := workbookOf(t, peopleSheet)
	tables := zipOf(t, "README.txt", "Some words.", "Knows", "from,to\n1,2\n", "People", "id,name,born\n1,,1990-03-04\n2,\"Bo, \"\"B\"\"\",\n")
	for name, content := range map[string]string{"f.xlsx": book, "f.zip": tables} {
		path := filepath.Join(t.TempDir(), name)
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		for _, options := range []importer.Options{
			{Graphs: []importer.File{{Path: path}}},
			{Graphs: []importer.File{importtest.File(name, content)}},
			{Nodes: []importer.File{{Path: path + "/People"}}, Edges: []importer.File{{Path: path + "/Knows"}}},
		} {
			store := importtest.Store(t)
			_, err := importer.Run(t.Context(), store, options)
			require.NoError(t, err, name)
			assert.Equal(t, []string{"{born: date('1990-03-04'), id: 1}", `{id: 2, name: 'Bo, "B"'}`, "0 EDGE 1 {}"}, importtest.Dump(t, store))
		}
		for member, want := range map[string]string{"": "name one, as in", "/Nobody": "no such member"} {
			_, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Nodes: []importer.File{{Path: path + member}}})
			assert.ErrorContains(t, err, want)
		}
	}
}

func TestBadArchives(t *testing.T) {
	var huge bytes.Buffer
	w := zip.NewWriter(&huge)
	_, err := w.CreateRaw(&zip.FileHeader{Name: "a.csv", UncompressedSize64: 1 << 30})
	require.NoError(t, err)
	require.NoError(t, w.Close())
	for want, content := range map[string]string{
		"200 times its size":           huge.String(),
		"an archive inside an archive": zipOf(t, "a.zip", zipOf(t, "a.csv", "id\n1\n")),
		"the zip archive is damaged":   zipOf(t, "a.csv", "id\n1\n")[:40],
		"f.zip/a.csv:3: the id 1":      zipOf(t, "a.csv", "id\n1\n1\n"),
		`damaged at the cell "B2"`:     workbookOf(t, strings.Replace(peopleSheet, "<v>1</v>", "<v>9</v>", 1)),
	} {
		_, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Graphs: []importer.File{importtest.File("f.zip", content)}})
		assert.ErrorContains(t, err, want)
	}
}

func FuzzZip(f *testing.F) {
	importtest.LimitMinimizing(f)
	f.Add(zipOf(f, "a.csv", "id\n1\n", "b.txt", "1 1\n"))
	f.Fuzz(func(t *testing.T, content string) { fuzzImport(t, importtest.File("f.zip", content), false) })
}

func FuzzSheet(f *testing.F) {
	importtest.LimitMinimizing(f)
	f.Add(peopleSheet)
	f.Fuzz(func(t *testing.T, sheet string) {
		fuzzImport(t, importtest.File("f.xlsx", workbookOf(t, sheet)), false)
	})
}

func FuzzKuzuExport(f *testing.F) {
	importtest.LimitMinimizing(f)
	f.Add("CREATE NODE TABLE `P` (`id` INT64,`v` FLOAT[2], PRIMARY KEY(`id`));", "COPY `P` (`id`,`v`) FROM \"P.csv\" (header=false);", `1,"[1,2]"`)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, schema, copies, rows string) {
		for name, content := range map[string]string{"schema.cypher": schema, "copy.cypher": copies, "P.csv": rows} {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
		}
		if _, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Graphs: []importer.File{{Path: folder}}}); err != nil {
			require.ErrorIs(t, err, &status.Error{Status: status.BadImport})
		}
	})
}
