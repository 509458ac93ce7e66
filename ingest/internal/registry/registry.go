// Package registry turns values that were written with a Confluent-style schema
// registry into plain JSON, so that one field mapping serves every encoding.
package registry

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"

	"github.com/shoal/shoal/ingest/internal/schema"
)

const maxSchemas = 1000

// An id names a schema as the wire has it: a zero byte and a number of 4 bytes,
// or a one and a GUID of 16.
type id string

// idSize returns the size of the id that data starts with, or zero. JSON never
// starts with one.
func idSize(data []byte) int {
	switch {
	case len(data) >= 5 && data[0] == 0:
		return 5
	case len(data) >= 17 && data[0] == 1:
		return 17
	}
	return 0
}

func (i id) String() string {
	b := []byte(i[1:])
	if i[0] == 0 {
		return strconv.FormatUint(uint64(binary.BigEndian.Uint32(b)), 10)
	}
	return schema.UUID(b)
}

// Framed reports whether a value starts with a schema's id.
func Framed(value []byte) bool { return idSize(value) > 0 }

// An encoding is how the values of one schema are read.
type encoding interface {
	// toJSON writes a value, and returns its type. indexes is what follows the id
	// in a header, and nil if the id was in front of the value.
	toJSON(w *writer, indexes, body []byte) (*schema.Type, error)
}

type plainJSON struct{ meaning *schema.Type }

func (p plainJSON) toJSON(w *writer, _, body []byte) (*schema.Type, error) {
	w.out = append(w.out, body...)
	return p.meaning, nil
}

// unreadable stands for a schema that would be no better if it was fetched again.
type unreadable struct{ err error }

func (u unreadable) toJSON(*writer, []byte, []byte) (*schema.Type, error) { return nil, u.err }

// Client reads values by their schemas. It is not safe for concurrent use.
type Client struct {
	base     *url.URL // Nil if there is no registry.
	subject  string
	schemas  map[id]encoding
	served   *url.URL // Of the last schema that could be read.
	misses   streaks  // By id.
	failures streaks  // Of internal errors in the registry, by path.
	writer   writer
}

// Subject returns the usual subject for one part of a topic's records, which is
// "key" or "value". It is empty if the topic is.
func Subject(topic, part string) string {
	if topic == "" {
		return ""
	}
	return topic + "-" + part
}

// New returns a client of the registry at address, which may be empty. No value
// is allowed to grow to more than maxSize bytes of JSON. subject is the one under
// which the schemas are usually registered, or empty if that is not known.
func New(address, subject string, maxSize int) (*Client, error) {
	c := &Client{subject: subject, schemas: map[id]encoding{}, misses: streaks{}, failures: streaks{}, writer: writer{maxSize: maxSize}}
	if address != "" {
		var err error
		if c.base, err = url.Parse(address); err != nil {
			return nil, errors.New("--schema-registry is not a URL")
		}
	}
	return c, nil
}

// JSON returns a value as JSON, valid until the next call, and its type if that
// is known. The id of its schema is in header, or else the value is Framed.
func (c *Client) JSON(ctx context.Context, header, value []byte) ([]byte, *schema.Type, error) {
	if len(header) == 0 {
		size := idSize(value)
		return c.convert(ctx, value[:size], nil, value[size:])
	}
	size := idSize(header)
	text, meaning, err := c.convert(ctx, header[:size], header[size:], value)
	if err != nil && !errors.Is(err, ErrUnavailable) && len(value) > 0 && value[0] == '{' && json.Valid(value) {
		// Mirrors and stream processors copy headers that no longer describe the value.
		return value, nil, nil
	}
	return text, meaning, err
}

func (c *Client) convert(ctx context.Context, name, indexes, body []byte) ([]byte, *schema.Type, error) {
	switch {
	case c.base == nil && json.Valid(body):
		return body, nil, nil
	case c.base == nil:
		return nil, nil, errors.New("not JSON: if the value is Avro or Protobuf, set --schema-registry")
	case len(name) == 0:
		return nil, nil, errors.New("the record's header for a schema id holds none")
	}
	e, ok := c.schemas[id(name)]
	if !ok {
		var err error
		if e, err = c.load(ctx, id(name)); err != nil {
			return nil, nil, fmt.Errorf("schema %s: %w", id(name), err)
		}
		if len(c.schemas) == maxSchemas {
			clear(c.schemas)
		}
		c.schemas[id(name)] = e
	}
	w := &c.writer
	w.out, w.err = w.out[:0], nil
	meaning, err := e.toJSON(w, indexes, body)
	return w.out, meaning, err
}

// load returns an error for what may change if it is asked again.
func (c *Client) load(ctx context.Context, name id) (encoding, error) {
	if err := c.misses.recent(string(name)); err != nil {
		return nil, err
	}
	var e encoding
	a, at, err := c.find(ctx, name)
	if err == nil {
		e, err = c.parse(ctx, a)
	}
	switch {
	case err == nil:
		c.served = at
	case errors.Is(err, errMissing):
		c.misses.add(string(name), err)
	case !errors.Is(err, ErrUnavailable):
		return unreadable{fmt.Errorf("schema %s: %w", name, err)}, nil
	}
	return e, err
}

func (c *Client) parse(ctx context.Context, a answer) (encoding, error) {
	var parse func([]source) (encoding, error)
	switch a.Type {
	case "JSON":
		return plainJSON{schema.FromJSONSchema(a.Schema)}, nil
	case "", "AVRO":
		parse = parseAvro
	case "PROTOBUF":
		parse = parseProtobuf
	default:
		return nil, fmt.Errorf("it is %.20q, and only Avro, Protobuf and JSON can be read", a.Type)
	}
	sources, err := c.gather(ctx, nil, "(schema)", a, map[reference]bool{})
	if err != nil {
		return nil, err
	}
	return parse(sources)
}
