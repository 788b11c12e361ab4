package backend

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/engine"
	"github.com/plaitdb/plait/value"
)

// pieceBytes is how much of a backup one row has.
const pieceBytes = 256 << 10

// isBackup recognises the one statement that the server runs itself. It is no
// procedure, because the server does not add to the names of a program's database.
func isBackup(text string) bool {
	return strings.EqualFold(strings.TrimSpace(text), "CALL plait.backup()")
}

// backup copies the database to a temporary file, and returns rows that have that piece by piece.
func (b *Backend) backup(ctx context.Context) (_ *Result, err error) {
	select {
	case b.backingUp <- struct{}{}:
	case <-ctx.Done():
		return nil, status.From(ctx.Err())
	}
	rows := &backupRows{ctx: ctx, turn: b.backingUp}
	defer func() {
		if err != nil {
			rows.Close()
		}
	}()
	if rows.folder, err = os.MkdirTemp((*engine.DB)(b.DB).SpillDir(), "plait-backup-"); err != nil {
		return nil, err
	}
	path := filepath.Join(rows.folder, "copy")
	if err = b.DB.Backup(ctx, path); err != nil {
		return nil, err
	}
	if rows.file, err = os.Open(path); err != nil {
		return nil, err
	}
	// Where an open file can be removed, not even a kill now leaves it behind.
	_ = os.RemoveAll(rows.folder)
	return &Result{Rows: rows}, nil
}

type backupRows struct {
	ctx    context.Context
	turn   chan struct{}
	folder string
	file   *os.File
	row    [1]value.Value
	err    error
}

func (*backupRows) Columns() []string    { return []string{"bytes"} }
func (r *backupRows) Row() []value.Value { return r.row[:] }
func (r *backupRows) Err() error         { return r.err }

func (r *backupRows) Next() bool {
	if r.err = r.ctx.Err(); r.err != nil {
		return false
	}
	piece := make([]byte, pieceBytes)
	n, err := r.file.Read(piece)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	r.row[0] = value.Bytes(piece[:n])
	return err == nil
}

func (r *backupRows) Close() {
	if r.turn != nil {
		_ = r.file.Close() // It may be nil.
		_ = os.RemoveAll(r.folder)
		<-r.turn
		r.turn = nil
	}
}
