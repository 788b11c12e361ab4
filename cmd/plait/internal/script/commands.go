package script

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/cmd/plait/internal/output"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/value"
)

var (
	colonCommand = regexp.MustCompile(`^:(\w*)\s*`)
	// bareCommand matches the lines that Neo4j's older shell takes with no semicolon, and the word after one.
	bareCommand = regexp.MustCompile(`^(BEGIN|COMMIT|ROLLBACK|SCHEMA AWAIT)[ \t]*(?:\r?\n(?:\s|//.*)*(\w*)|$)`)
	// namedParam matches the start of name => expression, or of name: expression.
	namedParam = regexp.MustCompile("^(?:(\\w+)|`([^`]+)`)\\s*(?:=>|:)")
)

// entry runs what the splitter has cut: a statement, or one of the commands that scripts for Neo4j have.
func (r *Runner) entry(ctx context.Context, source *output.Source) error {
	for {
		m := bareCommand.FindStringSubmatch(source.Text)
		if m == nil || strings.EqualFold(m[2], "TRANSACTION") || strings.EqualFold(m[2], "READ") || strings.EqualFold(m[2], "WORK") {
			break
		}
		r.dump = r.dump || m[2] != ""
		if m[1] != "SCHEMA AWAIT" {
			if err := r.statement(ctx, part(*source, 0, len(m[1]))); err != nil {
				return err
			}
		}
		if *source = part(*source, len(m[0])-len(m[2]), len(source.Text)); source.Text == "" {
			return nil
		}
	}
	m := colonCommand.FindStringSubmatch(source.Text)
	if m == nil {
		return r.modernStatement(ctx, source)
	}
	switch name := strings.ToLower(m[1]); name {
	case "begin", "commit", "rollback":
		r.dump = true
		*source = part(*source, len(":"), len(source.Text))
		return r.statement(ctx, *source)
	case "auto":
		*source = part(*source, len(m[0]), len(source.Text))
		return r.statement(ctx, *source)
	case "param", "params":
		*source = part(*source, len(m[0]), len(source.Text))
		return r.SetParams(ctx, source.Text)
	default:
		return status.At(status.New(status.NotSupported, ":%s is not supported in a script, only :begin, :commit, :rollback, :param and :auto", name), status.TextStart)
	}
}

// part returns some bytes of a source, placed in its script.
func part(source output.Source, from, to int) output.Source {
	source.Start = source.Start.After(source.Text[:from])
	source.Text = source.Text[from:to]
	return source
}

// SetParams acts on what follows :param, which is NAME=JSON, name => expression, or a map.
func (r *Runner) SetParams(ctx context.Context, setting string) error {
	m := namedParam.FindStringSubmatch(setting)
	if m == nil && !strings.HasPrefix(setting, "{") {
		name, v, err := ParseParam(setting)
		if err == nil {
			r.Params[name] = v
		}
		return err
	}
	if m != nil {
		v, err := r.evaluate(ctx, setting, len(m[0]))
		if err == nil {
			r.Params[m[1]+m[2]] = v
		}
		return err
	}
	all, err := r.evaluate(ctx, setting, 0)
	if err == nil && all.Kind() != value.KindMap {
		return fmt.Errorf(":param needs a name for a value of type %s", all.Kind())
	}
	for _, entry := range all.Entries() {
		r.Params[entry.Key.Str()] = entry.Value
	}
	return err
}

// evaluate computes the expression that starts at an offset of a setting. An error is placed in the setting.
func (r *Runner) evaluate(ctx context.Context, setting string, offset int) (value.Value, error) {
	query := "RETURN\n" + setting[offset:] + "\nAS value"
	values, err := r.column(ctx, r.Session, query)
	if errors.Is(err, plait.ErrNoDatabase) {
		// The script has yet to create the file, so the graph is empty.
		var empty *plait.DB
		if empty, err = plait.Open(":memory:", plait.MaxStatementSize(r.Limits.Size), plait.MaxDepth(r.Limits.Depth)); err == nil {
			session := Local(empty)
			defer func() { _ = session.Close() }()
			values, err = r.column(ctx, session, query)
		}
	}
	switch {
	case err != nil:
		placed := *status.From(err)
		if placed.Line = max(placed.Line-1, 0); placed.Line == 1 {
			placed.Column += status.TextStart.After(setting[:offset]).Column - 1
		}
		return value.Null(), &placed
	case len(values) != 1:
		return value.Null(), errors.New(":param takes one expression")
	}
	return values[0], nil
}

// column returns all the values that a query gives.
func (r *Runner) column(ctx context.Context, session Session, query string) (values []value.Value, _ error) {
	rows, err := session.Query(ctx, Statement{Text: query, Params: r.Params})
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		for i := range rows.Columns() {
			values = append(values, rows.Value(i))
		}
	}
	return values, rows.Close()
}
