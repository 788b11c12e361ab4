package importer

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/spool"
	"github.com/plaitdb/plait/value"
)

const parquetMagic = "PAR1"

// RowReader decodes a file, calling yield with the named fields of each row
// until that fails. The fields may be overwritten after yield returns.
// Declared gives the type that the user wants of a column, in lower case. One that is "ignore" is not decoded, and is null.
type RowReader func(file io.ReaderAt, size int64, declared func(column string) string, yield func(fields []value.Entry) error) error

var parquetRows RowReader

// RegisterParquet supplies the Parquet decoder, which is too big to link into
// programs that do not ask for it. It is for an init function to call.
func RegisterParquet(read RowReader) { parquetRows = read }

func (r *run) readParquet(ctx context.Context, t *table, source, unpacked io.Reader) error {
	if parquetRows == nil {
		return errors.New(`to read Parquet, the program must import _ "github.com/plaitdb/plait/parquet"`)
	}
	copied := r.loader.NewSpool()
	defer copied.Close()
	file, size, err := randomAccess(source, unpacked, copied, parquetMagic)
	if err != nil {
		return err
	}
	rr, row := r.newRecordReader(t.input), 0
	t.detected = formatParquet
	declared := func(name string) string {
		if t.kuzu != nil {
			name = t.kuzu.columnName(name)
		}
		return strings.ToLower(r.columns.types[folded(name)])
	}
	err = parquetRows(file, size, declared, func(fields []value.Entry) error {
		if row == 0 {
			// Some writers keep a partition's column in the files too.
			t.partition = slices.DeleteFunc(t.partition, func(c value.Entry) bool {
				return slices.ContainsFunc(fields, func(f value.Entry) bool { return f.Key.Str() == c.Key.Str() })
			})
		}
		fields = append(slices.Clip(fields), t.partition...)
		if row++; row == 1 {
			if _, err := rr.headerOf(fields); err != nil {
				return err
			}
		}
		e, err := rr.flat(fields)
		rr.accept(row, e, err)
		return r.submitGathered(ctx, t, &rr.batcher, false)
	})
	if err != nil {
		return err
	}
	return r.submitGathered(ctx, t, &rr.batcher, true)
}

// randomAccess returns the file itself if it is on disk and starts as wanted, and otherwise a copy.
func randomAccess(source, unpacked io.Reader, copied *spool.File, want string) (io.ReaderAt, int64, error) {
	if file, ok := source.(*os.File); ok {
		magic := make([]byte, len(want))
		if _, err := file.ReadAt(magic, 0); err == nil && string(magic) == want {
			info, err := file.Stat()
			if err != nil {
				return nil, 0, err
			}
			return file, info.Size(), nil
		}
	}
	size, err := io.Copy(copied, unpacked)
	return copied, size, err
}
