package importer

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/importer/cell"
	"github.com/plaitdb/plait/value"
)

// kuzuTable is a table in the schema that Kuzu's or Ladybug's EXPORT DATABASE writes.
type kuzuTable struct {
	name    string
	edges   bool
	columns []column
	// key is the primary key of nodes. From and to are the tables that edges join.
	key, from, to string
	// structs has the names of the columns that hold structs.
	structs []string
	// copied says that copy.cypher lists the file, and headed that it is CSV with a header.
	copied, headed bool
}

var kuzuToken = regexp.MustCompile("(?s)`[^`]*`|\"[^\"]*\"|'(?:[^'\\\\]|\\\\.)*'|[\\pL\\pN_]+|\\S")

// kuzuStatements returns the tokens of each statement in a script.
func kuzuStatements(name string) ([][]string, error) {
	file, err := os.Open(name) //nolint:gosec // The user names the folder.
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	const largestScript = 16 << 20
	text, err := io.ReadAll(io.LimitReader(file, largestScript))
	if len(text) == largestScript {
		return nil, fmt.Errorf("%s is larger than 16 MiB", filepath.Base(name))
	}
	return splitTokens(kuzuToken.FindAllString(strings.ToValidUTF8(string(text), "\ufffd"), -1), ";"), err
}

// splitTokens cuts at each separator that is outside brackets, and leaves out empty parts.
func splitTokens(tokens []string, separator string) (parts [][]string) {
	depth, start := 0, 0
	for i, token := range append(slices.Clip(tokens), separator) {
		switch {
		case token == separator && (depth == 0 || i == len(tokens)):
			if i > start {
				parts = append(parts, tokens[start:i])
			}
			start = i + 1
		case token == "(" || token == "[" || token == "{":
			depth++
		case token == ")" || token == "]" || token == "}":
			depth--
		}
	}
	return parts
}

// bracketed returns the items in the parentheses that the tokens start with.
func bracketed(tokens []string) [][]string {
	depth := 0
	for i, token := range tokens {
		switch token {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth <= 0 {
			return splitTokens(tokens[min(i, 1):i], ",")
		}
	}
	return nil
}

func bare(token string) string {
	if len(token) > 1 && strings.ContainsAny(token[:1], "`\"'") {
		return token[1 : len(token)-1]
	}
	return token
}

func startsWith(tokens []string, words ...string) bool {
	return len(tokens) > len(words) && slices.EqualFunc(tokens[:len(words)], words, strings.EqualFold)
}

func parseKuzuTable(statement []string) *kuzuTable {
	t := &kuzuTable{name: bare(statement[3]), edges: strings.EqualFold(statement[1], "rel")}
	for _, item := range bracketed(statement[4:]) {
		switch {
		case startsWith(item, "primary", "key", "("):
			t.key = bare(item[3])
		case startsWith(item, "from") && len(item) >= 4:
			t.from, t.to = bare(item[1]), bare(item[3])
		case len(item) > 1:
			t.columns = append(t.columns, column{name: bare(item[0]), typ: kuzuType(item[1:])})
			if slices.Contains(item, "STRUCT") {
				t.structs = append(t.structs, bare(item[0]))
			}
		}
	}
	return t
}

// kuzuType returns how to read a type from CSV. One that a property cannot be is kept as text.
func kuzuType(tokens []string) cell.Type {
	typ := cell.Type{Kind: value.KindString}
	if end := slices.Index(tokens, "DEFAULT"); end > 0 {
		tokens = tokens[:end]
	}
	switch name := strings.ToUpper(tokens[0]); name {
	case "SERIAL", "INT8", "INT16", "INT32", "INT64", "INT128", "UINT8", "UINT16", "UINT32", "UINT64":
		typ.Kind = value.KindInt
	case "FLOAT", "DOUBLE", "DECIMAL":
		typ.Kind = value.KindFloat
	case "BOOL", "BOOLEAN":
		typ.Kind = value.KindBool
	case "DATE":
		typ.Kind = value.KindDate
	case "TIMESTAMP", "TIMESTAMP_NS", "TIMESTAMP_MS", "TIMESTAMP_SEC":
		typ.Kind = value.KindLocalDateTime
	case "TIMESTAMP_TZ":
		typ.Kind = value.KindDateTime
	case "STRING", "UUID":
	default:
		return typ
	}
	switch count(tokens, func(token string) bool { return token == "[" }) {
	case 0:
		return typ
	case 1:
		return cell.Type{Kind: typ.Kind, List: true, Bracketed: true}
	}
	return cell.Type{Kind: value.KindString}
}

// readKuzuExport makes parts of the files in a folder that EXPORT DATABASE wrote.
func (r *run) readKuzuExport(t *table) error {
	schema, err := kuzuStatements(filepath.Join(t.Path, "schema.cypher"))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return r.readDataset(t)
	case err != nil:
		return err
	case t.holds != holdsEither:
		return errors.New("the folder has both nodes and edges: give it without --nodes or --edges")
	}
	t.detected = "an export of Kuzu or Ladybug"
	var tables []*kuzuTable
	for _, statement := range schema {
		if startsWith(statement, "create", "node", "table") || startsWith(statement, "create", "rel", "table") {
			tables = append(tables, parseKuzuTable(statement))
		}
	}
	if tables == nil {
		return errors.New("its schema.cypher creates no table")
	}
	r.notice(t.input, "the data is imported, but not the defaults, sequences, macros and indexes")
	copies, err := kuzuStatements(filepath.Join(t.Path, "copy.cypher"))
	if errors.Is(err, fs.ErrNotExist) {
		// Ladybug has no such script, and names each file after its table.
		for _, k := range tables {
			prefix := "nodes_"
			if k.edges {
				prefix = "rels_"
			}
			t.addKuzuPart(*k, prefix+k.name+".parquet")
		}
		return nil
	}
	for _, statement := range copies {
		if err := r.addKuzuCopy(t, tables, statement); err != nil {
			return err
		}
	}
	return err
}

// addKuzuCopy reads COPY table (columns) FROM "file" (options).
func (r *run) addKuzuCopy(t *table, tables []*kuzuTable, statement []string) error {
	from := slices.Index(statement, "FROM")
	at := slices.IndexFunc(tables, func(k *kuzuTable) bool { return startsWith(statement, "copy") && k.name == bare(statement[1]) })
	if at < 0 || from < 2 || from == len(statement)-1 {
		return fmt.Errorf("its copy.cypher has %s, which does not copy a file to a table of the schema", cell.Quote(strings.Join(statement, " ")))
	}
	part := t.addKuzuPart(*tables[at], bare(statement[from+1]))
	part.kuzu.copied = true
	for _, name := range part.kuzu.structs {
		// Kuzu writes values for a null struct, which shifts those of all later rows.
		if part.extension() == ".parquet" && !r.columns.ignores(name) {
			return fmt.Errorf("the struct %s may have wrong values in Kuzu's Parquet: export as CSV, or give --column-type=%s=ignore", cell.Quote(name), name)
		}
	}
	for _, option := range bracketed(statement[from+2:]) {
		switch setting := bare(option[len(option)-1]); strings.ToLower(option[0]) {
		case "from":
			part.kuzu.from = setting
		case "to":
			part.kuzu.to = setting
		case "header":
			part.kuzu.headed = strings.EqualFold(setting, "true")
		case "delim", "delimiter":
			part.delimiter = cmp.Or(strings.ReplaceAll(setting, `\t`, "\t"), ",")[0]
		case "quote", "escape":
			if setting != `"` {
				return fmt.Errorf("the export has the option %s, which is not supported: export it again without that", option[0])
			}
		}
	}
	return nil
}

func (t *table) addKuzuPart(k kuzuTable, file string) *input {
	// Older exports give the path that the file had then. No name may lead out of the folder.
	file = path.Base(strings.ReplaceAll(file, `\`, "/"))
	part := &input{File: File{Path: filepath.Join(t.Path, file), Labels: []string{k.name}}, holds: holdsNodes, kuzu: &k, delimiter: ','}
	if k.edges {
		part.Labels, part.Type, part.holds = nil, k.name, holdsEdges
	}
	t.parts = append(t.parts, part)
	return part
}

// header returns the header of a Parquet file with the given columns or, if they are nil, of a CSV file.
func (k *kuzuTable) header(names []string, types map[string]string) (*header, error) {
	h := &header{shape: shape{edges: k.edges}, bulk: true}
	if k.edges {
		h.fromGroup, h.toGroup = k.from, k.to
		h.columns = []column{{role: roleFrom}, {role: roleTo}}
	}
	switch ends := len(h.columns); {
	case names == nil:
		h.columns = append(h.columns, k.columns...)
	case len(names) < ends:
		return nil, errors.New("the file lacks the edges' ends")
	default:
		for _, name := range names[ends:] {
			h.columns = append(h.columns, column{name: k.columnName(name)})
		}
	}
	for i, c := range h.columns {
		if declared, ok := types[folded(c.name)]; ok {
			_ = h.columns[i].declare(declared) // Check has tried it.
		}
	}
	if k.edges {
		return h, nil
	}
	at := slices.IndexFunc(h.columns, func(c column) bool { return c.name == k.key })
	if at < 0 {
		return nil, fmt.Errorf("the file lacks the primary key %s", cell.Quote(k.key))
	}
	h.columns[at].role, h.idKey, h.group = roleID, k.key, k.name
	return h, nil
}

// columnName undoes the names that Kuzu gives to Parquet's columns, such as a.id and r.since.
func (k *kuzuTable) columnName(written string) string {
	if !k.copied || strings.Index(written, ".") != 1 {
		return written
	}
	return written[2:]
}

// sniffKuzu is sniff for a file whose layout the schema gives.
func (r *run) sniffKuzu(in *input, head string) (o *sniffResult, err error) {
	o = &sniffResult{dialect: delimited.Dialect{Delimiter: in.delimiter}, at: -1}
	if o.rows = sampleRows(head, 1, o.dialect); in.kuzu.headed && len(o.rows) > 0 {
		o.at = 0
	}
	o.header, err = in.kuzu.header(nil, r.columns.types)
	return o, err
}
