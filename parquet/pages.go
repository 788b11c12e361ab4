package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// chunkReader gives the pages of a column chunk uncompressed, and sees that each claims no more than its header says.
type chunkReader struct {
	source   io.ReaderAt
	at, end  int64
	codec    format.CompressionCodec
	values   int64
	column   *parquet.Column
	unpacker *unpacker

	// ready is what is left of the current page, and given counts the bytes before it.
	ready []byte
	given int64
}

// fill fills out, unless the chunk ends or is damaged.
func (c *chunkReader) fill(out []byte) (n int, err error) {
	for n < len(out) {
		if len(c.ready) == 0 {
			if c.ready = nil; c.at == c.end {
				return n, io.EOF
			}
			if c.ready, err = c.nextPage(); err != nil {
				return n, fmt.Errorf("the page at byte %d: %w", c.at, err)
			}
		}
		copied := copy(out[n:], c.ready)
		c.ready = c.ready[copied:]
		c.given += int64(copied)
		n += copied
	}
	return n, nil
}

// nextPage returns a page with its header.
func (c *chunkReader) nextPage() ([]byte, error) {
	page, length, err := pageHeader(c.source, c.at, c.end)
	if err != nil {
		return nil, err
	}
	start, size := c.at+length, int64(page.CompressedPageSize)
	if size < 0 || size > c.end-start || page.UncompressedPageSize > largestPage ||
		int64(max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues)) > min(c.values, mostPageValues) {
		return nil, errSize
	}
	data, err := readAt(c.source, start, size)
	if err != nil {
		return nil, err
	}
	if page.CRC != 0 && uint32(page.CRC) != crc32.ChecksumIEEE(data) {
		return nil, errors.New("its checksum is wrong")
	}
	if data, err = c.page(&page, data); err != nil {
		return nil, err
	}
	page.CRC = 0
	page.CompressedPageSize = int32(len(data))
	page.UncompressedPageSize = int32(len(data))
	header, err := thrift.Marshal(new(thrift.CompactProtocol), &page)
	c.at = start + size
	return append(header, data...), err
}

// page returns a page's data uncompressed, which lasts until the unpacker's next use.
func (c *chunkReader) page(page *format.PageHeader, data []byte) ([]byte, error) {
	size := int(page.UncompressedPageSize)
	if page.Type == format.DataPageV2 {
		return c.dataV2(&page.DataPageHeaderV2.V, data, size)
	}
	data, err := c.unpacker.unpack(c.codec, data, size)
	if err != nil {
		return nil, err
	}
	if page.Type == format.DataPage {
		return c.dataV1(&page.DataPageHeader.V, data)
	}
	header := page.DictionaryPageHeader.V
	if int(header.NumValues) > 8*len(data) {
		return nil, errSize
	}
	if header.Encoding == oldDictionary {
		header.Encoding = format.Plain
	}
	return data, checkValues(c.column.Type(), header.Encoding, data, header.NumValues)
}

func (c *chunkReader) dataV1(header *format.DataPageHeader, page []byte) ([]byte, error) {
	data, count := page, header.NumValues
	encodings := [...]format.Encoding{header.RepetitionLevelEncoding, header.DefinitionLevelEncoding}
	for i, width := range c.levelWidths() {
		if width == 0 {
			continue
		}
		levels, rest, err := cutPrefixed(data)
		if err == nil && encodings[i] == format.RLE {
			if err = checkRuns(levels, width, header.NumValues); err == nil && i == 1 {
				count, err = c.countPresent(levels, width, header.NumValues)
			}
		}
		if err != nil {
			return nil, err
		}
		data = rest
	}
	values, err := c.pageValues(&header.Encoding, data, count)
	return slices.Concat(page[:len(page)-len(data)], values), err
}

// countPresent returns how many of so many definition levels stand for a value.
func (c *chunkReader) countPresent(encoded []byte, width int, count int32) (int32, error) {
	levels, err := (&rle.Encoding{BitWidth: width}).DecodeLevels(nil, encoded)
	levels = levels[:min(len(levels), int(max(count, 0)))]
	return int32(bytes.Count(levels, []byte{byte(c.column.MaxDefinitionLevel())})), err
}

// pageValues checks a data page's values, and puts right those that the decoder would mishandle, which may change their encoding.
func (c *chunkReader) pageValues(encoding *format.Encoding, data []byte, count int32) (_ []byte, err error) {
	if err := checkValues(c.column.Type(), *encoding, data, count); err != nil {
		return nil, err
	}
	switch kind := c.column.Type().Kind(); {
	case kind == parquet.Int32 && *encoding == format.DeltaBinaryPacked && len(data) > 0:
		// DuckDB's differences may have 33 bits, which the decoder silently misreads.
		wide, err := parquet.DeltaBinaryPacked.DecodeInt64(nil, data)
		plain := make([]byte, 0, 4*len(wide))
		for _, n := range wide {
			plain = binary.LittleEndian.AppendUint32(plain, uint32(n))
		}
		*encoding = format.Plain
		return plain, err
	case *encoding != format.Plain:
	// Fastparquet pads its pages. The decoder refuses a part of a value, and prints a warning of surplus ones.
	case kind == parquet.Int96:
		return data[:len(data)-len(data)%12], nil
	case kind == parquet.FixedLenByteArray:
		return data[:len(data)-len(data)%max(c.column.Type().Length(), 1)], nil
	case kind == parquet.ByteArray:
		rest := data
		for ; count > 0 && err == nil; count-- {
			_, rest, err = cutPrefixed(rest)
		}
		return data[:len(data)-len(rest)], err
	}
	return data, nil
}

func (c *chunkReader) dataV2(header *format.DataPageHeaderV2, page []byte, size int) (_ []byte, err error) {
	data := page
	lengths := [...]int{int(header.RepetitionLevelsByteLength), int(header.DefinitionLevelsByteLength)}
	for i, width := range c.levelWidths() {
		if lengths[i] < 0 || lengths[i] > len(data) || header.NumNulls < 0 {
			return nil, errSize
		}
		if width > 0 {
			if err := checkRuns(data[:lengths[i]], width, header.NumValues); err != nil {
				return nil, err
			}
		}
		data, size = data[lengths[i]:], size-lengths[i]
	}
	levels := page[:len(page)-len(data)]
	if !header.IsCompressed.Valid || header.IsCompressed.V {
		if data, err = c.unpacker.unpack(c.codec, data, size); err != nil {
			return nil, err
		}
	}
	data, err = c.pageValues(&header.Encoding, data, header.NumValues-header.NumNulls)
	return slices.Concat(levels, data), err
}

// levelWidths returns the bits in a repetition level and in a definition level.
func (c *chunkReader) levelWidths() [2]int {
	return [...]int{bits.Len(uint(c.column.MaxRepetitionLevel())), bits.Len(uint(c.column.MaxDefinitionLevel()))}
}

// cutPrefixed splits off a part that starts with its length in four bytes.
func cutPrefixed(data []byte) (part, rest []byte, err error) {
	if len(data) < 4 || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-4) {
		return nil, nil, io.ErrUnexpectedEOF
	}
	end := 4 + int(binary.LittleEndian.Uint32(data))
	return data[4:end], data[end:], nil
}
