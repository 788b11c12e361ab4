package builtin

import (
	"slices"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

// Path is the path of a list's items, if it is not null, followed by the other arguments.
var Path = building("path", func(args values) value.Value {
	return value.List(slices.Concat(args[0].List(), args[1:])).WithRole(value.RolePath)
})

// IsSimple tests that no object comes twice in the Path of its arguments.
var IsSimple = test("isSimple", func(args values) bool {
	const mostCompared = 32
	var space [mostCompared]value.Value
	objects := append(append(space[:0], args[0].List()...), args[1:]...)
	var seen index
	for i, object := range objects {
		if len(objects) > mostCompared {
			if _, isNew := seen.add(object); !isNew {
				return false
			}
		} else if slices.ContainsFunc(objects[:i], func(other value.Value) bool { return equivalent(object, other) }) {
			return false
		}
	}
	return true
})

// PathLabels lists the set of labels of each object of a path. Its arguments are
// those so far, more labels for the last of these, and the sets of further objects.
var PathLabels = building("pathLabels", func(args values) value.Value {
	sets := slices.Clone(args[0].List())
	if last := len(sets) - 1; last >= 0 {
		labels := slices.Clone(sets[last].List())
		for _, label := range args[1].List() {
			if !hasLabel(sets[last], label) {
				labels = append(labels, label)
			}
		}
		sets[last] = value.List(labels).WithRole(value.RoleSet)
	}
	return value.List(append(sets, args[2].List()...))
})

func hasLabel(set, label value.Value) bool {
	return slices.ContainsFunc(set.List(), func(other value.Value) bool { return value.Same(label, other) })
}

// SubPath takes a list as long as a path, the PathLabels, and two labels or nulls. It is the part between their last uses.
var SubPath = function("subPath", func(_ catalog.Env, args values) (value.Value, error) {
	sets := args[1].List()
	ends := [2]int{0, len(sets) - 1}
	for end, label := range args[2:] {
		if label.IsNull() {
			continue
		}
		at := len(sets) - 1
		for at >= 0 && !hasLabel(sets[at], label) {
			at--
		}
		if ends[end] = at; at < 0 {
			return label, status.New(status.InvalidReference, "could not locate the label %s in the path", label)
		}
	}
	if ends[0] > ends[1] && len(sets) > 0 {
		return value.Null(), status.New(status.InvalidArgument, "the from() label %s comes after the to() label %s in the path", args[2], args[3])
	}
	return value.List(args[0].List()[ends[0] : ends[1]+1]).WithRole(args[0].Role()), nil
})

// Tree merges a list of paths into nested maps, whose keys are the objects of the paths.
var Tree = function("tree", func(env catalog.Env, args values) (value.Value, error) {
	var root branch
	for _, path := range args[0].List() {
		if err := env.Context().Err(); err != nil {
			return path, err
		}
		if path.Len() > deepest {
			return path, errTooDeep()
		}
		at := &root
		for _, object := range path.List() {
			i, isNew := at.objects.add(object)
			if isNew {
				at.children = append(at.children, new(branch))
			}
			at = at.children[i]
		}
	}
	tree := root.value()
	return tree, reserve(env, tree)
})

// branch is part of a Tree: the objects that follow one, and what follows each of them.
type branch struct {
	objects  index
	children []*branch
}

func (b *branch) value() value.Value {
	entries := make([]value.Entry, len(b.children))
	for i, child := range b.children {
		entries[i] = value.Entry{Key: b.objects.keys[i], Value: child.value()}
	}
	return value.Map(entries)
}
