package broker

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/shoal/shoal/internal/base/retry"
)

const (
	// tokenMargin is how long before its end a token is replaced. Kafka ends a
	// session with its token, and refuses to renew one twice within a second.
	tokenMargin = 10 * time.Second
	// unknownLife is how long a token is used if nothing says when it ends.
	unknownLife = time.Minute
)

// refusedLife is how long a token is kept once a login has failed. It grows while
// no token works, since identity providers ration them.
var refusedLife = retry.Backoff{Min: time.Second / 8, Max: time.Minute}

// tokens gets bearer tokens from an OAuth endpoint, and keeps the present one.
// It is safe for concurrent use.
type tokens struct {
	grant clientcredentials.Config

	mu             sync.Mutex
	token          string
	fetched, until time.Time
	unproven       int // tokens since the last login that worked
}

func (t *tokens) get(ctx context.Context) (string, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Now().Before(t.until) {
		return t.token, nil
	}
	token, err := t.grant.Token(ctx)
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The library's error quotes the whole answer, which may repeat the secret.
		return "", fmt.Errorf("the token endpoint answered %q", strings.TrimSpace(refusal.Response.Status+" "+refusal.ErrorCode))
	}
	if err != nil {
		return "", err
	}
	t.token, t.fetched = token.AccessToken, time.Now()
	t.unproven++
	// RFC 6749 lets an endpoint leave out expires_in, and Kafka goes by the claim.
	if end := earlier(token.Expiry, claimedEnd(t.token)); end.IsZero() {
		t.until = t.fetched.Add(unknownLife)
	} else {
		t.until = end.Add(-tokenMargin)
	}
	return t.token, nil
}

// tried takes the outcome of a login. A token can be revoked before its end, and
// some brokers then just hang up, so any failure counts against it.
func (t *tokens) tried(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if err == nil {
		t.unproven = 0
	} else {
		t.until = earlier(t.until, t.fetched.Add(refusedLife.Pause(t.unproven)))
	}
}

// earlier returns the earlier of two times, of which one that is zero does not count.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// claimedEnd returns the exp claim of a JWT (RFC 7519), or zero if there is none.
// To check the signature is the broker's business.
func claimedEnd(token string) time.Time {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return time.Time{}
	}
	var claims struct {
		Exp float64 `json:"exp"` // in seconds, which need not be whole
	}
	text, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(parts[1], "="))
	if err != nil || json.Unmarshal(text, &claims) != nil || claims.Exp <= 0 {
		return time.Time{}
	}
	return time.Unix(int64(claims.Exp), 0)
}
