package value

// Kind is the type of a Value.
type Kind uint8

// The kinds of value. Database files hold their numbers, so those never change.
const (
	KindNull Kind = iota
	KindBool
	KindInt
	KindFloat
	KindString
	KindBytes
	KindList
	KindMap
	KindNode
	KindEdge
	KindPath
	KindDate
	KindLocalTime
	KindTime
	KindLocalDateTime
	KindDateTime
	KindDuration
)

var kindNames = [...]string{
	"NULL", "BOOLEAN", "INTEGER", "FLOAT", "STRING", "BYTES", "LIST", "MAP", "NODE", "EDGE", "PATH",
	"DATE", "LOCAL TIME", "ZONED TIME", "LOCAL DATETIME", "ZONED DATETIME", "DURATION",
}

// String returns the type's name in GQL.
func (k Kind) String() string {
	if int(k) >= len(kindNames) {
		return "UNKNOWN"
	}
	return kindNames[k]
}

// IsNumber reports whether k is KindInt or KindFloat.
func (k Kind) IsNumber() bool { return k == KindInt || k == KindFloat }

// IsInstant reports whether k is a date, a time or a datetime, local or zoned.
func (k Kind) IsInstant() bool { return k >= KindDate && k <= KindDateTime }
