package textfile_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/files/textfile"
)

func TestALargeFileIsReadFromItsPositionToItsEnd(t *testing.T) {
	content, path := bytes.Repeat([]byte("1234567,89\n"), 500_000), filepath.Join(t.TempDir(), "large.csv")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	defer func() { require.NoError(t, file.Close()) }()
	_, err = file.Seek(3, io.SeekStart)
	require.NoError(t, err)
	reader, err := textfile.Decompress(file)
	require.NoError(t, err)
	read, err := io.ReadAll(reader)
	require.NoError(t, err)
	require.True(t, bytes.Equal(content[3:], read))
}
