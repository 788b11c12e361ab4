package parquet

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime/metrics"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
	"github.com/plaitdb/plait/value"
)

// encodings has a column in each encoding that states a count of its own.
type encodings struct {
	ID     int64    `parquet:"id,delta"`
	Word   string   `parquet:"word,dict"`
	Prefix string   `parquet:"prefix,delta"`
	Texts  []string `parquet:"texts"`
	Flag   *bool    `parquet:"flag,optional"`
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw}

// layouts returns the same rows in each version of page and each compression.
func layouts(t testing.TB, count int) (files [][]byte) {
	rows := make([]encodings, count)
	for i := range rows {
		word := strings.Repeat("ab", 1+i%7)
		rows[i] = encodings{int64(i * i), word, word, []string{word, ""}[:i%3], []*bool{nil, new(true), new(false)}[i/5%3]}
	}
	for version := 1; version <= 2; version++ {
		for _, codec := range codecs {
			var b bytes.Buffer
			require.NoError(t, parquet.Write(&b, rows, parquet.DataPageVersion(version), parquet.Compression(codec),
				parquet.DefaultEncodingFor(parquet.Boolean, &parquet.RLE)))
			files = append(files, withoutChecksums(t, b.Bytes()))
		}
	}
	return files
}

// withoutChecksums zeroes those of the pages, as most writers leave them out, so that damage reaches the decoder.
func withoutChecksums(t testing.TB, file []byte) []byte {
	source := bytes.NewReader(file)
	opened, err := parquet.OpenFile(source, source.Size())
	require.NoError(t, err)
	at, end := int64(len("PAR1")), opened.Metadata().RowGroups[0].Columns[0].ColumnIndexOffset
	for at < end {
		page, length, err := pageHeader(source, at, end)
		require.NoError(t, err)
		checksum := binary.AppendVarint(nil, int64(page.CRC))
		zero := append(bytes.Repeat([]byte{0x80}, len(checksum)-1), 0)
		copy(file[at:], bytes.Replace(file[at:at+length], checksum, zero, 1))
		at += length + int64(page.CompressedPageSize)
	}
	return file
}

func countRows(file []byte) (rows int, err error) {
	err = readRows(bytes.NewReader(file), int64(len(file)), func(string) string { return "" }, func([]value.Entry) error { rows++; return nil })
	return rows, err
}

func TestEveryLayoutIsRead(t *testing.T) {
	for _, count := range []int{1, 129, 1000} {
		for i, file := range layouts(t, count) {
			rows, err := countRows(file)
			require.NoError(t, err, "layout %d", i)
			assert.Equal(t, count, rows)
		}
	}
}

func TestDamagedSizesAreNotAllocated(t *testing.T) {
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	for i, sound := range layouts(t, 20) {
		end := len(sound) - 8 - int(binary.LittleEndian.Uint32(sound[len(sound)-8:]))
		if i == 0 {
			end = len(sound) // The footers are much alike.
		}
		for at := range end {
			file := bytes.Clone(sound)
			copy(file[at:], "\xfe\xff\xff\xff\x07")
			before := allocated()
			_, _ = countRows(file)
			require.Less(t, allocated()-before, uint64(1<<27), "layout %d, damaged at %d", i, at)
		}
	}
}

func FuzzParquet(f *testing.F) {
	importtest.LimitMinimizing(f)
	f.Add(people(f))
	f.Add(encode(f, link{1, 2}))
	for _, file := range layouts(f, 20) {
		f.Add(string(file))
	}
	written, err := filepath.Glob("testdata/writers/*.parquet")
	require.NoError(f, err)
	for _, path := range written {
		file, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(string(file))
	}
	f.Fuzz(func(t *testing.T, content string) {
		store := importtest.Store(t)
		if _, err := importer.Run(t.Context(), store, importer.Options{Graphs: []importer.File{importtest.File("f.parquet", content)}}); err != nil {
			require.ErrorIs(t, err, &status.Error{Status: status.BadImport})
		}
		require.NoError(t, store.Check(t.Context()))
	})
}
