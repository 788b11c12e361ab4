package volume

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"

	"github.com/plaitdb/plait/internal/base/status"
)

// Device is all that is done to an open file. Tests stand in for it to lose writes as a power cut would.
type Device interface {
	io.ReaderAt
	io.WriterAt
	io.Seeker
	Truncate(size int64) error
	Sync() error
}

// osDevice syncs only what is needed to read the data back.
type osDevice struct{ *os.File }

func (d osDevice) Sync() error { return syncData(d.File) }

// extent is a range of the file's bytes.
type extent struct{ offset, size int64 }

func (e extent) end() int64 { return e.offset + e.size }

// location is where a blob lies, with its checksum.
type location struct {
	id uint64
	extent
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum covers a key too, so that sound bytes in the wrong place are noticed.
func checksum(key uint64, data []byte) uint32 {
	return crc32.Update(crc32.Checksum(binary.BigEndian.AppendUint64(nil, key), castagnoli), castagnoli, data)
}

// seal returns a copy of data that ends with its checksum.
func seal(key uint64, data []byte) []byte {
	sealed := append(make([]byte, 0, len(data)+crc32.Size), data...)
	return binary.LittleEndian.AppendUint32(sealed, checksum(key, data))
}

func unseal(key uint64, sealed []byte) (data []byte, sound bool) {
	end := len(sealed) - crc32.Size
	if end < 0 {
		return nil, false
	}
	return sealed[:end], checksum(key, sealed[:end]) == binary.LittleEndian.Uint32(sealed[end:])
}

// namedDevice reads a Device, and words its errors.
type namedDevice struct {
	Device
	path string
}

func damaged(path, format string, args ...any) error {
	return status.New(status.Damaged, "%s is damaged or is not a Plait database: %s", path, fmt.Sprintf(format, args...))
}

func (d *namedDevice) damaged(format string, args ...any) error {
	return damaged(d.path, format, args...)
}

func (d *namedDevice) failed(verb string, err error) error {
	return status.New(status.StorageFailure, "cannot %s %s: %w", verb, d.path, rootCause(err))
}

// rootCause leaves out the path in an error, which may be that of a draft.
func rootCause(err error) error {
	if pathError, ok := err.(*os.PathError); ok { //nolint:errorlint // a wrapped one has more to say
		return pathError.Err
	}
	return err
}

func (d *namedDevice) size() (int64, error) {
	size, err := d.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, d.failed("read", err)
	}
	return size, nil
}

func (d *namedDevice) read(e extent) ([]byte, error) { return d.readInto(new([]byte), e) }

func (d *namedDevice) readInto(buffer *[]byte, e extent) ([]byte, error) {
	const trustedSize = 1 << 20
	truncated := func() error { return d.damaged("it ends before byte %d", e.end()) }
	if e.offset < 0 || e.size < 0 || e.end() < 0 {
		return nil, truncated()
	}
	// A damaged size must not exhaust the memory.
	if e.size > trustedSize {
		if size, err := d.size(); err != nil {
			return nil, err
		} else if e.end() > size {
			return nil, truncated()
		}
	}
	*buffer = slices.Grow((*buffer)[:0], int(e.size))
	b := (*buffer)[:e.size]
	if _, err := d.ReadAt(b, e.offset); errors.Is(err, io.EOF) {
		return nil, truncated()
	} else if err != nil {
		return nil, d.failed("read", err)
	}
	return b, nil
}

func (d *namedDevice) readBlob(at location) ([]byte, error) { return d.readBlobInto(new([]byte), at) }

func (d *namedDevice) readBlobInto(buffer *[]byte, at location) ([]byte, error) {
	sealed, err := d.readInto(buffer, at.extent)
	if err != nil {
		return nil, err
	}
	data, sound := unseal(at.id, sealed)
	if !sound {
		return nil, d.failsChecksum(at.id)
	}
	return data, nil
}

func (d *namedDevice) failsChecksum(id uint64) error {
	return d.damaged("blob %d fails its checksum", id)
}
