package bolt

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/value"
)

// agent names the server. Some drivers refuse any product but Neo4j, and
// programs choose their statements by its version, which is that of dbms.components.
const agent = "Neo4j/5.26.0"

func (c *conn) hello(ctx context.Context, extra value.Value) error {
	if err := guard.Refusal(c.socket); err != nil {
		return err
	}
	s := settings{entries: extra}
	c.filter = c.filter.with(&s)
	c.isCommand = s.text("user_agent") == "plait"
	patches := s.get("patch_bolt", value.KindList).List()
	if s.err != nil {
		return s.err
	}
	if c.state = greeted; c.version < v5_1 {
		if err := c.authenticate(ctx, extra); err != nil {
			return err
		}
	}
	c.out.openSummary(successTag)
	c.out.key("server").String(agent)
	c.out.key("connection_id").String("bolt-" + strconv.FormatInt(c.server.connections.Add(1), 10))
	c.out.key("hints").Map(0)
	if !c.out.UTC && slices.ContainsFunc(patches, func(patch value.Value) bool { return patch.Str() == "utc" }) {
		c.out.UTC = true
		c.out.key("patch_bolt").Strings([]string{"utc"})
	}
	c.out.close()
	return nil
}

func (c *conn) logon(ctx context.Context, token value.Value) error {
	err := c.authenticate(ctx, token)
	if err == nil {
		c.out.succeed()
	}
	return err
}

// authenticate takes the credentials of any scheme for the password.
func (c *conn) authenticate(ctx context.Context, token value.Value) (err error) {
	password, _ := token.Get("credentials")
	if c.role, err = c.server.Guard.Passwords.Check(ctx, c.socket.RemoteAddr().String(), password.Str()); err != nil {
		return err
	}
	c.state = ready
	c.loginTimer.Stop()
	c.in.admit(c.server.Guard.MaxMessage)
	return nil
}

func (c *conn) logoff() {
	c.state = greeted
	c.loginTimer.Reset(guard.LoginTime)
	c.out.succeed()
}

// routeLife is how many seconds a driver may keep a routing table.
const routeLife = 300

// route gives every role to this server, at the address by which the client knows it.
func (c *conn) route(ctx context.Context, routing, extra value.Value) error {
	s := settings{entries: extra}
	name := s.text("db")
	err := cmp.Or(refuseImpersonation(&s), s.err)
	if err == nil {
		_, name, err = c.server.Backend.Graph(ctx, name)
	}
	if err != nil {
		return err
	}
	known, _ := routing.Get("address")
	addresses := value.List([]value.Value{value.String(cmp.Or(known.Str(), c.socket.LocalAddr().String()))})
	var servers []value.Value
	for _, role := range []string{"WRITE", "READ", "ROUTE"} {
		servers = append(servers, object{"role": value.String(role), "addresses": addresses}.value())
	}
	c.out.openSummary(successTag)
	c.out.key("rt").Value(object{"ttl": value.Int(routeLife), "db": value.String(name), "servers": value.List(servers)}.value())
	c.out.close()
	return nil
}

func refuseImpersonation(s *settings) error {
	if s.text("imp_user") != "" {
		return status.New(status.Forbidden, "this server has no users, so none can be impersonated")
	}
	return nil
}
