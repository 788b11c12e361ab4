package bolt

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
)

// A message travels in chunks, each after its size in two bytes. A size of zero
// ends the message, or between messages only keeps the connection alive.
const (
	sizeBytes = 2
	maxChunk  = math.MaxUint16
)

// message is the bytes of a request, or the reason why they were not kept.
type message struct {
	data    []byte
	refusal error
}

// chunkReader puts messages together.
type chunkReader struct {
	source *bufio.Reader
	limit  int
	// memory is charged for messages of more than one full chunk.
	memory *memlimit.Share
	// skip is the unread size of the chunk at which a message was refused. The refusal is sent at once, and the rest dropped after it.
	skip int
}

// next reads a message, into buffer if that has room.
func (r *chunkReader) next(buffer []byte) (message, error) {
	if err := r.dropRefused(); err != nil {
		return message{}, err
	}
	for data := buffer[:0]; ; {
		size, err := r.size()
		switch {
		case err != nil:
			return message{}, err
		case size == 0 && len(data) > 0:
			return message{data: data}, nil
		}
		if refusal := r.allow(len(data), size); refusal != nil {
			r.skip = size
			return message{refusal: refusal}, nil
		}
		data = slices.Grow(data, size)[:len(data)+size]
		if _, err := io.ReadFull(r.source, data[len(data)-size:]); err != nil {
			return message{}, err
		}
	}
}

func (r *chunkReader) allow(have, more int) error {
	switch {
	case have+more > r.limit:
		return status.New(status.SizeLimit, "the message is larger than the limit of %s", memlimit.BytesText(int64(r.limit)))
	case have+more > maxChunk:
		return r.memory.Add(int64(more))
	}
	return nil
}

func (r *chunkReader) dropRefused() (err error) {
	for r.skip > 0 && err == nil {
		if _, err = r.source.Discard(r.skip); err == nil {
			r.skip, err = r.size()
		}
	}
	return err
}

func (r *chunkReader) size() (int, error) {
	header, err := r.source.Peek(sizeBytes)
	if err != nil {
		return 0, err
	}
	size := int(binary.BigEndian.Uint16(header))
	_, err = r.source.Discard(sizeBytes)
	return size, err
}

// isReady reports whether next would return without waiting.
func (r *chunkReader) isReady() bool {
	rest, _ := r.source.Peek(r.source.Buffered())
	for started := false; r.skip == 0 && len(rest) >= sizeBytes; {
		size := int(binary.BigEndian.Uint16(rest))
		if size == 0 && started {
			return true
		}
		started = size > 0
		rest = rest[min(sizeBytes+size, len(rest)):]
	}
	return false
}

// closeChunks makes chunks of the message that ends buffer. It starts at start, with room for a size.
func closeChunks(buffer []byte, start int) []byte {
	if size := len(buffer) - start - sizeBytes; size <= maxChunk {
		binary.BigEndian.PutUint16(buffer[start:], uint16(size))
	} else {
		body := slices.Clone(buffer[start+sizeBytes:])
		buffer = buffer[:start]
		for chunk := range slices.Chunk(body, maxChunk) {
			buffer = append(binary.BigEndian.AppendUint16(buffer, uint16(len(chunk))), chunk...)
		}
	}
	return append(buffer, 0, 0)
}
