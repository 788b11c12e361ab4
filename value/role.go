package value

// Role says what a list or a map stands for in a Gremlin traversal, which has
// more kinds of collection than GQL. Equality, order, hashing and storage ignore it.
type Role uint8

// The roles.
const (
	// RolePlain is that of every value that is only what its Kind says.
	RolePlain Role = iota
	// RoleSet is a list with no repeats, whose order means nothing.
	RoleSet
	// RolePath is a list of the objects that a traverser has been at.
	RolePath
	// RoleEntry is a map with one entry, taken from a larger one.
	RoleEntry
	// RoleProperty is a map that stands for a property. It has "key" and "value", and the id of its element as "vertex" or "edge".
	RoleProperty
)

func (v Value) isCollection() bool { return v.Kind() == KindList || v.Kind() == KindMap }

// Role returns what a list or a map stands for.
func (v Value) Role() Role {
	if !v.isCollection() {
		return RolePlain
	}
	return Role(v.extra())
}

// WithRole returns a list or a map in another role, and any other value as it is.
func (v Value) WithRole(role Role) Value {
	if v.isCollection() {
		v.tag = uint64(uint32(v.tag)) | uint64(role)<<32
	}
	return v
}
