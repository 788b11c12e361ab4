package hugepage

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

const (
	slabSize = 8 * size
	// plainBytes is how much an Arena hands out before it takes a slab, so that a little work never clears a huge page.
	plainBytes = size
	// An Arena keeps as much memory ready as it has handed out, up to mostReady.
	mostReady = 2 * slabSize
	// A slab that has no room for a small array is full.
	smallArray = 256 << 10
	// lull is how long no array must be made before pages are touched.
	lull      = 20 * time.Millisecond
	cacheLine = 64
)

// Arena makes many small arrays out of huge pages. A slab is collected once none of its arrays is in use.
//
// The first touch of memory costs several times as much as filling it, and in a virtual machine far more.
// So after each burst of use, a goroutine touches some pages for the next one.
type Arena struct {
	// Limit bounds the slabs in existence, in bytes. Beyond it, arrays are made in the usual way.
	Limit int64

	mu        sync.Mutex
	handedOut int
	// slabs have room left. An array is cut from the first that it fits in.
	slabs []*slab
	// touching is set while touchAhead is running or due, and busy if an array has been made since it last looked.
	touching, busy bool
	// inSlabs is apart, so that a slab's cleanup does not keep the Arena alive.
	inSlabs *atomic.Int64
}

// slab is memory that is handed out up to taken, and has been touched up to touched.
type slab struct {
	bytes          []byte
	taken, touched int
}

// From is make([]T, n). The arena may be nil, and is safe for concurrent use.
func From[T ~uint32 | ~int64 | ~uint64](a *Arena, n int) []T {
	if a != nil && n > 0 {
		if b := a.take(n * int(unsafe.Sizeof(T(0)))); b != nil {
			return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), n)
		}
	}
	return Make[T](n)
}

func (a *Arena) take(n int) []byte {
	n = (n + cacheLine - 1) &^ (cacheLine - 1)
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.handedOut = min(a.handedOut+n, mostReady); a.handedOut < plainBytes || n > slabSize-size {
		return nil
	}
	isFull := func(s *slab) bool { return s.taken+n > len(s.bytes) }
	if n < smallArray {
		a.slabs = slices.DeleteFunc(a.slabs, isFull)
	}
	i := 0
	for i < len(a.slabs) && isFull(a.slabs[i]) {
		i++
	}
	if i == len(a.slabs) && !a.addSlab() {
		return nil
	}
	if a.busy = a.touching; !a.touching && canTouch && a.ready() < a.handedOut-size {
		a.touching = true
		time.AfterFunc(lull, a.touchAhead)
	}
	s := a.slabs[i]
	s.taken += n
	return s.bytes[s.taken-n : s.taken]
}

func (a *Arena) ready() (bytes int) {
	for _, s := range a.slabs {
		bytes += max(s.touched-s.taken, 0)
	}
	return bytes
}

func (a *Arena) touchAhead() {
	for page := a.nextUntouched(); page != nil; page = a.nextUntouched() {
		touch(page)
	}
}

// nextUntouched returns nil when enough is ready, or when it is to be tried again later.
func (a *Arena) nextUntouched() []byte {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.busy {
		a.busy = false
		time.AfterFunc(lull, a.touchAhead)
		return nil
	}
	for i := 0; a.ready() < a.handedOut && (i < len(a.slabs) || a.addSlab()); i++ {
		s := a.slabs[i]
		if start := max(s.touched, (s.taken+size-1)/size*size); start < len(s.bytes) {
			s.touched = start + size
			return s.bytes[start:s.touched]
		}
	}
	a.touching = false
	return nil
}

func (a *Arena) addSlab() bool {
	if a.inSlabs == nil {
		a.inSlabs = new(atomic.Int64)
	}
	if a.inSlabs.Load()+slabSize > a.Limit {
		return false
	}
	bytes := make([]byte, slabSize)
	a.inSlabs.Add(slabSize)
	runtime.AddCleanup(unsafe.SliceData(bytes), func(total *atomic.Int64) { total.Add(-slabSize) }, a.inSlabs)
	bytes = wholePages(bytes)
	advise(bytes)
	a.slabs = append(a.slabs, &slab{bytes: bytes})
	return true
}
