package broker

import (
	"context"
	"time"

	"github.com/segmentio/kafka-go"
)

// Dialer returns a dialer with the client's encryption and login, for kafka-go's
// ConsumerGroup, which cannot use a Transport.
func (c *Client) Dialer() *kafka.Dialer {
	return &kafka.Dialer{ClientID: clientID, Timeout: 5 * time.Second, TLS: c.transport.TLS, SASLMechanism: c.transport.SASL}
}

// Heartbeat returns nil if a member's generation is still that of its group.
func (c *Client) Heartbeat(ctx context.Context, group, member string, generation int32) error {
	client := kafka.Client{Addr: c.address, Transport: c.transport, Timeout: requestTimeout}
	response, err := client.Heartbeat(ctx, &kafka.HeartbeatRequest{GroupID: group, MemberID: member, GenerationID: generation})
	if err != nil {
		return err
	}
	return response.Error
}
