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

// checkFooter reads the footer before the decoder does. That allocates whatever
// a file claims, and running out of memory cannot be recovered from.
func checkFooter(file io.ReaderAt, size int64) error {
	trailer, err := readAt(file, size-8, 8)
	if err != nil {
		return err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	switch magic := string(trailer[4:]); {
	case magic == "PARE":
		return errors.New("it is encrypted")
	case magic != "PAR1":
		return errors.New("it does not end as Parquet does")
	}
	footer, err := readAt(file, size-8-length, length)
	if err != nil {
		return err
	}
	var metadata format.FileMetaData
	if _, err := decode(footer, &metadata); err != nil {
		return err
	}
	for _, element := range metadata.Schema {
		if int(element.NumChildren.V) > len(metadata.Schema) || element.TypeLength.V > largestPageHeader {
			return errSize
		}
	}
	return nil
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
	r := boundedLists{new(thrift.CompactProtocol).NewReaderFromBytes(data), len(data)}
	err := thrift.NewDecoder(r).Decode(into)
	return int64(r.BytesRead()), err
}

// thriftReader has another name so that it can be embedded: it has a method called Reader.
type thriftReader = thrift.Reader

// boundedLists refuses a list with more items than there are bytes.
type boundedLists struct {
	thriftReader
	bytes int
}

func (r boundedLists) ReadList() (thrift.List, error) {
	list, err := r.thriftReader.ReadList()
	if int(list.Size) > r.bytes {
		return thrift.List{}, errSize
	}
	return list, err
}
