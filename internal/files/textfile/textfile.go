// Package textfile reads text as people save it, and is the one place that
// does: it undoes gzip, bzip2, byte-order marks, UTF-16, code pages and line endings.
// It is not offered to users.
package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// headSize is how much of a file is looked at to tell what it is.
const headSize = 512

// Error is a fault at a line of the text.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// bzip2Start is the signature, a block size, and the start of the first block.
var bzip2Start = regexp.MustCompile(`^BZh[1-9]1AY&SY`)

// Decompress returns r's bytes, unpacked if they are gzip or bzip2.
func Decompress(r io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReader(forOnePass(r))
	switch head, err := Peek(buffered, len("BZh91AY&SY")); {
	case err != nil:
		return nil, err
	case bzip2Start.Match(head):
		return bufio.NewReader(unpacker{bzip2.NewReader(buffered), "bzip2"}), nil
	case !bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return buffered, nil
	}
	unpacked, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, damaged("gzip", err)
	}
	return bufio.NewReader(unpacker{unpacked, "gzip"}), nil
}

type unpacker struct {
	r      io.Reader
	method string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(u.method, err)
	}
	return n, err
}

func damaged(method string, err error) error {
	// The cause is not wrapped, lest io.ErrUnexpectedEOF be taken for the end of the text.
	return errors.New("the " + method + " data is damaged or cut short: " + err.Error())
}

// Peek returns r's next n bytes, or as many as there are.
func Peek(r *bufio.Reader, n int) ([]byte, error) {
	head, err := r.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// Decode returns r's text as valid UTF-8 whose lines end in \n. A byte-order
// mark decides the character set, then charset if it is not empty, then an XML
// declaration. Otherwise the text is UTF-8 or, failing that, Windows-1252, of
// which notice is told. Reading fails with an *Error where it is neither.
func Decode(r *bufio.Reader, charset string, notice func(string)) (io.Reader, error) {
	head, err := Peek(r, headSize)
	if err != nil {
		return nil, err
	}
	return decode(r, head, charset, notice)
}

// DecodeStream is Decode for text that is acted on as it arrives: it never waits for more than one read.
func DecodeStream(source io.Reader, notice func(string)) (io.Reader, error) {
	r := bufio.NewReader(source)
	if _, err := Peek(r, 1); err != nil {
		return nil, err
	}
	head, _ := r.Peek(min(r.Buffered(), headSize)) // It is buffered.
	if len(head) == 0 {
		return bytes.NewReader(nil), nil
	}
	return decode(r, head, "", notice)
}

func decode(r io.Reader, head []byte, charset string, notice func(string)) (io.Reader, error) {
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	known, err := encodingOf(head, charset)
	if err != nil {
		return nil, err
	}
	text := &normalizer{source: r, notice: notice, line: 1, mayGuess: known == nil}
	if known != nil && known != unicode.UTF8 {
		text.source = known.NewDecoder().Reader(r)
	}
	return text, nil
}

const pickle = "a Python pickle: save it as GraphML, CSV or Parquet"

// Signatures of what people hand over in place of text.
var binaries = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or an Excel workbook: unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save the sheet as CSV"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz: unpack it, or use gzip"},
	{"\x80\x04\x95", pickle},
	{"\x80\x05\x95", pickle},
	{"ARROW1\x00", "Arrow or Feather: save it as Parquet"},
	{"\x89HDF", "HDF5: save it as CSV or Parquet"},
	{"SQLite format 3", "an SQLite database: export its tables as CSV"},
}

func refuseBinary(head []byte) error {
	for _, b := range binaries {
		if bytes.HasPrefix(head, []byte(b.magic)) {
			return errors.New("the file is " + b.what)
		}
	}
	if at := 257; len(head) > at && bytes.HasPrefix(head[at:], []byte("ustar")) && head[at-1] == 0 {
		return errors.New("the file is a tar archive: unpack it, or use zip")
	}
	if bytes.Contains(head, make([]byte, 8)) {
		return errors.New("the file is not text")
	}
	return nil
}

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// encodingOf returns nil if nothing says what the encoding is.
func encodingOf(head []byte, charset string) (encoding.Encoding, error) {
	for _, b := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(b.mark)) {
			return b.encoding, nil
		}
	}
	if declared := xmlDeclaration.FindSubmatch(head); charset == "" && declared != nil {
		charset = string(declared[1])
	}
	if charset == "" {
		return unmarkedUTF16(head), nil
	}
	if alias, ok := windowsNames[charset]; ok {
		charset = alias
	}
	known, err := htmlindex.Get(charset)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q: use a name such as utf-8, utf-16le, windows-1251, gbk or shift_jis", charset)
	}
	return known, nil
}

var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}

// unmarkedUTF16 recognises UTF-16 by the zero that goes with each ASCII character.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch half := len(head) / 4; {
	case zeros[1] > half:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > half:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
