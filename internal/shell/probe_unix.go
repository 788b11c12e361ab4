//go:build unix

package shell

import (
	"os"
	"regexp"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

var cursorReport = regexp.MustCompile(`\x1b\[\d+;\d+R`)

// reportsCursor finds out whether the terminal says where its cursor is when
// asked. It also returns whatever was typed meanwhile.
func reportsCursor() (reports bool, typed string) {
	const patience = 500 * time.Millisecond
	stdin := int(os.Stdin.Fd())
	state, err := term.MakeRaw(stdin)
	if err != nil {
		return false, ""
	}
	defer func() { _ = term.Restore(stdin, state) }()
	_, _ = os.Stdout.WriteString("\x1b[6n")
	buffer := make([]byte, 1024)
	for deadline := time.Now().Add(patience); !reports && time.Now().Before(deadline); {
		var readable unix.FdSet
		readable.Set(stdin)
		timeout := unix.NsecToTimeval(int64(time.Until(deadline)))
		if ready, _ := unix.Select(stdin+1, &readable, nil, nil, &timeout); ready <= 0 {
			continue
		}
		n, err := os.Stdin.Read(buffer)
		if err != nil {
			break
		}
		typed += string(buffer[:n])
		reports = cursorReport.MatchString(typed)
	}
	return reports, cursorReport.ReplaceAllString(typed, "")
}
