package guard

import (
	"net"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyAPublicServerAnswersToAnyIPAddress(t *testing.T) {
	loopback, public := &net.TCPAddr{IP: net.IPv6loopback}, &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)}
	for host, want := range map[string][2]bool{
		"LOCALHOST:7474":      {true, true},
		"[::1]:7474":          {true, true},
		"graph.test":          {true, true},
		"198.51.100.7:7474":   {false, true},
		"localhost.evil.test": {false, false},
		"127.0.0.1.evil.test": {false, false},
		"":                    {false, false},
	} {
		sites, r := Sites{Hosts: []string{"graph.test"}}, &http.Request{Host: host}
		assert.Equal(t, want, [2]bool{sites.Check(r, loopback) == nil, sites.Check(r, public) == nil}, host)
	}
}
