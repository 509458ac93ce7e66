package ingest_test

import (
	"strconv"
	"testing"

	"github.com/shoal/shoal/ingest"
)

// checkEndless wants one add from 1 to 2 that has no end.
func checkEndless(t *testing.T, d *ingest.Decoder, m ingest.Message) {
	t.Helper()
	events, err := d.Decode(t.Context(), nil, m)
	if err != nil || brief(events) != "+1>2" || !events[0].End.IsZero() {
		t.Errorf("%q: got %+v and error %v, want an add with no time and no end", m.Value, events, err)
	}
}

func TestPostgresInfinities(t *testing.T) {
	for _, c := range []struct{ typ, future, past string }{
		{"Timestamp", "9223372036825200", "-9223372036832400"},
		{"MicroTimestamp", "9223372036825200000", "-9223372036832400000"},
		{"NanoTimestamp", "9223372036854775807", "-9223372036854775808"},
		{"ZonedTimestamp", `"infinity"`, `"-infinity"`},
		{"IsoTimestamp", `"+294247-01-10T04:00:25.2Z"`, `"-290308-12-21T19:59:27.6Z"`},
		{"Date", "-622191234", "-625821272"},
		{"Date", "-2147472692", "-2147472691"},
		{"IsoDate", `"-5877611-06-21Z"`, `"+292269055-12-02Z"`},
	} {
		t.Run(c.typ, func(t *testing.T) {
			for _, typ := range []string{debeziumType(c.typ), `"doc":"no type"`} {
				row := func(value string) ingest.Message { return ingest.Message{Value: []byte(withSchema(typ, value, "t"))} }
				for _, more := range []string{"", " --time-format days"} {
					end, start := decoderFor(t, debeziumFlags+" --end t"+more), decoderFor(t, debeziumFlags+" --time t"+more)
					checkEndless(t, end, row(c.future))
					checkEndless(t, start, row(c.past))
					checkDecoded(t, end, row(c.past), "")
					checkDecoded(t, start, row(c.future), "")
				}
			}
			update := `{"op":"u","after":{"id":7,"a":1,"b":2,"t":` + c.past + `},"ts_ms":5}`
			checkDecoded(t, decoderFor(t, debeziumFlags+" --end t"), ingest.Message{Value: []byte(update)}, "->#7@05Z")
		})
	}
	seconds := ingest.Message{Value: []byte(`{"op":"c","after":{"a":1,"b":2,"t":2146033979}}`)}
	checkDecoded(t, decoderFor(t, debeziumFlags+" --time t --time-format s --max-skew 50000d"), seconds, "+1>2@2038-01-02T08:32:59Z")
}

func TestTheLargestValueOfATypeIsNoEnd(t *testing.T) {
	for _, c := range []struct {
		base, name string
		value      int64
	}{
		{"int", "date", -622191234}, {"int", "date", 1<<31 - 1}, {"long", "timestamp-millis", 9223372036825200}, {"long", "timestamp-micros", 1<<63 - 2},
	} {
		t.Run(c.name+strconv.FormatInt(c.value, 10), func(t *testing.T) {
			d, m := avroRow(t, "--src a --dst b --end t", logical(c.base, c.name), avroLong(c.value))
			checkEndless(t, d, m)
		})
	}
	checkEndless(t, decoderFor(t, "--end t"), ingest.Message{Value: []byte(`{"src":1,"dst":2,"t":"294276-12-31 23:59:59"}`)})
}
