package functions

import (
	"slices"
	"time"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/values/temporal"
	"github.com/plaitdb/plait/value"
)

func temporals() []catalog.Function {
	return slices.Concat(
		instantFunctions("date", value.KindDate, "current_date"),
		instantFunctions("localtime", value.KindLocalTime, "local_time"),
		instantFunctions("time", value.KindTime, "zoned_time", "current_time"),
		instantFunctions("localdatetime", value.KindLocalDateTime, "local_datetime", "local_timestamp"),
		instantFunctions("datetime", value.KindDateTime, "zoned_datetime", "current_timestamp"),
		epochs, durations,
	)
}

var epochs = []catalog.Function{
	{
		Name: "datetime.fromEpoch", Usage: "datetime.fromEpoch(seconds, nanoseconds)", Doc: "The ZONED DATETIME so long after 1970 began, in UTC.",
		Params: params{integer, integer}, Result: null | 1<<value.KindDateTime, Strict: true,
		Call: infix(func(seconds, nanos value.Value) (value.Value, error) {
			return temporal.FromEpoch(seconds.Int(), nanos.Int())
		}),
	},
	{
		Name: "datetime.fromEpochMillis", Usage: "datetime.fromEpochMillis(milliseconds)", Doc: "The same, from milliseconds.",
		Params: params{integer}, Result: null | 1<<value.KindDateTime, Strict: true,
		Call: unary(func(millis value.Value) value.Value { return value.DateTime(time.UnixMilli(millis.Int()).UTC()) }),
	},
	{
		Name: "timestamp", Usage: "timestamp()", Doc: "The milliseconds from the start of 1970 to the start of the statement.",
		Result: integer,
		Call: func(env catalog.Env, _ []value.Value) (value.Value, error) {
			return value.Int(env.StatementTime().UnixMilli()), nil
		},
	},
}

var durations = []catalog.Function{
	{
		Name: "duration", Usage: "duration(x)", Doc: "A DURATION from ISO 8601 text or a map of units.",
		Params: params{text | record | duration}, Result: duration, Strict: true, Call: construct(value.KindDuration),
	},
	between("duration.between", "in months, days and seconds", temporal.Months|temporal.Days|temporal.Seconds, "duration_between"),
	between("duration.inMonths", "in whole months", temporal.Months),
	between("duration.inDays", "in whole days", temporal.Days),
	between("duration.inSeconds", "in seconds", temporal.Seconds),
}

// instantFunctions returns the constructor of a kind of instant, and the functions in its namespace.
func instantFunctions(name string, kind value.Kind, aliases ...string) []catalog.Function {
	result := null | catalog.TypeOf(kind)
	clock := func(suffix, when string, read func(catalog.Env) time.Time) catalog.Function {
		return catalog.Function{
			Name: name + suffix, Usage: name + suffix + "([zone])", Doc: "The " + kind.String() + " " + when + ".",
			Params: params{text | record}, Optional: 1, Result: result, Strict: true, Volatile: suffix == ".realtime",
			Call: func(env catalog.Env, args []value.Value) (value.Value, error) { return inZone(kind, read(env), args) },
		}
	}
	return []catalog.Function{
		{
			Name: name, Aliases: aliases, Usage: name + "([x])",
			Doc:    "A " + kind.String() + " from ISO 8601 text, a map of components or another temporal value; without x, that of the statement's start.",
			Params: params{text | record | instant}, Optional: 1, Result: result, Strict: true, Call: construct(kind),
		},
		{
			Name: name + ".truncate", Usage: name + ".truncate(unit [, x [, components]])",
			Doc:    "The " + kind.String() + " at the start of the unit that x lies in, with the components then set.",
			Params: params{text, instant, record}, Optional: 2, Result: result, Strict: true, Call: truncate(kind),
		},
		clock(".statement", "when the statement began", catalog.Env.StatementTime),
		clock(".transaction", "when the transaction began", catalog.Env.TransactionTime),
		clock(".realtime", "at the moment of the call", func(env catalog.Env) time.Time { return time.Now().In(env.StatementTime().Location()) }),
	}
}

func construct(kind value.Kind) call {
	return func(env catalog.Env, args []value.Value) (value.Value, error) {
		if len(args) == 0 {
			return inZone(kind, env.StatementTime(), nil)
		}
		return temporal.Build(kind, args[0], env.StatementTime())
	}
}

// inZone returns now as it is, or in the zone that an argument gives as a string or as {timezone: string}.
func inZone(kind value.Kind, now time.Time, args []value.Value) (value.Value, error) {
	if len(args) == 0 {
		return value.Instant(kind, now), nil
	}
	zone := args[0]
	if zone.Kind() == value.KindMap {
		var found bool
		if zone, found = zone.Get("timezone"); !found || len(args[0].Entries()) > 1 {
			return badArgument("a clock takes a time zone, or a map of just a timezone")
		}
	}
	return temporal.Build(kind, value.Map([]value.Entry{{Key: value.String("timezone"), Value: zone}}), now)
}

func truncate(kind value.Kind) call {
	return func(env catalog.Env, args []value.Value) (value.Value, error) {
		all := [3]value.Value{1: value.DateTime(env.StatementTime())}
		copy(all[:], args)
		return temporal.Truncate(kind, all[0].Str(), all[1], all[2].Entries(), env.StatementTime())
	}
}

func between(name, units string, measure temporal.Measure, aliases ...string) catalog.Function {
	return catalog.Function{
		Name: name, Aliases: aliases, Usage: name + "(from, to)", Doc: "The DURATION from one instant to another, " + units + ".",
		Params: params{instant, instant}, Result: duration, Strict: true,
		Call: infix(func(from, to value.Value) (value.Value, error) { return temporal.Between(from, to, measure) }),
	}
}
