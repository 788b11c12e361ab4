package textfile

import (
	"encoding/xml"
	"io"
)

// deepestXML bounds the open elements, each of which takes memory even while it is being skipped.
const deepestXML = 1000

// XMLDecoder is an xml.Decoder that fails if elements nest too deep.
type XMLDecoder struct {
	*xml.Decoder
	tokens *depthLimit
}

// NewXMLDecoder reads text that is UTF-8, whatever it declares.
func NewXMLDecoder(text io.Reader) XMLDecoder {
	tokens := &depthLimit{source: xml.NewDecoder(text)}
	tokens.source.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	return XMLDecoder{xml.NewTokenDecoder(tokens), tokens}
}

// Line returns the line that decoding has reached.
func (d XMLDecoder) Line() int { return d.tokens.line() }

type depthLimit struct {
	source *xml.Decoder
	depth  int
}

func (l *depthLimit) line() int {
	line, _ := l.source.InputPos()
	return line
}

// Token implements xml.TokenReader.
func (l *depthLimit) Token() (xml.Token, error) {
	token, err := l.source.Token()
	switch token.(type) {
	case xml.StartElement:
		l.depth++
	case xml.EndElement:
		l.depth--
	}
	if l.depth > deepestXML {
		return nil, &Error{l.line(), "the XML nests more than 1,000 deep"}
	}
	return token, err
}
