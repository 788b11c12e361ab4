package schema

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/collect"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/text/analyzer"
	"github.com/plaitdb/plait/internal/values/vector"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

// setting is a key of indexConfig.
type setting struct {
	name string
	kind value.Kind
	// get returns null for a setting that has no value. Set is given a value of the right kind.
	get func(catalog.IndexSettings) value.Value
	set func(*catalog.IndexSettings, value.Value) error
}

var defaultSettings = [catalog.IndexKinds]catalog.IndexSettings{
	catalog.FullTextIndex: {Analyzer: analyzer.Default},
	catalog.VectorIndex:   {Links: 16, BuildBeam: 100, Quantized: true},
}

var similarityNames = vector.Names[:vector.Euclidean+1]

var settings = [catalog.IndexKinds][]setting{
	catalog.FullTextIndex: {
		{
			name: "fulltext.analyzer", kind: value.KindString,
			get: func(s catalog.IndexSettings) value.Value { return value.String(s.Analyzer) },
			set: func(s *catalog.IndexSettings, v value.Value) error {
				s.Analyzer = v.Str()
				_, err := analyzer.Named(s.Analyzer)
				return err
			},
		},
		{
			name: "fulltext.eventually_consistent", kind: value.KindBool,
			get: func(s catalog.IndexSettings) value.Value { return value.Bool(s.EventuallyConsistent) },
			set: func(s *catalog.IndexSettings, v value.Value) error {
				s.EventuallyConsistent = v.Bool()
				return nil
			},
		},
	},
	catalog.VectorIndex: {
		count("vector.dimensions", catalog.MaxDimensions, func(s *catalog.IndexSettings) *int { return &s.Dimensions }),
		count("vector.hnsw.m", catalog.MaxLinks, func(s *catalog.IndexSettings) *int { return &s.Links }),
		count("vector.hnsw.ef_construction", catalog.MaxBuildBeam, func(s *catalog.IndexSettings) *int { return &s.BuildBeam }),
		{
			name: "vector.quantization.enabled", kind: value.KindBool,
			get: func(s catalog.IndexSettings) value.Value { return value.Bool(s.Quantized) },
			set: func(s *catalog.IndexSettings, v value.Value) error {
				s.Quantized = v.Bool()
				return nil
			},
		},
		{
			name: "vector.similarity_function", kind: value.KindString,
			get: func(s catalog.IndexSettings) value.Value { return value.String(similarityNames[s.Similarity]) },
			set: func(s *catalog.IndexSettings, v value.Value) error {
				i := slices.Index(similarityNames, strings.ToUpper(v.Str()))
				if i < 0 {
					return status.New(status.InvalidArgument, "vector.similarity_function must be 'cosine' or 'euclidean', not %s", v)
				}
				s.Similarity = vector.Metric(i)
				return nil
			},
		},
	},
}

// count returns a setting that is from 1 to most, and whose field is 0 if it has no value.
func count(name string, most int64, field func(*catalog.IndexSettings) *int) setting {
	return setting{
		name: name, kind: value.KindInt,
		get: func(s catalog.IndexSettings) value.Value {
			if n := *field(&s); n != 0 {
				return value.Int(int64(n))
			}
			return value.Null()
		},
		set: func(s *catalog.IndexSettings, v value.Value) error {
			if v.Int() < 1 || v.Int() > most {
				return status.New(status.InvalidArgument, "%s must be from 1 to %d, not %s", name, most, v)
			}
			*field(s) = int(v.Int())
			return nil
		},
	}
}

func applyConfig(d *paged.Definition, config value.Value) error {
	known := settings[d.IndexKind]
	for _, entry := range config.Entries() {
		i := slices.IndexFunc(known, func(s setting) bool { return strings.EqualFold(s.name, entry.Key.Str()) })
		switch {
		case len(known) == 0:
			return status.New(status.NotSupported, "the index setting %s is not supported: an ordered index has none, so leave it out", entry.Key)
		case i < 0:
			names := collect.Map(known, func(s setting) string { return s.name })
			return status.New(status.NotSupported, "the index setting %s is not supported: a %s index has %s", entry.Key, d.IndexKind, strings.Join(names, ", "))
		case entry.Value.Kind() != known[i].kind:
			return status.New(status.InvalidValueType, "%s needs %s, not %s", known[i].name, known[i].kind, entry.Value.Kind())
		}
		if err := known[i].set(&d.Settings, entry.Value); err != nil {
			return err
		}
	}
	return nil
}

// Config returns the indexConfig of a definition, with the defaults filled in.
func Config(d paged.Definition) value.Value {
	var entries []value.Entry
	for _, s := range settings[d.IndexKind] {
		if v := s.get(d.Settings); !v.IsNull() {
			entries = append(entries, value.Entry{Key: value.String(s.name), Value: v})
		}
	}
	return value.Map(entries)
}

// literal returns the expression for a setting, or for a map of them.
func literal(v value.Value) ast.Expr {
	switch v.Kind() {
	case value.KindBool:
		return &ast.Boolean{Value: v.Bool()}
	case value.KindInt:
		return &ast.Integer{Value: v.Int()}
	case value.KindString:
		return &ast.String{Value: v.Str()}
	}
	return &ast.Map{Entries: collect.Map(v.Entries(), func(e value.Entry) ast.Entry {
		return ast.Entry{Key: ast.Name{Text: e.Key.Str()}, Value: literal(e.Value)}
	})}
}
