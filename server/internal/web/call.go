package web

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/plaitdb/plait/internal/base/memlimit"
	"github.com/plaitdb/plait/internal/base/status"
	"github.com/plaitdb/plait/server/internal/backend"
	"github.com/plaitdb/plait/server/internal/guard"
	"github.com/plaitdb/plait/value"
)

// call is one request to the API, from a client that has shown its password.
type call struct {
	*Server
	request *http.Request
	control *http.ResponseController
	options backend.Options
	// memory is what the request and its reply take.
	memory memlimit.Share
}

// target is the part of every request that names a graph.
type target struct {
	Database string `json:"database"`
}

func (t target) graph() string { return t.Database }

// read reads the request's body, which may be empty, into a struct that embeds target.
func (c *call) read(into interface{ graph() string }) error {
	body, err := c.readBody()
	if err != nil || len(body) == 0 {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(into); err == nil && len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		err = errors.New("something follows the object")
	}
	if err != nil {
		return status.New(status.Protocol, "the body is not the JSON object that %s takes: %w", c.request.URL.Path, err)
	}
	c.options.Graph = into.graph()
	return nil
}

func (c *call) readBody() (body []byte, _ error) {
	// Parsed values can take this many times the bytes of their JSON.
	const growth = 10
	limit := int64(c.Guard.MaxMessage)
	piece := make([]byte, 32<<10)
	for max(c.request.ContentLength, int64(len(body))) <= limit {
		if c.Work.Err() != nil {
			return nil, errShuttingDown()
		}
		_ = c.control.SetReadDeadline(time.Now().Add(c.Guard.MaxIdle))
		n, err := c.request.Body.Read(piece)
		body = append(body, piece[:n]...)
		switch full := c.memory.Add(int64(n) * growth); {
		case full != nil:
			return nil, full
		case err == nil || int64(len(body)) > limit:
		case errors.Is(err, io.EOF):
			// From here on, the connection is read only to see whether the client has gone.
			return body, c.control.SetReadDeadline(time.Time{})
		default:
			return nil, status.New(status.Protocol, "the body cannot be read: %w", err)
		}
	}
	return nil, status.New(status.SizeLimit, "the request is larger than the limit of %s", memlimit.BytesText(limit))
}

// each runs one of the API's own queries, and visits its rows.
func (c *call) each(query string, params map[string]any, visit func(row []value.Value)) error {
	args, err := value.Of(params)
	if err != nil {
		return err
	}
	result, err := c.Backend.Run(c.request.Context(), c.options, backend.Statement{Text: query, Params: args})
	if err != nil {
		return err
	}
	defer result.Close()
	for result.Next() {
		visit(result.Row())
	}
	return result.Err()
}

// reply is a whole response.
type reply struct {
	code        int
	contentType string
	body        []byte
}

func jsonOf(content any) (reply, error) {
	body, err := json.Marshal(content)
	return reply{http.StatusOK, "application/json", append(body, '\n')}, err
}

// send has written everything when it returns, so that a server that is closing may then drop the connection.
func send(w http.ResponseWriter, r reply) {
	w.Header().Set("Content-Type", r.contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(r.body)))
	w.WriteHeader(r.code)
	_, _ = w.Write(r.body) // A client that has gone cannot be told.
	_ = http.NewResponseController(w).Flush()
}

// diagnostic is an error or a warning.
type diagnostic struct {
	Status  string `json:"status"`
	Kind    string `json:"kind,omitempty"`
	Message string `json:"message"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
}

var codeOfStatus = map[status.Code]int{
	status.Unauthorized:    http.StatusUnauthorized,
	status.Forbidden:       http.StatusForbidden,
	status.ReadOnly:        http.StatusForbidden,
	status.UnknownGraph:    http.StatusNotFound,
	status.SizeLimit:       http.StatusRequestEntityTooLarge,
	status.ConnectionLimit: http.StatusServiceUnavailable,
	status.Closed:          http.StatusServiceUnavailable,
	status.Timeout:         http.StatusGatewayTimeout,
}

func failureOf(err error) reply {
	e := status.From(err)
	r, _ := jsonOf(map[string]diagnostic{"error": {e.Status, e.Kind, e.Message, e.Line, e.Column}}) // Any diagnostic can be marshalled.
	switch code, ok := codeOfStatus[e.Status]; {
	case errors.Is(e, guard.ErrTooManyAttempts):
		r.code = http.StatusTooManyRequests
	case errors.Is(e, memlimit.ErrPoolFull):
		r.code = http.StatusServiceUnavailable
	case ok:
		r.code = code
	case e.Kind == status.StorageError || e.Kind == status.InternalError:
		r.code = http.StatusInternalServerError
	default:
		r.code = http.StatusBadRequest
	}
	return r
}
