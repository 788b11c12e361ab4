package remote

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/internal/base/status"
)

// Backup writes a copy of the database to a file that must not exist. The file appears once it is whole and has been checked.
func (s *Session) Backup(ctx context.Context, path string) error {
	if err := refuseExisting(path); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-")
	if err != nil {
		return status.From(err)
	}
	defer func() { _ = os.Remove(file.Name()) }()
	if err := cmp.Or(s.download(ctx, file), file.Sync(), file.Close()); err != nil {
		return status.From(err)
	}
	db, err := plait.Open(file.Name(), plait.ReadOnly())
	if err != nil {
		return err
	}
	if err := cmp.Or(db.Check(ctx), db.Close(), refuseExisting(path)); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return status.From(err)
	}
	// The new name is on disk only when its folder is. Not every system can sync one.
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return status.New(status.StorageFailure, "%s exists already", path)
	}
	return nil
}

func (s *Session) download(ctx context.Context, to *os.File) error {
	const piecesAtOnce = 32
	session := s.newSession(ctx, true, piecesAtOnce)
	defer func() { _ = session.Close(ctx) }()
	result, err := session.Run(ctx, "CALL plait.backup()", nil)
	if err != nil {
		return translate(ctx, err)
	}
	for result.Next(ctx) {
		piece, _ := result.Record().Values[0].([]byte)
		if _, err := to.Write(piece); err != nil {
			return err
		}
	}
	return translate(ctx, result.Err())
}
