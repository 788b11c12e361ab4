package traversal

// The steps on strings leave null as it is, and fail for any other object that is no string.
// Their Local forms also take a list, and work on each of its items.

// ToUpper maps a string to upper case.
func (t Traversal) ToUpper() Traversal { return t.then("toUpper", 0) }

// ToUpperLocal is [Traversal.ToUpper] for the items of each list.
func (t Traversal) ToUpperLocal() Traversal { return t.add("toUpper", local) }

// ToLower maps a string to lower case.
func (t Traversal) ToLower() Traversal { return t.then("toLower", 0) }

// ToLowerLocal is [Traversal.ToLower] for the items of each list.
func (t Traversal) ToLowerLocal() Traversal { return t.add("toLower", local) }

// Trim removes white space from both ends of a string.
func (t Traversal) Trim() Traversal { return t.then("trim", 0) }

// TrimLocal is [Traversal.Trim] for the items of each list.
func (t Traversal) TrimLocal() Traversal { return t.add("trim", local) }

// LTrim removes white space from the start of a string.
func (t Traversal) LTrim() Traversal { return t.then("lTrim", 0) }

// LTrimLocal is [Traversal.LTrim] for the items of each list.
func (t Traversal) LTrimLocal() Traversal { return t.add("lTrim", local) }

// RTrim removes white space from the end of a string.
func (t Traversal) RTrim() Traversal { return t.then("rTrim", 0) }

// RTrimLocal is [Traversal.RTrim] for the items of each list.
func (t Traversal) RTrimLocal() Traversal { return t.add("rTrim", local) }

// Length maps a string to its number of characters (code points).
func (t Traversal) Length() Traversal { return t.then("length", 0) }

// LengthLocal is [Traversal.Length] for the items of each list.
func (t Traversal) LengthLocal() Traversal { return t.add("length", local) }

// Replace puts replacement in place of every old in a string.
func (t Traversal) Replace(old, replacement string) Traversal {
	return t.add("replace", old, replacement)
}

// ReplaceLocal is [Traversal.Replace] for the items of each list.
func (t Traversal) ReplaceLocal(old, replacement string) Traversal {
	return t.add("replace", local, old, replacement)
}

// Split maps a string to the list of its parts. The separator is a string, or nil for white space.
// Separators in a row count as one, and the empty one splits into characters.
func (t Traversal) Split(separator any) Traversal { return t.add("split", separator) }

// SplitLocal is [Traversal.Split] for the items of each list.
func (t Traversal) SplitLocal(separator any) Traversal { return t.add("split", local, separator) }

// Substring keeps the characters from start, counted from 0, up to but not at an end if one is given. A negative position counts from the end.
func (t Traversal) Substring(start int64, end ...int64) Traversal {
	return t.add("substring", followedBy(end, start)...)
}

// SubstringLocal is [Traversal.Substring] for the items of each list.
func (t Traversal) SubstringLocal(start int64, end ...int64) Traversal {
	return t.add("substring", followedBy(end, local, start)...)
}

// Concat adds to a string other strings, or the first results of traversals. Nulls are left out.
func (t Traversal) Concat(parts ...any) Traversal { return t.add("concat", parts...) }

// Format maps a traverser to a template in which %{name} is a property of the current element, or else what
// Select would find, and each %{_} the result of the next By. A traverser for which one is missing is dropped.
func (t Traversal) Format(template string) Traversal { return t.add("format", template) }

// Math maps a traverser to the value of a formula, a float. In it, _ is the current object and any other
// name is what Select would find. Bys apply to those in the order that they first come.
func (t Traversal) Math(formula string) Traversal { return t.add("math", formula) }

// AsString maps any object but null to its text, as TinkerPop writes it.
func (t Traversal) AsString() Traversal { return t.then("asString", 0) }

// AsStringLocal is [Traversal.AsString] for the items of each list.
func (t Traversal) AsStringLocal() Traversal { return t.add("asString", local) }

// AsBool converts a number, or the string true or false, to a boolean.
func (t Traversal) AsBool() Traversal { return t.then("asBool", 0) }

// AsNumber converts a number's text to that number, and a date to milliseconds since 1970. It takes [Long] or [Double] as the type to give.
func (t Traversal) AsNumber(numberType ...Token) Traversal {
	return t.add("asNumber", followedBy(numberType)...)
}

// AsDate converts text in ISO 8601 form, or milliseconds since 1970, to a zoned datetime.
func (t Traversal) AsDate() Traversal { return t.then("asDate", 0) }

// DateAdd adds to a date so many of [Second], [Minute], [Hour] or [Day].
func (t Traversal) DateAdd(unit Token, count int64) Traversal { return t.add("dateAdd", unit, count) }

// DateDiff maps a date to the milliseconds since another, which may be the first result of a traversal.
func (t Traversal) DateDiff(other any) Traversal { return t.add("dateDiff", other) }
