package bolt

import (
	"context"
	"net"
	"time"

	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/server/internal/packstream"
	"github.com/plaitdb/plait/value"
)

// The tags of the replies.
const (
	successTag = 0x70
	recordTag  = 0x71
	ignoredTag = 0x7E
	failureTag = 0x7F
)

// sendAt is how much of a long result is gathered before it is sent.
const sendAt = 32 << 10

// outbox gathers replies, and sends them together.
type outbox struct {
	packstream.Encoder
	stream net.Conn
	// writeTimeout is how long a client may leave a send unread, until work ends.
	writeTimeout time.Duration
	work         context.Context
	// start is where the open reply starts in the buffer, and entries where the size of its map is.
	start, entries int
	err            error
}

func (o *outbox) open(tag byte, fields int) {
	o.start = len(o.Buffer)
	o.Buffer = append(o.Buffer, 0, 0)
	o.Struct(tag, fields)
}

// openSummary starts a SUCCESS or a FAILURE. Up to 15 entries follow, and then close.
func (o *outbox) openSummary(tag byte) {
	o.open(tag, 1)
	o.entries = len(o.Buffer)
	o.Map(0)
}

// key starts an entry of the summary. Its value follows.
func (o *outbox) key(name string) *packstream.Encoder {
	o.Buffer[o.entries]++
	o.String(name)
	return &o.Encoder
}

func (o *outbox) close() {
	if o.Buffer = closeChunks(o.Buffer, o.start); len(o.Buffer) >= sendAt {
		o.send()
	}
}

// succeed adds a SUCCESS that says no more.
func (o *outbox) succeed() {
	o.openSummary(successTag)
	o.close()
}

func (o *outbox) ignore() {
	o.open(ignoredTag, 0)
	o.close()
}

func (o *outbox) record(row []value.Value) {
	o.open(recordTag, 1)
	o.List(len(row))
	for _, v := range row {
		o.Value(v)
	}
	o.close()
}

// send writes what has been gathered. After a failure, which stays in err, it drops it.
func (o *outbox) send() {
	const piece = 4 * sendAt
	for rest := o.Buffer; len(rest) > 0 && o.err == nil; rest = rest[min(len(rest), piece):] {
		if _ = o.stream.SetWriteDeadline(time.Now().Add(o.writeTimeout)); o.work.Err() != nil {
			_ = o.stream.SetWriteDeadline(time.Now().Add(guard.LingerTime))
		}
		_, o.err = o.stream.Write(rest[:min(len(rest), piece)])
	}
	if o.Buffer = o.Buffer[:0]; cap(o.Buffer) > piece {
		o.Buffer = nil
	}
}

// object is a map within a summary.
type object map[string]value.Value

func (o object) value() value.Value {
	entries := make([]value.Entry, 0, len(o))
	for key, v := range o {
		entries = append(entries, value.Entry{Key: value.String(key), Value: v})
	}
	return value.Map(entries)
}
