package topic_test

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/shoal/shoal/ingest"
)

// copyWaiting replaces the copies by those that the rig's position needs before an offset.
func (r *rig) copyWaiting(before int64) error {
	r.tb.Helper()
	name := r.Kafka.Topic + ".shoal-waiting"
	if r.cluster.TopicInfo(name) == nil {
		check(r.tb, r.cluster.CreateTopic(name, 1, nil))
	}
	earlier := r.cluster.PartitionInfo(name, 0).HighWatermark
	progress, err := ingest.ProgressAt(r.Position)
	check(r.tb, err)
	if err := ingest.CopyWaiting(r.context(), r.Kafka, []int64{before}, []ingest.Progress{progress}); err != nil {
		return err
	}
	return r.cluster.DeleteRecords(name, 0, earlier)
}

func TestCopiesStandInForTransactions(t *testing.T) {
	t.Parallel()
	r := fakeRig(t, 1)
	r.write(0, 0, 1)
	r.expect(0)
	r.close()
	client := r.newClient(kgo.TransactionalID("t"))
	check(t, client.BeginTransaction())
	r.produce(client, records(0, 100, 101)...)
	r.write(0, 2)
	refused(t, r.copyWaiting(5), "transaction")
	check(t, client.EndTransaction(r.context(), kgo.TryAbort))
	r.write(0, 3, 4)

	// The second set takes some of its records from the first.
	for _, before := range []int64{6, 7} {
		check(t, r.copyWaiting(before))
		r.expire(before)
	}
	for n := 1; n <= 4; n++ {
		check(t, r.open())
		r.expect(n)
	}
}

func TestCopiesHideNoLoss(t *testing.T) {
	t.Parallel()
	r := fakeRig(t, 1)
	r.write(0, upTo(0, 6)...)
	r.expect(0)
	r.close()
	r.expire(2)
	check(t, r.copyWaiting(4))
	r.expire(4)
	refused(t, r.open(), "offsets 1 to", "--accept-loss")
	r.Kafka.AcceptLoss = true
	r.expect(2, 3, 4, 5)
}
