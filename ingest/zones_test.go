package ingest_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/shoal/shoal/ingest"
)

const (
	inTokyo = " --time-zone Asia/Tokyo"
	// These are 10:00 in UTC, and 10:00 and midnight in Tokyo, on day 20458.
	tenUTC, tenLocal, midnightLocal = "2026-01-05T10:00:00Z", "2026-01-05T01:00:00Z", "2026-01-04T15:00:00Z"
	tenSeconds                      = 1767607200
)

func avroLong(n int64) string { return string(binary.AppendVarint(nil, n)) }

func logical(base, name string) string {
	return fmt.Sprintf(`{"type":%q,"logicalType":%q}`, base, name)
}

// avroRow returns a decoder, and a row from a=1 to b=2 whose column t has a type and a value.
func avroRow(t *testing.T, flags, typ, value string) (*ingest.Decoder, ingest.Message) {
	registry := serveSchemas(t, answers{"/schemas/ids/1": {
		"schema": `{"type":"record","name":"R","fields":[{"name":"a","type":"int"},{"name":"b","type":"int"},{"name":"t","type":` + typ + `}]}`,
	}})
	return decoderFor(t, flags+" --schema-registry "+registry.url), ingest.Message{Value: framed(1, "\x02\x04"+value)}
}

func TestAvroTypesMeanWhatTheyDoInOtherFormats(t *testing.T) {
	const (
		mapped, timed = "--src a --dst b", "--src a --dst b --time t"
		uuid          = `{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}`
		raw, text     = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e\xff", "00010203-0405-0607-0809-0a0b0c0d0eff"
		connect       = `{"type":"long","logicalType":"timestamp-millis","connect.name":"org.apache.kafka.connect.data.Timestamp"}`
	)
	date, local, instant := logical("int", "date"), logical("long", "local-timestamp-millis"), logical("long", "timestamp-millis")
	day, millis := avroLong(20458), avroLong(tenSeconds*1e3)
	either := `[{"type":"record","name":"A","fields":[{"name":"at","type":` + local + `}]},{"type":"record","name":"B","fields":[{"name":"at","type":` + instant + `}]}]`
	for _, c := range []struct{ name, flags, typ, value, want string }{
		{"date", timed, date, day, "+1>2@" + midnightLocal},
		{"local milliseconds", timed, `["null",` + local + `]`, "\x02" + millis, "+1>2@" + tenLocal},
		{"local microseconds", timed, logical("long", "local-timestamp-micros"), avroLong(tenSeconds * 1e6), "+1>2@" + tenLocal},
		{"local nanoseconds", timed, logical("long", "local-timestamp-nanos"), avroLong(tenSeconds * 1e9), "+1>2@" + tenLocal},
		{"an instant", timed, instant, millis, "+1>2@" + tenUTC},
		{"nanoseconds", timed, logical("long", "timestamp-nanos"), avroLong(1500), "+1>2@00.0000015Z"},
		{"a time of day", timed, logical("int", "time-millis"), avroLong(1500), "!has no date"},
		{"on the wrong type", timed, logical("long", "date"), avroLong(tenSeconds), "+1>2@" + tenUTC},
		{"Connect's timestamp", timed, connect, millis, "+1>2@" + tenUTC},
		{"Connect's timestamp from Debezium", debeziumFlags + " --time t", connect, millis, "+1>2@" + tenLocal},
		{"in an array", timed + "[0]", `{"type":"array","items":` + date + `}`, "\x02" + day + "\x00", "+1>2@" + midnightLocal},
		{"in a map", timed + ".k", `{"type":"map","values":` + date + `}`, "\x02\x02k" + day + "\x00", "+1>2@" + midnightLocal},
		{"in a wide union", timed, `["null","string",` + date + `]`, "\x04" + day, "+1>2@" + midnightLocal},
		{"each branch by its own type", timed + "[0].at", `{"type":"array","items":` + either + `}`, "\x04\x00" + millis + "\x02" + millis + "\x00", "+1>2@" + tenLocal},
		{"the other branch", timed + ".at", either, "\x02" + millis, "+1>2@" + tenUTC},
		{"a date as an id stays as stored", mapped + " --id t --keep t=2026-01-05T00:00:00Z", date, day, "+1>2#2026-01-05T00:00:00Z"},
		{"uuid", "--src t --dst b --id t --keep t=" + text, uuid, raw, "+" + text + ">2#" + text},
		{"uuid of another size", "--src t --dst b", strings.Replace(uuid, "16", "3", 1), raw[:3], "+AAEC>2"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d, m := avroRow(t, c.flags+inTokyo, c.typ, c.value)
			checkDecoded(t, d, m, c.want)
		})
	}
}

func debeziumType(name string) string { return `"name":"io.debezium.time.` + name + `"` }

func TestDebeziumTimesWithNoZoneAreLocal(t *testing.T) {
	for _, c := range []struct{ path, typ, value, want string }{
		{"t", debeziumType("Timestamp"), "1767607200000", tenLocal},
		{"t", debeziumType("MicroTimestamp"), "1767607200000000", tenLocal},
		{"t", debeziumType("NanoTimestamp"), "1767607200000000000", tenLocal},
		{"t", debeziumType("IsoTimestamp"), `"2026-01-05T10:00:00Z"`, tenLocal},
		{"t", debeziumType("IsoDate"), `"2026-01-05Z"`, midnightLocal},
		{"t", debeziumType("ZonedTimestamp"), `"2026-01-05T10:00:00Z"`, tenUTC},
		{"t", `"name":"org.apache.kafka.connect.data.Timestamp"`, "1767607200000", tenLocal},
		{"t[0]", `"items":{` + debeziumType("Date") + `}`, "[20458]", midnightLocal},
	} {
		t.Run(c.typ, func(t *testing.T) {
			m := ingest.Message{Value: []byte(withSchema(c.typ, c.value, "t"))}
			checkDecoded(t, decoderFor(t, debeziumFlags+inTokyo+" --time "+c.path), m, "+1>2@"+c.want)
		})
	}
}

func TestProtobufTimesWithNoZoneAreLocal(t *testing.T) {
	registry := serveSchemas(t, answers{"/schemas/ids/1": protobuf(`import "google/type/date.proto"; import "google/type/datetime.proto";
		message Edge { int32 src = 1; int32 dst = 2; google.type.Date day = 3; google.type.DateTime at = 4; }`)})
	day := wire(1, 2026, 2, 1, 3, 5)
	ten := day + wire(4, 10)
	for _, c := range []struct{ path, field, want string }{
		{"day", wire(3, day), "+1>2@" + midnightLocal},
		{"at", wire(4, ten), "+1>2@" + tenLocal},
		{"at", wire(4, ten+wire(8, "")), "+1>2@" + tenUTC},
		{"at", wire(4, ten+wire(8, wire(1, -5400))), "+1>2@2026-01-05T11:30:00Z"},
		{"at", wire(4, ten+wire(9, wire(1, "Europe/Paris"))), "!Europe"},
	} {
		d := decoderFor(t, "--schema-registry "+registry.url+inTokyo+" --time "+c.path)
		checkDecoded(t, d, ingest.Message{Value: framed(1, "\x00"+wire(1, 1, 2, 2)+c.field)}, c.want)
	}
}
