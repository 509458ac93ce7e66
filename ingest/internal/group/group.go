// Package group shares topics among workers, by Kafka's consumer groups.
//
// The group only says who reads a topic. The reading is done by package topic,
// from the position in the store, and goes on through rebalances that leave the
// topic where it is.
package group

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/broker"
)

const (
	// A member hears of a rebalance with its next heartbeat, so this adds to every takeover.
	heartbeatEvery = 300 * time.Millisecond
	surveyEvery    = time.Second
	askTimeout     = 3 * time.Second
)

var errJoining = errors.New("joining the group")

// Member is one worker's place in a group. It is safe for concurrent use.
type Member struct {
	settings config.Group
	brokers  []string
	topics   []string
	client   *broker.Client
	log      *slog.Logger

	mu      sync.Mutex
	id      string
	held    holding
	trouble error
}

// New checks the brokers. The member asks for the given topics once it runs.
func New(ctx context.Context, k config.Kafka, g config.Group, topics []string, log *slog.Logger) (*Member, error) {
	client, err := broker.Dial(ctx, k)
	if err != nil {
		return nil, err
	}
	topics = slices.Compact(slices.Sorted(slices.Values(topics)))
	return &Member{settings: g, brokers: k.Brokers, topics: topics, client: client, log: log, trouble: errJoining}, nil
}

// Run takes part in the group until ctx ends, and then leaves it. It calls
// assign after each rebalance, with all topics that this member is to read.
//
// It asks only for topics that exist, since the leader's request for their
// partitions would create the others, and joins anew when that set changes.
func (m *Member) Run(ctx context.Context, assign func(topics []string)) error {
	defer m.set("", holding{}, errJoining)
	for present := m.survey(ctx, m.topics); ctx.Err() == nil; {
		session, end := context.WithCancel(ctx)
		var surveying sync.WaitGroup
		next := present
		surveying.Go(func() {
			defer end()
			for slices.Equal(next, present) && broker.Sleep(session, surveyEvery) {
				next = m.survey(session, present)
			}
		})
		err := m.attend(session, present, assign)
		end()
		if surveying.Wait(); err != nil {
			return err
		}
		present = next
	}
	return nil
}

// survey returns the topics that can be read. An outage changes nothing.
func (m *Member) survey(ctx context.Context, before []string) (present []string) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	for _, topic := range m.topics {
		_, err := m.client.Describe(ctx, topic)
		gone, was := errors.Is(err, broker.ErrNoTopic) || broker.Lasting(err), slices.Contains(before, topic)
		switch {
		case err == nil, was && !gone:
			present = append(present, topic)
		case was:
			m.log.Warn("waiting for a topic; check its name and ACLs, or create it with shoal feed", "topic", topic, "error", err)
		}
	}
	return present
}

// attend is one membership, with a fixed set of topics.
func (m *Member) attend(ctx context.Context, topics []string, assign func([]string)) error {
	if len(topics) == 0 {
		m.set("", holding{}, nil)
		assign(nil)
		<-ctx.Done()
		return nil
	}
	group, err := kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID: m.settings.Name, Brokers: m.brokers, Dialer: m.client.Dialer(), Topics: topics,
		GroupBalancers:    []kafka.GroupBalancer{balancer{m.holding}},
		HeartbeatInterval: heartbeatEvery, JoinGroupBackoff: heartbeatEvery,
		SessionTimeout: m.settings.Timeout, RebalanceTimeout: m.settings.Timeout,
	})
	if err != nil {
		return err
	}
	defer group.Close()
	var logged time.Time
	for {
		generation, err := group.Next(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err == nil {
			m.accept(generation, assign)
			continue
		}
		if refusal := m.refusal(err); refusal != nil {
			return refusal
		}
		if errors.Is(err, kafka.RebalanceInProgress) {
			continue
		}
		// The topics stay until another member is given them, which fences this one.
		m.set("", m.holding(), fmt.Errorf("%w: %w", errJoining, err))
		if time.Since(logged) > time.Minute {
			logged = time.Now()
			m.log.Info("not in the group; trying again", "group", m.settings.Name, "error", err)
		}
	}
}

// accept makes Holds true before assign, and Health only after it.
func (m *Member) accept(g *kafka.Generation, assign func([]string)) {
	var topics []string
	for _, topic := range m.topics {
		if len(g.Assignments[topic]) > 0 {
			topics = append(topics, topic)
		}
	}
	held := holding{g.ID, topics}
	m.set(g.MemberID, held, m.Health())
	assign(topics)
	m.set(g.MemberID, held, nil)
}

// refusal explains the errors that trying again cannot cure.
func (m *Member) refusal(err error) error {
	switch name := m.settings.Name; {
	case errors.Is(err, kafka.InvalidSessionTimeout):
		return fmt.Errorf("the Kafka brokers refuse --group-timeout %s; they allow group.min.session.timeout.ms (6s by default) to group.max.session.timeout.ms", m.settings.Timeout)
	case errors.Is(err, kafka.GroupAuthorizationFailed):
		return fmt.Errorf("not authorized for the Kafka group %q; check --kafka-user and its ACLs", name)
	case errors.Is(err, kafka.InconsistentGroupProtocol):
		return fmt.Errorf("the Kafka group %q has consumers that are not shoal workers; choose another --group", name)
	}
	return nil
}

// Holds asks Kafka, and returns nil if the topic is this member's right now.
func (m *Member) Holds(ctx context.Context, topic string) error {
	m.mu.Lock()
	id, held := m.id, m.held
	m.mu.Unlock()
	if id == "" || !slices.Contains(held.Topics, topic) {
		return errors.New("the group has not given the topic to this worker")
	}
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	return m.client.Heartbeat(ctx, m.settings.Name, id, held.Generation)
}

// Health returns why the member is not in the group, or nil.
func (m *Member) Health() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.trouble
}

// Close closes the connections, once Run has returned.
func (m *Member) Close() { m.client.Close() }

func (m *Member) set(id string, held holding, trouble error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.id, m.held, m.trouble = id, held, trouble
}

func (m *Member) holding() holding {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.held
}
