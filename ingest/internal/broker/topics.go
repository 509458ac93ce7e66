package broker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// Settle is how long a cluster is given to elect the leader of a partition.
const Settle = 15 * time.Second

// Topic is what the cluster says of a topic.
type Topic struct {
	// ID is zero before Kafka 2.8.
	ID      [16]byte
	leaders []int32
}

// Partitions returns the number of partitions.
func (t Topic) Partitions() int { return len(t.leaders) }

// Describe asks about a topic, without creating it.
func (c *Client) Describe(ctx context.Context, name string) (Topic, error) {
	request := kmsg.NewPtrMetadataRequest()
	request.Topics = []kmsg.MetadataRequestTopic{{Topic: &name}}
	response, err := call[*kmsg.MetadataResponse](ctx, c, anyBroker, request)
	if err != nil {
		return Topic{}, err
	}
	if len(response.Topics) != 1 {
		return Topic{}, errEmptyAnswer
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.controller = response.ControllerID
	found := response.Topics[0]
	if err := kerr.ErrorForCode(found.ErrorCode); err != nil {
		return Topic{}, err
	}
	topic := Topic{ID: found.TopicID, leaders: make([]int32, len(found.Partitions))}
	if topic.Partitions() == 0 {
		return Topic{}, kerr.LeaderNotAvailable
	}
	for _, p := range found.Partitions {
		if p.Partition < 0 || int(p.Partition) >= topic.Partitions() {
			return Topic{}, errEmptyAnswer
		}
		topic.leaders[p.Partition] = p.Leader
	}
	c.topics[name] = topic
	return topic, nil
}

// Ensure describes a topic, after creating it if it is missing. A new topic has
// the cluster's default replication.
func (c *Client) Ensure(ctx context.Context, name string, partitions int) (Topic, error) {
	topic, err := c.Describe(ctx, name)
	if !errors.Is(err, ErrNoTopic) {
		return topic, err
	}
	request := kmsg.NewPtrCreateTopicsRequest()
	request.Topics = []kmsg.CreateTopicsRequestTopic{{Topic: name, NumPartitions: narrow(partitions), ReplicationFactor: -1}}
	c.mu.Lock()
	controller := c.controller
	c.mu.Unlock()
	err = Retry(ctx, Settle, func(ctx context.Context) error {
		response, err := call[*kmsg.CreateTopicsResponse](ctx, c, controller, request)
		if err != nil {
			return err
		}
		for _, t := range response.Topics {
			if t.ErrorCode != 0 && t.ErrorCode != kerr.TopicAlreadyExists.Code {
				return fmt.Errorf("create it: %w", kerr.ErrorForCode(t.ErrorCode))
			}
		}
		topic, err = c.Describe(ctx, name)
		return err
	})
	return topic, err
}

// Partition is one partition of a topic.
type Partition struct {
	client *Client
	topic  string
	id     [16]byte
	number int32
}

// Partition returns a partition of the topic that has this name and id.
func (c *Client) Partition(name string, id [16]byte, number int) Partition {
	return Partition{c, name, id, narrow(number)}
}

// atLeader calls do with the partition's leader. After a failure the leaders are
// looked up again, so that a move costs one retry.
func (p Partition) atLeader(ctx context.Context, do func(leader int32) error) error {
	p.client.mu.Lock()
	leaders := p.client.topics[p.topic].leaders
	p.client.mu.Unlock()
	var err error = kerr.LeaderNotAvailable
	if int(p.number) < len(leaders) && leaders[p.number] >= 0 {
		err = do(leaders[p.number])
	}
	if err != nil && !Lasting(err) {
		_, _ = p.client.Describe(ctx, p.topic)
	}
	return err
}

// Bounds returns the first offset that the partition holds, and the next that
// it will give out.
func (p Partition) Bounds(ctx context.Context) (first, end int64, err error) {
	const earliest, latest = -2, -1
	if first, err = p.listOffset(ctx, earliest); err == nil {
		end, err = p.listOffset(ctx, latest)
	}
	return first, end, err
}

// OffsetAt returns the offset of the first record stamped at or after t, or a
// negative number if there is none.
func (p Partition) OffsetAt(ctx context.Context, t time.Time) (int64, error) {
	return p.listOffset(ctx, max(t.UnixMilli(), 0))
}

func (p Partition) listOffset(ctx context.Context, timestamp int64) (offset int64, err error) {
	want := kmsg.NewListOffsetsRequestTopicPartition()
	want.Partition, want.Timestamp = p.number, timestamp
	request := kmsg.NewPtrListOffsetsRequest()
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: p.topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{want}}}
	err = p.atLeader(ctx, func(leader int32) error {
		response, err := call[*kmsg.ListOffsetsResponse](ctx, p.client, leader, request)
		if err != nil {
			return err
		}
		if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
			return errEmptyAnswer
		}
		found := response.Topics[0].Partitions[0]
		offset = found.Offset
		return kerr.ErrorForCode(found.ErrorCode)
	})
	return offset, err
}

// Commit records an offset for each partition under a group, without joining it.
func (c *Client) Commit(ctx context.Context, group, topic string, offsets []int64) error {
	commits := make([]kafka.OffsetCommit, len(offsets))
	for i, offset := range offsets {
		commits[i] = kafka.OffsetCommit{Partition: i, Offset: offset}
	}
	client := kafka.Client{Addr: c.address, Transport: c.transport, Timeout: requestTimeout}
	response, err := client.OffsetCommit(ctx, &kafka.OffsetCommitRequest{
		GroupID: group, GenerationID: -1, Topics: map[string][]kafka.OffsetCommit{topic: commits},
	})
	if err != nil {
		return err
	}
	for _, p := range response.Topics[topic] {
		if p.Error != nil {
			return p.Error
		}
	}
	return nil
}

// narrow converts a count or a size, all of which the protocol holds in 32 bits.
func narrow(n int) int32 { return int32(n) }
