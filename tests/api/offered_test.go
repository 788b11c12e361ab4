package api_test

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait/internal/testkit/golden"
)

const module = "github.com/plaitdb/plait"

var offered = []string{
	module, module + "/parquet", module + "/pregel", module + "/server", module + "/sqldriver", module + "/storage", module + "/storage/postgres",
	module + "/storage/storagetest", module + "/traversal", module + "/value",
}

// What is offered stays for ever. A line that goes from the list, or changes, breaks
// users; so does a method that is added to an interface. Any other new line is a promise.
func TestOfferedNamesAreThoseListed(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles the offered packages")
	}
	const path = "testdata/offered.txt"
	var all listing
	for _, pkg := range loadOffered(t) {
		all.addPackage(pkg)
	}
	assert.Empty(t, all.leaks, "these mention types of packages that are not offered")
	text := strings.Join(all.lines, "\n") + "\n"
	if *golden.Rewrite {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
	listed, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, string(listed), text, "if the change is meant, run this test with -rewrite")
}

// loadOffered reads the packages' types from the compiler's export data.
func loadOffered(t *testing.T) (packages []*types.Package) {
	args := slices.Concat([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, offered)
	out, err := exec.CommandContext(t.Context(), "go", args...).Output()
	require.NoError(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for _, path := range offered {
		pkg, err := compiled.Import(path)
		require.NoError(t, err)
		packages = append(packages, pkg)
	}
	return packages
}

// listing has a line for each exported name.
type listing struct {
	lines, leaks []string
	current      *types.Package
	// leaking is set while making a line that names a package that is not offered.
	leaking bool
}

func isHidden(pkg *types.Package) bool {
	return pkg != nil && strings.HasPrefix(pkg.Path(), module) && !slices.Contains(offered, pkg.Path())
}

func (l *listing) qualify(pkg *types.Package) string {
	l.leaking = l.leaking || isHidden(pkg)
	if pkg == l.current {
		return ""
	}
	return pkg.Name()
}

func (l *listing) spell(t types.Type) string { return types.TypeString(t, l.qualify) }

// signature leaves out the names of parameters and results, on which no caller depends.
func (l *listing) signature(s *types.Signature) string {
	unnamed := func(tuple *types.Tuple) *types.Tuple {
		var params []*types.Var
		for v := range tuple.Variables() {
			params = append(params, types.NewParam(token.NoPos, nil, "", v.Type()))
		}
		return types.NewTuple(params...)
	}
	text := strings.TrimPrefix(l.spell(types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())), "func")
	var typeParams []string
	for param := range s.TypeParams().TypeParams() {
		typeParams = append(typeParams, l.spell(param)+" "+l.spell(param.Constraint()))
	}
	if len(typeParams) == 0 {
		return text
	}
	return "[" + strings.Join(typeParams, ", ") + "]" + text
}

func (l *listing) add(format string, args ...any) {
	line := l.current.Name() + ": " + fmt.Sprintf(format, args...)
	l.lines = append(l.lines, line)
	if l.leaking {
		l.leaks, l.leaking = append(l.leaks, line), false
	}
}

func (l *listing) addPackage(pkg *types.Package) {
	l.current = pkg
	l.add("package %s", pkg.Path())
	for _, name := range pkg.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch object := pkg.Scope().Lookup(name).(type) {
		case *types.TypeName:
			l.addType(object)
		case *types.Func:
			l.add("func %s%s", name, l.signature(object.Signature()))
		case *types.Const:
			l.add("%s = %s", types.ObjectString(object, l.qualify), object.Val())
		default:
			l.add("%s", types.ObjectString(object, l.qualify))
		}
	}
}

// addType lists an alias of a hidden type as if it were defined here, since all that it exports is then offered.
func (l *listing) addType(object *types.TypeName) {
	named, ok := types.Unalias(object.Type()).(*types.Named)
	if !ok || object.IsAlias() && !isHidden(named.Obj().Pkg()) {
		l.add("type %s = %s", object.Name(), l.spell(types.Unalias(object.Type())))
		return
	}
	name, receiver := l.spell(object.Type()), types.Type(types.NewPointer(named))
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		l.add("type %s struct", name)
		for field := range underlying.Fields() {
			if field.Exported() {
				l.add("field %s.%s %s", object.Name(), field.Name(), l.spell(types.Unalias(field.Type())))
			}
		}
	case *types.Interface:
		l.add("type %s interface", name)
		receiver = named
	default:
		l.add("type %s %s", name, l.spell(underlying))
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if signature, ok := method.Type().(*types.Signature); ok && method.Obj().Exported() {
			l.add("method %s.%s%s", object.Name(), method.Obj().Name(), l.signature(signature))
		}
	}
}
