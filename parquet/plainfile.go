package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// regionSize is the room that a plainFile gives each column chunk, whose unpacked size is not known beforehand.
const regionSize = 1 << 40

// plainFile is what the decoder reads in place of a file: the same schema and pages, checked and uncompressed.
// The decoder trusts the sizes that it reads, and lacks some of the compressions that writers use.
//
// Each column chunk starts a region, which is made as it is read, from start to end. The footer follows the last.
type plainFile struct {
	chunks   []*chunkReader
	footer   []byte
	unpacker unpacker
}

// open returns the decoder's view of source.
func (p *plainFile) open(source io.ReaderAt, size int64, original *footer) (_ *parquet.File, err error) {
	plain := format.FileMetaData{Schema: original.Schema}
	for _, group := range original.RowGroups {
		if group.NumRows == 0 {
			continue
		}
		plainGroup := format.RowGroup{NumRows: group.NumRows}
		for _, column := range group.Columns {
			m := column.MetaData
			at := m.DataPageOffset
			if m.DictionaryPageOffset != 0 {
				at = m.DictionaryPageOffset
			}
			if at < 0 || m.TotalCompressedSize < 0 || m.TotalCompressedSize > size-at || len(p.chunks) == 1<<22 {
				return nil, errSize
			}
			plainGroup.Columns = append(plainGroup.Columns, format.ColumnChunk{MetaData: format.ColumnMetaData{
				Type: m.Type, NumValues: m.NumValues, DataPageOffset: p.footerOffset(), TotalCompressedSize: regionSize,
			}})
			p.chunks = append(p.chunks, &chunkReader{
				source: source, at: at, end: at + m.TotalCompressedSize, codec: m.Codec, values: m.NumValues, unpacker: &p.unpacker,
			})
		}
		plain.NumRows += group.NumRows
		plain.RowGroups = append(plain.RowGroups, plainGroup)
	}
	if p.footer, err = thrift.Marshal(new(thrift.CompactProtocol), &plain); err != nil {
		return nil, err
	}
	p.footer = append(binary.LittleEndian.AppendUint32(p.footer, uint32(len(p.footer))), "PAR1"...)
	return parquet.OpenFile(p, p.footerOffset()+int64(len(p.footer)),
		parquet.SkipMagicBytes(true), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

func (p *plainFile) footerOffset() int64 { return int64(len(p.chunks)) * regionSize }

// setFields tells the chunks of a row group what they hold.
func (p *plainFile) setFields(group *format.RowGroup, fields []field) {
	for i, f := range fields {
		p.chunks[group.Columns[i].MetaData.DataPageOffset/regionSize].column = f.column
	}
}

// ReadAt implements io.ReaderAt.
func (p *plainFile) ReadAt(out []byte, offset int64) (int, error) {
	if offset >= p.footerOffset() {
		return bytes.NewReader(p.footer).ReadAt(out, offset-p.footerOffset())
	}
	chunk := p.chunks[offset/regionSize]
	if offset%regionSize != chunk.given {
		// The decoder goes back only to look for a dictionary.
		return 0, errors.New("a page needs a dictionary, and none comes before it")
	}
	n, err := chunk.fill(out)
	if err != nil && err != io.EOF { //nolint:errorlint // Only the chunk's own end is one.
		// The cause is not wrapped, lest a page that is cut short be taken for the end.
		err = fmt.Errorf("column %q: %s", strings.Join(chunk.column.Path(), "."), err.Error())
	}
	return n, err
}
