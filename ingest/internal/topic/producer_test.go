package topic_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

func TestProducerCreatesOnlyAMissingTopic(t *testing.T) {
	t.Parallel()
	r := newRig(t, 0)
	refused(t, r.producer().Send(r.context(), []incremental.Event{event(0)}), "does not exist")
	for _, asked := range []int{4, 2} {
		r.Kafka.Partitions = asked
		if got, err := r.producer().CreateTopic(r.context()); got != 4 || err != nil {
			t.Errorf("asked for %d partitions: got %d, %v", asked, got, err)
		}
	}
}

// Each of these means something else if it changes places with its neighbour,
// and they have different keys.
func TestEventsOfOneInstantKeepTheirOrderAcrossPartitions(t *testing.T) {
	t.Parallel()
	for name, at := range map[string]time.Time{"timed": event(0).Time, "untimed": {}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, 8)
			var sent []incremental.Event
			for n := range 50 {
				node := strconv.Itoa(n)
				sent = append(sent,
					incremental.Event{Op: incremental.RemoveNode, Src: node, Time: at},
					incremental.Event{Src: node, Dst: "x", ID: "moved", Time: at},
					incremental.Event{Op: incremental.Remove, ID: "moved", Time: at},
					incremental.Event{Src: node, Dst: "y", ID: "moved", Time: at})
			}
			check(t, r.producer().Send(r.context(), sent[:100]))
			check(t, r.producer().Send(r.context(), sent[100:]))
			if got := r.read(len(sent)); !slices.EqualFunc(got, sent, func(a, b incremental.Event) bool {
				return a.Op == b.Op && a.Src == b.Src && a.Dst == b.Dst
			}) {
				t.Errorf("read %v", got)
			}
		})
	}
}

func TestAnEdgeHasOnePartitionByMurmur2(t *testing.T) {
	t.Parallel()
	const partitions = 7
	r := newRig(t, partitions)
	var events []incremental.Event
	for n := range 40 {
		node := strconv.Itoa(n)
		events = append(events, incremental.Event{Src: node, Dst: "x", ID: node}, incremental.Event{Op: incremental.Remove, Src: "x", Dst: node})
	}
	check(t, r.producer().Send(r.context(), events))
	java, keys := kgo.StickyKeyPartitioner(nil).ForTopic(""), map[string]int{}
	check(t, ingest.Sample(r.context(), r.Kafka, math.MaxInt, func(partition int, _ int64, m ingest.Message) error {
		keys[string(m.Key)]++
		if want := java.Partition(&kgo.Record{Key: m.Key}, partitions); partition != want || !m.Marked {
			return fmt.Errorf("%+v is in partition %d, want %d", m, partition, want)
		}
		return nil
	}))
	if len(keys) != 40 || keys["2:17:x"] != 2 {
		t.Errorf("keys %v", keys)
	}
}

func TestRetryAfterALostAcknowledgementWritesNothingTwice(t *testing.T) {
	t.Parallel()
	r := fakeRig(t, 1)
	var acks atomic.Int32
	// With this error the broker appends the batch and then says that it failed.
	lost := r.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Produce}, Err: kerr.RequestTimedOut, Count: 2, When: func(request kmsg.Request) bool {
		acks.Store(int32(request.(*kmsg.ProduceRequest).Acks))
		return true
	}})
	producer := r.producer()
	r.send(producer, 0, 1)
	r.send(producer, 2)
	r.expect(0, 1, 2)
	if end := r.cluster.PartitionInfo(r.Kafka.Topic, 0).HighWatermark; end != 3 || lost.Hits() != 2 || acks.Load() != -1 {
		t.Errorf("%d records after %d lost acknowledgements, with acks=%d", end, lost.Hits(), acks.Load())
	}
}

func TestProducerRecoversFromRefusals(t *testing.T) {
	t.Parallel()
	for key, refusal := range map[kmsg.Key]*kerr.Error{kmsg.Produce: kerr.UnknownProducerID, kmsg.InitProducerID: kerr.ClusterAuthorizationFailed} {
		r := fakeRig(t, 1)
		r.cluster.Fault(kfake.Fault{Keys: []kmsg.Key{key}, Err: refusal, TopLevel: key == kmsg.InitProducerID})
		producer := r.producer()
		r.send(producer, 0)
		r.send(producer, 1)
		r.expect(0, 1)
	}
}

func TestProducerFitsItsBatchesToTheTopic(t *testing.T) {
	t.Parallel()
	r := newRig(t, 0)
	r.create(1, "max.message.bytes=20000")
	r.send(r.producer(), upTo(0, 2000)...)
	r.expect(upTo(0, 2000)...)
}

func TestConcurrentSends(t *testing.T) {
	t.Parallel()
	r := newRig(t, 3)
	r.Kafka.Lateness = time.Hour
	producer := r.producer()
	var senders sync.WaitGroup
	for n := range 20 {
		senders.Go(func() {
			if err := producer.Send(t.Context(), []incremental.Event{event(n)}); err != nil {
				t.Error(err)
			}
		})
	}
	senders.Wait()
	r.expect(upTo(0, 20)...)
}
