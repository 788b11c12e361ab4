package delimited

import "strings"

// Verbatim is the dialect of LOAD CSV, which is Neo4j's. Blanks belong to their field, a record of empty
// fields counts, and within quotes a backslash escapes a quote or a backslash.
type Verbatim struct {
	// Delimiter is one character.
	Delimiter string
}

const (
	faultUnclosed   = "a quote is opened and never closed"
	faultAfterQuote = `text follows a closing quote (a quote inside a quoted field is written "")`
)

var unescaper = strings.NewReplacer(`""`, `"`, `\"`, `"`, `\\`, `\`)

// Record appends to fields those of the record that text starts with, and returns the text after it.
// A fault, if not empty, says why the record is malformed.
func (v Verbatim) Record(text string, fields []Field) (_ []Field, rest, fault string) {
	rest, fault = v.scan(text, func(f Field) {
		if f.Quoted && strings.ContainsAny(f.Text, `"\`) {
			f.Text = unescaper.Replace(f.Text)
		}
		fields = append(fields, f)
	})
	return fields, rest, fault
}

// WholeRecords returns the length of text up to the end of its last whole record.
func (v Verbatim) WholeRecords(text string) int {
	text = text[:WholeLines(text)]
	for rest := text; strings.Contains(rest, `"`); {
		next, fault := v.scan(rest, func(Field) {})
		if fault == faultUnclosed {
			return len(text) - len(rest)
		}
		rest = next
	}
	return len(text)
}

// scan visits the fields of one record, with their escapes still in them.
func (v Verbatim) scan(text string, visit func(Field)) (rest, fault string) {
	line, rest, _ := strings.Cut(text, "\n")
	for {
		var field Field
		var more bool
		if strings.HasPrefix(line, `"`) {
			end := verbatimQuoteEnd(text)
			if end < 0 {
				return "", faultUnclosed
			}
			field = Field{text[1:end], true}
			if text = text[end+1:]; end < len(line) {
				line = line[end+1:]
			} else {
				line, rest, _ = strings.Cut(text, "\n")
			}
			if line, more = strings.CutPrefix(line, v.Delimiter); !more && line != "" {
				return rest, faultAfterQuote
			}
		} else {
			field.Text, line, more = strings.Cut(line, v.Delimiter)
			text = text[len(field.Text):]
		}
		if visit(field); !more {
			return rest, ""
		}
		text = text[len(v.Delimiter):]
	}
}

// verbatimQuoteEnd finds the quote that closes the one that text starts with, or returns -1.
func verbatimQuoteEnd(text string) int {
	for i := 1; i < len(text); i++ {
		switch {
		case text[i] == '\\', strings.HasPrefix(text[i:], `""`):
			i++
		case text[i] == '"':
			return i
		}
	}
	return -1
}
