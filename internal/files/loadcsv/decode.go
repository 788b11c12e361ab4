package loadcsv

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/files/textfile"
	"github.com/plaitdb/plait/internal/files/xlsx"
	"github.com/plaitdb/plait/internal/files/zipfile"
)

// decode returns the text of a file, which may be in a zip archive or compressed.
func decode(env catalog.Env, source io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(source)
	magic, err := textfile.Peek(buffered, len(zipfile.Magic))
	if err != nil {
		return nil, err
	}
	packed := io.Reader(buffered)
	if string(magic) == zipfile.Magic {
		archive, size, err := randomAccess(env, source, buffered)
		if err != nil {
			return nil, err
		}
		if packed, err = onlyMember(archive, size); err != nil {
			return nil, err
		}
	}
	unpacked, err := textfile.Decompress(packed)
	if err != nil {
		return nil, err
	}
	return textfile.Decode(unpacked, "", func(string) {})
}

// randomAccess returns a file as it is. It reads a download into the statement's memory, because an archive's directory is at its end.
func randomAccess(env catalog.Env, source, buffered io.Reader) (io.ReaderAt, int64, error) {
	if file, ok := source.(*os.File); ok {
		info, err := file.Stat()
		if err != nil {
			return nil, 0, err
		}
		return file, info.Size(), nil
	}
	const step = 64 << 10
	var all bytes.Buffer
	for {
		if err := env.Reserve(2 * step); err != nil {
			return nil, 0, err
		}
		if _, err := io.CopyN(&all, buffered, step); errors.Is(err, io.EOF) {
			return bytes.NewReader(all.Bytes()), int64(all.Len()), nil
		} else if err != nil {
			return nil, 0, err
		}
	}
}

func onlyMember(file io.ReaderAt, size int64) (io.Reader, error) {
	archive, err := zipfile.Open(file, size)
	if err != nil {
		return nil, err
	}
	members := slices.DeleteFunc(archive.File, func(f *zip.File) bool { return !zipfile.HoldsData(f.Name) })
	switch {
	case slices.ContainsFunc(members, func(f *zip.File) bool { return f.Name == xlsx.Marker }):
		return nil, errors.New("the file is an Excel workbook: import it, or save the sheet as CSV")
	case len(members) != 1:
		return nil, fmt.Errorf("the zip archive must hold one file, and has %d", len(members))
	case members[0].UncompressedSize64 > zipfile.MaxUnpacked(size):
		return nil, zipfile.ErrUnpacksTooFar
	}
	return zipfile.OpenMember(members[0])
}
