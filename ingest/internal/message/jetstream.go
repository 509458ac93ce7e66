package message

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

const (
	posts = "app.bsky.feed.post"
	info  = "network.bsky.jetstream.subscribeEvents#info"
)

// collections holds, by the name that --collections uses, a collection of
// Bluesky records and the path in a record that points to the other account.
var collections = map[string]struct{ name, target string }{
	"follows": {"app.bsky.graph.follow", "record.subject"},
	"likes":   {"app.bsky.feed.like", "record.subject.uri"},
	"reposts": {"app.bsky.feed.repost", "record.subject.uri"},
	"replies": {posts, "record.reply.parent.uri"},
}

// jetstream reads Bluesky's Jetstream. A delete names only its record, so the
// address of the record is the edge's id. An address starts with its account, so a sync,
// which cancels all of an account's records ahead of their replacements, is a removal by prefix.
//
// The first wire format has a commit's fields under "commit". The second has them
// beside the account's, in the payload of a frame, which a client may unwrap.
type jetstream struct {
	rules                       *field.Rules
	slots                       slots
	operation, collection, rkey int
	status, frame, variant, why int
	sync                        int
	ownTime                     bool   // --time names a field, which a sync may lack.
	ofRecord                    []bool // For each condition, whether it is about the record.
	noDeletes                   bool   // A condition on the operation leaves deletes out, and so those of whole accounts.
	doubts                      doubts
	names                       []string // The collections that are taken,
	targets                     []int    // and the slot of each one's target.
}

func inCommit(path string) []string { return append([]string{"commit." + path}, enveloped(path)...) }

func newJetstream(p *picker, rules *field.Rules, in config.Input, note func(string)) *jetstream {
	j := &jetstream{
		rules:      rules,
		slots:      addSlots(p, field.Text{field.Time: in.Time}, onlySpelling),
		operation:  p.Add(inCommit("operation")...),
		collection: p.Add(inCommit("collection")...),
		rkey:       p.Add(inCommit("rkey")...),
		status:     p.Add(enveloped("account.status")...),
		frame:      p.Add("$type"),
		variant:    p.Add("payload.$type"),
		why:        p.Add("error"),
		sync:       p.Add(enveloped("sync")...),
		ownTime:    field.IsSet(in.Time),
		doubts:     doubts{note: note},
	}
	j.slots.of[field.Src] = p.Add(enveloped("did")...)
	if in.Time == "" {
		j.slots.of[field.Time] = p.Add("time_us", "time", "payload.time")
	}
	for _, name := range in.Collections {
		j.names = append(j.names, collections[name].name)
		j.targets = append(j.targets, p.Add(inCommit(collections[name].target)...))
	}
	for _, c := range rules.Conditions {
		path := strings.TrimPrefix(plainPath(c.Path), "commit.")
		j.ofRecord = append(j.ofRecord, strings.HasPrefix(path, "record."))
		j.noDeletes = j.noDeletes || path == "operation" && !c.Allows("delete")
	}
	return j
}

func (j *jetstream) removes(values []pick.Value) bool {
	return !j.noDeletes && (values[j.operation].Text == "delete" || values[j.status].Text == "deleted" || values[j.sync].Kind == pick.Object)
}

func (j *jetstream) aboutRow(i int, _ []pick.Value) bool { return j.ofRecord[i] }

func (j *jetstream) updates(values []pick.Value) bool { return values[j.operation].Text == "update" }

func (j *jetstream) leave(dst []incremental.Event, values []pick.Value, _ *Record) ([]incremental.Event, error) {
	return j.read(dst, values, "delete")
}

func (j *jetstream) events(dst []incremental.Event, values []pick.Value, _ *Record) ([]incremental.Event, error) {
	return j.read(dst, values, values[j.operation].Text)
}

func (j *jetstream) read(dst []incremental.Event, values []pick.Value, operation string) ([]incremental.Event, error) {
	var t field.Text
	if err := j.slots.read(&t, values); err != nil {
		return dst, err
	}
	switch {
	case values[j.frame].Text == "error":
		return dst, fmt.Errorf("the Jetstream server ended the stream with the error %s", field.Quote(values[j.why].Text))
	case t[field.Src] == "" && (values[j.variant].Text == info || values[j.frame].Text == info):
		return dst, nil // Advice about the connection.
	case t[field.Src] == "":
		return dst, errors.New("no field \"did\": this is not a Jetstream message, so check --format")
	case values[j.status].Text == "deleted":
		// An account that is inactive for any other reason may come back, with its records.
		return j.rules.AppendOp(dst, incremental.RemoveNode, &t)
	case values[j.sync].Kind == pick.Object && j.ownTime && t[field.Time] == "":
		// Its replacements would be sorted ahead of it by their old times, and taken back too.
		j.doubts.once(untimedSync)
		return dst, nil
	case values[j.sync].Kind == pick.Object:
		t[field.ID] = t[field.Src] + "/"
		return j.rules.AppendOp(dst, incremental.RemovePrefix, &t)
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

	// A target is an account, or at://account/collection/key.
	target, _, _ := strings.Cut(strings.TrimPrefix(values[j.targets[i]].Text, "at://"), "/")
	noReply := target == "" && collection == posts
	switch {
	case operation == "delete", operation == "update" && noReply:
		t[field.Src] = ""
		return j.rules.AppendOp(dst, incremental.Remove, &t)
	case operation == "create" && noReply:
		return dst, nil
	case operation == "create", operation == "update":
		t[field.Dst] = target
		return j.rules.AppendOp(dst, incremental.Add, &t)
	default:
		return dst, fmt.Errorf("commit.operation %s is not create, update or delete", field.Quote(operation))
	}
}
