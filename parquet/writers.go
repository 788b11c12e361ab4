package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// writerNotes is what Arrow and pandas keep in a file's key-value metadata, because Parquet has no way to say it.
type writerNotes struct {
	// durations has an item for each leaf column: its unit if it holds durations, and otherwise 0.
	durations []time.Duration
	pandas    struct {
		// Indexes has the name of each stored level of the index, or a rangeIndex.
		Indexes []json.RawMessage `json:"index_columns"`
		Columns []struct {
			Name string `json:"field_name"`
			Type string `json:"numpy_type"`
		} `json:"columns"`
	}
}

// rangeIndex is an index of evenly spaced integers, of which pandas stores no column.
type rangeIndex struct {
	Name              string
	Start, Stop, Step int64
}

// readNotes leaves out what does not fit the file, as other programs copy metadata without knowing its meaning.
func readNotes(metadata []keyValue, leaves int) *writerNotes {
	notes := &writerNotes{durations: make([]time.Duration, leaves)}
	for _, item := range metadata {
		switch item.Key {
		case "pandas":
			_ = json.Unmarshal([]byte(item.Value), &notes.pandas)
		case "ARROW:schema":
			if units := arrowDurations(item.Value, leaves); len(units) == leaves {
				notes.durations = units
			}
		}
	}
	return notes
}

// hasPandasType reports whether a column had a type whose name starts so.
func (n *writerNotes) hasPandasType(column, prefix string) bool {
	for _, c := range n.pandas.Columns {
		if c.Name == column {
			return strings.HasPrefix(c.Type, prefix)
		}
	}
	return false
}

// namedRange returns the index of a frame that was given one by set_index, if that is a range of so many rows.
func (n *writerNotes) namedRange(rows int64) (index rangeIndex, ok bool) {
	if len(n.pandas.Indexes) != 1 || json.Unmarshal(n.pandas.Indexes[0], &index) != nil || index.Name == "" || index.Step == 0 {
		return index, false
	}
	length := (index.Stop - index.Start) / index.Step
	if (index.Stop-index.Start)%index.Step != 0 {
		length++
	}
	return index, length == rows
}

// arrowDurations returns the unit of each leaf of an Arrow schema, or 0 for one that is no duration.
func arrowDurations(encoded string, leaves int) []time.Duration {
	// These are positions in the tables of Arrow's Message.fbs and Schema.fbs.
	const (
		messageHeader = 2
		schemaFields  = 1
		fieldTypeCode = 2
		fieldType     = 3
		fieldChildren = 5
		durationUnit  = 0
		durationCode  = 18
	)
	message, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(message) < 8 {
		return nil
	}
	// The message follows a marker and its length.
	b := flatBuffer(message[8:])
	pending := b.tables(b.follow(b.field(b.uint(0, 4), messageHeader)), schemaFields)
	var units []time.Duration
	// Tables may be shared, so a small schema could be endless to walk.
	for left := len(b); len(pending) > 0 && len(pending) < left && len(units) <= leaves; {
		field := pending[len(pending)-1]
		children := b.tables(field, fieldChildren)
		pending = append(pending[:len(pending)-1], children...)
		if left -= len(children); len(children) > 0 {
			continue
		}
		var unit time.Duration
		if code := b.field(field, fieldTypeCode); code != 0 && b.uint(code, 1) == durationCode {
			unit = time.Millisecond
			if at := b.field(b.follow(b.field(field, fieldType)), durationUnit); at != 0 {
				unit = [...]time.Duration{time.Second, time.Millisecond, time.Microsecond, time.Nanosecond}[b.uint(at, 2)%4]
			}
		}
		units = append(units, unit)
	}
	slices.Reverse(units)
	return units
}

// flatBuffer reads the FlatBuffers encoding. A position of 0 stands for something absent, and what is out of bounds reads as 0.
type flatBuffer []byte

func (b flatBuffer) uint(at, size int64) int64 {
	var word [8]byte
	if at >= 0 && at+size <= int64(len(b)) {
		copy(word[:], b[at:at+size])
	}
	return int64(binary.LittleEndian.Uint64(word[:]))
}

// follow returns where the offset at a position leads.
func (b flatBuffer) follow(at int64) int64 {
	if at == 0 {
		return 0
	}
	return at + b.uint(at, 4)
}

// field returns the position of a table's field.
func (b flatBuffer) field(table, number int64) int64 {
	layout, entry := table-int64(int32(b.uint(table, 4))), 4+2*number
	if table == 0 || entry >= b.uint(layout, 2) || b.uint(layout+entry, 2) == 0 {
		return 0
	}
	return table + b.uint(layout+entry, 2)
}

// tables returns the positions of the tables that a field lists.
func (b flatBuffer) tables(table, number int64) (all []int64) {
	if list := b.follow(b.field(table, number)); list != 0 {
		for i := range min(b.uint(list, 4), int64(len(b)/4)) {
			all = append(all, b.follow(list+4+4*i))
		}
	}
	return all
}
