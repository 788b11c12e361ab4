package builtin

import (
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/logical"
	"github.com/plaitdb/plait/value"
)

// Fail starts a Process by failing with a message, so at its first row.
func Fail(message string) func(catalog.Host) (logical.Processor, error) {
	return func(catalog.Host) (logical.Processor, error) {
		return nil, status.New(status.InvalidArgument, "%s", message)
	}
}

// TimeLimit starts a Process that passes rows on for so many milliseconds from its first.
func TimeLimit(milliseconds int64) func(catalog.Host) (logical.Processor, error) {
	return func(catalog.Host) (logical.Processor, error) { return timer{time.Now(), milliseconds}, nil }
}

type timer struct {
	start        time.Time
	milliseconds int64
}

func (t timer) Push(_ values, _ int64, emit func(value.Value)) (bool, error) {
	inTime := time.Since(t.start).Milliseconds() < t.milliseconds
	if inTime {
		emit(value.Null())
	}
	return inTime, nil
}

func (timer) Finish(func(value.Value)) error { return nil }
