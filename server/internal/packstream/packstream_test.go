package packstream

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/value"
)

func bytesOf(t testing.TB, text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return data
}

// shortest has encodings, worked out from the specification, that are read as a value and are how that is written.
var shortest = map[string]string{
	"C0":                               "null",
	"F0":                               "-16",
	"C8 EF":                            "-17",
	"C9 0080":                          "128",
	"CA FFFF7FFF":                      "-32769",
	"CB 8000000000000000":              "-9223372036854775808",
	"C1 3FF8000000000000":              "1.5",
	"82 C3A9":                          "é",
	"93 01 C3 90":                      "[1, true, []]",
	"A1 8161 A0":                       "{a: {}}",
	"B1 44 FF":                         "1969-12-31",
	"B1 74 01":                         "00:00:00.000000001",
	"B2 54 00 C9 0E10":                 "00:00:00+01:00",
	"B2 64 FF 00":                      "1969-12-31T23:59:59",
	"B3 49 C9 1194 2A C9 0E10":         "1970-01-01T02:15:00.000000042+01:00",
	"B4 45 0D FF 3C 00":                "P1Y1M-1DT1M",
	"D0 10" + strings.Repeat("61", 16): strings.Repeat("a", 16),
}

// others are read, but would be written differently.
var others = map[string]string{
	"CB 0000000000000001":                                              "1",
	"D6 00000001 D2 00000000":                                          "['']",
	"A2 8161 01 8161 02":                                               "{a: 2}",
	"D8 11" + strings.Repeat("8161 01", 16) + "8161 02":                "{a: 2}",
	"B3 46 C9 1FA4 2A C9 0E10":                                         "1970-01-01T02:15:00.000000042+01:00",
	"B3 66 C9 1FA4 00 8C" + hex.EncodeToString([]byte("Europe/Paris")): "1970-01-01T02:15:00+01:00[Europe/Paris]",
}

var refused = map[string]string{
	"":                          "ends inside a value",
	"D2 FFFFFFFF 61":            "ends inside a value",
	"D6 FFFFFFFF 01":            "ends inside a value",
	"C4":                        "0xC4 is not a marker",
	"81 FF":                     "not UTF-8",
	"A1 01 01":                  "key that is not a string",
	"B0 44":                     "has 1 fields, not 0",
	"B1 44 80":                  "must be",
	"B0 00":                     "not the tag of a value",
	"B3 4E 00 90 A0":            "cannot be a node",
	"B1 44 CB 7FFFFFFFFFFFFFFF": "range",
	"B1 74 FF":                  "after midnight",
	"B2 64 00 FF":               "nanoseconds",
	"B2 54 00 CA 7FFFFFFF":      "seconds from UTC",
	"B3 69 00 00 81 58":         "zone",
	"B3 58 01" + strings.Repeat("C1 0000000000000000", 2): "SRID 1",
	strings.Repeat("91", 300):                             "nests more than 200 deep",
}

func TestEncodings(t *testing.T) {
	for _, cases := range []map[string]string{shortest, others} {
		for text, want := range cases {
			d := Decoder{Rest: bytesOf(t, text)}
			v := d.Value()
			require.NoError(t, d.Err(), text)
			assert.Equal(t, want, v.Text())
			assert.Empty(t, d.Rest)
			if _, isShortest := shortest[text]; isShortest {
				e := Encoder{Dialect: Dialect{UTC: true}}
				e.Value(v)
				assert.Equal(t, bytesOf(t, text), e.Buffer, want)
			}
		}
	}
	for text, want := range refused {
		d := Decoder{Rest: bytesOf(t, text)}
		d.Value()
		assert.ErrorContains(t, d.Err(), want, text)
	}
}

func TestOldDialectCountsSecondsOnTheClock(t *testing.T) {
	old := bytesOf(t, "B3 46 C9 1FA4 2A C9 0E10")
	var e Encoder
	e.Value((&Decoder{Rest: old}).Value())
	assert.Equal(t, old, e.Buffer)
}

// FuzzDecode checks that whatever is read is written so that it is read as the same.
func FuzzDecode(f *testing.F) {
	for _, cases := range []map[string]string{shortest, others, refused} {
		for text := range cases {
			f.Add(bytesOf(f, text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d := Decoder{Rest: data}
		v := d.Value()
		if d.Err() != nil {
			return
		}
		e := Encoder{Dialect: Dialect{UTC: true}}
		e.Value(v)
		d = Decoder{Rest: e.Buffer}
		again := d.Value()
		require.NoError(t, d.Err())
		require.Empty(t, d.Rest)
		require.True(t, value.Same(v, again), "%s became %s", v, again)
	})
}
