package bolt

import (
	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/packstream"
	"github.com/plaitdb/plait/value"
)

// The tags of the requests.
const (
	helloTag     = 0x01
	goodbyeTag   = 0x02
	resetTag     = 0x0F
	runTag       = 0x10
	beginTag     = 0x11
	commitTag    = 0x12
	rollbackTag  = 0x13
	discardTag   = 0x2F
	pullTag      = 0x3F
	telemetryTag = 0x54
	routeTag     = 0x66
	logonTag     = 0x6A
	logoffTag    = 0x6B
)

// state is where a connection is in the protocol. A set of them says when a request may come.
type state uint8

const (
	connected     state = 1 << iota // before HELLO
	greeted                         // before LOGON
	ready                           // between transactions
	streaming                       // with the result of a statement that is its own transaction
	inTransaction                   // after BEGIN

	loggedIn = ready | streaming | inTransaction
)

// requestType is what the protocol says of one kind of request.
type requestType struct {
	name   string
	fields []value.Kind
	states state
	since  version
}

var (
	oneMap = []value.Kind{value.KindMap}

	requestTypes = map[byte]*requestType{
		helloTag:     {"HELLO", oneMap, connected, v4_4},
		logonTag:     {"LOGON", oneMap, greeted, v5_1},
		logoffTag:    {"LOGOFF", nil, ready, v5_1},
		goodbyeTag:   {"GOODBYE", nil, connected | greeted | loggedIn, v4_4},
		resetTag:     {"RESET", nil, loggedIn, v4_4},
		runTag:       {"RUN", []value.Kind{value.KindString, value.KindMap, value.KindMap}, ready | inTransaction, v4_4},
		pullTag:      {"PULL", oneMap, streaming | inTransaction, v4_4},
		discardTag:   {"DISCARD", oneMap, streaming | inTransaction, v4_4},
		beginTag:     {"BEGIN", oneMap, ready, v4_4},
		commitTag:    {"COMMIT", nil, inTransaction, v4_4},
		rollbackTag:  {"ROLLBACK", nil, inTransaction, v4_4},
		routeTag:     {"ROUTE", []value.Kind{value.KindMap, value.KindList, value.KindMap}, ready, v4_4},
		telemetryTag: {"TELEMETRY", []value.Kind{value.KindInt}, ready, v5_4},
	}
)

// request is a message whose fields have the right kinds, or are null.
type request struct {
	*requestType
	tag  byte
	args [3]value.Value
}

// is reports whether m is the request with a tag and no fields.
func (m message) is(tag byte) bool { return len(m.data) == 2 && m.data[0] == 0xB0 && m.data[1] == tag }

func parse(m message, v version, memory *memlimit.Share) (r request, _ error) {
	if m.refusal != nil {
		return r, m.refusal
	}
	d := packstream.Decoder{Rest: m.data, Memory: memory}
	tag, count := d.Struct()
	switch r.tag, r.requestType = tag, requestTypes[tag]; {
	case d.Err() != nil:
		return r, d.Err()
	case r.requestType == nil || r.since > v:
		return r, status.New(status.Protocol, "0x%02X is not a request in Bolt %d.%d", tag, v>>8, v&0xFF)
	case count != len(r.fields):
		return r, status.New(status.Protocol, "%s has %d fields, not %d", r.name, len(r.fields), count)
	}
	for i, kind := range r.fields {
		if r.args[i] = d.Value(); d.Err() != nil {
			return r, d.Err()
		}
		if r.args[i].Kind() != kind && !r.args[i].IsNull() {
			return r, status.New(status.Protocol, "field %d of %s must be %s, not %s", i+1, r.name, kind, r.args[i].Kind())
		}
	}
	if len(d.Rest) > 0 {
		return r, status.New(status.Protocol, "%s has bytes after its last field", r.name)
	}
	return r, nil
}

// settings reads the entries of a request's map. After the first of a wrong kind, err says so.
type settings struct {
	entries value.Value
	err     error
}

// get returns an entry, or null if it is absent.
func (s *settings) get(key string, kind value.Kind) value.Value {
	v, _ := s.entries.Get(key)
	if v.Kind() != kind && !v.IsNull() && s.err == nil {
		s.err = status.New(status.Protocol, "%s must be %s, not %s", key, kind, v.Kind())
	}
	return v
}

func (s *settings) text(key string) string { return s.get(key, value.KindString).Str() }
