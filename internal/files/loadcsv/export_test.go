package loadcsv

import "testing"

// SetChunkSize changes the size of chunks until the test ends.
func SetChunkSize(t *testing.T, size int) {
	before := chunkSize
	chunkSize = size
	t.Cleanup(func() { chunkSize = before })
}
