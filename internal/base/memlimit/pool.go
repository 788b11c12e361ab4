package memlimit

import (
	"errors"
	"sync/atomic"

	"github.com/plaitdb/plait/internal/base/status"
)

// ErrPoolFull is the cause of an error that may pass once other statements have ended.
var ErrPoolFull = errors.New("the statements that are running need more memory together than the server's limit")

// Pool bounds the memory of many statements together. A nil Pool has no bound.
type Pool struct {
	Limit int64
	used  atomic.Int64
}

// Used returns how many bytes the pool's shares hold.
func (p *Pool) Used() int64 { return p.used.Load() }

// IsCrowded reports whether a step that holds so much, and wants more, should spill to leave room for others.
func (p *Pool) IsCrowded(held, more int64) bool {
	return p != nil && held >= p.Limit/256 && p.used.Load()+more > p.Limit-p.Limit/3
}

// IsOverrun reports whether the pool has so much more than its limit that even steps that spill must fail.
func (p *Pool) IsOverrun(least int64) bool { return p.used.Load() > max(least, 2*p.Limit) }

// Share is one user's part of a Pool. It is safe for concurrent use.
type Share struct {
	Pool *Pool
	held atomic.Int64
}

// Add takes more bytes, or gives some back. If that overfills the pool it returns an error, but still counts them.
func (s *Share) Add(change int64) error {
	if s.Pool == nil {
		return nil
	}
	s.held.Add(change)
	if used := s.Pool.used.Add(change); change > 0 && used > s.Pool.Limit {
		return status.New(status.MemoryLimit, "%w of %s", ErrPoolFull, BytesText(s.Pool.Limit))
	}
	return nil
}

// Release gives everything back.
func (s *Share) Release() {
	if s.Pool != nil && s.held.Load() != 0 {
		s.Pool.used.Add(-s.held.Swap(0))
	}
}
