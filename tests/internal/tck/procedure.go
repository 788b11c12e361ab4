package tck

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/value"
)

var procedureStep = regexp.MustCompile(`^there exists a procedure ([\w.]+)\((.*)\) :: \((.*)\) ?:$`)

var fieldKinds = map[string][]value.Kind{
	"ANY": nil, "BOOLEAN": {value.KindBool}, "STRING": {value.KindString},
	"INTEGER": {value.KindInt}, "FLOAT": {value.KindFloat}, "NUMBER": {value.KindInt, value.KindFloat},
}

func readFields(list string) ([]plait.Field, error) {
	var fields []plait.Field
	for field := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
		name, typeName, _ := strings.Cut(field, "::")
		kinds, ok := fieldKinds[strings.Trim(typeName, " ?")]
		if !ok {
			return nil, fmt.Errorf("the runner does not know the type of %s", field)
		}
		fields = append(fields, plait.Field{Name: strings.TrimSpace(name), Kinds: kinds})
	}
	return fields, nil
}

// defineProcedure registers one that yields the outputs of the table's rows whose inputs are its arguments.
func (s *session) defineProcedure(name, params, outputs string, table [][]string) (err error) {
	procedure := plait.Procedure{Name: name}
	if procedure.Params, err = readFields(params); err != nil {
		return err
	}
	if procedure.Outputs, err = readFields(outputs); err != nil {
		return err
	}
	rows, err := readRows(table[min(1, len(table)):])
	if err != nil {
		return err
	}
	procedure.Call = func(_ context.Context, args []value.Value, yield func(row ...any) bool) error {
		for _, row := range rows {
			var output []any
			for _, v := range row[len(args):] {
				output = append(output, v)
			}
			if slices.Equal(comparer{}.texts(args), comparer{}.texts(row[:len(args)])) && !yield(output...) {
				break
			}
		}
		return nil
	}
	return s.db.RegisterProcedure(procedure)
}
