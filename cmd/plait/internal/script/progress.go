package script

import (
	"io"
	"os"
	"sync"

	"github.com/plaitdb/plait/internal/display/terminal"
)

// Screen is a terminal that shows the progress of long statements.
type Screen struct {
	w io.Writer
	// apart says that rows go to a file, so that the status line cannot wipe out one that is half written.
	apart bool
}

// NewScreen returns nil unless stderr is a terminal.
func NewScreen(stdout, stderr io.Writer) *Screen {
	if !terminal.Is(stderr) {
		return nil
	}
	s := &Screen{w: stderr}
	if file, ok := stdout.(*os.File); ok {
		info, err := file.Stat()
		s.apart = err == nil && info.Mode().IsRegular()
	}
	return s
}

// statusLine shows the progress of one statement.
type statusLine struct {
	mu       sync.Mutex
	progress *terminal.Progress
	ended    bool
}

// show is a progress.Listener.
func (s *statusLine) show(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if text == "" {
		s.progress.Clear()
	} else if !s.ended {
		s.progress.Show(text)
	}
}

func (s *statusLine) end() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.ended = true
	s.progress.Clear()
}

// rowsAfterProgress ends a status line at the first row.
type rowsAfterProgress struct {
	Rows
	line *statusLine
}

func (r rowsAfterProgress) Next() bool {
	defer r.line.end()
	return r.Rows.Next()
}
