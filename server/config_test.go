package server

import (
	"crypto/tls"
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Nothing listens on these addresses.
func TestPublicAddressIsWarnedOf(t *testing.T) {
	secure := new(tls.Config)
	for _, ip := range []string{"0.0.0.0", "::", "192.0.2.1", "2001:db8::1"} {
		address := &net.TCPAddr{IP: net.ParseIP(ip)}
		assert.Contains(t, Config{}.warningFor(address), "without TLS", ip)
		assert.Contains(t, Config{NoPassword: true, TLS: secure}.warningFor(address), "needs no password", ip)
		assert.Empty(t, Config{TLS: secure}.warningFor(address), ip)
	}
	for _, ip := range []string{"127.0.0.1", "127.1.2.3", "::1"} {
		assert.Empty(t, Config{NoPassword: true}.warningFor(&net.TCPAddr{IP: net.ParseIP(ip)}), ip)
	}
}
