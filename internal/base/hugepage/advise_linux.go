package hugepage

import "golang.org/x/sys/unix"

// advise ignores a refusal, which only costs speed.
func advise(pages []byte) { _ = unix.Madvise(pages, unix.MADV_HUGEPAGE) }

const canTouch = true

// touch has the system provide the pages. It leaves their contents alone, so they may be in use.
func touch(pages []byte) { _ = unix.Madvise(pages, unix.MADV_POPULATE_WRITE) }
