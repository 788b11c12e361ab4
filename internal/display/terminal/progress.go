package terminal

import (
	"io"
	"time"
)

const (
	progressDelay    = 500 * time.Millisecond
	progressInterval = 100 * time.Millisecond
	eraseLine        = "\r\x1b[K"
)

// Progress is a status line that is rewritten in place. It shows only on a
// terminal, and only once the work has proved to be long.
type Progress struct {
	w      io.Writer
	active bool
	shown  bool
	due    time.Time
}

// NewProgress returns a Progress that writes to w.
func NewProgress(w io.Writer) *Progress {
	return &Progress{w: w, active: Is(w), due: time.Now().Add(progressDelay)}
}

// Show replaces the status line, unless it has just been written.
func (p *Progress) Show(text string) {
	if now := time.Now(); p.active && now.After(p.due) {
		p.shown, p.due = true, now.Add(progressInterval)
		_, _ = io.WriteString(p.w, eraseLine+text)
	}
}

// Clear removes the status line.
func (p *Progress) Clear() {
	if p.shown {
		p.shown = false
		_, _ = io.WriteString(p.w, eraseLine)
	}
}

// Write prints lasting text in the status line's place.
func (p *Progress) Write(text []byte) (int, error) {
	p.Clear()
	return p.w.Write(text)
}
