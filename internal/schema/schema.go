// Package schema converts between the statements that create indexes and constraints, and their stored definitions.
// It is not offered to users.
package schema

import (
	"slices"
	"strings"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/valuetype"
	"github.com/plaitdb/plait/parser/ast"
	"github.com/plaitdb/plait/storage/paged"
	"github.com/plaitdb/plait/value"
)

type storedKind struct {
	kind  paged.DefinitionKind
	index catalog.IndexKind
}

var storedKinds = []storedKind{
	ast.RangeIndex: {kind: paged.Index}, ast.TextIndex: {kind: paged.TextIndex}, ast.PointIndex: {kind: paged.PointIndex},
	ast.FullTextIndex: {paged.Index, catalog.FullTextIndex}, ast.VectorIndex: {paged.Index, catalog.VectorIndex},
	ast.LookupIndex: {kind: paged.LookupIndex},
	ast.Unique:      {kind: paged.Unique}, ast.NotNull: {kind: paged.NotNull}, ast.Key: {kind: paged.Key}, ast.PropertyType: {kind: paged.Typed},
}

// Kind returns the kind of statement that creates d.
func Kind(d paged.Definition) ast.DefinitionKind {
	return ast.DefinitionKind(slices.Index(storedKinds, storedKind{d.Kind, d.IndexKind}))
}

// Definition returns what a statement defines, given its name and the value of its OPTIONS.
func Definition(s *ast.Define, name string, options value.Value) (d paged.Definition, err error) {
	stored := storedKinds[s.Kind]
	d = paged.Definition{
		Name: name, Kind: stored.kind, IndexKind: stored.index, Settings: defaultSettings[stored.index],
		Edges: s.Target.Edge, Owners: s.Target.Labels, Keys: s.Target.Properties,
	}
	if s.Kind == ast.PropertyType {
		if d.Type, err = valuetype.Property(s.Type); err != nil {
			return d, status.At(err, s.Type[0].Pos())
		}
	}
	if s.Options != nil {
		if err := applyOptions(&d, options); err != nil {
			return d, status.At(err, s.Options.Pos())
		}
	}
	return d, nil
}

// Statement returns the statement that creates d.
func Statement(d paged.Definition) *ast.Define {
	s := &ast.Define{
		Kind: Kind(d), Name: &ast.String{Value: d.Name},
		Target: ast.SchemaTarget{Edge: d.Edges, Labels: d.Owners, Properties: d.Keys}, Type: valuetype.Written(d.Type),
	}
	if config := Config(d); len(config.Entries()) > 0 {
		s.Options = &ast.Map{Entries: []ast.Entry{{Key: ast.Name{Text: "indexConfig"}, Value: literal(config)}}}
	}
	return s
}

// Providers has Neo4j's names for the implementations of each kind that has an index, the default first.
var Providers = map[ast.DefinitionKind][]string{
	ast.RangeIndex: {"range-1.0"}, ast.Unique: {"range-1.0"}, ast.Key: {"range-1.0"},
	ast.TextIndex: {"text-2.0", "text-1.0"}, ast.PointIndex: {"point-1.0"}, ast.LookupIndex: {"token-lookup-1.0"},
	ast.FullTextIndex: {"fulltext-1.0"}, ast.VectorIndex: {"vector-2.0", "vector-1.0"},
}

// applyOptions sets d.Settings. Any other option must ask for what is done anyway.
func applyOptions(d *paged.Definition, options value.Value) error {
	if options.Kind() != value.KindMap {
		return status.New(status.InvalidValueType, "OPTIONS needs MAP, not %s", options.Kind())
	}
	providers := Providers[Kind(*d)]
	for _, option := range options.Entries() {
		switch name, v := option.Key.Str(), option.Value; {
		case providers == nil:
			return status.New(status.NotSupported, "the option %s is not supported: this kind of constraint has none", name)
		case strings.EqualFold(name, "indexProvider"):
			if !slices.Contains(providers, strings.ToLower(v.Str())) {
				return status.New(status.NotSupported, "the indexProvider %s is not supported: use '%s', or leave it out", v, providers[0])
			}
		case !strings.EqualFold(name, "indexConfig"):
			return status.New(status.NotSupported, "the option %s is not supported: there are only indexProvider and indexConfig", name)
		case v.Kind() != value.KindMap:
			return status.New(status.InvalidValueType, "indexConfig needs MAP, not %s", v.Kind())
		default:
			if err := applyConfig(d, v); err != nil {
				return err
			}
		}
	}
	return nil
}
