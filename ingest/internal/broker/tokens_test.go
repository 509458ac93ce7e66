package broker

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/oauth2/clientcredentials"
)

// A login is tried each second for ten minutes, with tokens that state no end.
func TestHowOftenTokensAreAskedFor(t *testing.T) {
	var issued atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Connection", "close") // An idle connection would hold the test's clock still.
		fmt.Fprintf(w, `{"access_token":"opaque-%d"}`, issued.Add(1))
	}))
	defer endpoint.Close()
	for outcome, want := range map[error]int64{nil: 10, io.EOF: 17} {
		synctest.Test(t, func(t *testing.T) {
			source := &tokens{grant: clientcredentials.Config{TokenURL: endpoint.URL}}
			for range 600 {
				if _, err := source.get(t.Context()); err != nil {
					t.Fatal(err)
				}
				source.tried(outcome)
				time.Sleep(time.Second)
			}
		})
		if got := issued.Swap(0); got != want {
			t.Errorf("logins that end with %v took %d tokens, want %d", outcome, got, want)
		}
	}
}
