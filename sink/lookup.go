package sink

import (
	"context"
	"errors"
	"iter"

	"github.com/nats-io/nats.go"
	"github.com/segmentio/encoding/json"
	"golang.org/x/sync/errgroup"
)

// ErrUnknownNode says that a node has no edge.
var ErrUnknownNode = errors.New("unknown node")

// Node is what a node belongs to after a step.
type Node struct {
	Step uint64 `json:"step"`
	ID   string `json:"id"`
	// Home is nil if the node's group is too small or too weak to report.
	Home        *uint64  `json:"home"`
	Communities []uint64 `json:"communities"`
}

// Community is a community and its sorted members.
type Community struct {
	ID      uint64   `json:"id"`
	Members []string `json:"members"`
}

// Lookups read the stored steps for a service that answers requests.
type Lookups interface {
	// Node looks a node up at the last step, or returns ErrUnknownNode.
	Node(ctx context.Context, id string) (Node, error)
	// Communities yields those of a step whose id is at least from, by id.
	Communities(ctx context.Context, step, from uint64) iter.Seq2[Community, error]
}

// lookupSubject lies outside the subjects of the stream, which would otherwise
// store and answer the requests itself.
func lookupSubject(graph, what string) string { return "shoal-lookup." + graph + "." + what }

// cursor asks for a page of communities. The zero cursor starts at the last step.
type cursor struct {
	Step      uint64 `json:"step"`
	Community uint64 `json:"community"`
	// Skip is how many members of Community earlier pages had.
	Skip uint `json:"skip"`
}

type page struct {
	Store       string      `json:"store"`
	Step        uint64      `json:"step"`
	Communities []Community `json:"communities"`
	Next        *cursor     `json:"next,omitempty"`
	// History is the fingerprint of the step.
	History string `json:"history,omitempty"`
}

type refusal struct {
	Error string `json:"error"`
}

// Answer serves LookupNode, and the snapshots that Follow starts from, until ctx
// ends. Then it returns nil. The service's own lookups have further methods, with
// which it serves LookupNodes and moves too.
func (p *Publisher) Answer(ctx context.Context, lookups Lookups) error {
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error {
		return p.serve(running, "node", func(id []byte) (any, error) { return lookups.Node(running, string(id)) })
	})
	group.Go(func() error {
		return p.serve(running, "communities", func(request []byte) (any, error) {
			var at cursor
			if len(request) > 0 && json.Unmarshal(request, &at) != nil {
				return nil, errors.New(`want an empty request, or the "next" of the page before`)
			}
			return p.page(running, lookups, at)
		})
	})
	if many, ok := lookups.(batchLookups); ok {
		group.Go(func() error {
			return p.serve(running, "nodes", func(request []byte) (any, error) { return p.batch(running, many, request) })
		})
	}
	if moves, ok := lookups.(moveLookups); ok {
		pager := movesPager{Publisher: p, lookups: moves}
		group.Go(func() error {
			return p.serve(running, "moves", func(request []byte) (any, error) { return pager.answer(running, request) })
		})
	}
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

// serve answers one request at a time. Beyond a bounded backlog, requests are
// dropped, and time out.
func (p *Publisher) serve(ctx context.Context, what string, answer func(request []byte) (any, error)) error {
	requests, err := p.js.Conn().QueueSubscribeSync(lookupSubject(p.graph, what), "shoal")
	if err != nil {
		return err
	}
	defer func() { _ = requests.Unsubscribe() }()
	if err := requests.SetPendingLimits(4096, 8<<20); err != nil {
		return err
	}
	for {
		request, err := requests.NextMsgWithContext(ctx)
		if errors.Is(err, nats.ErrSlowConsumer) {
			continue
		} else if err != nil {
			return err
		}
		reply, err := answer(request.Data)
		if err != nil {
			reply = refusal{err.Error()}
		}
		data, err := json.Append(nil, reply, 0)
		if err == nil {
			err = request.Respond(data)
		}
		if err != nil {
			p.log.Debug("cannot answer a lookup", "error", err)
		}
	}
}

// page returns about as many members as a line may hold, from the cursor on.
func (p *Publisher) page(ctx context.Context, lookups Lookups, at cursor) (page, error) {
	if at.Step == 0 {
		_, at.Step = p.store.Range()
	}
	result, room := page{Store: p.store.ID(), Step: at.Step, Communities: []Community{}}, maxNodeBytes
	history, err := p.history(at.Step)
	if err != nil {
		return page{}, err
	}
	result.History = formatFingerprint(history.after)
	for community, err := range lookups.Communities(ctx, at.Step, at.Community) {
		if err != nil {
			return page{}, err
		}
		rest := community.Members
		if community.ID == at.Community {
			rest = rest[min(at.Skip, uint(len(rest))):]
		}
		if members := takeFitting(&rest, &room, nodeBytes); len(members) > 0 {
			result.Communities = append(result.Communities, Community{community.ID, members})
			room -= len(`{"id":18446744073709551615,"members":[]},`)
		}
		if len(rest) > 0 {
			result.Next = &cursor{at.Step, community.ID, uint(len(community.Members) - len(rest))}
			break
		}
	}
	return result, nil
}
