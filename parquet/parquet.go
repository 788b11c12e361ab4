// Package parquet lets plait.DB.Import read Parquet files. It is a package of
// its own because the decoder is large, and exports nothing. Import it for its effect:
//
//	import _ "github.com/plaitdb/plait/parquet"
package parquet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/values/packed"
	"github.com/plaitdb/plait/value"
)

func init() { importer.RegisterParquet(readRows) }

// field is a leaf column: a scalar, perhaps inside lists and structs.
type field struct {
	column *parquet.Column
	// convert is nil if the column is ignored.
	convert func(parquet.Value) (value.Value, error)
	// listLevels has a definition level for each list, the outermost first. The list is there from that level, and has an item from the next.
	listLevels []int
	// entry is the field's position in the record.
	entry int
}

func readRows(source io.ReaderAt, size int64, declared func(string) string, yield func([]value.Entry) error) (err error) {
	defer func() {
		if recovered := recover(); recovered != nil {
			err = damaged(fmt.Errorf("%v", recovered))
		}
	}()
	original, err := readFooter(source, size)
	if err != nil {
		return damaged(err)
	}
	plain := new(plainFile)
	defer plain.unpacker.close()
	file, err := plain.open(source, size, original)
	if err != nil {
		return damaged(err)
	}
	r := &reader{yield: yield, declared: declared}
	for _, element := range file.Metadata().Schema {
		if element.Type.Valid && element.NumChildren.V == 0 {
			r.leaves = append(r.leaves, element)
		}
	}
	r.notes = readNotes(original.Metadata, len(r.leaves))
	for _, column := range file.Root().Columns() {
		if err := r.describe(column, column.Name(), nil); err != nil {
			return err
		}
	}
	if index, ok := r.notes.namedRange(file.NumRows()); ok && file.Root().Column(index.Name) == nil {
		r.index = &index
		r.record = append(r.record, value.Entry{Key: value.String(index.Name)})
	}
	for i, group := range file.RowGroups() {
		plain.setFields(&file.Metadata().RowGroups[i], r.fields)
		if err := r.readGroup(group); err != nil {
			return err
		}
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("the file is damaged, or is not Parquet: %w", cause)
}

type reader struct {
	// leaves has the footer's account of each leaf column, which has annotations that the decoder drops.
	leaves   []format.SchemaElement
	fields   []field
	record   []value.Entry
	yield    func([]value.Entry) error
	declared func(string) string
	notes    *writerNotes
	// index, if not nil, gives the record's last field.
	index *rangeIndex
	rows  int
}

// describe adds the leaves under a column. Those of a struct are named parent.child.
func (r *reader) describe(column *parquet.Column, name string, listLevels []int) error {
	children := column.Columns()
	if r.declared(name) == "ignore" {
		r.record = append(r.record, value.Entry{Key: value.String(name), Value: value.Null()})
		r.skip(column)
		return nil
	}
	if column.Repeated() {
		listLevels = append(slices.Clip(listLevels), column.MaxDefinitionLevel()-1)
	}
	refuse := func(cause error) error {
		return fmt.Errorf("column %q: %w; --column-type=%s=ignore leaves it out", name, cause, name)
	}
	if logical := column.Type().LogicalType(); logical != nil {
		if _, ok := logical.Value.(*format.VariantType); ok {
			return refuse(errors.New("the type VARIANT is not supported: save it as JSON"))
		}
	}
	if column.Leaf() {
		convert, err := r.converter(column, name)
		if err != nil {
			return refuse(err)
		}
		r.fields = append(r.fields, field{column, convert, listLevels, len(r.record)})
		r.record = append(r.record, value.Entry{Key: value.String(name)})
		return nil
	}
	for _, child := range children {
		// The groups that only wrap a list's items have no place in its name.
		childName := name + "." + child.Name()
		if len(children) == 1 && (child.Repeated() || column.Repeated()) {
			childName = name
		}
		if err := r.describe(child, childName, listLevels); err != nil {
			return err
		}
	}
	return nil
}

// converter returns what reads a leaf's values, given what its writer and the user have said of it.
func (r *reader) converter(column *parquet.Column, name string) (conversion, error) {
	element := &r.leaves[column.Index()]
	switch unit := r.notes.durations[column.Index()]; {
	case column.Type().Kind() != parquet.Int64:
	case unit != 0 && element.LogicalType.Value == nil:
		return duration(unit), nil
	case r.notes.hasPandasType(name, "timedelta64") && element.ConvertedType.V == deprecated.TimeMicros:
		// This is how fastparquet writes one.
		return duration(time.Microsecond), nil
	case r.notes.hasPandasType(name, "period["):
		return nil, errors.New("a period of pandas is not supported: save it as text or as a timestamp")
	}
	return converter(column.Type(), element, strings.HasPrefix(r.declared(name), "string"))
}

// skip adds the leaves under an ignored column.
func (r *reader) skip(column *parquet.Column) {
	if column.Leaf() {
		r.fields = append(r.fields, field{column: column, entry: len(r.record) - 1})
	}
	for _, child := range column.Columns() {
		r.skip(child)
	}
}

func (r *reader) readGroup(group parquet.RowGroup) error {
	source := group.Rows()
	defer func() { _ = source.Close() }()
	for rows := make([]parquet.Row, 256); ; {
		n, readErr := source.ReadRows(rows)
		for _, row := range rows[:n] {
			if err := r.readRow(row); err != nil {
				return err
			}
		}
		switch {
		case errors.Is(readErr, io.EOF):
			return nil
		case readErr != nil:
			return damaged(readErr)
		case n == 0:
			return damaged(io.ErrNoProgress)
		}
	}
}

func (r *reader) readRow(row parquet.Row) (err error) {
	r.rows++
	row.Range(func(column int, values []parquet.Value) bool {
		f := &r.fields[column]
		if f.convert == nil {
			return true
		}
		entry := &r.record[f.entry]
		if entry.Value, err = f.read(values, 0); err != nil {
			if errors.Is(err, errOutOfRange) {
				err = fmt.Errorf("%w; --column-type=%s=string keeps the column as text", err, entry.Key.Str())
			}
			err = fmt.Errorf("row %d, column %q: %w", r.rows, entry.Key.Str(), err)
		}
		return err == nil
	})
	if err != nil {
		return err
	}
	if r.index != nil {
		r.record[len(r.record)-1].Value = value.Int(r.index.Start + int64(r.rows-1)*r.index.Step)
	}
	return r.yield(r.record)
}

// read builds the value that is inside so many lists.
func (f field) read(values []parquet.Value, depth int) (value.Value, error) {
	switch level := values[0].DefinitionLevel(); {
	case depth == len(f.listLevels):
		return f.scalar(values[0])
	case level < f.listLevels[depth]:
		return value.Null(), nil
	case level == f.listLevels[depth]:
		return value.List(nil), nil
	}
	var items packed.Builder
	for len(values) > 0 {
		end := 1
		for end < len(values) && values[end].RepetitionLevel() > depth+1 {
			end++
		}
		item, err := f.read(values[:end], depth+1)
		if err != nil {
			return value.Null(), err
		}
		items.Add(item)
		values = values[end:]
	}
	return items.List(), nil
}

func (f field) scalar(v parquet.Value) (value.Value, error) {
	if v.IsNull() {
		return value.Null(), nil
	}
	return f.convert(v)
}
