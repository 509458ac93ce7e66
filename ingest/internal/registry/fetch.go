package registry

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	maxReferences = 100
	maxAnswer     = 8 << 20
	timeout       = 10 * time.Second
)

// ErrUnavailable means that the registry gave no answer about a schema. It
// says nothing about the message.
var ErrUnavailable = errors.New("the schema registry is unavailable")

// An answer is what the registry says about a schema.
type answer struct {
	Schema     string      `json:"schema"`
	Type       string      `json:"schemaType"`
	Subject    string      `json:"subject"`
	References []reference `json:"references"`
	ErrorCode  int         `json:"error_code"`
}

type reference struct {
	Name    string `json:"name"`
	Subject string `json:"subject"`
	Version int    `json:"version"`
}

// A source is the text of a schema, under the name by which others refer to it.
type source struct{ name, text string }

// find returns the schema that a record names, and the URL at which it was found.
func (c *Client) find(ctx context.Context, name id) (answer, *url.URL, error) {
	if name[0] == 0 && name[1] >= 0x80 {
		return answer{}, nil, errMissing // Ids are signed, and none is negative.
	}
	at := c.base.JoinPath("schemas", [...]string{"ids", "guids"}[name[0]], name.String())
	urls := []*url.URL{at}
	if name[0] == 0 && c.subject != "" && !at.Query().Has("subject") {
		// Each context of a registry has its own numbers, and the subject tells which
		// is meant. The second URL is for producers that name their subjects otherwise.
		urls = []*url.URL{with(at, "subject", c.subject), at}
	}
	return c.fetch(ctx, urls, true)
}

// gather appends a schema to dst, after all that it refers to.
func (c *Client) gather(ctx context.Context, dst []source, name string, a answer, seen map[reference]bool) ([]source, error) {
	for _, ref := range a.References {
		if contextOf(ref.Subject) == "" {
			ref.Subject = contextOf(a.Subject) + ref.Subject
		}
		if seen[ref] {
			continue
		}
		seen[ref] = true
		if len(seen) > maxReferences {
			return nil, fmt.Errorf("it has more than %d references", maxReferences)
		}
		// A version that was soft-deleted still describes the records that were written with it.
		at := with(c.version(ref.Subject, strconv.Itoa(ref.Version)), "deleted", "true")
		inner, _, err := c.fetch(ctx, []*url.URL{at}, false)
		if err != nil {
			return nil, fmt.Errorf("its reference to version %d of %.200q: %w", ref.Version, ref.Subject, err)
		}
		if dst, err = c.gather(ctx, dst, ref.Name, inner, seen); err != nil {
			return nil, err
		}
	}
	return append(dst, source{name, a.Schema}), nil
}

// contextOf returns the start of a subject such as :.staging:follows-value that
// names its context. It is empty for the default context.
func contextOf(subject string) string {
	if !strings.HasPrefix(subject, ":.") {
		return ""
	}
	return subject[:strings.IndexByte(subject[1:], ':')+2]
}

func (c *Client) version(subject, version string) *url.URL {
	return c.base.JoinPath("subjects", url.PathEscape(subject), "versions", version)
}

func with(at *url.URL, key, value string) *url.URL {
	longer, query := *at, at.Query()
	query.Set(key, value)
	longer.RawQuery = query.Encode()
	return &longer
}

// get makes one request. Its error is errMissing, ErrUnavailable or a refusal.
func (c *Client) get(ctx context.Context, at *url.URL) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, at.String(), nil)
	if err != nil {
		return answer{}, c.unavailable(err)
	}
	request.Header.Set("Accept", "application/vnd.schemaregistry.v1+json, application/json")
	request.Close = true // Schemas are fetched once, so an idle connection would be of no use.
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{}, c.unavailable(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer+1))
	if err != nil {
		return answer{}, c.unavailable(err)
	}

	var a answer
	err = json.Unmarshal(body, &a)
	status := response.StatusCode
	said := refusal{status, strings.TrimSpace(fmt.Sprintf("HTTP %d %s", status, http.StatusText(status)))}
	switch {
	case status == http.StatusNotFound && a.ErrorCode/100 == status:
		// Any web server says 404, but only a registry adds a code such as 40403.
		return a, errMissing
	case isOutage(status):
		return a, c.unavailable(errors.New(said.text))
	case status != http.StatusOK:
		return a, said
	case len(body) > maxAnswer:
		return a, refusal{status, fmt.Sprintf("the answer is larger than the limit of %d MiB", maxAnswer>>20)}
	case err != nil || a.Schema == "":
		return a, refusal{status, "the answer holds no schema"}
	}
	return a, nil
}

// unavailable names the host but not the URL, which may hold a password.
func (c *Client) unavailable(cause error) error {
	if wrapper, ok := errors.AsType[*url.Error](cause); ok {
		cause = wrapper.Err
	}
	return fmt.Errorf("%w at %s (check --schema-registry, and the user and password in it): %w", ErrUnavailable, c.base.Host, cause)
}
