package valuetype

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/internal/values/valuecodec"
	"github.com/plaitdb/plait/value"
)

// cast leaves a value of the union as it is, and makes any other into the first member that it can.
func (u union) cast(env catalog.Env, v value.Value) (value.Value, error) {
	if u.holds(v) {
		return v, nil
	}
	if v.IsNull() {
		return v, status.New(status.NullNotAllowed, "null cannot be cast to %s", u)
	}
	var firstErr error
	for i := range u {
		cast, err := u[i].cast(env, v)
		if err == nil || status.From(err).Kind == status.LimitError {
			return cast, err
		}
		if firstErr == nil {
			firstErr = err
		}
	}
	return value.Null(), firstErr
}

func (m *member) cast(env catalog.Env, v value.Value) (value.Value, error) {
	cast, err := m.convert(env, v)
	switch {
	case err != nil:
		return value.Null(), err
	case cast.IsNull() && v.Kind() == value.KindString:
		return cast, status.New(status.InvalidCast, "%.80q cannot be cast to %s", v.Str(), m.text)
	case cast.IsNull():
		return cast, status.New(status.InvalidValueType, "a value of type %s cannot be cast to %s", v.Kind(), m.text)
	case m.holds(cast):
		return cast, nil
	case cast.Kind().IsNumber(), cast.Kind() == value.KindDuration:
		return value.Null(), status.New(status.OutOfRange, "%s is out of range for %s", cast, m.text)
	}
	return value.Null(), status.New(status.InvalidCast, "the value is too long for %s", m.text)
}

// convert gives v the member's kind, or returns null if it cannot.
func (m *member) convert(env catalog.Env, v value.Value) (value.Value, error) {
	switch {
	case m.kinds.Is(value.KindBool):
		return ToBoolean(v), nil
	case m.kinds.Is(value.KindInt):
		return ToInteger(v)
	case m.kinds.Is(value.KindFloat):
		return m.narrow(ToFloat(v)), nil
	case m.kinds.Is(value.KindString):
		return m.pad(env, ToString(v))
	case m.kinds.Is(value.KindBytes) && v.Kind() == value.KindBytes:
		return m.pad(env, v)
	case m.kinds.Is(value.KindList) && v.Kind() == value.KindList:
		return m.castItems(env, v)
	case m.fields != nil && v.Kind() == value.KindMap:
		return m.castFields(env, v)
	}
	for kind := value.KindDate; kind <= value.KindDuration; kind++ {
		if m.kinds.Is(kind) && v.Kind() != value.KindMap {
			return temporal.Build(kind, v, env.StatementTime())
		}
	}
	return value.Null(), nil
}

// narrow rounds to a FLOAT32 if the member is one and v is in its range.
func (m *member) narrow(v value.Value) value.Value {
	if !m.float32 || v.IsNull() || math.Abs(v.Float()) > math.MaxFloat32 {
		return v
	}
	return value.Float(float64(float32(v.Float())))
}

func (m *member) pad(env catalog.Env, v value.Value) (value.Value, error) {
	length := int64(utf8.RuneCountInString(v.Str()) + len(v.Bytes()))
	if !m.padded || v.IsNull() || length >= m.low {
		return v, nil
	}
	if err := env.Reserve(m.low); err != nil {
		return value.Null(), err
	}
	if v.Kind() == value.KindBytes {
		return value.Bytes(slices.Concat(v.Bytes(), make([]byte, m.low-length))), nil
	}
	return value.String(v.Str() + strings.Repeat(" ", int(m.low-length))), nil
}

// castFields leaves out the fields that the type lacks.
func (m *member) castFields(env catalog.Env, record value.Value) (value.Value, error) {
	if err := env.Reserve(int64(len(m.fields)) * 2 * valuecodec.ValueSize); err != nil {
		return value.Null(), err
	}
	var cast []value.Entry
	for _, entry := range record.Entries() {
		if field := m.fields[entry.Key.Text()]; field != nil {
			var err error
			if entry.Value, err = field.cast(env, entry.Value); err != nil {
				return value.Null(), err
			}
			cast = append(cast, entry)
		}
	}
	if len(cast) < len(m.fields) {
		return value.Null(), status.New(status.InvalidValueType, "the record lacks a field of %s", m.text)
	}
	return value.Map(cast), nil
}

func (m *member) castItems(env catalog.Env, list value.Value) (value.Value, error) {
	if m.items == nil {
		return list, nil
	}
	if err := env.Reserve(int64(list.Len()) * valuecodec.ValueSize); err != nil {
		return value.Null(), err
	}
	cast := make([]value.Value, list.Len())
	for i := range cast {
		err := env.Context().Err()
		if err != nil {
			return value.Null(), status.From(err)
		}
		if cast[i], err = m.items.cast(env, list.Item(i)); err != nil {
			return value.Null(), err
		}
	}
	return value.List(cast), nil
}
