package parquet

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/files/importer"
	"github.com/plaitdb/plait/internal/testkit/importtest"
)

type person struct {
	ID    int64     `parquet:"id"`
	Name  *string   `parquet:"name,optional,zstd"`
	Born  int32     `parquet:"born,date"`
	Seen  time.Time `parquet:"seen,timestamp(microsecond)"`
	Score float32   `parquet:"score"`
	Price int64     `parquet:"price,decimal(2:10)"`
	Tags  []string  `parquet:"tags,list"`
	Home  struct {
		City string `parquet:"city"`
	} `parquet:"home"`
}

type link struct {
	Source uint64 `parquet:"source"`
	Target uint64 `parquet:"target"`
}

func encode[T any](t testing.TB, rows ...T) string {
	var b bytes.Buffer
	require.NoError(t, parquet.Write(&b, rows))
	return b.String()
}

func people(t testing.TB) string {
	ann := person{ID: 1, Name: new("Ann"), Born: -1, Seen: time.Unix(1700000000, 5000), Score: 0.1, Price: -1999, Tags: []string{"a", "b"}}
	ann.Home.City = "Oslo"
	return encode(t, ann, person{ID: 2, Seen: time.Unix(0, 0)})
}

func TestTypesCarryOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "people")
	require.NoError(t, os.WriteFile(path, []byte(people(t)), 0o600))
	store := importtest.Store(t)
	_, err := importer.Run(t.Context(), store, importer.Options{
		Nodes:  []importer.File{{Path: path, Labels: []string{"P"}}},
		Graphs: []importer.File{importtest.File("", encode(t, link{2, 1}))},
	})
	require.NoError(t, err)
	assert.Equal(t, []string{
		":P {born: date('1969-12-31'), `home.city`: 'Oslo', id: 1, name: 'Ann', price: -19.99, score: 0.1, " +
			"seen: datetime('2023-11-14T22:13:20.000005Z'), tags: ['a', 'b']}",
		":P {born: date('1970-01-01'), `home.city`: '', id: 2, price: 0.0, score: 0.0, seen: datetime('1970-01-01T00:00:00Z'), tags: []}",
		"1 EDGE 0 {}",
	}, importtest.Dump(t, store))
}

func TestListsOfListsAndIgnoredColumns(t *testing.T) {
	type nested struct {
		Skipped link      `parquet:"skipped"`
		Grid    [][]int64 `parquet:"grid,list"`
	}
	store := importtest.Store(t)
	_, err := importer.Run(t.Context(), store, importer.Options{
		Nodes:       []importer.File{importtest.File("", encode(t, nested{link{math.MaxUint64, 1}, [][]int64{{1, 2}, {}, {3}}}))},
		ColumnTypes: map[string]string{"skipped": "ignore"},
	})
	require.NoError(t, err)
	assert.Equal(t, []string{"{grid: [[1, 2], [], [3]]}"}, importtest.Dump(t, store))
}

func TestHalfFloats(t *testing.T) {
	schema := parquet.NewSchema("", parquet.Group{"x": parquet.Leaf(parquet.FixedLenByteArrayType(2))})
	var file bytes.Buffer
	w := parquet.NewWriter(&file, schema)
	for _, half := range [][]byte{{0x00, 0x3e}, {0x00, 0xc0}, {0x00, 0x02}} {
		_, err := w.WriteRows([]parquet.Row{{parquet.FixedLenByteArrayValue(half).Level(0, 0, 0)}})
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	assert.Equal(t, []string{"{x: 1.5}", "{x: -2.0}", "{x: 0.000030517578125}"}, nodesOf(t, annotate(t, file.String(), &format.Float16Type{})))
}

func TestGeometryIsBytes(t *testing.T) {
	type place struct {
		Shape []byte `parquet:"shape"`
	}
	for _, logical := range []format.LogicalTypeValue{&format.GeometryType{}, &format.GeographyType{}} {
		assert.Equal(t, []string{"{shape: X'01FF00'}"}, nodesOf(t, annotate(t, encode(t, place{[]byte{1, 0xff, 0}}), logical)))
	}
}

func nodesOf(t *testing.T, file string) []string {
	store := importtest.Store(t)
	_, err := importer.Run(t.Context(), store, importer.Options{Nodes: []importer.File{importtest.File("", file)}})
	require.NoError(t, err)
	return importtest.Dump(t, store)
}

// annotate gives the first column a logical type, as the library cannot.
func annotate(t *testing.T, file string, logical format.LogicalTypeValue) string {
	return editFooter(t, file, func(m *format.FileMetaData) { m.Schema[1].LogicalType = format.LogicalType{Value: logical} })
}

func editFooter(t *testing.T, file string, edit func(*format.FileMetaData)) string {
	start := len(file) - 8 - int(binary.LittleEndian.Uint32([]byte(file[len(file)-8:])))
	var metadata format.FileMetaData
	_, err := decode([]byte(file[start:]), &metadata)
	require.NoError(t, err)
	edit(&metadata)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &metadata)
	require.NoError(t, err)
	return file[:start] + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}

func TestKeysWithoutValuesInMetadata(t *testing.T) {
	file := editFooter(t, encode(t, link{1, 2}), func(m *format.FileMetaData) {
		m.KeyValueMetadata = []format.KeyValue{{Key: "key", Value: "value"}}
		m.RowGroups[0].Columns[0].MetaData.KeyValueMetadata = m.KeyValueMetadata
	})
	// The library always writes a value, so each is made a part of its key.
	bare := strings.ReplaceAll(file, "\x03key\x18\x05value", "\x0akeyandmore")
	require.Equal(t, 2, strings.Count(bare, "keyandmore"))
	assert.Equal(t, []string{"{source: 1, target: 2}"}, nodesOf(t, bare))
}

// disguised writes pages as other writers do.
type disguised struct {
	compress.Codec
	code   format.CompressionCodec
	encode func(page []byte) []byte
}

func (d disguised) CompressionCodec() format.CompressionCodec { return d.code }

func (d disguised) Encode(_, page []byte) ([]byte, error) { return d.encode(page), nil }

func TestOtherWritersCompression(t *testing.T) {
	with := func(codec compress.Codec) func([]byte) []byte {
		return func(page []byte) []byte {
			packed, err := codec.Encode(nil, page)
			require.NoError(t, err)
			return packed
		}
	}
	hadoop := func(page []byte) (out []byte) {
		for frame := range slices.Chunk(page, 12) {
			out = binary.BigEndian.AppendUint32(out, uint32(len(frame)))
			for part := range slices.Chunk(frame, 8) {
				block := with(&parquet.Lz4Raw)(part)
				out = append(binary.BigEndian.AppendUint32(out, uint32(len(block))), block...)
			}
		}
		return out
	}
	nothingForNothing := func(page []byte) []byte {
		if len(page) == 0 {
			return nil
		}
		return with(&parquet.Snappy)(page)
	}
	type row struct {
		N     int64    `parquet:"n"`
		Never *float32 `parquet:"never,optional"`
		Word  *string  `parquet:"word,optional,dict"`
	}
	for i, codec := range []compress.Codec{
		disguised{&parquet.Lz4Raw, format.Lz4, hadoop},
		disguised{&parquet.Lz4Raw, format.Lz4, with(&parquet.Lz4Raw)},
		disguised{&parquet.Snappy, format.Snappy, nothingForNothing},
		&parquet.Zstd,
	} {
		for version := 1; version <= 2; version++ {
			var b bytes.Buffer
			require.NoError(t, parquet.Write(&b, []row{{N: 1}, {N: 2}}, parquet.Compression(codec), parquet.DataPageVersion(version)))
			assert.Equal(t, []string{"{n: 1}", "{n: 2}"}, nodesOf(t, b.String()), "codec %d, version %d", i, version)
		}
	}
}

func TestSparkTimestampsOfTheFarFuture(t *testing.T) {
	const day = secondsPerDay * 1_000_000
	for _, microseconds := range []int64{1704141296123456, 253402225200000000, 9089380393200000000} {
		julian := microseconds + 2440588*day
		nanoseconds := julian % day * 1000
		assert.Equal(t, microseconds, int96([3]uint32{uint32(nanoseconds), uint32(nanoseconds >> 32), uint32(julian / day)}).UnixMicro())
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		strings.Replace(encode(t, link{'a', 2}), "a\x00\x00\x00\x00\x00\x00\x00", "b\x00\x00\x00\x00\x00\x00\x00", 99): "its checksum is wrong",
		"PAR1" + strings.Repeat("\x1c", 100) + "d\x00\x00\x00PAR1":                                                     "its metadata nests",
		people(t)[:200]: "f.parquet: the file is damaged, or is not Parquet",
		encode(t, link{1, 2}, link{math.MaxUint64, 1}): `row 2, column "source": 18446744073709551615 is out of range`,
		encode(t, person{ID: 1}, person{ID: 1}):        "f.parquet:2: the id 1 is repeated",
	} {
		_, err := importer.Run(t.Context(), importtest.Store(t), importer.Options{Graphs: []importer.File{importtest.File("f.parquet", content)}})
		assert.ErrorContains(t, err, want)
	}
}
