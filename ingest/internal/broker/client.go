// Package broker speaks to Kafka.
//
// kgo carries all that must outlast a lost broker, a quota or a login that
// expires. kafka-go creates topics and commits offsets, on connections that are
// dropped at their first error.
package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/shoal/shoal/config"
)

const (
	clientID    = "shoal"
	dialTimeout = 3 * time.Second
)

// Client is safe for concurrent use.
type Client struct {
	settings config.Kafka
	tls      *tls.Config // nil for plain text
	login    *login      // nil for none
	*kgo.Client
	connected bool // Dial has succeeded
	codecs    kgo.Decompressor
	named     atomic.Pointer[[]string] // the brokers in the last metadata
}

// Dial connects and logs in. Its error names the likely cause.
func Dial(ctx context.Context, settings config.Kafka) (c *Client, err error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	if len(settings.Brokers) == 0 {
		return nil, errors.New("no Kafka broker is named; pass --kafka HOST:PORT")
	}
	c = &Client{settings: settings}
	if c.tls, err = tlsConfig(settings); err != nil {
		return nil, err
	}
	if c.login, err = newLogin(ctx, settings); err != nil {
		return nil, err
	}
	// The retries get past dead brokers. Longer waits are for callers, who report them.
	if c.Client, err = c.Connect(kgo.RequestRetries(3), kgo.RetryTimeout(dialTimeout), kgo.MaxDecompressBatchBytes(maxBatch)); err != nil {
		return nil, err
	}
	c.codecs, _ = c.OptValue(kgo.WithDecompressor).(kgo.Decompressor)
	if err := c.Ping(ctx); err != nil {
		c.Close()
		return nil, c.Explain(err)
	}
	c.connected = true
	return c, nil
}

// Connect returns a further kgo client, with the same encryption and login.
func (c *Client) Connect(options ...kgo.Opt) (*kgo.Client, error) {
	common := []kgo.Opt{
		kgo.SeedBrokers(c.addresses()...), kgo.ClientID(clientID), kgo.DialTimeout(dialTimeout), kgo.DialTLSConfig(c.tls),
		kgo.RetryBackoffFn(Backoff.Pause), kgo.MetadataMinAge(50 * time.Millisecond), kgo.DisableClientMetrics(),
	}
	if c.login != nil {
		common = append(common, kgo.SASL(c.login), kgo.WithHooks(c.login))
	}
	if c.connected {
		// The settings have worked, so a broker that hangs up is only going away.
		common = append(common, kgo.AlwaysRetryEOF())
	}
	return kgo.NewClient(append(common, options...)...)
}

// addresses are where a new connection can start: any of them may be gone.
func (c *Client) addresses() []string {
	if named := c.named.Load(); named != nil {
		return slices.Concat(*named, c.settings.Brokers)
	}
	return c.settings.Brokers
}
