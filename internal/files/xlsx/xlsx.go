// Package xlsx turns the sheets of an Excel workbook into CSV. It is not offered to users.
package xlsx

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/plaitdb/plait/internal/files/delimited"
	"github.com/plaitdb/plait/internal/files/textfile"
)

// Marker is the member by which a zip archive is known to be a workbook.
const Marker = "xl/workbook.xml"

const (
	// Excel's own limits.
	mostRows    = 1 << 20
	mostColumns = 1 << 14
	// largestPart bounds the XML that is decoded at once: a row, a string, or the styles.
	largestPart = 64 << 20
)

// Sheet is one table of a workbook.
type Sheet struct {
	Name string `xml:"name,attr"`
	// State is "hidden" or "veryHidden" if the sheet is not shown.
	State string `xml:"state,attr"`
	ID    string `xml:"id,attr"`
	path  string
}

// Workbook is what the sheets share.
type Workbook struct {
	Sheets []Sheet

	files   fs.FS
	strings []string
	// dates says of each style whether it shows a number as a date or a time.
	dates    []bool
	from1904 bool
}

// richText is a string, whole or in runs.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func (t richText) String() string {
	return escape.ReplaceAllStringFunc(t.Text+strings.Join(t.Runs, ""), func(code string) string {
		n, _ := strconv.ParseUint(code[2:6], 16, 16)
		return string(rune(n))
	})
}

// Open reads a workbook's lists of sheets, strings and styles. It tells reserve of the memory that the strings take.
func Open(files fs.FS, reserve func(bytes int64) error) (*Workbook, error) {
	w := &Workbook{files: files}
	targets := map[string]string{}
	type relationship struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	}
	type workbook struct {
		Sheets  []Sheet `xml:"sheets>sheet"`
		Options struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
	}
	err := each(files, "xl/_rels/workbook.xml.rels", "Relationship", func(r relationship) error {
		if targets[r.ID] = path.Join("xl", r.Target); path.IsAbs(r.Target) {
			targets[r.ID] = r.Target[1:]
		}
		return reserve(int64(len(r.ID) + len(r.Target)))
	})
	if err != nil {
		return nil, err
	}
	err = each(files, Marker, "workbook", func(book workbook) error {
		w.Sheets, w.from1904 = book.Sheets, book.Options.From1904
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, sheet := range w.Sheets {
		w.Sheets[i].path = targets[sheet.ID]
	}
	err = each(files, "xl/sharedStrings.xml", "si", func(text richText) error {
		const overhead = 32
		w.strings = append(w.strings, text.String())
		return reserve(int64(len(w.strings[len(w.strings)-1]) + overhead))
	})
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = each(files, "xl/styles.xml", "styleSheet", w.readStyles)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return w, nil
}

// each decodes every element of one name in a member.
func each[T any](files fs.FS, member, name string, visit func(T) error) error {
	file, err := files.Open(member)
	if err != nil {
		return fmt.Errorf("the workbook's %q cannot be read: %w", member, cmp.Or(errors.Unwrap(err), err))
	}
	defer func() { _ = file.Close() }()
	limited := &io.LimitedReader{R: file, N: largestPart}
	for d := textfile.NewXMLDecoder(limited); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) && limited.N > 0 {
			return nil
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == name {
			var item T
			if err = d.DecodeElement(&item, &start); err == nil {
				if err := visit(item); err != nil {
					return err
				}
				limited.N = largestPart
			}
		}
		if err != nil {
			// The cause is not wrapped, lest a line of the XML be taken for a row.
			return fmt.Errorf("the workbook's %q is damaged, or has a part of more than 64 MiB: %s", member, err.Error())
		}
	}
}

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

type styles struct {
	Formats []numberFormat `xml:"numFmts>numFmt"`
	Styles  []numberFormat `xml:"cellXfs>xf"`
}

var (
	literals    = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	elapsedTime = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)
)

func (w *Workbook) readStyles(all styles) error {
	custom := map[int]bool{}
	for _, f := range all.Formats {
		custom[f.ID] = !elapsedTime.MatchString(f.Code) && strings.ContainsAny(strings.ToLower(literals.ReplaceAllString(f.Code, "")), "ymdhs")
	}
	for _, style := range all.Styles {
		isDate, found := custom[style.ID]
		if id := style.ID; !found {
			// These are the built-in formats of dates and times.
			isDate = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id == 45 || id == 47 || id >= 50 && id <= 58
		}
		w.dates = append(w.dates, isDate)
	}
	return nil
}

type row struct {
	Number int    `xml:"r,attr"`
	Cells  []cell `xml:"c"`
}

type cell struct {
	Place  string   `xml:"r,attr"`
	Type   string   `xml:"t,attr"`
	Style  uint     `xml:"s,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

// WriteCSV writes a sheet, a line for each row. It writes nothing if the sheet is empty.
func (w *Workbook) WriteCSV(to io.Writer, sheet Sheet) error {
	// A row leaves out its empty cells, so the width shows only once all have been seen.
	width := 0
	err := each(w.files, sheet.path, "row", func(r row) error {
		fields, err := w.fields(r)
		width = max(width, len(fields))
		return err
	})
	if err != nil || width == 0 {
		return err
	}
	out, line := bufio.NewWriter(to), 1
	err = each(w.files, sheet.path, "row", func(r row) error {
		// A failed write fails all later ones.
		for ; line < min(r.Number, mostRows); line++ {
			_ = out.WriteByte('\n')
		}
		line++
		fields, _ := w.fields(r) // The first pass has checked it.
		for i := range width {
			if i > 0 {
				_ = out.WriteByte(',')
			}
			if i < len(fields) && fields[i] != "" {
				_, _ = out.WriteString(delimited.Quote(fields[i]))
			}
		}
		return out.WriteByte('\n')
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// fields returns the texts of a row, up to the last that is not empty.
func (w *Workbook) fields(r row) ([]string, error) {
	var fields []string
	column := 0
	for _, c := range r.Cells {
		if column++; c.Place != "" {
			column = 0
			for _, letter := range strings.TrimRight(c.Place, "0123456789") {
				column = min(column*26+int(letter-'A')+1, mostColumns+1)
			}
		}
		text, ok := w.text(c)
		if !ok || column <= len(fields) || column > mostColumns {
			return nil, fmt.Errorf("the workbook is damaged at the cell %q of row %d", c.Place, r.Number)
		}
		if text != "" {
			fields = append(append(fields, make([]string, column-1-len(fields))...), text)
		}
	}
	return fields, nil
}

func (w *Workbook) text(c cell) (string, bool) {
	switch {
	case c.Type == "inlineStr":
		return c.Inline.String(), true
	case c.Value == "":
	case c.Type == "s":
		i, err := strconv.Atoi(c.Value)
		if err != nil || i < 0 || i >= len(w.strings) {
			return "", false
		}
		return w.strings[i], true
	case c.Type == "b":
		return strconv.FormatBool(c.Value != "0"), true
	case (c.Type == "" || c.Type == "n") && c.Style < uint(len(w.dates)) && w.dates[c.Style]:
		const lastDay = 2958465
		if days, err := strconv.ParseFloat(c.Value, 64); err == nil && days >= 0 && days <= lastDay {
			return w.date(days), true
		}
	}
	return c.Value, true
}

func (w *Workbook) date(days float64) string {
	const millisecondsPerDay = 24 * 60 * 60 * 1000
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case w.from1904:
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < 61:
		// Excel counts a 29 February 1900.
		epoch = epoch.AddDate(0, 0, 1)
	}
	t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisecondsPerDay))).UTC()
	switch {
	case days < 1:
		return t.Format("15:04:05.999")
	case days == math.Trunc(days):
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05.999")
}
