package engine

import (
	"context"
	"reflect"
	"regexp"

	"github.com/plaitdb/plait/catalog"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/internal/values/scan"
	"github.com/plaitdb/plait/value"
)

// callableName is words joined by dots.
var callableName = regexp.MustCompile(`^[\pL_][\pL\pN_]*(\.[\pL_][\pL\pN_]*)*$`)

func checkName(noun, name string) error {
	if !callableName.MatchString(name) {
		return status.New(status.InvalidArgument, "%q cannot name a %s: use letters, digits and underscores, with dots between words", name, noun)
	}
	return nil
}

// goFunction is a Go function that queries can call.
type goFunction struct {
	name         string
	fn           reflect.Value
	takesContext bool
	// params has the types of the arguments; the last is that of each further one if fn is variadic.
	params []reflect.Type
}

// RegisterFunction lets queries call fn, a func([context.Context,] params...) (result[, error]).
func (db *DB) RegisterFunction(name string, fn any, pure bool) (err error) {
	defer guard(&err)
	if err := checkName("function", name); err != nil {
		return err
	}
	f := &goFunction{name: name, fn: reflect.ValueOf(fn)}
	if f.fn.Kind() != reflect.Func || f.fn.IsNil() {
		return status.New(status.InvalidArgument, "function %s: got %T, not a Go function", name, fn)
	}
	t, errorType := f.fn.Type(), reflect.TypeFor[error]()
	if t.NumOut() == 0 || t.Out(0) == errorType || t.NumOut() > 2 || t.NumOut() == 2 && t.Out(1) != errorType {
		return status.New(status.InvalidArgument, "function %s: a %s does not return a value, or a value and an error", name, t)
	}
	function := &catalog.Function{
		Name: name, Family: catalog.RegisteredFamily, Variadic: t.IsVariadic(), Result: catalog.AnyType, Volatile: !pure, ReadsGraph: true, Call: f.call,
	}
	for i := range t.NumIn() {
		param := t.In(i)
		if i == 0 && param == reflect.TypeFor[context.Context]() {
			f.takesContext = true
			continue
		}
		if t.IsVariadic() && i == t.NumIn()-1 {
			param, function.Optional = param.Elem(), 1
		}
		if !scan.Supports(param) {
			return status.New(status.InvalidArgument, "function %s: no value can be passed as a Go %s", name, param)
		}
		f.params, function.Params = append(f.params, param), append(function.Params, catalog.AnyType)
	}
	return register(db, &db.registry.Functions, name, function)
}

// register adds a function or a procedure. If its name had a meaning before, cached statements may have that one.
func register[T catalog.Named](db *DB, names *catalog.Namespace[T], name string, entry T) error {
	_, known := names.Find(name)
	err := names.Register(entry)
	if known && err == nil {
		db.statements.clear()
		db.templates.clear()
	}
	return err
}

func (f *goFunction) call(env catalog.Env, args []value.Value) (value.Value, error) {
	in := make([]reflect.Value, 0, len(args)+1)
	if f.takesContext {
		in = append(in, reflect.ValueOf(env.Context()))
	}
	for i, arg := range args {
		param := f.params[min(i, len(f.params)-1)]
		if arg.IsNull() && !scan.TakesNull(param) {
			return value.Null(), nil
		}
		arg, err := env.Hydrate(arg)
		if err != nil {
			return value.Null(), err
		}
		target := reflect.New(param)
		if err := scan.Assign(target.Interface(), arg); err != nil {
			return value.Null(), status.Prefix(err, "argument %d of %s", i+1, f.name)
		}
		in = append(in, target.Elem())
	}
	out := f.fn.Call(in)
	if len(out) == 2 && !out[1].IsNil() {
		err, _ := reflect.TypeAssert[error](out[1])
		return value.Null(), userError(env, "function", f.name, err)
	}
	result, err := value.Of(out[0].Interface())
	if err != nil {
		return value.Null(), status.Prefix(err, "the result of %s", f.name)
	}
	return result, nil
}

// GoProcedure yields the rows of a registered procedure.
type GoProcedure func(ctx context.Context, args []value.Value, yield func(row ...any) bool) error

// RegisterProcedure lets queries call p, whose Call it makes from call.
func (db *DB) RegisterProcedure(p catalog.Procedure, call GoProcedure) error {
	if call != nil {
		p.Call = func(host catalog.Host, args []value.Value, out catalog.Output) error {
			return withinCall(host, func(tx *Tx) error { return callProcedure(&p, call, tx, args, out) })
		}
	}
	return db.Declare(&p)
}

// Declare lets queries call p as it is.
func (db *DB) Declare(p *catalog.Procedure) (err error) {
	defer guard(&err)
	if err := checkName("procedure", p.Name); err != nil {
		return err
	}
	if p.Call == nil {
		return status.New(status.InvalidArgument, "procedure %s has no Call", p.Name)
	}
	for _, fields := range [][]catalog.Field{p.Params, p.Outputs} {
		seen := map[string]bool{"": true}
		for _, field := range fields {
			if seen[field.Name] {
				return status.New(status.InvalidArgument, "procedure %s: the name %q is empty or used twice", p.Name, field.Name)
			}
			seen[field.Name] = true
		}
	}
	return register(db, &db.registry.Procedures, p.Name, p)
}

// callingTx is the key under which a procedure's context has its transaction.
type callingTx struct{}

// CallingTx returns the transaction of the procedure that was given ctx, or nil.
func CallingTx(ctx context.Context) *Tx {
	tx, _ := ctx.Value(callingTx{}).(*Tx)
	return tx
}

func callProcedure(p *catalog.Procedure, call GoProcedure, tx *Tx, args []value.Value, out catalog.Output) error {
	env := tx.call.host
	hydrated, err := env.Hydrate(value.List(args))
	if err != nil {
		return err
	}
	var failure error
	row, wanted := make([]value.Value, len(p.Outputs)), true
	err = call(context.WithValue(env.Context(), callingTx{}, tx), hydrated.List(), func(outputs ...any) bool {
		if wanted {
			failure = convertRow(row, outputs, p.Outputs)
			wanted = failure == nil && (len(row) == 0 || out.Row(row...))
		}
		return wanted
	})
	switch {
	case failure != nil:
		return status.Prefix(failure, "a row of procedure %s", p.Name)
	case err != nil:
		return userError(env, "procedure", p.Name, err)
	}
	return nil
}

func convertRow(row []value.Value, outputs []any, fields []catalog.Field) error {
	if len(outputs) != len(row) {
		return status.New(status.UserCodeFailed, "it has %d values, and %d outputs were declared", len(outputs), len(row))
	}
	for i, output := range outputs {
		v, err := value.Of(output)
		if err != nil {
			return err
		}
		if row[i], err = fields[i].Fit(v); err != nil {
			return err
		}
	}
	return nil
}

// userError reports the failure of registered code, unless it only passed on that the statement was stopped.
func userError(env catalog.Env, noun, name string, err error) error {
	if stopped := env.Context().Err(); stopped != nil {
		return stopped
	}
	return status.New(status.UserCodeFailed, "%s %s failed: %w", noun, name, err)
}
