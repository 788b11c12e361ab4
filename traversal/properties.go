package traversal

// Properties moves to an element's properties: all, or those with the keys. As a result, each is a map with [value.RoleProperty].
func (t Traversal) Properties(keys ...string) Traversal { return t.addStrings("properties", keys) }

// PropertyMap is [Traversal.ValueMap] with the properties in place of their values.
func (t Traversal) PropertyMap(keys ...string) Traversal { return t.addStrings("propertyMap", keys) }

// Key maps a property to its key.
func (t Traversal) Key() Traversal { return t.then("key", 0) }

// Value maps a property to its value.
func (t Traversal) Value() Traversal { return t.then("value", 0) }

// Element moves from a property to its vertex or edge.
func (t Traversal) Element() Traversal { return t.then("element", 0) }

// HasKey keeps the properties whose key is one of some strings, or passes a [Predicate].
func (t Traversal) HasKey(tests ...any) Traversal { return t.add("hasKey", tests...) }

// HasValue keeps the properties whose value is one of some values, or passes a [Predicate].
func (t Traversal) HasValue(tests ...any) Traversal { return t.add("hasValue", tests...) }
