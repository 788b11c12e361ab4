package volume

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io"
)

// Stream implements Volume.
func (f *File) Stream(id uint64, buffer []byte, use func(io.Reader, int) error) error {
	f.reading.RLock()
	defer f.reading.RUnlock()
	m := f.image
	if m == nil {
		return errClosed()
	}
	m.mu.Lock()
	at, err := m.locate(id)
	m.mu.Unlock()
	if err != nil {
		return err
	}
	// A small blob takes one read. If use reads it into the same buffer, it is only copied onto itself.
	if at.size <= int64(len(buffer)) {
		data, err := m.readBlobInto(&buffer, at)
		if err != nil {
			return err
		}
		return use(bytes.NewReader(data), len(data))
	}
	blob := &blobStream{device: m.namedDevice, offset: at.offset, end: at.end() - crc32.Size, sum: checksum(id, nil)}
	err = use(blob, int(blob.end-blob.offset))
	for blob.offset < blob.end && blob.err == nil {
		_, _ = blob.Read(buffer) // blob.err keeps a failure
	}
	if seal := buffer[:crc32.Size]; blob.readAt(seal) && binary.LittleEndian.Uint32(seal) != blob.sum {
		return m.failsChecksum(id)
	}
	return cmp.Or(blob.err, err)
}

// blobStream reads a blob's contents, and works out their checksum.
type blobStream struct {
	device      *namedDevice
	offset, end int64
	sum         uint32
	err         error
}

// Read implements io.Reader.
func (s *blobStream) Read(b []byte) (int, error) {
	if s.offset == s.end {
		return 0, io.EOF
	}
	b = b[:min(int64(len(b)), s.end-s.offset)]
	if !s.readAt(b) {
		return 0, s.err
	}
	s.offset += int64(len(b))
	s.sum = crc32.Update(s.sum, castagnoli, b)
	return len(b), nil
}

func (s *blobStream) readAt(b []byte) bool {
	if s.err == nil {
		_, s.err = s.device.readInto(&b, extent{offset: s.offset, size: int64(len(b))})
	}
	return s.err == nil
}
