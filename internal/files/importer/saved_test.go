package importer_test

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

const cleanCSV = "id,name,score\n1,Zoë €,1.5\n2,Bo,\n"

var samples = map[string]string{
	"n.csv":      cleanCSV,
	"bulk.csv":   "id:ID,name:string,score:float\n1,Zoë €,1.5\n2,\"B\no\",\n",
	"e.txt":      "# links\nZoë bo\nbo cy\n",
	"t.txt":      "Zoë\tknows\tbo\nbo\tknows\tcy\n",
	"g.edgelist": "Zoë bo {'w': 1}\nbo cy {}\n",
	"g.adjlist":  "#x.py\n# GMT Thu Jan  4 10:00:00 2024\n# \nZoë bo cy\nbo\n",
	"g.lgl":      "# Zoë\nbo 1.5\n# bo\ncy\n",
	"g.nt":       "<urn:a> <urn:name> \"Zoë €\" .\n<urn:a> <urn:knows> <urn:b> .\n",
	"g.gml":      "graph [\n node [\n id 1\n label \"Zoë €\"\n ]\n]\n",
	"g.gexf":     "<gexf>\n<graph>\n<nodes><node id=\"Zoë €\"/></nodes>\n</graph>\n</gexf>\n",
	"g.json":     "{\"nodes\": [{\"id\": \"Zoë €\"}],\n\"links\": []}\n",
	"n.jsonl":    `{"id":1,"name":"Zoë €"}` + "\n" + `{"id":2}` + "\n",
	"g.graphml":  "<graphml>\n<graph>\n<node id=\"Zoë €\"/>\n</graph>\n</graphml>\n",
}

func encodeAs(e encoding.Encoding) func(string) string {
	return func(text string) string {
		encoded, _ := e.NewEncoder().String(text)
		return encoded
	}
}

func replace(oldNew ...string) func(string) string { return strings.NewReplacer(oldNew...).Replace }

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func dumpOf(t *testing.T, file importer.File, options importer.Options) []string {
	t.Helper()
	store := importtest.Store(t)
	options.Graphs = []importer.File{file}
	_, err := importer.Run(t.Context(), store, options)
	require.NoError(t, err)
	return importtest.Dump(t, store)
}

func TestEveryReaderTakesSavedForms(t *testing.T) {
	forms := map[string]func(string) string{
		"byte-order mark":   func(s string) string { return "\ufeff" + s },
		"UTF-16 LE":         encodeAs(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":         encodeAs(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked":   encodeAs(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":      encodeAs(charmap.Windows1252),
		"CRLF":              replace("\n", "\r\n"),
		"CR":                replace("\n", "\r"),
		"no final line end": strings.TrimSpace,
		"blank lines":       func(s string) string { return "\n" + s + "  \n\n" },
		"gzip":              gzipped,
	}
	for name, clean := range samples {
		want := dumpOf(t, importtest.File(name, clean), importer.Options{})
		require.Contains(t, want[0], "Zoë")
		for form, save := range forms {
			t.Run(name+" "+form, func(t *testing.T) {
				assert.Equal(t, want, dumpOf(t, importtest.File(name, save(clean)), importer.Options{}))
				trickle := importer.File{Reader: iotest.OneByteReader(strings.NewReader(save(clean)))}
				assert.Equal(t, want, dumpOf(t, trickle, importer.Options{}), "with no name, a byte at a time")
			})
		}
	}
}

func TestBzip2(t *testing.T) {
	const packed = "BZh91AY\x26SY2\xbe\x3b\xb1\x00\x00\x02I\x00\x00\x10\x20\x00\x04\x20\x20\x000\xcd4\x19\x90\xae8\xbb\x92\x29\xc2\x84\x81\x95\xf1\xdd\x88"
	assert.Equal(t, []string{"{id: 1}"}, dumpOf(t, importtest.File("n.csv.bz2", packed), importer.Options{}))
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	for form, text := range map[string]string{
		"semicolons":         replace(",", ";")(cleanCSV),
		"tabs":               replace(",", "\t")(cleanCSV),
		"bars":               replace(",", "|")(cleanCSV),
		"sep line":           "sep=^\n" + replace(",", "^")(cleanCSV),
		"decimal commas":     replace(",", ";", ".", ",")(cleanCSV),
		"spaces":             replace(",", " , ", "id", " ID")(cleanCSV),
		"capitals":           replace("id,name,score", "ID,Name,SCORE")(cleanCSV),
		"all quoted":         "\"id\",\"name\",\"score\"\n\"1\",\"Zoë €\",\"1.5\"\n\"2\",\"Bo\",\"\"\n",
		"trailing delimiter": replace("\n", ",\n")(cleanCSV),
		"empty rows":         replace("\n", "\n,,\n\n")(cleanCSV),
		"title":              "People\n\n" + cleanCSV,
		"padded title":       "People,,\n,,\n" + cleanCSV,
		"title with a comma": "People, 2024\n" + cleanCSV,
		"details":            "ID,77\nExported,2024-01-02\n\n" + cleanCSV,
		"comments":           "# id, name, score, and more\n" + cleanCSV,
		"separate accents":   replace("ë", "e\u0308")(cleanCSV),
	} {
		t.Run(form, func(t *testing.T) {
			want := []string{"{id: 1, name: 'Zoë €', score: 1.5}", "{id: 2, name: 'Bo'}"}
			assert.Equal(t, want, dumpOf(t, importtest.File("n.csv", text), importer.Options{}))
		})
	}
}

func TestUnreadableBytesAreNamed(t *testing.T) {
	russian := encodeAs(charmap.Windows1251)("id,name\n1,Борис\n")
	whole := gzipped(cleanCSV)
	for text, want := range map[string]string{
		russian:                       "n.csv:2: the text is neither UTF-8 nor Windows-1252",
		"id,name\n1,Zoë\n2,Zo\xeb\n":  "n.csv:3: byte 0xEB is not UTF-8",
		"id,name\n1,Zo\xeb\n2,Zoë\n":  "n.csv:3: the file mixes UTF-8",
		whole[:len(whole)-6]:          "n.csv: the gzip data is damaged or cut short",
		"\x80\x04\x95 a graph":        "a Python pickle",
		"PK\x03\x04 a workbook":       "n.csv: the zip archive is damaged",
		"\xd0\xcf\x11\xe0 an old one": "save the sheet as CSV",
		"```csv\n" + cleanCSV + "```": "code fence",
	} {
		_, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Nodes: []importer.File{importtest.File("n.csv", text)}})
		require.ErrorContains(t, err, want)
	}
	assert.Equal(t, []string{"{id: 1, name: 'Борис'}"}, dumpOf(t, importtest.File("n.csv", russian), importer.Options{Encoding: "windows-1251"}))
}
