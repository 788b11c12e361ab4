package textfile

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// forOnePass returns a reader that keeps a large file out of the system's cache, unless it is there already.
// Filling the cache takes longer than reading the file, and pushes out pages that will be wanted again.
func forOnePass(source io.Reader) io.Reader {
	const large = 4 << 20
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() >= large {
			_ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_SEQUENTIAL) // a refusal only costs speed
			return &uncachedFile{file: file}
		}
	}
	return source
}

type uncachedFile struct {
	file *os.File
	// refused is set where the kernel or the file system cannot do it.
	refused bool
}

func (f *uncachedFile) Read(p []byte) (n int, err error) {
	if raw, err := f.file.SyscallConn(); err == nil && !f.refused {
		const fromPosition = -1
		var failure error
		err = raw.Control(func(fd uintptr) { n, failure = unix.Preadv2(int(fd), [][]byte{p}, fromPosition, unix.RWF_DONTCACHE) })
		if f.refused = err != nil || failure != nil; n > 0 {
			return n, nil
		}
	}
	// This also reports the end of the file, and any error that lasts.
	return f.file.Read(p)
}
