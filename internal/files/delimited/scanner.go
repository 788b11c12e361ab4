// Package delimited splits CSV-like text into chunks, records and fields, and writes
// fields. The text is UTF-8 with \n line endings. The package is not offered to users.
package delimited

import (
	"regexp"
	"strings"
)

// Common has the usual delimiters, the likeliest first.
const Common = ",;\t|"

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([^"\n[:^ascii:]])"?[,;\t ]*\n`)

// SeparatorLine returns the delimiter that Excel's first line "sep=;" names, and that line's length, which is 0 if there is none.
func SeparatorLine(head string) (delimiter string, length int) {
	if m := separatorLine.FindStringSubmatch(head); m != nil {
		return m[1], len(m[0])
	}
	return "", 0
}

// Blanks is the delimiter of text whose fields are separated by runs of spaces and tabs.
const Blanks = ' '

// Dialect says how a file is written.
type Dialect struct {
	// Delimiter is an ASCII character.
	Delimiter byte
	// Comments says that # or % starts a comment, at the start of a line or after a blank.
	Comments bool
}

// Field is one value of a record, without its quotes or the blanks around it.
type Field struct {
	Text   string
	Quoted bool
}

// Scanner reads the records of a text. It allocates only for fields with doubled quotes.
type Scanner struct {
	// Fields is the current record, valid until the next call of Next.
	Fields []Field
	// Line is the line on which the record starts.
	Line int
	// Fault, if not empty, says why the record is malformed.
	Fault string

	dialect  Dialect
	text     string
	at       int
	nextLine int
	ends     [256]bool // bytes that end an unquoted field
	pads     [256]bool // bytes that are trimmed from a field
}

// NewScanner returns a Scanner of text, which starts at the given line.
func NewScanner(text string, line int, dialect Dialect) *Scanner {
	s := &Scanner{dialect: dialect, text: text, nextLine: line}
	s.pads[' '], s.pads['\t'] = true, dialect.Delimiter != '\t'
	s.ends['\n'], s.ends[dialect.Delimiter] = true, true
	if dialect.Delimiter == Blanks {
		s.ends['\t'] = true
	}
	return s
}

// Rest returns the offset and the line of the text that has not been read.
func (s *Scanner) Rest() (offset, line int) { return min(s.at, len(s.text)), s.nextLine }

// Next moves to the next record that has something in it, and reports whether there is one.
func (s *Scanner) Next() bool {
	for s.at < len(s.text) {
		s.Fields, s.Line, s.Fault = s.Fields[:0], s.nextLine, ""
		filled := s.record()
		s.at++
		s.nextLine++
		if filled || s.Fault != "" {
			return true
		}
	}
	return false
}

// record reads up to the end of a line, and reports whether any field has text.
func (s *Scanner) record() (filled bool) {
	text, blanks := s.text, s.dialect.Delimiter == Blanks
	for {
		s.skipPadding()
		if s.dialect.Comments && s.atComment() {
			s.skipLine()
			return filled
		}
		if blanks && s.atLineEnd() {
			return filled
		}
		var field Field
		if s.at < len(text) && text[s.at] == '"' {
			field = Field{s.quoted(), true}
		} else {
			field.Text = s.unquoted()
		}
		s.Fields = append(s.Fields, field)
		filled = filled || field.Text != ""
		if s.atLineEnd() {
			return filled
		}
		s.at++
	}
}

func (s *Scanner) atLineEnd() bool { return s.at >= len(s.text) || s.text[s.at] == '\n' }

func (s *Scanner) skipPadding() {
	for s.at < len(s.text) && s.pads[s.text[s.at]] {
		s.at++
	}
}

// percentEscape matches the start of a name from a URL, such as %C3%89ire.
var percentEscape = regexp.MustCompile(`^%(?:[0-9A-F]{2}%|2[0-9A-F][A-Za-z])`)

func (s *Scanner) atComment() bool {
	if s.atLineEnd() {
		return false
	}
	c := s.text[s.at]
	if len(s.Fields) == 0 {
		return c == '#' || c == '%' && !percentEscape.MatchString(s.text[s.at:min(s.at+4, len(s.text))])
	}
	// The second field is never a comment: it may be a hashtag.
	return c == '#' && len(s.Fields) >= 2 && s.dialect.Delimiter == Blanks
}

func (s *Scanner) skipLine() {
	for !s.atLineEnd() {
		s.at++
	}
}

func (s *Scanner) unquoted() string {
	text, start, end := s.text, s.at, s.at
	for end < len(text) && !s.ends[text[end]] {
		end++
	}
	s.at = end
	for end > start && s.pads[text[end-1]] {
		end--
	}
	return text[start:end]
}

func (s *Scanner) quoted() string {
	start := s.at + 1
	length, doubled := closingQuote(s.text[start:])
	if length < 0 {
		s.at, s.Fault = len(s.text), faultUnclosed
		return ""
	}
	field := s.text[start : start+length]
	s.at = start + length + 1
	s.nextLine += strings.Count(field, "\n")
	if s.unquoted() != "" {
		s.Fault = faultAfterQuote
	}
	if doubled {
		return strings.ReplaceAll(field, `""`, `"`)
	}
	return field
}

// closingQuote finds the first quote that is not doubled, or returns -1.
func closingQuote(text string) (at int, doubled bool) {
	for {
		i := strings.IndexByte(text[at:], '"')
		if i < 0 {
			return -1, doubled
		}
		if at += i; at+1 == len(text) || text[at+1] != '"' {
			return at, doubled
		}
		at, doubled = at+2, true
	}
}
