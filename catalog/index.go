package catalog

import (
	"context"
	"slices"

	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/base/suggest"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/storage"
	"github.com/plaitdb/plait/value"
)

// IndexKind says how an index is organised, and so what it can find. Each kind has a line in
// storage/paged/index.go. One that serves conditions also has one in optimizer/joinorder/indexkinds.go.
type IndexKind uint8

// The kinds of index. Database files hold their numbers, so those never change.
const (
	// OrderedIndex serves equality, ranges, prefixes and ORDER BY. Any back end may have it: see storage.Indexes.
	OrderedIndex IndexKind = iota
	// FullTextIndex ranks elements by the words in their text. It is searched through IndexSearcher.
	FullTextIndex
	// VectorIndex ranks elements by how like a given vector theirs is. It is searched through IndexSearcher.
	VectorIndex
	// IndexKinds is the number of kinds.
	IndexKinds
)

// String returns the kind as messages name it.
func (k IndexKind) String() string { return [...]string{"ordered", "full-text", "vector"}[k] }

// IndexSettings has the indexConfig of an index. Those of the other kinds are zero.
type IndexSettings struct {
	// Analyzer names what turns the text of a full-text index into terms.
	Analyzer string
	// EventuallyConsistent is only reported back: every index changes with the data.
	EventuallyConsistent bool

	// Dimensions is the length of the vectors of a vector index, or 0 if it was not given.
	Dimensions int
	// Similarity is vector.Cosine or vector.Euclidean.
	Similarity vector.Metric
	// Links and BuildBeam are the M and the efConstruction of its graph. Quantized lets that have a byte for each number.
	Links, BuildBeam int
	Quantized        bool
}

// The greatest settings of a vector index, which are Neo4j's.
const (
	MaxDimensions = 4096
	MaxLinks      = 512
	MaxBuildBeam  = 3200
)

// IndexSearcher is the trait of a graph whose full-text and vector indexes can be searched.
type IndexSearcher interface {
	// SearchIndex returns the elements that an index finds, best first. The caller may change the result.
	SearchIndex(ctx context.Context, name string, search Search) ([]Hit, error)
}

// Search is a question to a full-text or a vector index.
type Search struct {
	// Query is a string in Lucene's syntax, or a vector.
	Query value.Value
	// Limit is the most hits that are wanted. It is positive.
	Limit int
	// Analyzer, unless it is empty, is used for a full-text query in place of the index's own.
	Analyzer string
	// Among, unless it is nil, lists elements of a vector index. Just those are scored.
	Among []uint32
	// Filter, if it is set, is given the elements that a vector search comes upon, and clears keep for those that
	// must not be hits. It skips those for which keep is clear already, since they may not exist.
	Filter func(ids []uint32, keep []bool) error
	// Reserve is called before much memory is allocated. Its error ends the search.
	Reserve func(bytes int64) error
}

// Hit is a node or an edge that a search found. A higher score is better.
type Hit struct {
	ID    uint32
	Score float64
}

// IndexLister is the trait of a graph that may have indexes of every kind. Its storage.Indexes lists only the
// ordered ones. An index on several labels or types is listed with the first.
type IndexLister interface {
	IndexesOf(kind IndexKind) []storage.Index
}

// Indexes lists a graph's indexes of one kind. The result must not be changed.
func Indexes(graph storage.Graph, kind IndexKind) []storage.Index {
	if ordered, ok := graph.(storage.Indexes); ok && kind == OrderedIndex {
		return ordered.Indexes()
	}
	if lister, ok := graph.(IndexLister); ok {
		return lister.IndexesOf(kind)
	}
	return nil
}

// FindIndex returns the index of a kind and a name.
func FindIndex(graph storage.Graph, kind IndexKind, name string) (storage.Index, error) {
	indexes := Indexes(graph, kind)
	if i := slices.IndexFunc(indexes, func(index storage.Index) bool { return index.Name == name }); i >= 0 {
		return indexes[i], nil
	}
	names := collect.Map(indexes, func(index storage.Index) string { return index.Name })
	return storage.Index{}, status.New(status.SchemaConflict, "there is no %s index named %q%s", kind, name, suggest.Hint(name, names))
}

// OwnerName returns the label or the edge type that an index or a property belongs to.
func OwnerName(schema storage.Schema, owner storage.Owner) string {
	if owner.Edges {
		return schema.TypeNames()[owner.Type]
	}
	return schema.LabelNames()[owner.Label]
}
