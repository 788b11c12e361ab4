package engine

import (
	"sync"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/storage/paged"
)

// sharedFile is a store that several DBs use.
type sharedFile struct {
	store   *paged.Store
	options paged.Options
	users   int
}

// sharedFiles holds the files opened by OpenShared, by their real paths.
var sharedFiles = struct {
	sync.Mutex
	byPath map[string]*sharedFile
}{byPath: map[string]*sharedFile{}}

// OpenShared is Open, except that DBs on one file share it, where they would
// lock each other out. Each has its own limits; the cache size is the first one's.
func OpenShared(path string, config Config) (*DB, error) {
	if path == paged.Memory || path == "" {
		return Open(path, config)
	}
	return open(path, config, func() (storage.Store, func() error, error) {
		path := paged.RealPath(path)
		file, err := acquireFile(path, config.Storage)
		if err != nil {
			return nil, nil, err
		}
		return file.store, func() error { return releaseFile(path, file) }, nil
	})
}

func acquireFile(path string, options paged.Options) (*sharedFile, error) {
	sharedFiles.Lock()
	defer sharedFiles.Unlock()
	file := sharedFiles.byPath[path]
	switch {
	case file == nil:
		store, err := openNative(path, options)
		if err != nil {
			return nil, err
		}
		file = &sharedFile{store: store, options: options}
		sharedFiles.byPath[path] = file
	case options.ReadOnly:
	case file.options.ReadOnly:
		return nil, status.New(status.Locked, "%s is open read-only in this process, so it cannot be opened for writing", path)
	case file.options.NoSync && !options.NoSync:
		return nil, status.New(status.Locked, "%s is open without syncing in this process, so its commits would not be durable", path)
	}
	file.users++
	return file, nil
}

func releaseFile(path string, file *sharedFile) error {
	sharedFiles.Lock()
	defer sharedFiles.Unlock()
	if file.users--; file.users > 0 {
		return nil
	}
	delete(sharedFiles.byPath, path)
	return file.store.Close()
}
