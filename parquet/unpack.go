package parquet

import (
	"bytes"
	"encoding/binary"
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

// unpacker decompresses pages, never past a given size.
type unpacker struct {
	space []byte
	zstd  *zstd.Decoder
}

// unpack returns just size bytes, which last until the next call.
func (u *unpacker) unpack(codec format.CompressionCodec, data []byte, size int) (out []byte, err error) {
	switch {
	case codec == format.Uncompressed:
		return data, nil
	case size == 0:
		return nil, nil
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
	case format.Lz4:
		// Writers disagreed on what this means: Hadoop's framing, or a bare block.
		if unpackHadoop(data, space) {
			return space, nil
		}
		fallthrough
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

// unpackHadoop reports whether data is frames that fill space. A frame has its unpacked length, and then LZ4 blocks, each after its own length.
func unpackHadoop(data, space []byte) bool {
	for len(data) > 0 {
		size, rest, ok := cutLength(data, len(space))
		if !ok {
			return false
		}
		frame := space[:size:size]
		for data, space = rest, space[size:]; len(frame) > 0; {
			length, rest, ok := cutLength(data, len(data)-4)
			if !ok {
				return false
			}
			n, err := lz4.UncompressBlock(rest[:length], frame)
			if err != nil {
				return false
			}
			data, frame = rest[length:], frame[n:]
		}
	}
	return len(space) == 0
}

// cutLength splits off a big-endian length, which must be at most limit.
func cutLength(data []byte, limit int) (length int, rest []byte, ok bool) {
	if len(data) < 4 || int64(binary.BigEndian.Uint32(data)) > int64(limit) {
		return 0, nil, false
	}
	return int(binary.BigEndian.Uint32(data)), data[4:], true
}

func (u *unpacker) close() {
	if u.zstd != nil {
		u.zstd.Close()
	}
}
