package algorithms

import "sync/atomic"

// unionFind has the parent of each vertex in a forest of disjoint sets. Several workers may use it at once.
// A parent is never above its child, so the root of a set is its least vertex, whatever the order of the unions.
type unionFind []uint32

func (parent unionFind) find(v uint32) uint32 {
	for {
		p := atomic.LoadUint32(&parent[v])
		grandparent := atomic.LoadUint32(&parent[p])
		if p == grandparent {
			return p
		}
		atomic.CompareAndSwapUint32(&parent[v], p, grandparent)
		v = grandparent
	}
}

// union joins the sets of two vertices, and reports whether they were apart.
func (parent unionFind) union(a, b uint32) bool {
	for {
		if a, b = parent.find(a), parent.find(b); a == b {
			return false
		}
		if high := max(a, b); atomic.CompareAndSwapUint32(&parent[high], high, min(a, b)) {
			return true
		}
	}
}

// flatten makes each vertex a child of its root. No worker may be running.
func (parent unionFind) flatten() {
	for v, p := range parent {
		parent[v] = parent[p]
	}
}
