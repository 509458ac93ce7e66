package config_test

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/config"
)

func TestHTTPBeyondLoopbackNeedsATokenOrTheWaiver(t *testing.T) {
	for address, open := range map[string]bool{
		"127.0.0.1:8080": false, "127.8.0.1:0": false, "[::1]:80": false, "LocalHost:80": false,
		":8080": true, "0.0.0.0:8080": true, "[::]:8080": true, "192.0.2.1:80": true, "localhost.example:80": true,
	} {
		if err := (config.HTTP{Address: address}).Validate(); (err != nil) != open {
			t.Errorf("%s unguarded: %v", address, err)
		}
		for _, guarded := range []config.HTTP{{Address: address, Token: "t"}, {Address: address, AllowUnauthenticated: true}} {
			if err := guarded.Validate(); err != nil {
				t.Errorf("%+v: %v", guarded, err)
			}
		}
	}
}

func TestBadHTTPSettingsNameTheFlagAndNotTheToken(t *testing.T) {
	for _, h := range []config.HTTP{{Address: "8080"}, {Address: "localhost:99999"}, {Address: "localhost:80", Token: "top secret"}} {
		if err := h.Validate(); err == nil || !strings.HasPrefix(err.Error(), "--http") || strings.Contains(err.Error(), "secret") {
			t.Errorf("%+v: %v", h, err)
		}
	}
}
