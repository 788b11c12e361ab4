package parser_test

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/testkit/golden"
	"github.com/plaitdb/plait/parser"
)

func split(t *testing.T, r io.Reader) (pieces []parser.Piece) {
	t.Helper()
	for s := parser.NewSplitter(r, parser.Limits{}); ; {
		piece, err := s.Next()
		if errors.Is(err, io.EOF) {
			return pieces
		}
		require.NoError(t, err)
		pieces = append(pieces, piece)
	}
}

var scripts = map[string][]string{
	"":                                      nil,
	" ;; // a;\n/* ; */ -- it's;\n":         nil,
	"\uFEFFa; b ;c":                         {"a", "b ", "c"},
	`'a;\';''' "b;" ` + "`c;\\`; d":         {`'a;\';''' "b;" ` + "`c;\\`", "d"},
	`@'a\'; b`:                              {`@'a\'`, "b"},
	"(a)--(b); (a) --> (b); 1--1; a--b;":    {"(a)--(b)", "(a) --> (b)", "1--1", "a--b"},
	"(a) -- it's; a note\n; b":              {"(a) -- it's; a note\n", "b"},
	":a\n:b {\nc: '}\n'}\n:auto d\ne;f\n:g": {":a", ":b {\nc: '}\n'}", ":auto d\ne", "f\n:g"},
	"a; 'open; b":                           {"a", "'open; b"},
	"a; /* open; b":                         {"a", "/*"},
}

func TestSplitter(t *testing.T) {
	for script, want := range scripts {
		var got []string
		for _, piece := range split(t, strings.NewReader(script)) {
			got = append(got, piece.Text)
		}
		assert.Equal(t, want, got, script)
	}
}

func TestSplitterPositions(t *testing.T) {
	pieces := split(t, strings.NewReader("// note\n'é'; a\n b;"))
	assert.Equal(t, status.Position{Line: 2, Column: 1}, pieces[0].Start)
	assert.Equal(t, status.Position{Line: 2, Column: 6}, pieces[1].Locate(status.Position{Line: 1, Column: 1}))
	assert.Equal(t, status.Position{Line: 3, Column: 2}, pieces[1].Locate(status.Position{Line: 2, Column: 2}))
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestSplitterReadsNoFurtherThanTheSemicolon(t *testing.T) {
	broken, reads := errors.New("broken"), 0
	rest := readerFunc(func([]byte) (int, error) { reads++; return 0, broken })
	s := parser.NewSplitter(io.MultiReader(strings.NewReader("RETURN 'a';DELETE"), rest), parser.Limits{})
	piece, err := s.Next()
	require.NoError(t, err)
	assert.Equal(t, "RETURN 'a'", piece.Text)
	assert.Zero(t, reads)

	_, err = s.Next()
	require.ErrorIs(t, err, broken, "a statement cut short by an error must not be run")
	_, err = s.Next()
	require.ErrorIs(t, err, io.EOF)
}

func TestSplitterGoesOnAfterALongStatement(t *testing.T) {
	s := parser.NewSplitter(strings.NewReader(" RETURN 'a;b'; FINISH;"), parser.Limits{Size: 6})
	_, err := s.Next()
	require.ErrorContains(t, err, "line 1, column 2: the statement is longer than the size limit of 6 bytes")
	piece, err := s.Next()
	require.NoError(t, err)
	assert.Equal(t, "FINISH", piece.Text)
}

func TestComplete(t *testing.T) {
	for text, want := range map[string]bool{
		"": true, "// a": true, "a;": true, "a; b; -- c": true,
		"a": false, "a; b": false, "'a;": false, "a // ;": false, "a; /* ;": false,
	} {
		assert.Equal(t, want, parser.Complete(text), text)
	}
}

// FuzzSplit checks that how a script arrives does not matter, and that the splitter and the parser agree on where a statement ends.
func FuzzSplit(f *testing.F) {
	for script := range scripts {
		f.Add(script)
	}
	for _, input := range golden.Inputs(f, "testdata/statements.txt") {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, script string) {
		pieces := split(t, strings.NewReader(script))
		require.Equal(t, pieces, split(t, iotest.OneByteReader(strings.NewReader(script))))
		for _, piece := range pieces {
			require.Contains(t, script, piece.Text)
			require.NotContains(t, printed(piece.Text), "only one statement can be run", piece.Text)
		}
		if _, err := parse(script); err == nil {
			require.Len(t, pieces, 1)
			require.Equal(t, printed(script), printed(pieces[0].Text))
		}
	})
}
