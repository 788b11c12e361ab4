package engine

import (
	"context"

	"github.com/plaitdb/plait/internal/base/memlimit"
)

// Client says how the statements of a server's client differ from those of the program that opened the database.
// It travels in the context, so that it also binds the statements that procedures run.
type Client struct {
	// ReadOnly, unless nil, is the error of every write.
	ReadOnly error
	// Memory bounds the memory of all clients' statements together.
	Memory *memlimit.Pool
	// PlanAside leaves EXPLAIN with no rows, and PROFILE with those of the query. The steps are only in Rows.Plan.
	PlanAside bool
}

// local stands for the program itself.
var local = new(Client)

type clientKey struct{}

// WithClient returns a context whose statements are a client's.
func WithClient(ctx context.Context, client *Client) context.Context {
	return context.WithValue(ctx, clientKey{}, client)
}

func clientOf(ctx context.Context) *Client {
	if client, ok := ctx.Value(clientKey{}).(*Client); ok {
		return client
	}
	return local
}

func (r *Rows) serve(client *Client) {
	r.client = client
	r.pooled.Pool = client.Memory
}
