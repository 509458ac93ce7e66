package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
)

// Admin creates a topic, or commits its offsets. It is not safe for concurrent use.
type Admin struct {
	client    *Client
	topic     string
	transport kafka.Transport
	brokers   net.Addr // nil until it is needed, and after an error
}

// Admin returns an Admin for a topic.
func (c *Client) Admin(topic string) *Admin {
	a := &Admin{client: c, topic: topic, transport: kafka.Transport{ClientID: clientID, TLS: c.tls, MetadataTopics: []string{topic}}}
	if c.login != nil {
		a.transport.SASL = c.login
	}
	return a
}

// Close closes the connections. A later request opens new ones.
func (a *Admin) Close() { a.transport.CloseIdleConnections() }

// do starts afresh after an error, since kafka-go neither renews a login nor
// looks for metadata beyond the brokers that it was given.
func (a *Admin) do(request func(*kafka.Client) error) error {
	if a.brokers == nil {
		a.Close()
		a.brokers = kafka.TCP(a.client.addresses()...)
	}
	err := request(&kafka.Client{Addr: a.brokers, Transport: &a.transport})
	if code, ok := errors.AsType[kafka.Error](err); ok {
		err = kerr.ErrorForCode(int16(code))
	}
	if errors.Is(err, kerr.SaslAuthenticationFailed) {
		a.client.login.tried(err)
	}
	if err != nil && !Permanent(err) {
		a.brokers = nil
	}
	return err
}

// Commit records an offset for each partition under a group, without joining it.
func (a *Admin) Commit(ctx context.Context, group string, offsets []int64) error {
	commits := make([]kafka.OffsetCommit, len(offsets))
	for i, offset := range offsets {
		commits[i] = kafka.OffsetCommit{Partition: i, Offset: offset}
	}
	return a.do(func(k *kafka.Client) error {
		response, err := k.OffsetCommit(ctx, &kafka.OffsetCommitRequest{GroupID: group, GenerationID: -1, Topics: map[string][]kafka.OffsetCommit{a.topic: commits}})
		for i := 0; err == nil && i < len(response.Topics[a.topic]); i++ {
			err = response.Topics[a.topic][i].Error
		}
		return err
	})
}

// Ensure describes a topic, after creating it if it is missing. With no replicas
// named, a new topic has the cluster's default.
func (c *Client) Ensure(ctx context.Context, name string, partitions, replicas int) (topic Topic, err error) {
	if topic, err = c.Describe(ctx, name); !errors.Is(err, ErrNoTopic) {
		return topic, err
	}
	a := c.Admin(name)
	defer a.Close()
	want := kafka.TopicConfig{Topic: name, NumPartitions: partitions, ReplicationFactor: cmp.Or(replicas, -1)}
	if replicas == 1 { // A higher default would make it unwritable.
		want.ConfigEntries = []kafka.ConfigEntry{{ConfigName: "min.insync.replicas", ConfigValue: "1"}}
	}
	err = retryBriefly(ctx, func(ctx context.Context) error {
		err := a.do(func(k *kafka.Client) error {
			response, err := k.CreateTopics(ctx, &kafka.CreateTopicsRequest{Topics: []kafka.TopicConfig{want}})
			if err != nil {
				return err
			}
			return response.Errors[name]
		})
		if err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
			return fmt.Errorf("create it: %w", err)
		}
		topic, err = c.Describe(ctx, name)
		return err
	})
	return topic, err
}
