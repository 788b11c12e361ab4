package parquet

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	largestPage       = 1 << 30
	largestPageHeader = 16 << 20
	mostPageValues    = largestPage / 8
)

var errSize = errors.New("a size in it is impossible")

// footer is the part of a file's metadata that is needed to read its rows. The decoder's own type refuses some valid forms of the rest.
type footer struct {
	Schema    []format.SchemaElement `thrift:"2,required"`
	RowGroups []struct {
		Columns []struct {
			MetaData chunkMetaData `thrift:"3,required"`
		} `thrift:"1,required"`
		NumRows int64 `thrift:"3,required"`
	} `thrift:"4,required"`
	Metadata []keyValue `thrift:"5,optional"`
}

type keyValue struct {
	Key   string `thrift:"1,required"`
	Value string `thrift:"2,optional"`
}

type chunkMetaData struct {
	Type                 format.Type             `thrift:"1,required"`
	Codec                format.CompressionCodec `thrift:"4,required"`
	NumValues            int64                   `thrift:"5,required"`
	TotalCompressedSize  int64                   `thrift:"7,required"`
	DataPageOffset       int64                   `thrift:"9,required"`
	DictionaryPageOffset int64                   `thrift:"11,optional"`
}

// readFooter keeps the footer from the decoder, which allocates whatever
// a file claims, and running out of memory cannot be recovered from.
func readFooter(file io.ReaderAt, size int64) (*footer, error) {
	trailer, err := readAt(file, size-8, 8)
	if err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch magic := string(trailer[4:]); {
	case magic == "PARE":
		return nil, errors.New("it is encrypted")
	case magic != "PAR1":
		return nil, errors.New("it does not end as Parquet does")
	}
	data, err := readAt(file, size-8-length, length)
	if err != nil {
		return nil, err
	}
	var metadata footer
	if _, err := decode(data, &metadata); err != nil {
		return nil, err
	}
	for _, element := range metadata.Schema {
		if int(element.NumChildren.V) > len(metadata.Schema) || element.TypeLength.V > largestPageHeader {
			return nil, errSize
		}
	}
	return &metadata, nil
}

// pageHeader reads ever more of the file until it has a whole header, whose length nothing gives.
func pageHeader(file io.ReaderAt, at, end int64) (page format.PageHeader, length int64, err error) {
	for window := int64(1 << 10); ; window *= 16 {
		var data []byte
		if data, err = readAt(file, at, min(window, end-at)); err == nil {
			length, err = decode(data, &page)
		}
		if err == nil || window >= min(end-at, largestPageHeader) {
			return page, length, err
		}
	}
}

func readAt(file io.ReaderAt, offset, length int64) ([]byte, error) {
	if offset < 0 {
		return nil, errSize
	}
	data := make([]byte, length)
	_, err := io.ReadFull(io.NewSectionReader(file, offset, length), data)
	return data, err
}

// decode reads a Thrift structure from the start of data, and returns its length.
func decode(data []byte, into any) (int64, error) {
	r := &boundedReader{thriftReader: new(thrift.CompactProtocol).NewReaderFromBytes(data), bytes: len(data)}
	err := thrift.NewDecoder(r).Decode(into)
	return int64(r.BytesRead()), err
}

// thriftReader has another name so that it can be embedded: it has a method called Reader.
type thriftReader = thrift.Reader

// boundedReader refuses a list with more items than there are bytes, and nesting that could overflow the stack.
type boundedReader struct {
	thriftReader
	bytes int
	// open has, for each level of nesting, how many structures have yet to end.
	open []int32
}

var errNesting = errors.New("its metadata nests as Parquet's never does")

func (r *boundedReader) ReadField() (thrift.Field, error) {
	field, err := r.thriftReader.ReadField()
	if last := len(r.open) - 1; field.Type == thrift.STOP && last >= 0 {
		if r.open[last]--; r.open[last] == 0 {
			r.open = r.open[:last]
		}
	}
	if err != nil || field.Type == thrift.LIST {
		return field, err
	}
	return field, r.enter(field.Type, 1)
}

func (r *boundedReader) ReadList() (thrift.List, error) {
	list, err := r.thriftReader.ReadList()
	switch {
	case err != nil || list.Size == 0:
		return list, err
	case int(list.Size) > r.bytes:
		return thrift.List{}, errSize
	}
	return list, r.enter(list.Type, list.Size)
}

// enter notes the start of a field's value, or of a list's items.
func (r *boundedReader) enter(t thrift.Type, count int32) error {
	const deepest = 32
	if t == thrift.STRUCT {
		r.open = append(r.open, count)
	}
	if len(r.open) > deepest || t == thrift.LIST || t == thrift.SET || t == thrift.MAP {
		return errNesting
	}
	return nil
}

// Discard is how the decoder passes over text. It finds the method by assertion.
func (r *boundedReader) Discard(n int) (int, error) {
	return r.thriftReader.(interface{ Discard(int) (int, error) }).Discard(n)
}
