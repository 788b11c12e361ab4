package storage

import "context"

// List is a run of handles whose length is known and that can be read from any
// position. It is safe for concurrent use, and valid as long as its Graph.
type List[T ~uint32] interface {
	// Len returns the number of handles.
	Len() int
	// Read fills the front of into from a position, which is at most Len, and says how much; 0 is the end.
	Read(ctx context.Context, position int, into []T) (int, error)
}

// NodeLists is the trait of a Graph that has its labels' nodes as lists. The
// engine then counts them without reading them, and scans them by position.
type NodeLists interface {
	// NodeList returns the nodes that Graph.Nodes yields.
	NodeList(label LabelID) List[NodeID]
}

// ListOf returns a slice, which must not change afterwards, as a List.
func ListOf[T ~uint32](handles []T) List[T] { return sliceList[T](handles) }

type sliceList[T ~uint32] []T

func (s sliceList[T]) Len() int { return len(s) }

func (s sliceList[T]) Read(_ context.Context, position int, into []T) (int, error) {
	return copy(into, s[position:]), nil
}

// Iterate returns an iterator over a list.
func Iterate[T ~uint32](list List[T]) Iterator[T] { return &listIterator[T]{list: list} }

type listIterator[T ~uint32] struct {
	list     List[T]
	position int
}

func (l *listIterator[T]) Next(ctx context.Context, into []T) (int, error) {
	n, err := l.list.Read(ctx, l.position, into)
	l.position += n
	return n, err
}

func (*listIterator[T]) Close() {}
