// Package volume keeps numbered blobs and a log, in a file or in memory. It is not offered to users.
//
// A blob is written once and never changed. At first it is loose: it can be read, but a crash forgets it.
// A checkpoint makes some loose blobs permanent and some permanent ones loose, names the root blob, and
// starts a new log, all in one atomic step. The space of a loose blob is reused once it has been freed.
//
// image.go explains the file, and docs/storage.md gives its layout.
package volume

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/status"
)

// Volume is safe for concurrent use, except that Append, Commit and Compact have one caller at a time.
type Volume interface {
	// Read returns a blob, which must not be changed. It may use the buffer, and grow it.
	Read(id uint64, buffer *[]byte) ([]byte, error)
	// Stream gives a blob to use, which need not read it all. The checksum is verified afterwards, by reading
	// the rest through the buffer. So use may be given damaged bytes, and its work counts only if Stream succeeds.
	Stream(id uint64, buffer []byte, use func(blob io.Reader, size int) error) error
	// Put stores a loose blob, and may keep data. Numbers start at 1, and count up.
	Put(data []byte) (id uint64, err error)
	// Free forgets loose blobs.
	Free(ids []uint64)
	// Append adds records to the log. If it fails it has added none, unless the error is ErrUncertain.
	Append(records [][]byte) error
	// Commit applies a checkpoint. If it fails it has changed nothing, unless the error is ErrUncertain.
	Commit(c Checkpoint) error
	// Compact gives back the free space.
	Compact(ctx context.Context) error
	// Verify checks all but the blobs' contents, and lists the blobs, loose ones too.
	Verify() ([]uint64, error)
	Usage() (Usage, error)
	// Exists reports whether there is anything that a Commit would not have to create.
	Exists() bool
	Close() error
}

// ErrUncertain is the cause of a failed write that may be in the file all the same.
var ErrUncertain = errors.New("the last write may or may not have reached the disk: reopen the database")

func errClosed() error {
	return status.New(status.Closed, "the snapshot has been released, or its database closed")
}

// Checkpoint is one atomic change.
type Checkpoint struct {
	Root uint64
	// Keep lists loose blobs that become permanent. Drop lists blobs that become loose, or stay so if Keep has them too.
	Keep, Drop []uint64
	// Log replaces the log.
	Log [][]byte
}

// Contents is where reading a volume starts.
type Contents struct {
	// Root is 0 in a new volume.
	Root uint64
	Log  [][]byte
}

// Usage is the size of a file and of two of its parts, in bytes.
type Usage struct{ File, Free, Log int64 }

// Memory is a Volume that is never opened again, and so keeps no log. The zero Memory is empty.
type Memory struct {
	blobs sync.Map
	last  atomic.Uint64
}

// Read implements Volume.
func (m *Memory) Read(id uint64, _ *[]byte) ([]byte, error) {
	found, _ := m.blobs.Load(id)
	if data, ok := found.([]byte); ok {
		return data, nil
	}
	return nil, errClosed()
}

// Stream implements Volume.
func (m *Memory) Stream(id uint64, _ []byte, use func(io.Reader, int) error) error {
	data, err := m.Read(id, nil)
	if err != nil {
		return err
	}
	return use(bytes.NewReader(data), len(data))
}

// Put implements Volume.
func (m *Memory) Put(data []byte) (uint64, error) {
	id := m.last.Add(1)
	m.blobs.Store(id, data)
	return id, nil
}

// Free implements Volume.
func (m *Memory) Free(ids []uint64) {
	for _, id := range ids {
		m.blobs.Delete(id)
	}
}

// Append implements Volume.
func (*Memory) Append([][]byte) error { return nil }

// Commit implements Volume.
func (*Memory) Commit(Checkpoint) error { return nil }

// Compact implements Volume.
func (*Memory) Compact(context.Context) error { return nil }

// Verify implements Volume.
func (m *Memory) Verify() (ids []uint64, err error) {
	for key := range m.blobs.Range {
		if id, ok := key.(uint64); ok {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// Usage implements Volume.
func (*Memory) Usage() (Usage, error) { return Usage{}, nil }

// Exists implements Volume.
func (*Memory) Exists() bool { return true }

// Close implements Volume.
func (m *Memory) Close() error {
	m.blobs.Clear()
	return nil
}
