package schema

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// AvroPrefix goes in front of one of Avro's logical types to make it a Name.
const AvroPrefix = "avro."

const connectTimestamp = "org.apache.kafka.connect.data.Timestamp"

// A timeType is a type of date or time.
type timeType struct {
	// at returns the time in UTC that an integer stands for. It is nil for a type of text.
	at func(n int64) time.Time
	// local is set if the type has no zone, though its values are written as if in UTC.
	local bool
	// coarse is set for a count of days or years, which has 32 bits. More would overflow a time.
	coarse bool
	// undated is set for a time of day or a duration.
	undated bool
}

func days(n int64) time.Time  { return time.Unix(0, 0).UTC().AddDate(0, 0, int(n)) }
func year(n int64) time.Time  { return time.Date(int(n), time.January, 1, 0, 0, 0, 0, time.UTC) }
func nanos(n int64) time.Time { return time.Unix(0, n) }

var timeTypes = map[string]timeType{
	"io.debezium.time.Year":           {at: year, local: true, coarse: true},
	"io.debezium.time.Date":           {at: days, local: true, coarse: true},
	"io.debezium.time.Timestamp":      {at: time.UnixMilli, local: true},
	"io.debezium.time.MicroTimestamp": {at: time.UnixMicro, local: true},
	"io.debezium.time.NanoTimestamp":  {at: nanos, local: true},
	"io.debezium.time.IsoDate":        {local: true},
	"io.debezium.time.IsoTimestamp":   {local: true},
	"io.debezium.time.Time":           {undated: true},
	"io.debezium.time.MicroTime":      {undated: true},
	"io.debezium.time.NanoTime":       {undated: true},
	"io.debezium.time.MicroDuration":  {undated: true},
	"io.debezium.time.NanoDuration":   {undated: true},

	"org.apache.kafka.connect.data.Date": {at: days, local: true, coarse: true},
	"org.apache.kafka.connect.data.Time": {undated: true},
	connectTimestamp:                     {at: time.UnixMilli},

	AvroPrefix + "date":                   {at: days, local: true, coarse: true},
	AvroPrefix + "local-timestamp-millis": {at: time.UnixMilli, local: true},
	AvroPrefix + "local-timestamp-micros": {at: time.UnixMicro, local: true},
	AvroPrefix + "local-timestamp-nanos":  {at: nanos, local: true},
	AvroPrefix + "timestamp-millis":       {at: time.UnixMilli},
	AvroPrefix + "timestamp-micros":       {at: time.UnixMicro},
	AvroPrefix + "timestamp-nanos":        {at: nanos},
	AvroPrefix + "time-millis":            {undated: true},
	AvroPrefix + "time-micros":            {undated: true},
}

// Time writes out a value of this type as a date or a time, with no zone if the type has
// none, so that --time-zone applies. A value of any other type stays as it is.
//
// Kafka Connect's Timestamp is an instant, except from Debezium, which uses it only for
// columns that have no zone.
func (t *Type) Time(text string, isInteger, fromDebezium bool) (string, error) {
	kind, known := timeTypes[t.Name]
	switch word := Infinity(text); {
	case !known:
		return text, nil
	case kind.undated && isInteger:
		return "", fmt.Errorf("time %.30s is of type %s, which has no date: give --time another column", text, t.Name)
	case word != "":
		return word, nil
	case kind.at != nil && isInteger:
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || kind.coarse && int64(int32(n)) != n {
			return "", fmt.Errorf("time %.30s is out of range for %s", text, t.Name)
		}
		text = kind.at(n).UTC().Format(time.RFC3339Nano)
	}
	if kind.local || fromDebezium && t.Name == connectTimestamp {
		text = strings.TrimSuffix(text, "Z")
	}
	return text, nil
}

// These are Postgres's words for the times after and before all others.
const (
	Future = "infinity"
	Past   = "-infinity"
)

// infinities holds what Debezium sends for them. The dates have overflowed, so their signs
// mean nothing. In a snapshot they also depend on the zone of the connector's machine.
var infinities = map[string]string{
	Future: Future, Past: Past,
	// Timestamps in milliseconds, microseconds and nanoseconds, and as text.
	"9223372036825200": Future, "-9223372036832400": Past,
	"9223372036825200000": Future, "-9223372036832400000": Past,
	"9223372036854775807": Future, "-9223372036854775808": Past,
	"+294247-01-10T04:00:25.2Z": Future, "-290308-12-21T19:59:27.6Z": Past,
	// Dates in a snapshot, as days and as text.
	"-622191234": Future, "-625821272": Past,
	"-622191233": Future, "-625821271": Past,
	"+292278994-08-16Z": Future, "+292269055-12-02Z": Past,
	"+292278994-08-17Z": Future, "+292269055-12-03Z": Past,
	// Dates from the database's log. Versions of Debezium differ in the first.
	"-2147472692": Future, "2146033979": Future, "-2147472691": Past,
	"-5877611-06-21Z": Future, "+5877611-06-21Z": Future, "-5877611-06-22Z": Past,
}

// Infinity returns Future or Past if a value from Debezium stands for one, and otherwise nothing.
func Infinity(text string) string { return infinities[text] }
