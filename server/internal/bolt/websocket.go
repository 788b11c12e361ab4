package bolt

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"

	"github.com/coder/websocket"

	"github.com/plaitdb/plait/server/internal/guard"
)

// upgrade reads an HTTP request, which a browser sends to the same port, and returns the stream of the WebSocket that it asks for.
func upgrade(socket net.Conn, buffered *bufio.Reader, sites guard.Sites) (net.Conn, error) {
	request, err := http.ReadRequest(bufio.NewReader(io.LimitReader(buffered, guard.LoginSize)))
	if err != nil {
		return nil, err
	}
	reply := &httpReply{socket: socket, header: http.Header{"Connection": {"close"}}}
	if err := sites.Check(request, socket.LocalAddr()); err != nil {
		http.Error(reply, err.Error(), http.StatusForbidden)
		return nil, err
	}
	// The origin has been checked, by rules that are stricter than the library's.
	accepted, err := websocket.Accept(reply, request, &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return nil, err
	}
	return webStream{websocket.NetConn(context.Background(), accepted, websocket.MessageBinary), accepted}, nil
}

type webStream struct {
	net.Conn
	webSocket *websocket.Conn
}

// Close does not wait for the client to agree.
func (s webStream) Close() error { return s.webSocket.CloseNow() }

// httpReply is the least http.ResponseWriter that can become a WebSocket.
type httpReply struct {
	socket net.Conn
	header http.Header
}

func (r *httpReply) Header() http.Header { return r.header }

func (r *httpReply) Write(body []byte) (int, error) { return r.socket.Write(body) }

func (r *httpReply) WriteHeader(code int) {
	head := bytes.NewBufferString(fmt.Sprintf("HTTP/1.1 %d %s\r\n", code, http.StatusText(code)))
	_ = r.header.Write(head)
	_, _ = r.socket.Write(append(head.Bytes(), "\r\n"...)) // The next read meets any failure too.
}

// Hijack leaves no buffered input behind, because a client sends nothing until it has the reply.
func (r *httpReply) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	return r.socket, bufio.NewReadWriter(bufio.NewReader(r.socket), bufio.NewWriter(r.socket)), nil
}
