package ingest_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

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

func TestTheYear9999AsANumberIsNever(t *testing.T) {
	const now, early, never = "2026-01-05T00:00:00Z", "1970-01-01T00:00:00Z", "0001-01-01"
	for _, c := range []struct{ format, start, end, want string }{
		{"auto", now, "253402300799", never},
		{"auto", now, "253402300799.999", never},
		{"auto", now, "253402214400000", never},
		{"auto", now, "253402300799000000", never},
		{"auto", now, "253402300799999999", never},
		{"auto", now, "253402329599000", never}, // The year ends later in California.
		{"auto", now, "253370764800000", never},
		{"auto", now, "2932896", never},
		{"auto", early, "253402300799000", never},
		{"days", now, "2932896", never},
		{"excel", now, "2958465", never},
		{"us", now, "253402300799000", never},

		{"auto", early, "2932896", "1970-02-03"},
		{"auto", early, "253378800000", "1978-01-11"},
		{"ms", early, "253402300799", "1978-01-11"},
	} {
		row := `"a":1,"b":2,"s":"` + c.start + `","t":` + c.end
		for flags, value := range map[string]string{"--src a --dst b": "{" + row + "}", debeziumFlags: `{"op":"c","after":{` + row + "}}"} {
			d := decoderFor(t, flags+" --time s --end t --time-format "+c.format)
			events, err := d.Decode(t.Context(), nil, ingest.Message{Value: []byte(value)})
			if err != nil || len(events) != 1 || events[0].End.Format(time.DateOnly) != c.want {
				t.Errorf("%s as %s: got %+v and error %v, want the end %s", value, c.format, events, err, c.want)
			}
		}
	}
}

func TestAnEndOfNeverShowsThatItsPathIsRight(t *testing.T) {
	for _, c := range []struct {
		flags, text string
		warned      bool
	}{
		{debeziumFlags + " --time-format us", `{"op":"c","after":{"a":1,"b":2,"t":253402300799000000},"ts_ms":5}`, false},
		{debeziumFlags, `{"op":"c","after":{"a":1,"b":2,"t":-622191234},"ts_ms":5}`, false},
		{"", "src,dst,time,t\n1,2,2020-01-04,9999-12-31\n", false},
		{"", `{"src":1,"dst":2,"time":5,"until":"9999-12-31"}`, true},
	} {
		r := readFiles(t, ingest.FileOptions{Input: inputFlags(t, c.flags+" --end t")}, writeInput(t, c.text))
		if len(r.events) != 1 || strings.Contains(r.said, "no add has an end") != c.warned {
			t.Errorf("%s: got %d events and %q, want one and a warning: %t", c.text, len(r.events), r.said, c.warned)
		}
	}
}
