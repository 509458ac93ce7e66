package ingest_test

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/ingest"
)

// A rowCase is a record, and what it gives in the form of messageCases.
type rowCase struct{ name, flags, key, value, want string }

func checkRows(t *testing.T, cases []rowCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			m := sent(9, c.key, c.value)
			checkDecoded(t, decoderFor(t, debeziumFlags+" "+c.flags), m, strings.ReplaceAll(c.want, "@", "@09Z"))
		})
	}
}

func TestARowThatFailsKeepLosesItsEdge(t *testing.T) {
	const (
		whole, flat = "--keep after.s=on", "--keep s=on"
		seven, ends = `{"id":7}`, `{"a":1,"b":2}`
	)
	checkRows(t, []rowCase{
		{"updated", whole, seven, `{"op":"u","before":null,"after":{"id":7,"a":1,"b":2,"s":"off"}}`, "->#7@"},
		{"in an envelope", "--keep payload.after.s=on", "", `{"schema":{},"payload":{"op":"u","after":{"id":7,"a":1,"b":2,"s":"off"}}}`, "->#7@"},
		{"to null", whole, "", `{"op":"u","after":{"id":7,"a":1,"b":2,"s":null}}`, "->#7@"},
		{"below a bound", "--weight w --keep after.w>0", "", `{"op":"u","after":{"id":7,"a":1,"b":2,"w":0}}`, "->#7@"},
		{"given a value", "--keep after.gone=", "", `{"op":"u","after":{"id":7,"a":1,"b":2,"gone":5}}`, "->#7@"},
		{"deleted", whole, "", `{"op":"d","before":{"id":7,"a":0,"b":0,"s":"default"},"after":null}`, "->#7@"},
		{"deleted, when a value is asked for", "--keep after.s!=", "", `{"op":"d","before":{"id":7},"after":null}`, "->#7@"},
		{"truncated", whole, "", `{"op":"t"}`, "!truncated"},
		{"flat", flat, "", `{"id":7,"a":1,"b":2,"s":"off"}`, "->#7@"},
		{"flat, deleted", flat, "", `{"id":7,"a":0,"b":0,"s":"","__deleted":"true"}`, "->#7@"},
		{"flat, deleted with a zero", "--keep w>0", "", `{"id":7,"a":0,"b":0,"w":0,"__op":"d"}`, "->#7@"},

		{"by the old ends", whole, "", `{"op":"u","before":{"a":1,"b":2,"s":"on"},"after":{"a":1,"b":3,"s":"off"}}`, "-1>2@"},
		{"by the ends in the key", whole, ends, `{"op":"u","before":null,"after":{"a":1,"b":2,"s":"off"}}`, "-1>2@"},
		{"by nothing", whole, "", `{"op":"u","before":null,"after":{"a":1,"b":2,"s":"off"}}`, "!--id"},
		{"deleted by its ends", whole, "", `{"op":"d","before":{"a":1,"b":2,"s":"on"}}`, "-1>2@"},
		{"deleted with a filler", whole, "", `{"op":"d","before":{"a":1,"b":2,"s":""}}`, "-1>2@"},
		{"deleted with a default", whole, ends, `{"op":"d","before":{"a":1,"b":2,"s":"default"}}`, "-1>2@"},
		{"flat, by the ends in the key", flat, ends, `{"a":1,"b":2,"s":"off"}`, "-1>2@"},
		{"flat, by nothing", flat, "", `{"a":1,"b":2,"s":"off","__op":"u"}`, "!--id"},
	})
}

func TestARowThatWasNeverKeptTakesNoEdge(t *testing.T) {
	const whole, keyed = "--keep after.s=on", `{"a":1,"b":2,"s":"off"}`
	checkRows(t, []rowCase{
		{"created", whole, "", `{"op":"c","after":{"id":7,"a":1,"b":2,"s":"off"}}`, ""},
		{"in a snapshot", whole, "", `{"op":"r","after":{"id":7,"a":1,"b":2,"s":"off"}}`, ""},
		{"of another table", whole + " --keep source.table=t", "", `{"op":"u","after":{"id":7,"a":1,"b":2,"s":"off"},"source":{"table":"u"}}`, ""},
		{"of a table with no ends", whole, "", `{"op":"u","after":{"id":7,"name":"x"}}`, ""},
		{"flat, of another table", "--keep s=on --keep __table=t", "", `{"id":7,"a":1,"b":2,"s":"off","__table":"u"}`, ""},
		{"when deletes are left out", whole + " --keep op!=d", "", `{"op":"d","before":{"id":7}}`, ""},
		{"updated", whole, "", `{"op":"u","before":{"a":1,"b":2,"s":"off"},"after":{"a":1,"b":2,"s":"idle"}}`, ""},
		{"still false", "--keep after.s=true", "", `{"op":"u","before":{"a":1,"b":2,"s":false},"after":{"a":1,"b":2,"s":false}}`, ""},
		{"kept from now on", whole, "", `{"op":"u","before":{"a":1,"b":2,"s":"off"},"after":{"a":1,"b":3,"s":"on"}}`, "+1>3@"},
		{"deleted", whole, `{"k":7}`, `{"op":"d","before":{"k":7,"a":1,"b":2,"s":"off"}}`, ""},
		{"deleted, by its key", whole, keyed, `{"op":"d","before":` + keyed + `}`, ""},
		{"its tombstone", whole, keyed, "", ""},
		{"another tenant's id", "--keep tenant=x", `{"tenant":"y","id":7}`, `{"tenant":"y","id":7,"a":1,"b":2}`, ""},
	})
}

func TestFillersInADeleteAreNotTakenForValues(t *testing.T) {
	const key, filled = `{"follow_id":1}`, `{"op":"d","before":{"follow_id":1,"a":0,"b":0},"after":null}`
	checkRows(t, []rowCase{
		{"both ends", "", key, filled, "!--id"},
		{"with no key", "", "", filled, "!--id"},
		{"of two kinds", "--bipartite", key, filled, "!--id"},
		{"flat", "", key, `{"follow_id":1,"a":0,"b":0,"__deleted":"true"}`, "!--id"},
		{"decimals", "", key, `{"op":"d","before":{"follow_id":1,"a":"AA==","b":"AA=="}}`, "!--id"},
		{"one end", "", `{"a":1,"n":5}`, `{"op":"d","before":{"a":1,"n":5,"b":0}}`, "!--id"},
		{"an id that is not the key", "", `{"a":1,"b":2}`, `{"op":"d","before":{"id":0,"a":1,"b":2}}`, "-1>2@"},
		{"the id and the ends", "", key, `{"op":"d","before":{"follow_id":1,"id":0,"a":0,"b":0}}`, "!--id"},
		{"a part of the id", "--id follow_id,n", key, `{"op":"d","before":{"follow_id":1,"n":0,"a":0,"b":0}}`, "!--id"},
		{"with the key named", "--id follow_id", key, filled, "->#1@"},
		{"a node that is 0", "", key, `{"op":"d","before":{"follow_id":1,"a":0,"b":2}}`, "-0>2@"},
		{"ends that are 0", "--bipartite", `{"a":0,"b":0}`, `{"op":"d","before":{"a":0,"b":0}}`, "-a:0>b:0@"},
		{"an id that is 0", "", `{"id":0}`, `{"op":"d","before":{"id":0,"a":0,"b":0}}`, "->#0@"},
		{"a bare key that is 0", "", "0", `{"op":"d","before":{"id":0,"a":0,"b":0}}`, "->#0@"},
	})
}

func TestKeepLosesNoRemovalInSilence(t *testing.T) {
	const jetstream = "--format jetstream --keep commit.record.subject=b,c"
	follows := followAt(1, "create", "a", "b") + followAt(1, "create", "a", "c")
	reply := `{"did":"a","commit":{"operation":"create","collection":"app.bsky.feed.post","rkey":"k","record":{"reply":{"parent":{"uri":"at://b/p/1"}}}}}` + "\n"
	for _, c := range []struct{ name, flags, text, want, said string }{
		{"changes and a tombstone", debeziumFlags + " --keep after.s=on", `{"op":"c","after":{"id":1,"a":1,"b":2,"s":"on"}}
			{"op":"c","after":{"id":2,"a":1,"b":3,"s":"on"}}
			{"op":"c","after":{"id":3,"a":1,"b":4,"s":"on"}}
			{"op":"u","after":{"id":1,"a":1,"b":2,"s":"off"}}
			{"op":"d","before":{"id":2,"a":0,"b":0,"s":""}}
			null`, "1-4", ""},
		{"flat rows with no id", debeziumFlags + " --keep s=on", `{"a":1,"b":2,"s":"on"}` + "\n" + `{"a":1,"b":2,"s":"off"}`, "1-2", "with --id"},
		{"a delete that may hold a default", debeziumFlags + " --keep after.s=on", `{"op":"c","after":{"a":1,"b":2,"s":"on"}}
			{"op":"d","before":{"a":1,"b":2,"s":"off"}}`, "1-2", "with --id"},
		{"an id that may be a filler", debeziumFlags, `{"op":"c","after":{"id":5,"a":1,"b":2}}
			{"op":"d","before":{"id":0,"a":1,"b":2}}`, "1-2", "check --id"},
		{"a deleted record", jetstream, follows + `{"did":"a","commit":{"operation":"delete","collection":"app.bsky.graph.follow","rkey":"b"}}`, "a-c", ""},
		{"an updated record", jetstream, follows + strings.Replace(followAt(2, "update", "a", "b"), `"subject":"b"`, `"subject":"d"`, 1), "a-c", ""},
		{"a deleted account", jetstream, follows + `{"did":"b","account":{"status":"deleted"}}`, "a-c", ""},
		{"a post that is no reply any more", "--format jetstream --collections replies", reply + strings.NewReplacer("create", "update", "reply", "x").Replace(reply), "", ""},
		{"a message with no value", "--keep kind=x", `{"src":1,"dst":2,"kind":"x"}` + "\n" + `{"op":"remove_node","src":1}`, "", ""},
		{"a row with no value", "--keep kind=x", "op,src,dst,kind\nadd,1,2,x\nadd,1,3,x\nremove,1,2,\nremove,1,3,y\n", "1-3", ""},
		{"a value that is asked for", "--keep kind!=", "op,src,dst,kind\nadd,1,2,x\nremove,1,2,\n", "1-2", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := readFiles(t, ingest.FileOptions{Input: inputFlags(t, c.flags)}, writeInput(t, c.text))
			if got := edgesAfter(t, r.events); got != c.want || !strings.Contains(r.said, c.said) || r.counts.Rejected > 0 {
				t.Errorf("got %q and %q, want %q and %q", got, r.said, c.want, c.said)
			}
		})
	}
}

func TestADeleteWithEqualEndsIsRejected(t *testing.T) {
	const nilUUID = `"00000000-0000-0000-0000-000000000000"`
	deleted := func(a, b string) string { return `{"op":"d","before":{"k":1,"a":` + a + `,"b":` + b + `}}` }
	checkRows(t, []rowCase{
		{"a default", "", "", deleted("-1", "-1"), "!--id"},
		{"any text", "", `{"k":1}`, deleted(`"none"`, `"none"`), "!--id"},
		{"nil UUIDs", "", "", deleted(nilUUID, nilUUID), "!--id"},
		{"nil UUIDs of two kinds", "--bipartite", "", deleted(nilUUID, nilUUID), "!--id"},
		{"a nil UUID beside the key", "", `{"k":1,"a":"x"}`, deleted(`"x"`, nilUUID), "!--id"},
		{"unless it has an id", "--id k", "", deleted("-1", "-1"), "->#1@"},
		{"unless the key has them", "", `{"a":5,"b":5}`, deleted("5", "5"), "-5>5@"},
		{"unless they are of two kinds", "--bipartite", "", deleted("5", "5"), "-a:5>b:5@"},
	})
	in := inputFlags(t, debeziumFlags)
	in.Actions = true
	actions, err := ingest.NewDecoder(in)
	if err != nil {
		t.Fatal(err)
	}
	checkDecoded(t, actions, ingest.Message{Value: []byte(deleted("5", "5"))}, "-5>5")
}

func TestADeleteThatMayBeHalfFilledIsNoted(t *testing.T) {
	const rows = `{"op":"c","after":{"a":1,"n":1,"b":2}}` + "\n" + `{"op":"c","after":{"a":3,"n":1,"b":0}}` + "\n"
	for _, c := range []struct {
		old, want string
		noted     bool
	}{
		{`"a":1,"b":0`, "0-3 1-2", true},
		{`"a":-1,"b":2`, "0-3 1-2", true},
		{`"a":3,"b":0`, "1-2", true},
		{`"a":1,"b":2`, "0-3", false},
	} {
		r := readFiles(t, ingest.FileOptions{Input: inputFlags(t, debeziumFlags)}, writeInput(t, rows+`{"op":"d","before":{"n":1,`+c.old+`}}`))
		if got := edgesAfter(t, r.events); got != c.want || strings.Contains(r.said, "with --id") != c.noted || r.counts.Rejected > 0 {
			t.Errorf("%s: got %q and %q, want %q and a note: %t", c.old, got, r.said, c.want, c.noted)
		}
	}
}
