// Package broker speaks to Kafka, one partition at a time.
//
// kafka-go's Transport does the connecting, securing, pooling and routing. Its
// Reader, Writer and Client are not used for records: they pass on aborted
// transactions, cannot get past a compacted tail, skip deleted offsets in
// silence, and repeat a write when they retry it. The requests here are sent
// whole over the Transport instead, in the encoding of package kmsg.
package broker

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/twmb/franz-go/pkg/kbin"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/shoal/shoal/config"
)

const (
	clientID       = "shoal"
	anyBroker      = -1
	requestTimeout = 30 * time.Second
	maxResponse    = 128 << 20
)

// newestVersions are the requests in use, with the last version of each that
// this package knows how to fill in.
var newestVersions = map[kmsg.Key]int16{
	kmsg.Produce:        9,
	kmsg.Fetch:          13,
	kmsg.ListOffsets:    7,
	kmsg.Metadata:       12,
	kmsg.CreateTopics:   7,
	kmsg.InitProducerID: 4,
}

// Client is safe for concurrent use.
type Client struct {
	settings  config.Kafka
	address   net.Addr
	transport *kafka.Transport
	versions  map[int16]int16

	mu         sync.Mutex
	topics     map[string]Topic
	controller int32
}

// Dial connects and logs in. Its error names the likely cause.
func Dial(ctx context.Context, settings config.Kafka) (*Client, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if len(settings.Brokers) == 0 {
		return nil, errors.New("no Kafka broker is named; pass --kafka HOST:PORT")
	}
	transport, err := newTransport(settings)
	if err != nil {
		return nil, err
	}
	c := &Client{
		settings: settings, address: kafka.TCP(settings.Brokers...), transport: transport,
		versions: map[int16]int16{}, topics: map[string]Topic{},
	}
	offered, err := call[*kmsg.ApiVersionsResponse](ctx, c, anyBroker, kmsg.NewPtrApiVersionsRequest())
	if err == nil {
		for _, api := range offered.ApiKeys {
			c.versions[api.ApiKey] = min(api.MaxVersion, newestVersions[kmsg.Key(api.ApiKey)])
		}
		// Versions are told to anyone. This is the first request that needs a login.
		if _, err = c.Describe(ctx, settings.Topic); isAnswer(err) {
			err = nil
		}
	}
	if err != nil {
		c.Close()
		return nil, c.Explain(blameLogin(transport, err))
	}
	return c, nil
}

// Close closes the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// call sends a request to a broker and returns its response.
func call[R kmsg.Response](ctx context.Context, c *Client, broker int32, request kmsg.Request) (R, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request.SetVersion(c.versions[request.Key()])
	x := &exchange{broker: broker, request: request, response: request.ResponseKind()}
	var response R
	if _, err := c.transport.RoundTrip(ctx, c.address, x); err != nil {
		return response, err
	}
	response, _ = x.response.(R)
	return response, nil
}

// exchange carries a kmsg request over a connection of the Transport.
type exchange struct {
	broker   int32
	request  kmsg.Request
	response kmsg.Response
}

var (
	_ protocol.BrokerMessage = (*exchange)(nil)
	_ protocol.RawExchanger  = (*exchange)(nil)

	formatter = kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))
)

func (x *exchange) ApiKey() protocol.ApiKey { return protocol.ApiKey(x.request.Key()) }

func (x *exchange) Required(map[protocol.ApiKey]int16) bool { return true }

func (x *exchange) Broker(protocol.Cluster) (protocol.Broker, error) {
	return protocol.Broker{ID: x.broker}, nil
}

func (x *exchange) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	// A connection carries one request at a time and is dropped on any error,
	// so there are no answers to tell apart by correlation id.
	if _, err := conn.Write(formatter.AppendRequest(nil, x.request, 0)); err != nil {
		return nil, err
	}
	var size uint32
	if err := binary.Read(conn, binary.BigEndian, &size); err != nil {
		return nil, err
	}
	if size > maxResponse {
		return nil, fmt.Errorf("an answer of %d bytes is over the limit of %d", size, maxResponse)
	}
	body := kbin.Reader{Src: make([]byte, size)}
	if _, err := io.ReadFull(conn, body.Src); err != nil {
		return nil, err
	}
	body.Int32() // the correlation id
	if x.response.IsFlexible() {
		kmsg.SkipTags(&body)
	}
	return x, x.response.ReadFrom(body.Src)
}

// isAnswer reports whether err is an error code from a broker.
func isAnswer(err error) bool {
	_, ok := errors.AsType[*kerr.Error](err)
	return ok
}
