package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/archive"
	"github.com/shoal/shoal/internal/app/backup"
	"github.com/shoal/shoal/sink"
	"github.com/shoal/shoal/snapshot"
)

// RestoreOptions say where a backup is put back.
type RestoreOptions struct {
	Data string
	// Graph, if set, must be that of the backup.
	Graph string
	// NATS is the embedded one in Data if it has no URL.
	NATS config.NATS
	// Group, if it has a name, is given the store through JetStream.
	Group config.Group
	Stdin io.Reader
	Log   *slog.Logger
}

// Restore makes a graph's store from a backup, or from the directory of a store,
// and deletes the stream that the graph had before.
func Restore(ctx context.Context, path string, o RestoreOptions) error {
	r := restoration{RestoreOptions: o}
	defer func() { _ = r.closers.close() }()
	store, err := r.open(path)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var outline snapshot.Outline
	aside, err := snapshot.Restore(storeDir(o.Data, ""), interruptible{ctx, store}, func(found snapshot.Outline) (snapshot.Restoration, error) {
		outline = found
		return r.settle(ctx, found)
	})
	if aside != "" {
		o.Log.Info("the store that was here is kept aside; delete it when it is no longer needed", "directory", aside)
	}
	if err != nil && outline.Graph == "" {
		// Damage shows first as nonsense, and only the checksum at the end names it.
		if _, atEnd := io.Copy(io.Discard, interruptible{ctx, store}); errors.Is(atEnd, backup.ErrDamaged) {
			err = atEnd
		}
		return fmt.Errorf("%s: %w; nothing was restored", path, err)
	} else if err != nil {
		return err
	}
	o.Log.Info("the graph has been restored", "graph", outline.Graph, "step", outline.Last, "edges", outline.Edges, "data", o.Data)
	return nil
}

// interruptible is a reader that fails once ctx has ended.
type interruptible struct {
	ctx context.Context
	r   io.Reader
}

func (i interruptible) Read(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.r.Read(p)
}

// restoration is one call of Restore.
type restoration struct {
	RestoreOptions
	label   backup.Label
	closers closers
}

// open returns the bytes of the store in a backup or in a directory.
func (r *restoration) open(path string) (store io.Reader, err error) {
	in := r.Stdin
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, errors.Unwrap(err)
		}
		r.closers.add(f.Close)
		if info, err := f.Stat(); err == nil && info.IsDir() {
			store, w := io.Pipe()
			r.closers.add(store.Close)
			go func() { w.CloseWithError(snapshot.Backup(path, w)) }()
			return store, nil
		}
		in = f
	}
	r.label, store, err = backup.Open(in)
	return store, err
}

// settle readies the brokers for a store that has proved sound.
func (r *restoration) settle(ctx context.Context, outline snapshot.Outline) (settled snapshot.Restoration, err error) {
	graph := outline.Graph
	if r.Graph != "" && r.Graph != graph {
		return settled, fmt.Errorf("the backup is of the graph %q, not %q, and a graph keeps its name", graph, r.Graph)
	}
	if settled.Rewind, err = r.checkTopic(outline.Position); err != nil {
		return settled, err
	}
	conn, err := reachNATS(r.Data, r.NATS, r.Log, &r.closers)
	if conn == nil {
		if err == nil && !r.label.EmbeddedNATS {
			r.Log.Warn("no stream is deleted, since there is no embedded NATS here; if the service has a server of its own, restore again with --nats")
		}
		return settled, err
	}
	switch _, err := sink.LookupNode(ctx, conn, graph, ""); {
	case err == nil, errors.Is(err, sink.ErrUnknownNode):
		return settled, fmt.Errorf("a service is publishing graph %q on this NATS; stop it first", graph)
	case !errors.Is(err, nats.ErrNoResponders):
		return settled, fmt.Errorf("cannot tell whether a service is publishing graph %q: %w", graph, err)
	}
	if err := deleteStream(ctx, conn, graph); err != nil || r.Group.Name == "" {
		return settled, err
	}
	settled.Archive, err = r.emptyArchive(ctx, conn, graph)
	return settled, err
}

func (r *restoration) emptyArchive(ctx context.Context, conn *nats.Conn, graph string) (snapshot.Archive, error) {
	if err := archive.Delete(ctx, conn, graph); err != nil {
		return nil, err
	}
	claimed, err := archive.Claim(ctx, conn, archive.Options{
		Graph: graph, Owner: archive.Owner{Group: r.Group.Name}, Replicas: r.Group.Replicas, Log: r.Log,
		Entitled: func(context.Context) error { return nil },
	})
	if err != nil {
		return nil, err
	}
	r.closers.add(claimed.Close)
	// Its writes would outlast any outage.
	stop := context.AfterFunc(ctx, func() { _ = claimed.Close() })
	r.closers.addFunc(func() { stop() })
	return claimed, nil
}

// checkTopic says what the embedded topic can add to the backup, and reports whether
// the position is in one that is not here.
func (r *restoration) checkTopic(position []byte) (rewind bool, err error) {
	read, err := ingest.ProgressAt(position)
	if err != nil || read.Topic == "" {
		return false, err
	}
	kafka, err := reachKafka(r.Data, r.Log, &r.closers)
	if err != nil && r.label.EmbeddedKafka {
		return false, err
	}
	log := r.Log.With("topic", read.Topic)
	if kafka != nil {
		if topic, ok := kafka.Topic(read.Topic); ok && topic.ID == read.TopicID && len(topic.First) >= len(read.Resume) {
			var later, lost int64
			for p, resume := range read.Resume {
				later += max(topic.End[p]-max(resume, topic.First[p]), 0)
				lost += max(topic.First[p]-resume, resume-topic.End[p], 0)
			}
			log.Info("the embedded topic stays, and the next run makes steps of the records that came after the backup", "records", later)
			if lost > 0 && topic.Copies {
				log.Warn("the embedded topic has only copies of some records after the backup; the next run says if it needs --accept-loss")
			} else if lost > 0 {
				log.Warn("the embedded topic does not go on where the backup ends, so the next run needs --accept-loss", "missing_records", lost)
			}
			return false, nil
		}
	}
	if r.label.EmbeddedKafka {
		log.Warn("the embedded topic that the backup was reading is not here, so events that came after its last step are not restored; the graph goes on with the topic in --data, from --start")
	}
	return r.label.EmbeddedKafka, nil
}
