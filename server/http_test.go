package server_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/plaitdb/plait"
	"github.com/plaitdb/plait/server"
)

type response struct {
	code   int
	header http.Header
	body   string
}

// fetch posts a body, or with none gets. Headers are names and values in turn.
func (s served) fetch(ctx context.Context, path, body string, headers ...string) response {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	r, _ := http.NewRequestWithContext(ctx, method, "http://"+s.HTTPAddr()+path, strings.NewReader(body))
	r.SetBasicAuth("", password)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host, r.Close = r.Header.Get("Host"), true
	got, err := http.DefaultClient.Do(r)
	if err != nil {
		return response{body: err.Error()}
	}
	defer got.Body.Close()
	text, _ := io.ReadAll(got.Body)
	return response{got.StatusCode, got.Header, string(text)}
}

func statement(text string) string {
	body, _ := json.Marshal(dict{"statement": text})
	return string(body)
}

func TestJSONAPI(t *testing.T) {
	s := serve(t, server.Config{})
	for _, c := range [][3]string{
		{"query", `{"statement": "CREATE (a:A {n: $n})-[:E]->(:B) RETURN a, $d.year AS y", "parameters": {"n": 1.0, "d": {"$type": "date", "value": "2024-02-29"}}}`,
			`{"columns":["a","y"],"rows":[[{"$type":"node","id":0,"labels":["A"],"properties":{"n":1.0}},2024]],"stats":{"nodes_created":2,"nodes_deleted":0,` +
				`"edges_created":1,"edges_deleted":0,"labels_added":2,"labels_removed":0,"properties_set":1,"properties_removed":0}}`},
		{"query", `{"statement": "UNWIND range(1, 2000000000) AS i RETURN i", "limit": 2}`, `{"columns":["i"],"rows":[[1],[2]],"truncated":true}`},
		{"query", `{"statement": "UNWIND [1, 2] AS i RETURN i", "limit": 2, "database": "neo4j"}`, `{"columns":["i"],"rows":[[1],[2]]}`},
		{"query", statement("MATCH (n:Nobody) RETURN n"),
			`{"columns":["n"],"rows":[],"warnings":[{"status":"01P01","message":"no node has the label \"Nobody\"","line":1,"column":10}]}`},
		{"query", statement("UNWIND range(5000, 0, -1) AS i RETURN 1 / i"),
			`{"error":{"status":"22012","kind":"ArithmeticError","message":"division by zero","line":1,"column":41}}`},
		{"schema", `{}`, `{"labels":[{"name":"A","count":1,"properties":{"n":["FLOAT"]}},{"name":"B","count":1,"properties":{}}],` +
			`"types":[{"name":"E","count":1,"properties":{}}],"links":[{"from":"A","type":"E","to":"B"}]}`},
		{"complete", `{"text": "MATCH (n:b"}`, `{"prefix":"b","words":["B"]}`},
	} {
		assert.Equal(t, c[2]+"\n", s.fetch(t.Context(), "/api/"+c[0], c[1]).body)
	}
	for _, text := range []string{"CREATE (:N)", "g.addV('N')"} {
		assert.Contains(t, s.fetch(t.Context(), "/api/query", `{"mode": "explain", "statement": "`+text+`"}`).body, `"profiled":false,"steps":[{`)
	}
	assert.Zero(t, s.count(t, "N"))
}

func TestHTTPRefusals(t *testing.T) {
	s := serve(t, server.Config{MaxMessageSize: 100_000, MaxMemory: 2 << 20, Origins: []string{"https://app.test"}})
	create := statement("CREATE (:N)")
	for _, c := range []struct {
		code       int
		want, body string
		headers    []string
	}{
		{401, "needs a password", create, []string{"Authorization", ""}},
		{401, "is wrong", create, []string{"Authorization", "Bearer a guess"}},
		{403, "read-only password", create, []string{"Authorization", "Bearer " + readOnlyPassword}},
		{403, "pages from", create, []string{"Origin", "https://other.test"}},
		{403, "host name", create, []string{"Host", "rebound.test"}},
		{403, "read access mode", `{"statement": "CREATE (:N)", "read_only": true}`, nil},
		{404, "42P06", `{"statement": "CREATE (:N)", "database": "other"}`, nil},
		{400, "unknown field", `{"query": "CREATE (:N)"}`, nil},
		{400, "something follows", create + "{}", nil},
		{400, "the mode is", `{"statement": "CREATE (:N)", "mode": "dry"}`, nil},
		{400, "must be an object", `{"statement": "CREATE (:N)", "parameters": [1]}`, nil},
		{400, "200 deep", `{"parameters": {"a":` + strings.Repeat("[", 300) + strings.Repeat("]", 300) + `}}`, nil},
		{413, "larger than the limit", statement("CREATE (:N)" + strings.Repeat(" ", 100_000)), nil},
		{413, "larger than the limit", statement(strings.Repeat(" ", 8<<20)), nil},
		{401, "needs a password", statement(strings.Repeat(" ", 8<<20)), []string{"Authorization", ""}},
		{431, "", create, []string{"Padding", strings.Repeat("x", 24<<10)}},
		{503, "limit of 2 MiB", `{"statement": "UNWIND range(1, 2000000000) AS i RETURN i", "limit": 2000000000}`, nil},
	} {
		got := s.fetch(t.Context(), "/api/query", c.body, c.headers...)
		assert.Equal(t, c.code, got.code, got.body)
		assert.Contains(t, got.body, c.want)
	}
	assert.Zero(t, s.count(t, "N"))
	allowed := s.fetch(t.Context(), "/api/query", create, "Origin", "https://app.test")
	assert.Equal(t, "https://app.test", allowed.header.Get("Access-Control-Allow-Origin"))
	assert.Equal(t, 1, s.count(t, "N"))
}

func TestHTTPSharesTheConnectionLimit(t *testing.T) {
	s := serve(t, server.Config{MaxConnections: 1})
	s.login(t)
	assert.Equal(t, http.StatusServiceUnavailable, s.fetch(t.Context(), "/", "").code)
}

func TestPageNeedsNoPasswordAndMetricsDo(t *testing.T) {
	s := serve(t, server.Config{})
	page := s.fetch(t.Context(), "/", "", "Authorization", "")
	assert.Equal(t, http.StatusOK, page.code)
	assert.Contains(t, page.header.Get("Content-Security-Policy"), "default-src 'none'")
	assert.NotContains(t, page.header.Get("Content-Security-Policy"), "unsafe")
	assert.Equal(t, http.StatusUnauthorized, s.fetch(t.Context(), "/metrics", "", "Authorization", "").code)

	tx, err := s.db.BeginRead(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback() }()
	metrics := s.fetch(t.Context(), "/metrics", "").body
	assert.Contains(t, metrics, "# TYPE plait_snapshots gauge\nplait_snapshots 1\n")
	assert.Equal(t, reflect.TypeFor[plait.DatabaseStats]().NumField(), strings.Count(metrics, "\nplait_")-strings.Count(metrics, "\nplait_server_"))
}

func TestHTTPWorkIsCanceled(t *testing.T) {
	t.Parallel()
	s := serve(t, server.Config{})
	ctx, hangUp := context.WithCancel(t.Context())
	replies := make(chan response)
	for _, ctx := range []context.Context{ctx, t.Context()} {
		go func() { replies <- s.fetch(ctx, "/api/query", statement(slow)) }()
	}
	s.awaitSnapshots(t, 2)
	hangUp()
	<-replies
	s.awaitSnapshots(t, 1)
	require.NoError(t, s.Close())
	assert.Contains(t, (<-replies).body, "shutting down")
}
