package guard

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/plaitdb/plait/internal/base/status"
)

// Sites keeps web pages from using a visitor's browser to reach the server.
type Sites struct {
	// Hosts are the names by which the server is known, besides localhost.
	Hosts []string
	// Origins are the pages that may call it, besides its own.
	Origins []string
}

// Check refuses a request that came to a local address under a strange name, as after DNS rebinding, or from a strange page.
func (s Sites) Check(r *http.Request, local net.Addr) error {
	if host := (&url.URL{Host: r.Host}).Hostname(); !s.knows(host, local) {
		return status.New(status.Forbidden, "this server does not answer to the host name %.100q", host)
	}
	for _, origin := range r.Header.Values("Origin") {
		own := strings.EqualFold(origin, "http://"+r.Host) || strings.EqualFold(origin, "https://"+r.Host)
		if !own && !containsFold(s.Origins, origin) {
			return status.New(status.Forbidden, "this server does not answer to pages from %.100q", origin)
		}
	}
	return nil
}

func (s Sites) knows(host string, local net.Addr) bool {
	if strings.EqualFold(host, "localhost") || containsFold(s.Hosts, host) {
		return true
	}
	// No page can make an IP address its own. Behind a router, a public server is reached by one that it does not have.
	ip, err := netip.ParseAddr(host)
	return err == nil && (ip.IsLoopback() || ip.IsUnspecified() || !IsLoopback(local))
}

func containsFold(list []string, text string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, text) })
}

// IsLoopback reports whether only this machine can reach an address.
func IsLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}
