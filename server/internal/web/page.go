package web

import (
	_ "embed"
	"net/http"

	"github.com/plaitdb/plait/internal/display"
	"github.com/plaitdb/plait/internal/display/graphview"
	"github.com/plaitdb/plait/internal/display/planview"
)

var (
	//go:embed page/index.html
	markup string
	//go:embed page/icon.svg
	icon string
	//go:embed page/explorer.css
	style string
	//go:embed page/editor.js
	editorScript string
	//go:embed page/explorer.js
	script string
)

// addPage serves the explorer's files. They need no password, as they hold no data.
func (s *Server) addPage() {
	add := func(path, contentType, content string) {
		file := reply{http.StatusOK, contentType + "; charset=utf-8", []byte(content)}
		s.routes.HandleFunc("GET "+path, func(w http.ResponseWriter, _ *http.Request) { send(w, file) })
	}
	add("/{$}", "text/html", markup)
	add("/icon.svg", "image/svg+xml", icon)
	add("/explorer.css", "text/css", string(display.Theme()+graphview.Style()+planview.Style())+style)
	add("/explorer.js", "text/javascript", string(graphview.Script())+editorScript+script)
}
