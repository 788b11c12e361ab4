package plait

import (
	"io"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/storage/paged"
)

func TestEachImportOptionReachesTheImporter(t *testing.T) {
	offered := reflect.TypeFor[ImportOptions]()
	require.Equal(t, offered.NumField()+1, reflect.TypeOf(ImportOptions{}.forImporter()).NumField(), "the importer also has the graph in use")
	for field := range offered.Fields() {
		var options ImportOptions
		reflect.ValueOf(&options).Elem().FieldByName(field.Name).Set(notZero(field.Type))
		got := reflect.ValueOf(options.forImporter()).FieldByName(field.Name)
		assert.False(t, got.IsZero() || got.Kind() == reflect.Slice && got.Len() == 0, field.Name)
	}
}

func notZero(t reflect.Type) reflect.Value {
	switch t.Kind() {
	case reflect.Slice:
		return reflect.MakeSlice(t, 1, 1)
	case reflect.Map:
		return reflect.MakeMap(t)
	case reflect.Func:
		return reflect.MakeFunc(t, nil)
	case reflect.Interface:
		if t == reflect.TypeFor[io.Writer]() {
			return reflect.ValueOf(io.Discard)
		}
		return reflect.ValueOf(new(paged.Store))
	case reflect.Bool:
		return reflect.ValueOf(true)
	default:
		return reflect.ValueOf('x').Convert(t)
	}
}
