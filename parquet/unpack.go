package parquet

import (
	"bytes"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// bestBlockRatio is beyond what Snappy, LZ4 and Zstandard can reach.
const bestBlockRatio = 1 << 15

// unpacker decompresses pages, but unlike the decoder never past a given size.
type unpacker struct {
	space []byte
	zstd  *zstd.Decoder
}

// unpack returns just size bytes, which last until the next call.
func (u *unpacker) unpack(codec format.CompressionCodec, data []byte, size int) (out []byte, err error) {
	switch {
	case codec == format.Uncompressed, len(data) == 0 && size == 0:
		return data, nil
	case size < 0:
		return nil, errSize
	case codec == format.Gzip || codec == format.Brotli:
		out, err = u.stream(codec, data, size)
	case size/bestBlockRatio > len(data):
		return nil, errSize
	default:
		u.space = slices.Grow(u.space[:0], size)
		out, err = u.block(codec, data, u.space[:size:size])
	}
	if err == nil && len(out) != size {
		err = errSize
	}
	return out, err
}

func (u *unpacker) stream(codec format.CompressionCodec, data []byte, size int) (out []byte, err error) {
	var source io.Reader
	if codec == format.Brotli {
		source = brotli.NewReader(bytes.NewReader(data))
	} else if source, err = gzip.NewReader(bytes.NewReader(data)); err != nil {
		return nil, err
	}
	buffer := bytes.NewBuffer(u.space[:0])
	_, err = buffer.ReadFrom(io.LimitReader(source, int64(size)+1))
	u.space = buffer.Bytes()
	return u.space, err
}

func (u *unpacker) block(codec format.CompressionCodec, data, space []byte) (out []byte, err error) {
	switch codec {
	case format.Snappy:
		if claim, err := snappy.DecodedLen(data); err != nil || claim != len(space) {
			return nil, errSize
		}
		return snappy.Decode(space, data)
	case format.Lz4Raw:
		n, err := lz4.UncompressBlock(data, space)
		return space[:n], err
	case format.Zstd:
		if u.zstd == nil {
			if u.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return nil, err
			}
		}
		return u.zstd.DecodeAll(data, space[:0])
	default:
		return nil, fmt.Errorf("the compression %s is not supported", codec)
	}
}

func (u *unpacker) close() {
	if u.zstd != nil {
		u.zstd.Close()
	}
}
