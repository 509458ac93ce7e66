// Package registry turns values that are framed for a Confluent-style schema
// registry into plain JSON, so that one field mapping serves every encoding.
package registry

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/hamba/avro/v2"
)

const (
	headerSize    = 5 // A zero byte, then the schema's id.
	maxSchemas    = 1000
	maxReferences = 100
	maxAnswer     = 8 << 20
	timeout       = 10 * time.Second
)

// ErrUnavailable means that the registry gave no answer about a schema. It
// says nothing about the message.
var ErrUnavailable = errors.New("the schema registry is unavailable")

// Framed reports whether a value starts with a schema's id. JSON never does.
func Framed(value []byte) bool { return len(value) >= headerSize && value[0] == 0 }

// Client reads framed values. It is not safe for concurrent use.
//
// The Avro library has a client too, but that one neither tells Avro from JSON
// schemas nor follows references.
type Client struct {
	base    *url.URL // Nil if there is no registry.
	schemas map[uint32]schema
	avro    converter
}

// A schema is how values with one id are read: as Avro, not at all, or else as JSON.
type schema struct {
	avro avro.Schema
	err  error
}

// New returns a client of the registry at address, which may be empty. No value
// is allowed to grow to more than maxSize bytes of JSON.
func New(address string, maxSize int) (*Client, error) {
	c := &Client{schemas: map[uint32]schema{}, avro: newConverter(maxSize)}
	if address != "" {
		var err error
		if c.base, err = url.Parse(address); err != nil {
			return nil, errors.New("--schema-registry is not a URL")
		}
	}
	return c, nil
}

// JSON returns a framed value as JSON, valid until the next call.
func (c *Client) JSON(ctx context.Context, value []byte) ([]byte, error) {
	id, body := binary.BigEndian.Uint32(value[1:]), value[headerSize:]
	if c.base == nil {
		if !json.Valid(body) {
			return nil, errors.New("not JSON: if the value is Avro, set --schema-registry")
		}
		return body, nil
	}
	s, ok := c.schemas[id]
	if !ok {
		var err error
		if s, err = c.fetch(ctx, id); err != nil {
			return nil, err
		}
		if len(c.schemas) == maxSchemas {
			clear(c.schemas)
		}
		c.schemas[id] = s
	}
	if s.avro == nil {
		return body, s.err
	}
	return c.avro.convert(s.avro, body)
}

// An answer is what the registry says about a schema.
type answer struct {
	Schema     string      `json:"schema"`
	Type       string      `json:"schemaType"`
	References []reference `json:"references"`
	ErrorCode  int         `json:"error_code"`
}

type reference struct {
	Subject string `json:"subject"`
	Version int    `json:"version"`
}

// fetch returns an error for what may change if it is asked again.
func (c *Client) fetch(ctx context.Context, id uint32) (schema, error) {
	a, err := c.get(ctx, "schemas", "ids", strconv.FormatUint(uint64(id), 10))
	if err != nil {
		return schema{}, fmt.Errorf("schema %d: %w", id, err)
	}
	switch a.Type {
	case "JSON":
		return schema{}, nil
	case "", "AVRO":
	default:
		return schema{err: fmt.Errorf("schema %d is %.20q: only Avro and JSON can be read", id, a.Type)}, nil
	}
	parsed, err := c.parse(ctx, a, &avro.SchemaCache{}, map[reference]bool{})
	if err != nil {
		err = fmt.Errorf("schema %d: %w", id, err)
	}
	if errors.Is(err, ErrUnavailable) {
		return schema{}, err
	}
	return schema{parsed, err}, nil
}

// parse parses a schema after those that it refers to.
func (c *Client) parse(ctx context.Context, a answer, names *avro.SchemaCache, seen map[reference]bool) (avro.Schema, error) {
	for _, ref := range a.References {
		if seen[ref] {
			continue
		}
		if seen[ref] = true; len(seen) > maxReferences {
			return nil, fmt.Errorf("it has more than %d references", maxReferences)
		}
		inner, err := c.get(ctx, "subjects", url.PathEscape(ref.Subject), "versions", strconv.Itoa(ref.Version))
		if err == nil {
			_, err = c.parse(ctx, inner, names, seen)
		}
		if err != nil {
			return nil, err
		}
	}
	parsed, err := avro.ParseWithCache(a.Schema, "", names)
	if err != nil {
		return nil, fmt.Errorf("not valid Avro: %.200q", strings.TrimPrefix(err.Error(), "avro: "))
	}
	return parsed, nil
}

func (c *Client) get(ctx context.Context, path ...string) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.base.JoinPath(path...).String(), nil)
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

	var a answer
	err = json.NewDecoder(io.LimitReader(response.Body, maxAnswer)).Decode(&a)
	switch status := response.StatusCode; {
	// Any web server says 404. It is about the schema only if this is known to be
	// a registry, or else a mistyped URL would reject a whole topic.
	case status == http.StatusNotFound && (a.ErrorCode/100 == status || len(c.schemas) > 0 && a.ErrorCode == 0):
		return a, errors.New("the registry does not have it")
	case status != http.StatusOK:
		return a, c.unavailable(fmt.Errorf("HTTP %d %s", status, http.StatusText(status)))
	case err != nil || a.Schema == "":
		return a, c.unavailable(cmp.Or(err, errors.New("the answer holds no schema")))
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
