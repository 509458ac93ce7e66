package ingest_test

import (
	"testing"

	"github.com/shoal/shoal/ingest"
)

func TestADeleteOfAnotherTableTakesNoEdge(t *testing.T) {
	const keep, other = "--keep after.s=on", "!another table's"
	checkRows(t, []rowCase{
		{"rejected", "", "", `{"op":"d","before":{"id":7,"name":"x"}}`, other},
		{"skipped", keep, "", `{"op":"d","before":{"id":7,"name":null}}`, ""},
		{"with no id", keep, "", `{"op":"d","before":{"user_id":7,"name":"x"}}`, ""},
		{"with one of the ends", keep, `{"id":7}`, `{"op":"d","before":{"id":7,"a":1}}`, ""},
		{"in an envelope", keep, "", `{"schema":{},"payload":{"op":"d","before":{"id":7,"name":"x"}}}`, ""},
		{"flat", "--keep s=on", "", `{"id":7,"name":"x","__deleted":"true"}`, ""},

		{"only the id", keep, "", `{"op":"d","before":{"id":7},"source":{"table":"t"}}`, "->#7@"},
		{"only the id, flat", "--keep s=on", "", `{"id":7,"__deleted":"true","__table":"t"}`, "->#7@"},
		{"only an id of two columns", "--id p,q", "", `{"op":"d","before":{"p":1,"q":2}}`, "->#1/2@"},
		{"only the record's key", keep, `{"payload":{"n":1,"id":7}}`, `{"op":"d","before":{"n":1,"id":7}}`, "->#7@"},
		{"null ends", keep, "", `{"op":"d","before":{"id":7,"a":null,"b":null,"s":null}}`, "->#7@"},
		{"a chosen table", "--keep source.table=t", "", `{"op":"d","before":{"n":1,"id":7},"source":{"table":"t"}}`, "->#7@"},
	})
}

func TestEarlierRowsTellTheTablesApart(t *testing.T) {
	const seven, other = `{"id":7}`, "!another table"
	change := func(op, side, row, table string) ingest.Message {
		return sent(9, seven, `{"op":"`+op+`","`+side+`":`+row+`,"source":{"table":"`+table+`"}}`)
	}
	follow, user := change("c", "after", `{"id":7,"a":1,"b":2}`, "follows"), change("c", "after", `{"id":7,"name":"x"}`, "users")
	deleted := func(row, table string) ingest.Message { return change("d", "before", row, table) }
	tombstone := sent(9, seven, "")
	type messages = []ingest.Message
	for _, c := range []struct {
		name    string
		earlier messages
		last    ingest.Message
		want    string
	}{
		{"a table with no ends", messages{user}, deleted(seven, "users"), other},
		{"a table that has had no rows", messages{follow}, deleted(seven, "users"), other},
		{"the table of edges", messages{follow, user}, deleted(seven, "follows"), "->#7@09Z"},
		{"its longer key", messages{follow}, deleted(`{"n":1,"id":7}`, "follows"), "->#7@09Z"},
		{"after one of its rows was bad", messages{follow, change("u", "after", seven, "follows")}, tombstone, "->#7@09Z"},
		{"a tombstone after its delete", messages{follow, deleted(seven, "users")}, tombstone, ""},
		{"a tombstone apart from its delete", messages{deleted(`{"id":7,"name":"x"}`, "users"), follow}, tombstone, other},
		{"a tombstone of a flat row", messages{sent(9, seven, `{"id":7,"name":"x"}`)}, tombstone, other},
		{"a tombstone with another key", messages{user}, sent(9, `{"id":8}`, ""), "->#8@09Z"},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := decoderFor(t, debeziumFlags)
			for _, m := range c.earlier {
				_, _ = d.Decode(t.Context(), nil, m) // The rows of other tables are rejected.
			}
			checkDecoded(t, d, c.last, c.want)
		})
	}
}
