package bolt

import (
	"context"
	"sync"
	"time"
)

const (
	// readAheadDelay is about how long a request runs before the connection is watched.
	readAheadDelay = 10 * time.Millisecond
	// mostAhead bounds what is read ahead, in bytes. Each message counts for messageBytes more than its own.
	mostAhead    = 1 << 20
	messageBytes = 64
)

// inbox gives a connection's goroutine its messages.
//
// RESET and a dropped connection must stop a request that is running, so something must read meanwhile. A
// goroutine that always did would have to hand over every message, which takes longer than a short query. So
// the connection's goroutine reads for itself, and a timer reads ahead only while it finds a request running.
type inbox struct {
	reader chunkReader
	// buffer holds the message that is being done, unless that was read ahead.
	buffer []byte
	// parent is the context of the connection's work, which hangUp ends.
	parent context.Context
	hangUp context.CancelFunc

	mu sync.Mutex
	// ctx is that of the requests until the next RESET, which interrupt ends.
	ctx       context.Context
	interrupt context.CancelFunc
	// timer is nil until the client has logged in. It is not stopped after a short request, as that too takes time.
	timer         *time.Timer
	armed, isBusy bool
	// While isAhead is set, the reader is the timer's. It fills queue, or sets err, and signals arrived.
	isAhead bool
	arrived sync.Cond
	queue   []message
	// queued is the size of queue, and resets how many of its messages are RESET.
	queued, resets int
	err            error
}

func newInbox(ctx context.Context, reader chunkReader) *inbox {
	in := &inbox{reader: reader}
	in.arrived.L = &in.mu
	in.parent, in.hangUp = context.WithCancel(ctx)
	in.ctx, in.interrupt = context.WithCancel(in.parent)
	return in
}

// admit raises the limit on a message, and starts watching, when the client first logs in.
func (in *inbox) admit(limit int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.timer == nil {
		in.reader.limit = limit
		in.armed = true
		in.timer = time.AfterFunc(readAheadDelay, in.readAhead)
	}
}

// isReady ends the request that was running, and reports whether next would return without waiting.
func (in *inbox) isReady() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.isBusy = false
	return len(in.queue) > 0 || !in.isAhead && in.reader.isReady()
}

// next returns the next message, valid until it is called again. If a RESET has overtaken it, the context
// in which to do it is nil. The caller has called isReady.
func (in *inbox) next() (m message, _ context.Context, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.queue) == 0 && in.isAhead {
		in.arrived.Wait()
	}
	switch {
	case len(in.queue) > 0:
		m = in.dequeue()
	case in.err != nil:
		return m, nil, in.err
	default:
		in.mu.Unlock()
		m, err = in.reader.next(in.buffer)
		in.mu.Lock()
		if cap(m.data) <= maxChunk {
			in.buffer = m.data
		}
	}
	if in.isBusy = err == nil; in.timer != nil && !in.armed {
		in.armed = true
		in.timer.Reset(readAheadDelay)
	}
	if in.resets > 0 {
		return m, nil, err
	}
	return m, in.ctx, err
}

func (in *inbox) dequeue() message {
	m := in.queue[0]
	in.queue[0] = message{}
	in.queue = in.queue[1:]
	in.queued -= len(m.data) + messageBytes
	if m.is(resetTag) {
		if in.resets--; in.resets == 0 {
			in.ctx, in.interrupt = context.WithCancel(in.parent)
		}
	}
	return m
}

func (in *inbox) readAhead() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.armed = false; in.isAhead {
		return
	}
	for in.isBusy && in.err == nil && in.queued < mostAhead {
		in.isAhead = true
		in.mu.Unlock()
		m, err := in.reader.next(nil)
		in.mu.Lock()
		in.isAhead = false
		in.arrived.Signal()
		if in.err = err; err != nil {
			in.hangUp()
			return
		}
		in.queue = append(in.queue, m)
		in.queued += len(m.data) + messageBytes
		if m.is(resetTag) {
			in.resets++
			in.interrupt()
		} else if m.is(goodbyeTag) {
			in.hangUp()
		}
	}
}

// close returns once nothing reads. The caller has closed the socket.
func (in *inbox) close() {
	in.hangUp()
	in.mu.Lock()
	defer in.mu.Unlock()
	for in.isBusy = false; in.isAhead; {
		in.arrived.Wait()
	}
}
