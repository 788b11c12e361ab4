package scan

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/plaitdb/plait/internal/status"
	"github.com/plaitdb/plait/value"
)

// isRecord reports whether t is a struct whose fields are filled one by one.
func isRecord(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != timeType && t.PkgPath() != valueType.PkgPath() &&
		!reflect.PointerTo(t).Implements(scannerType)
}

// assignStruct fills a record from a map or an element's properties. It ignores
// keys that have no field, and zeroes fields that have no key or a null.
func assignStruct(to reflect.Value, v value.Value) error {
	if to.Type() == timeType && v.Kind().IsInstant() {
		to.Set(reflect.ValueOf(v.Time()))
		return nil
	}
	entries, ok := entriesOf(v)
	if !ok || !isRecord(to.Type()) {
		return assignExactly(to, v)
	}
	to.SetZero()
	fields := fieldsOf(to.Type())
	for _, entry := range entries {
		if index := fields.find(entry.Key.Str()); index != nil && !entry.Value.IsNull() {
			if err := assign(reach(to, index), entry.Value); err != nil {
				return status.Prefix(err, "key %s", entry.Key)
			}
		}
	}
	return nil
}

// fields holds the index paths of a record's fields, by their names and by those names folded.
type fields struct {
	exact, folded map[string][]int
}

var fieldsByType sync.Map

func fieldsOf(t reflect.Type) *fields {
	if cached, ok := fieldsByType.Load(t); ok {
		known, _ := cached.(*fields)
		return known
	}
	f := &fields{map[string][]int{}, map[string][]int{}}
	var whole []int // the last field that was not flattened
	for _, field := range reflect.VisibleFields(t) {
		if whole != nil && len(field.Index) > len(whole) && slices.Equal(field.Index[:len(whole)], whole) || flattens(field) {
			continue
		}
		whole = field.Index
		name, _, _ := strings.Cut(field.Tag.Get("plait"), ",")
		if name == "" {
			name = field.Name
		}
		if field.IsExported() && name != "-" {
			f.exact[name], f.folded[fold(name)] = field.Index, field.Index
		}
	}
	fieldsByType.Store(t, f)
	return f
}

// flattens reports whether field is an embedded struct whose own fields stand in for it.
func flattens(field reflect.StructField) bool {
	t := field.Type
	if t.Kind() == reflect.Pointer && field.IsExported() {
		t = t.Elem()
	}
	return field.Anonymous && isRecord(t) && field.Tag.Get("plait") == ""
}

func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// find returns the field for a name, or nil. Case and underscores count only to break a tie.
func (f *fields) find(name string) []int {
	if index, ok := f.exact[name]; ok {
		return index
	}
	return f.folded[fold(name)]
}

// reach returns a field, making the embedded structs on the way to it.
func reach(record reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		if record.Kind() == reflect.Pointer {
			if record.IsNil() {
				record.Set(reflect.New(record.Type().Elem()))
			}
			record = record.Elem()
		}
		record = record.Field(i)
	}
	return record
}
