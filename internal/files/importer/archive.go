package importer

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/files/xlsx"
	"github.com/plaitdb/plait/internal/files/zipfile"
)

// openPath opens a file. A path such as data.zip/people.csv opens the archive, and has the rest as its member.
func openPath(name string) (file *os.File, member string, err error) {
	file, err = os.Open(name) //nolint:gosec // The user names it.
	for outer := filepath.Clean(name); err != nil && outer != filepath.Dir(outer); {
		outer, member = filepath.Dir(outer), path.Join(filepath.Base(outer), member)
		if info, statErr := os.Stat(outer); statErr == nil && info.Mode().IsRegular() {
			file, err = os.Open(outer) //nolint:gosec // Likewise.
			return file, member, err
		}
	}
	return file, "", err
}

// readArchive makes parts of the files in a zip archive, or of the sheets of a workbook: of all, or of the one that is named.
func (r *run) readArchive(ctx context.Context, t *table, source, unpacked io.Reader, member string) error {
	copied := r.loader.NewSpool()
	t.closers = append(t.closers, copied.Close)
	file, size, err := randomAccess(source, unpacked, copied, zipfile.Magic)
	if err != nil {
		return err
	}
	archive, err := zipfile.Open(file, size)
	if err != nil {
		return err
	}
	// What is inside an archive shares the allowance of the outermost.
	nested := t.allowance != nil
	if !nested {
		t.allowance = new(zipfile.MaxUnpacked(size))
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == xlsx.Marker }) {
		return r.readWorkbook(ctx, t, archive, member)
	}
	if nested {
		return errors.New("an archive inside an archive is not read: unpack the outer one")
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "mimetype" || f.Name == "[Content_Types].xml" }) {
		return errors.New("the file is an office document other than an .xlsx workbook: save it as one, or as CSV")
	}
	t.detected = "a zip archive"
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool { return f.Name != member && !zipfile.HoldsData(f.Name) })
	chosen, err := t.choose(collect.Map(files, func(f *zip.File) string { return f.Name }), member)
	if err != nil {
		return err
	}
	for _, i := range chosen {
		if err := t.spend(files[i].UncompressedSize64); err != nil {
			return err
		}
		t.addPart(files[i].Name, member).open = func() (io.ReadCloser, error) { return zipfile.OpenMember(files[i]) }
	}
	return nil
}

// spend counts unpacked bytes. The zip reader fails on a member that is larger than it says.
func (in *input) spend(bytes uint64) error {
	if bytes > *in.allowance {
		return zipfile.ErrUnpacksTooFar
	}
	*in.allowance -= bytes
	return nil
}

// choose returns the positions of the members to read.
func (t *table) choose(names []string, member string) ([]int, error) {
	const mostListed = 20
	listed := strings.Join(names[:min(len(names), mostListed)], ", ")
	switch i := slices.Index(names, member); {
	case member != "" && i >= 0:
		return []int{i}, nil
	case member != "":
		return nil, fmt.Errorf("there is no such member, only %s", printable(listed))
	case len(names) == 0:
		return nil, errors.New("the file has no data in it")
	case len(names) > 1 && t.holds != holdsEither:
		return nil, fmt.Errorf("the file has %s: name one, as in %s/%s", printable(listed), t.name(), printable(names[0]))
	}
	all := make([]int, len(names))
	for i := range all {
		all[i] = i
	}
	return all, nil
}

// addPart adds a member, which the table's path ends in already if it was asked for.
func (t *table) addPart(name, asked string) *input {
	part := &input{File: File{Path: t.name(), Labels: t.Labels, Type: t.Type}, holds: t.holds, allowance: t.allowance}
	if asked == "" {
		part.Path += "/" + printable(name)
	}
	t.parts = append(t.parts, part)
	return part
}

func (r *run) readWorkbook(ctx context.Context, t *table, archive *zip.Reader, member string) error {
	t.detected = "an Excel workbook"
	for _, f := range archive.File {
		if err := t.spend(f.UncompressedSize64); err != nil {
			return err
		}
	}
	var reserved int64
	defer func() { _ = r.loader.Reserve(-reserved) }()
	book, err := xlsx.Open(archive, func(bytes int64) error {
		reserved += bytes
		return r.loader.Reserve(bytes)
	})
	if err != nil {
		return err
	}
	texts := r.loader.NewSpool()
	t.closers = append(t.closers, texts.Close)
	out := &sheetWriter{ctx: ctx, in: t.input, to: texts}
	var names []string
	var sheets []io.Reader
	for _, sheet := range book.Sheets {
		isAside := strings.HasSuffix(strings.ToLower(sheet.State), "hidden") || folded(sheet.Name) == "readme"
		if member != "" && sheet.Name != member || member == "" && isAside {
			continue
		}
		start := out.size
		if err := book.WriteCSV(out, sheet); err != nil {
			return err
		}
		if out.size > start || member != "" {
			names = append(names, sheet.Name)
			sheets = append(sheets, io.MultiReader(strings.NewReader(byteOrderMark), io.NewSectionReader(texts, start, out.size-start)))
		}
	}
	if member != "" && names == nil {
		names = collect.Map(book.Sheets, func(s xlsx.Sheet) string { return s.Name })
	}
	chosen, err := t.choose(names, member)
	for _, i := range chosen {
		part := t.addPart(names[i], member)
		part.Reader, part.delimiter = sheets[i], ','
	}
	return err
}

// sheetWriter counts a sheet's text as unpacked bytes, because cells can repeat one long string.
type sheetWriter struct {
	ctx  context.Context
	in   *input
	to   io.Writer
	size int64
}

func (w *sheetWriter) Write(p []byte) (int, error) {
	if err := errors.Join(w.ctx.Err(), w.in.spend(uint64(len(p)))); err != nil {
		return 0, err
	}
	w.size += int64(len(p))
	return w.to.Write(p)
}
