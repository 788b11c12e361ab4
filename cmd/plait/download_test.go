package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDownload(t *testing.T) {
	mux := http.NewServeMux()
	plain, secure := httptest.NewServer(mux), httptest.NewTLSServer(mux)
	defer plain.Close()
	defer secure.Close()
	defer func(before http.RoundTripper) { http.DefaultTransport = before }(http.DefaultTransport)
	http.DefaultTransport = secure.Client().Transport
	mux.HandleFunc("/rows", func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, "a,b"+r.Referer()) })
	mux.Handle("/up", http.RedirectHandler(secure.URL+"/rows", http.StatusFound))
	mux.Handle("/down", http.RedirectHandler(plain.URL+"/rows", http.StatusFound))
	mux.Handle("/loop", http.RedirectHandler("/loop", http.StatusFound))

	for _, url := range []string{plain.URL + "/up?key=secret", secure.URL + "/up"} {
		body, err := download(t.Context(), url)
		require.NoError(t, err)
		text, err := io.ReadAll(body)
		require.NoError(t, err)
		require.NoError(t, body.Close())
		assert.Equal(t, "a,b", string(text))
	}
	for path, want := range map[string]string{
		"/down":    "the server redirects to a URL that is not https",
		"/loop":    "the server redirects more than 10 times",
		"/missing": "the server answered 404 Not Found",
	} {
		_, err := download(t.Context(), secure.URL+path)
		require.EqualError(t, err, want)
	}
}
