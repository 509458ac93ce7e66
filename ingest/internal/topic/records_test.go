package topic_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/shoal/shoal/ingest"
)

var codecs = map[string]kgo.CompressionCodec{
	"gzip": kgo.GzipCompression(), "snappy": kgo.SnappyCompression(), "lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
}

func TestCodecs(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	n := 0
	for _, codec := range codecs {
		r.produce(r.newClient(kgo.ProducerBatchCompression(codec)), records(0, upTo(n, n+200)...)...)
		n += 200
	}
	r.expect(upTo(0, n)...)
}

func TestAbortedTransactionsAndMarkersAreNotEvents(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	first, second := r.newClient(kgo.TransactionalID(r.Kafka.Topic+"1")), r.newClient(kgo.TransactionalID(r.Kafka.Topic+"2"))
	begin := func(client *kgo.Client, ns ...int) {
		check(t, client.BeginTransaction())
		r.produce(client, records(0, ns...)...)
	}
	begin(first, 100, 101)
	begin(second, 0, 1)
	r.write(0, 2)
	r.produce(first, record(0, 102))
	check(t, second.EndTransaction(r.context(), kgo.TryCommit))
	check(t, first.EndTransaction(r.context(), kgo.TryAbort))
	begin(first, 3)
	check(t, first.EndTransaction(r.context(), kgo.TryCommit))
	begin(first, 103)
	check(t, first.EndTransaction(r.context(), kgo.TryAbort))

	for n := range 4 { // Each restart begins inside an aborted transaction, or next to one.
		check(t, r.open())
		r.expect(n)
	}
	r.awaitEnd()
	if got := r.source.Counts(); got != (ingest.Counts{Events: 1}) {
		t.Errorf("counts %+v", got)
	}
}

func TestOpenTransactionIsNotIdleness(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	client := r.newClient(kgo.TransactionalID(r.Kafka.Topic))
	check(t, client.BeginTransaction())
	r.produce(client, record(0, 0))
	r.write(1, 1, 2)
	check(t, r.open())
	r.expectNothingFor(500 * time.Millisecond)
	check(t, client.EndTransaction(r.context(), kgo.TryCommit))
	r.expect(0, 1, 2)
}

func TestCompactedTopic(t *testing.T) {
	t.Parallel()
	r, compact := newRig(t, 0), func() {}
	if os.Getenv("SHOAL_TEST_KAFKA") == "" {
		r = fakeRig(t, 0)
		compact = r.cluster.Compact
	}
	r.create(1, "cleanup.policy=compact", "segment.ms=50", "min.cleanable.dirty.ratio=0.001")
	// Compaction takes the tail of the first batch and all of the next two.
	n := 0
	for _, keys := range []string{"abc", "bc", "bc", "cdb"} {
		batch := records(0, upTo(n, n+len(keys))...)
		for i := range batch {
			batch[i].Key = []byte{keys[i]}
		}
		r.produce(r.client, batch...)
		n += len(keys)
	}
	eventually(t, "compaction", func() bool {
		r.produce(r.client, &kgo.Record{Key: []byte("tombstone")}) // to roll the segment
		compact()
		left := 0
		check(t, ingest.Sample(r.context(), r.Kafka, math.MaxInt, func(_ int, _ int64, m ingest.Message) error {
			if m.Value != nil {
				left++
			}
			return nil
		}))
		return left == 4
	})
	r.expect(0)
	check(t, r.open())
	r.expect(7, 8, 9)
	r.awaitEnd()
	if got := r.source.Counts(); got.Rejected != 0 {
		t.Errorf("counts %+v", got)
	}
}

func TestRejectsAreKeptOnceAndStopNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	stamp := time.Now().Add(-time.Minute).Truncate(time.Millisecond)
	bad := &kgo.Record{Partition: 1, Key: []byte("k"), Value: []byte(`{"src":1,"dst":2,"weight":"heavy"}`), Timestamp: stamp}
	r.produce(r.client, record(1, 0), record(1, 1), bad, record(1, 2))
	r.produce(r.client, &kgo.Record{Partition: 1, Value: []byte(`{"src":1,"dst":2,"time":"2999-01-01T00:00:00Z"}`)})
	// Each run reads again the bad records that come after its position.
	for n, want := range []int64{2, 2, 1} {
		check(t, r.open())
		r.expect(n)
		if got := r.source.Counts().Rejected; got != want {
			t.Errorf("run %d counted %d rejects, want %d", n, got, want)
		}
	}
	got := r.rejects()
	if len(got) != 2 {
		t.Fatalf("rejects %+v", got)
	}
	if g := got[0]; g.Partition != 1 || g.Offset != 2 || !strings.Contains(g.Reason, "weight") ||
		!bytes.Equal(g.Key, bad.Key) || !bytes.Equal(g.Value, bad.Value) || !g.Time.Equal(stamp) {
		t.Errorf("first reject %+v", g)
	}
	if g := got[1]; g.Offset != 4 {
		t.Errorf("second reject %+v", g)
	}
}

func TestFloodOfRejectsIsAShortLog(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	var flood []*kgo.Record
	for range 5000 {
		flood = append(flood, &kgo.Record{Value: []byte("junk")})
	}
	r.produce(r.client, append(flood, record(0, 0))...)
	r.expect(0)
	if lines, kept := r.log.count("\n"), len(r.rejects()); lines > 8 || kept != len(flood) {
		t.Errorf("%d lines were logged and %d records kept", lines, kept)
	}
}

func TestRejectsLargerThanTheirTopicTakes(t *testing.T) {
	t.Parallel()
	r := newRig(t, 0)
	r.create(1, "max.message.bytes=4000000")
	plain, random := bytes.Repeat([]byte("junk"), 500_000), make([]byte, 2_000_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(random)
	random[0] = 'x'
	r.produce(r.newClient(kgo.ProducerBatchMaxBytes(4_000_000)), &kgo.Record{Value: plain}, &kgo.Record{Value: random}, record(0, 0))
	r.expect(0)
	got := r.rejects()
	if len(got) != 2 || !bytes.Equal(got[0].Value, plain) || got[1].Value != nil || got[1].Offset != 1 {
		t.Errorf("got %d rejects; want the first whole, and the second's offset", len(got))
	}
}

func TestForbiddenTopicOfRejectsStopsNothing(t *testing.T) {
	t.Parallel()
	r := fakeRig(t, 1)
	r.cluster.Fault(kfake.Fault{Topic: r.Kafka.Topic + ".rejected", Err: kerr.TopicAuthorizationFailed, Count: -1})
	r.produce(r.client, &kgo.Record{Value: []byte("junk")}, record(0, 0))
	r.expect(0)
	r.awaitLog("cannot keep rejected records")
	r.awaitLog("partition=0 offset=0")
}

func TestCompressionBombIsRejected(t *testing.T) {
	t.Parallel()
	if testing.Short() {
		t.Skip("packs 65 MiB")
	}
	r := fakeRig(t, 1)
	client := r.newClient(kgo.ProducerBatchCompression(codecs["zstd"]), kgo.ProducerBatchMaxBytes(80<<20))
	r.produce(client, &kgo.Record{Value: make([]byte, 65<<20)})
	r.write(0, 1)
	r.expect(1)
	if got := r.rejects(); !slices.ContainsFunc(got, func(r ingest.Rejected) bool { return strings.Contains(r.Reason, "64 MiB") }) {
		t.Errorf("rejects %+v", got)
	}
}
