package parquet

import (
	"encoding/binary"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// padding is how many values a page may have beyond its count, as writers fill up their last block.
const padding = 1 << 16

// oldDictionary stands for indexes in a data page, and for plain values in a dictionary.
const oldDictionary = format.PlainDictionary //nolint:staticcheck // Writers still use it.

// checkValues sees that a page's encoded values do not claim to be many more than count.
func checkValues(t parquet.Type, encoding format.Encoding, data []byte, count int32) error {
	isIndexes := encoding == format.RLEDictionary || encoding == oldDictionary
	switch {
	case !isIndexes && t.Kind() == parquet.FixedLenByteArray && int64(count)*int64(t.Length()) > largestPage:
		return errSize
	case len(data) == 0:
		return nil
	case isIndexes:
		return checkRuns(data[1:], int(data[0]), count)
	case encoding == format.RLE:
		runs, _, err := cutPrefixed(data)
		if err != nil || t.Kind() != parquet.Boolean {
			return errSize
		}
		return checkRuns(runs, 1, count)
	case encoding == format.DeltaBinaryPacked, encoding == format.DeltaLengthByteArray:
		_, err := skipDeltas(data, count)
		return err
	case encoding == format.DeltaByteArray:
		return checkPrefixes(data, count)
	}
	return nil
}

// cursor reads encoded values. Past their end it gives zeros: the decoder reports what is cut short.
type cursor []byte

func (c *cursor) number() uint64 {
	n, length := binary.Uvarint(*c)
	if length <= 0 {
		length = len(*c)
	}
	*c = (*c)[length:]
	return n
}

func (c *cursor) take(n uint64) []byte {
	taken := (*c)[:min(n, uint64(len(*c)))]
	*c = (*c)[len(taken):]
	return taken
}

// checkRuns walks runs of repeated values and of packed ones, each of so many bits.
func checkRuns(c cursor, width int, count int32) error {
	for left := uint64(max(count, 0)) + padding; len(c) > 0; {
		header := c.number()
		values, bytes := min(header>>1, left+1), uint64(width+7)/8
		if header&1 != 0 {
			values, bytes = 8*values, values*uint64(width)
		}
		if values > left {
			return errSize
		}
		if left -= values; values > 0 {
			c.take(bytes)
		}
	}
	return nil
}

// skipDeltas returns what follows integers that are stored as blocks of differences.
func skipDeltas(c cursor, count int32) ([]byte, error) {
	blockSize, parts, total := c.number(), c.number(), c.number()
	if total > uint64(max(count, 0))+padding || parts == 0 || parts > blockSize || blockSize > mostPageValues {
		return nil, errSize
	}
	c.number()
	for read := uint64(1); read < total && len(c) > 0; {
		c.number()
		for _, width := range c.take(parts) {
			if read < total {
				c.take(blockSize / parts * uint64(width) / 8)
				read += blockSize / parts
			}
		}
	}
	return c, nil
}

// checkPrefixes is for strings that are stored as the length of what they share with the one before, and the rest.
func checkPrefixes(data []byte, count int32) error {
	suffixes, err := skipDeltas(data, count)
	if err != nil {
		return err
	}
	if _, err := skipDeltas(suffixes, count); err != nil {
		return err
	}
	prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data[:len(data)-len(suffixes)])
	var shared int64
	for _, length := range prefixes {
		shared += int64(max(length, 0))
	}
	if shared > largestPage {
		return errSize
	}
	return err
}
