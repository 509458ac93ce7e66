package message

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

const posts = "app.bsky.feed.post"

// collections holds, by the name that --collections uses, a collection of
// Bluesky records and the place in a record that points to the other account.
var collections = map[string]struct{ name, target string }{
	"follows": {"app.bsky.graph.follow", "commit.record.subject"},
	"likes":   {"app.bsky.feed.like", "commit.record.subject.uri"},
	"reposts": {"app.bsky.feed.repost", "commit.record.subject.uri"},
	"replies": {posts, "commit.record.reply.parent.uri"},
}

// jetstream reads Bluesky's Jetstream. A delete names only its record, so the
// address of the record is the edge's id.
type jetstream struct {
	rules                       *field.Rules
	slots                       slots
	operation, collection, rkey int
	names                       []string // The collections that are taken,
	targets                     []int    // and the slot of each one's target.
}

func newJetstream(p *pick.Picker, rules *field.Rules, in config.Input) *jetstream {
	j := &jetstream{
		rules:      rules,
		slots:      addSlots(p, field.Text{field.Src: "did", field.Time: cmp.Or(in.Time, "time_us")}, asWritten),
		operation:  p.Add("commit.operation"),
		collection: p.Add("commit.collection"),
		rkey:       p.Add("commit.rkey"),
	}
	for _, name := range in.Collections {
		j.names = append(j.names, collections[name].name)
		j.targets = append(j.targets, p.Add(collections[name].target))
	}
	return j
}

func (j *jetstream) events(dst []incremental.Event, values []pick.Value, _ string) ([]incremental.Event, error) {
	var t field.Text
	if err := j.slots.read(&t, values); err != nil {
		return dst, err
	}
	if t[field.Src] == "" {
		return dst, errors.New("no field \"did\": this is not a Jetstream message, so check --format")
	}
	collection, rkey := values[j.collection].Text, values[j.rkey].Text
	i := slices.Index(j.names, collection)
	if i < 0 {
		return dst, nil
	}
	if rkey == "" {
		return dst, errors.New("no field \"commit.rkey\"")
	}
	t[field.ID] = t[field.Src] + "/" + collection + "/" + rkey

	switch operation := values[j.operation].Text; operation {
	case "delete":
		t[field.Src] = ""
		return j.rules.AppendOp(dst, incremental.Remove, &t)
	case "create", "update":
		// A target is an account, or at://account/collection/key.
		t[field.Dst], _, _ = strings.Cut(strings.TrimPrefix(values[j.targets[i]].Text, "at://"), "/")
		if t[field.Dst] == "" && collection == posts {
			return dst, nil
		}
		return j.rules.AppendOp(dst, incremental.Add, &t)
	default:
		return dst, fmt.Errorf("commit.operation %s is not create, update or delete", field.Quote(operation))
	}
}
