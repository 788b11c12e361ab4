package paged

// generation stands for the blobs that one checkpoint left. It counts the open snapshots that read them.
type generation struct {
	readers stripedCounter
	// root is the last blob that the checkpoint wrote, or 0.
	root uint64
	// staged is the last blob that a transaction had staged when it was frozen, since a frozen view counts as a reader here.
	// abandoned has those up to it that were not committed. The writer lock guards both until the generation is retired.
	staged    uint64
	abandoned []uint64
}

// hasNoReaders is called only for a generation that can gain no readers, so the sum is never too low.
func (g *generation) hasNoReaders() bool { return g.readers.sum() <= 0 }

// garbage tracks the blobs that the newest generation does not use, until no older one is read.
type garbage struct {
	// retired is oldest first. Each holds the blobs that it was the last to use.
	retired []retiredGeneration
}

type retiredGeneration struct {
	*generation
	blobs []uint64
}

func (g *garbage) retire(old *generation, unused []uint64) {
	g.retired = append(g.retired, retiredGeneration{old, append(unused, old.abandoned...)})
}

// collect returns the blobs that can be freed, and forgets them.
func (g *garbage) collect() (free []uint64) {
	read := g.retired[:0]
	for _, r := range g.retired {
		if !r.hasNoReaders() {
			read = append(read, r)
			continue
		}
		for _, blob := range r.blobs {
			// Blobs are numbered in order, so an older generation has those up to its root.
			if older := len(read) - 1; older >= 0 && blob <= max(read[older].root, read[older].staged) {
				read[older].blobs = append(read[older].blobs, blob)
			} else {
				free = append(free, blob)
			}
		}
	}
	clear(g.retired[len(read):])
	g.retired = read
	return free
}
