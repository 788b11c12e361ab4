package value

import (
	"fmt"
	"strconv"
	"strings"
	"unsafe"
)

// Duration is an amount of time. Months, days and seconds are kept apart,
// because months and days vary in length; each may have its own sign.
type Duration struct {
	Months, Days, Seconds int64
	// Nanoseconds is added to Seconds. In a Value it is from 0 to 999,999,999.
	Nanoseconds int32
}

// Value returns d as a Value.
func (d Duration) Value() Value {
	d = d.normalized()
	return Value{ptr: unsafe.Pointer(&d), tag: uint64(KindDuration)}
}

func (d Duration) normalized() Duration {
	d.Seconds += int64(d.Nanoseconds / 1e9)
	if d.Nanoseconds %= 1e9; d.Nanoseconds < 0 {
		d.Seconds, d.Nanoseconds = d.Seconds-1, d.Nanoseconds+1e9
	}
	return d
}

// Duration returns a duration's value.
func (v Value) Duration() Duration {
	if v.Kind() != KindDuration {
		return Duration{}
	}
	return *(*Duration)(v.ptr)
}

// String returns d in ISO 8601 form: P1Y2M3DT4H5M6.5S.
func (d Duration) String() string {
	if d = d.normalized(); d == (Duration{}) {
		return "PT0S"
	}
	date := "P" + component(d.Months/12, "Y") + component(d.Months%12, "M") + component(d.Days, "D")
	seconds, nanos, sign := d.Seconds, d.Nanoseconds, ""
	if seconds == 0 && nanos == 0 {
		return date
	}
	if seconds < 0 && nanos > 0 {
		seconds, nanos, sign = seconds+1, 1e9-nanos, "-"
	}
	s := date + "T" + component(seconds/3600, "H") + component(seconds/60%60, "M")
	if seconds %= 60; nanos == 0 {
		return s + component(seconds, "S")
	}
	return s + sign + strings.TrimRight(fmt.Sprintf("%d.%09d", max(seconds, -seconds), nanos), "0") + "S"
}

func component(n int64, unit string) string {
	if n == 0 {
		return ""
	}
	return strconv.FormatInt(n, 10) + unit
}
