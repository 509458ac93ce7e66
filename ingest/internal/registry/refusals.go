package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

// patience is how long a registry must fail on one schema, while it serves
// others, before the failure counts as that schema's.
const patience = 5 * time.Minute

// errMissing means that a registry which works did not give a schema. It may later.
var errMissing = errors.New("the registry does not have it")

// A refusal is an answer that could be about one schema or about all of them.
// A mistyped URL gets the same 404 as a GUID gets from an older registry, and a
// user with no rights gets the same 403 as an unknown id gets from Redpanda.
// To wait for a schema that will never come would stop a graph for good, and to
// reject records in an outage would lose them, so the two must be told apart.
type refusal struct {
	status int
	text   string
}

func (r refusal) Error() string { return r.text }

// isOutage reports whether a status says nothing about the schema that was asked for.
func isOutage(status int) bool {
	switch status {
	case http.StatusUnauthorized, http.StatusProxyAuthRequired, http.StatusRequestTimeout, http.StatusTooManyRequests:
		return true
	}
	return status >= http.StatusBadGateway
}

// fetch returns the first schema that it finds at any of urls, and where. Its error
// is errMissing or ErrUnavailable. fromRecord is set if a record named the schema,
// and so it may be one that never existed.
func (c *Client) fetch(ctx context.Context, urls []*url.URL, fromRecord bool) (answer, *url.URL, error) {
	missing := errMissing
	var outage error
	for _, at := range urls {
		a, err := c.get(ctx, at)
		if first, ok := errors.AsType[refusal](err); ok && c.works(ctx, first.status == http.StatusForbidden) {
			// The refusal must come again, or else it may have been the end of an outage.
			if a, err = c.get(ctx, at); errors.Is(err, first) {
				err = c.judge(at, first, fromRecord)
			}
		}
		switch said, refused := errors.AsType[refusal](err); {
		case err == nil:
			return a, at, nil
		case errors.Is(err, errMissing):
			missing = err
		case refused && said.status == http.StatusForbidden:
			outage = c.unavailable(said) // The user may have rights to the next URL.
		case refused:
			return a, nil, c.unavailable(said)
		default:
			return a, nil, err
		}
	}
	if outage != nil {
		return answer{}, nil, outage
	}
	return answer{}, nil, missing
}

// works reports whether the registry answers about something that no stray record
// chose: the last schema that it gave, or the subject's latest. That it lacks those
// shows that it works too, but not that this user has the right to read schemas.
func (c *Client) works(ctx context.Context, needsRights bool) bool {
	standard := c.base.JoinPath("schemas", "ids", "1")
	if c.subject != "" {
		standard = c.version(c.subject, "latest")
	}
	for _, at := range [...]*url.URL{c.served, standard} {
		if at == nil {
			continue
		}
		if _, err := c.get(ctx, at); err == nil || errors.Is(err, errMissing) && !needsRights {
			return true
		}
	}
	return false
}

// judge returns errMissing if a refusal from a registry that works is final, and
// else the refusal.
func (c *Client) judge(at *url.URL, said refusal, fromRecord bool) error {
	switch {
	case said.status == http.StatusNotFound:
		return errMissing
	case said.status == http.StatusForbidden && !fromRecord:
		return said // A reference surely exists, so only the right to read it is lacking.
	case said.status == http.StatusInternalServerError && c.failures.add(at.Path, said) < patience:
		return said
	}
	return fmt.Errorf("%w, or cannot give it: %s", errMissing, said.text)
}
