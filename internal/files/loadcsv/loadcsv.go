// Package loadcsv is the procedure behind LOAD CSV. It reads a chunk of a file at a time,
// and only the files and URLs that it is given access to. It is not offered to users.
package loadcsv

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/value"
)

// Access says what a statement may read. Its zero value allows nothing.
type Access struct {
	// Dir is the folder that files must be in.
	Dir string
	// OpenURL fetches an http or https URL.
	OpenURL func(ctx context.Context, url string) (io.ReadCloser, error)
}

const (
	// typicalRows makes the optimizer join a file with a label, and not scan the label for each row.
	typicalRows = 10_000
	// fieldSize is about the memory that a field takes on its way to being a value, apart from its text.
	fieldSize = 64
)

// chunkSize is how much text is read at a time. Tests shrink it.
var chunkSize = 16 << 10

// Procedure returns a catalog.Registry's LoadCSV.
func Procedure(access Access) *catalog.Procedure {
	// The folder stays the same if the process moves to another.
	if dir, err := filepath.Abs(access.Dir); err == nil && access.Dir != "" {
		access.Dir = dir
	}
	const text = 1 << value.KindString
	return &catalog.Procedure{
		Name: "LOAD CSV", Rows: typicalRows, Call: access.call,
		Params: []catalog.Field{{Name: "the URL", Type: text}, {Name: "headers", Type: 1 << value.KindBool}, {Name: "delimiter", Type: text}},
		Outputs: []catalog.Field{
			{Name: "row", Type: 1<<value.KindList | 1<<value.KindMap}, {Name: "linenumber", Type: 1 << value.KindInt}, {Name: "file", Type: text},
		},
	}
}

func (a Access) call(host catalog.Host, args []value.Value, out catalog.Output) error {
	if args[0].IsNull() {
		return status.New(status.NullNotAllowed, "the URL of LOAD CSV is null")
	}
	url := args[0].Str()
	source, name, err := a.open(host.Context(), url)
	if err == nil {
		defer source.Close()
		r := reader{env: host, out: out, dialect: delimited.Verbatim{Delimiter: args[2].Str()}, headers: args[1].Bool(), file: value.String(name)}
		err = r.read(source)
	}
	if err == nil {
		return nil
	}
	return cmp.Or(status.OfContext(host.Context()), explain(err, withoutSecrets(url)))
}

// explain puts the file's name on an error from reading it.
func explain(err error, name string) error {
	if _, ok := errors.AsType[*status.Error](err); ok {
		return err
	}
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		return status.New(status.BadImport, "%s:%d: %s", name, placed.Line, strings.TrimSuffix(placed.Message, textfile.EncodingAdvice))
	}
	if failed, ok := err.(*fs.PathError); ok { //nolint:errorlint // One that is wrapped has been explained.
		err = failed.Err
	}
	return status.New(status.BadImport, "LOAD CSV cannot read %s: %w", name, err)
}

// reader yields the rows of one file.
type reader struct {
	env     catalog.Env
	out     catalog.Output
	dialect delimited.Verbatim
	headers bool
	file    value.Value

	// columns has the header's names once it is read.
	columns []column
	fields  []delimited.Field
	// reserved is the memory for the largest chunk so far.
	reserved int64
}

type column struct {
	name  value.Value
	field int
}

func (r *reader) read(source io.Reader) error {
	text, err := decode(r.env, source)
	if err != nil {
		return err
	}
	chunks := delimited.NewChunks(text, chunkSize)
	if err := r.chooseDelimiter(chunks); err != nil {
		return err
	}
	var stop error
	// A chunk grows until it holds a whole record, so this is where a long one meets the limits.
	whole := func(text string) int {
		if stop = r.reserve(2 * int64(len(text))); stop != nil {
			return len(text)
		}
		return r.dialect.WholeRecords(text)
	}
	for {
		chunk, err := chunks.Next(whole)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		more := false
		if stop == nil {
			more, stop = r.yield(chunk.Text, chunk.Line)
		}
		if chunk.Release(); !more {
			return stop
		}
	}
}

// chooseDelimiter is for a clause with no FIELDTERMINATOR. It takes a comma, unless the file names another delimiter,
// or the header would then be one column. Neo4j would go on with that column, and every field that is asked for would be null.
func (r *reader) chooseDelimiter(chunks *delimited.Chunks) error {
	const enough = 4 << 10
	head, err := chunks.Start(enough)
	if err != nil {
		return err
	}
	named, length := delimited.SeparatorLine(head)
	chunks.Skip(length)
	if r.dialect.Delimiter = cmp.Or(r.dialect.Delimiter, named); r.dialect.Delimiter != "" {
		return nil
	}
	r.dialect.Delimiter = ","
	for _, delimiter := range delimited.Common {
		dialect := delimited.Verbatim{Delimiter: string(delimiter)}
		names, rest, _ := dialect.Record(strings.TrimLeft(head, "\n"), nil)
		rest = strings.TrimLeft(rest, "\n")
		// The name of a file's one column may have a semicolon in it.
		if r.headers && len(names) > 1 && (delimiter == ',' || rest == "" || strings.ContainsRune(rest, delimiter)) {
			r.dialect = dialect
			break
		}
	}
	return nil
}

// reserve holds at least some bytes, and fails if the statement must end.
func (r *reader) reserve(bytes int64) error {
	more := max(0, bytes-r.reserved)
	r.reserved += more
	return cmp.Or(r.env.Context().Err(), r.env.Reserve(more))
}

// yield reports whether more rows are wanted.
func (r *reader) yield(text string, line int) (bool, error) {
	if err := r.reserve(2 * int64(len(text))); err != nil {
		return false, err
	}
	// Only in a chunk that has grown can one record have very many fields.
	if len(text) > chunkSize {
		if err := r.reserve(fieldSize * int64(strings.Count(text, r.dialect.Delimiter))); err != nil {
			return false, err
		}
	}
	for text != "" {
		var rest, fault string
		r.fields, rest, fault = r.dialect.Record(text, r.fields[:0])
		switch {
		case fault != "":
			if strings.Contains(text[:len(text)-len(rest)], `\"`) {
				fault += `; in LOAD CSV \" is a quote too, so a backslash before a quote must be doubled`
			}
			return false, &textfile.Error{Line: line, Message: fault}
		case text[0] == '\n':
		case r.headers && r.columns == nil:
			r.readHeader()
		case !r.out.Row(r.row(), value.Int(int64(line)), r.file):
			return false, nil
		}
		line += strings.Count(text[:len(text)-len(rest)], "\n")
		text = rest
	}
	return true, nil
}

// readHeader takes the current record for the columns' names. Of two with one name, the later counts.
func (r *reader) readHeader() {
	places := map[string]int{}
	for i, f := range r.fields {
		if at, ok := places[f.Text]; ok {
			r.columns[at].field = i
			continue
		}
		places[f.Text] = len(r.columns)
		r.columns = append(r.columns, column{value.String(strings.Clone(f.Text)), i})
	}
}

func (r *reader) row() value.Value {
	if !r.headers {
		items := make([]value.Value, len(r.fields))
		for i := range items {
			items[i] = r.field(i)
		}
		return value.List(items)
	}
	entries := make([]value.Entry, len(r.columns))
	for i, c := range r.columns {
		entries[i] = value.Entry{Key: c.name, Value: r.field(c.field)}
	}
	return value.Map(entries)
}

// field is null if the record is too short, or has nothing there, not even quotes.
func (r *reader) field(i int) value.Value {
	if i >= len(r.fields) || r.fields[i] == (delimited.Field{}) {
		return value.Null()
	}
	return value.String(strings.Clone(r.fields[i].Text))
}
