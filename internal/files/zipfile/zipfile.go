// Package zipfile has the rules for reading zip archives: which members are data, and how far they may unpack.
// It is not offered to users.
package zipfile

import (
	"archive/zip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"
)

// Magic is how an archive starts.
const Magic = "PK\x03\x04"

// MaxUnpacked returns how many bytes an archive of some size may unpack to.
func MaxUnpacked(size int64) uint64 { return 64<<20 + 200*uint64(size) }

// ErrUnpacksTooFar is for an archive that passes MaxUnpacked.
var ErrUnpacksTooFar = errors.New("the archive unpacks to more than 200 times its size: unpack it yourself if you trust it")

// Open reads an archive's directory. No member is ever written to disk, so any name is safe.
func Open(file io.ReaderAt, size int64) (*zip.Reader, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, errors.New("the zip archive is damaged: " + err.Error())
	}
	return archive, nil
}

// OpenMember returns a member's bytes. Reading fails if there are more than it declares.
func OpenMember(member *zip.File) (io.ReadCloser, error) {
	if member.Flags&1 != 0 {
		return nil, errors.New("the zip archive is encrypted: unpack it")
	}
	return member.Open()
}

// HoldsData reports whether a member is more than a folder, a hidden file or a note.
func HoldsData(name string) bool {
	base := strings.ToLower(path.Base(name))
	stem, _, _ := strings.Cut(base, ".")
	return !strings.HasSuffix(name, "/") && !strings.HasPrefix(name, "__MACOSX/") && path.Ext(base) != ".md" &&
		!slices.Contains([]string{"", "readme", "license", "licence", "citation"}, stem)
}
