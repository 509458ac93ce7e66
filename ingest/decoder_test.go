package ingest_test

import (
	"cmp"
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"pgregory.net/rapid"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

// inputFlags returns the settings that a command line gives.
func inputFlags(tb testing.TB, line string) config.Input {
	tb.Helper()
	in, fs := config.DefaultInput(), pflag.NewFlagSet("", pflag.ContinueOnError)
	in.Flags(fs)
	if err := fs.Parse(strings.Fields(line)); err != nil {
		tb.Fatal(err)
	}
	return in
}

func decoderFor(tb testing.TB, flags string) *ingest.Decoder {
	tb.Helper()
	d, err := ingest.NewDecoder(inputFlags(tb, flags))
	if err != nil {
		tb.Fatal(err)
	}
	return d
}

// brief writes events like "+a>b*2.5#id@2026-01-05T10:00:00Z -a>b xa> pa>#a/".
func brief(events []incremental.Event) string {
	var all []string
	for _, e := range events {
		s := string("+-xp"[e.Op]) + e.Src + ">" + e.Dst
		if e.Weight != 0 {
			w, _ := json.Marshal(e.Weight)
			s += "*" + string(w)
		}
		if e.ID != "" {
			s += "#" + e.ID
		}
		if !e.Time.IsZero() {
			s += "@" + strings.TrimPrefix(e.Time.Format(time.RFC3339Nano), "1970-01-01T00:00:")
		}
		all = append(all, s)
	}
	return strings.Join(all, " ")
}

const (
	debeziumFlags = "--format debezium --src a --dst b"
	aFollow       = `{"did":"d1","time_us":1767607200001000,"kind":"commit","commit":{"operation":"create","collection":"app.bsky.graph.follow","rkey":"k","record":{"subject":"d2"}}}`
	aLike         = `{"did":"d1","time_us":5,"commit":{"operation":"create","collection":"app.bsky.feed.like","rkey":"k","record":{"subject":{"uri":"at://d3/app.bsky.feed.post/p"}}}}`
)

// frame writes a message in Jetstream's second wire format.
func frame(kind, fields string) string {
	return `{"$type":"message","payload":{"$type":"network.bsky.jetstream.subscribeEvents#` + kind +
		`","seq":7,"did":"d1","time":"2026-01-05T10:00:00.000001Z",` + fields + `}}`
}

// A want that starts with ! is a part of the reason for a reject.
var messageCases = []struct{ name, flags, value, want string }{
	{"all fields", "", `{"op":"add","src":"u1","dst":"u2","weight":2.5,"time":"2026-01-05T11:00:00+01:00","id":"f"}`, "+u1>u2*2.5#f@2026-01-05T10:00:00Z"},
	{"remove", "", `{"op":"remove","src":"a","dst":"b","weight":0}`, "-a>b"},
	{"remove by id", "", `{"op":"remove","id":881}`, "->#881"},
	{"remove a node", "", `{"op":"remove_node","src":"a","dst":"b"}`, "xa>"},
	{"remove by prefix", "", `{"op":"remove_prefix","src":"a","dst":"b","id":"a/"}`, "pa>#a/"},
	{"no prefix", "", `{"op":"remove_prefix","src":"a"}`, `!no field "id"`},
	{"nulls are defaults", "", ` { "op" : null, "src":1, "dst":1, "weight":null, "time":null, "id":null } `, "+1>1"},
	{"long integers", "", `{"src":2601296972838024192,"dst":2601296972838024193}`, "+2601296972838024192>2601296972838024193"},
	{"longer integers", "", `{"src":-123456789012345678901234567890,"dst":0}`, "+-123456789012345678901234567890>0"},
	{"007 is not 7", "", `{"src":"007","dst":7}`, "+007>7"},
	{"odd ids", "", `{"src":" a.*>/\"<script>","dst":"=1+1\ud83d\udc1f"}`, `+ a.*>/"<script>>=1+1🐟`},
	{"letter case", "", `{"SRC":"x","src":"a","Dst":"b","op":"ADD"}`, "+a>b"},
	{"other fields", "", `{"x":{"src":"no","y":[1,{"dst":NaN}]},"src":"a","dst":"b"}`, "+a>b"},
	{"numbers as strings", "", `{"src":"a","dst":"b","weight":"1e-9","time":"5"}`, "+a>b*1e-9@05Z"},
	{"JSON has decimal points", "--decimal comma", `{"src":"a","dst":"b","weight":1.234}`, "+a>b*1.234"},

	{"weight 0", "", `{"src":1,"dst":2,"weight":0}`, `!weight "0"`},
	{"weight -1", "", `{"src":1,"dst":2,"weight":-1}`, `!weight "-1"`},
	{"weight NaN", "", `{"src":1,"dst":2,"weight":NaN}`, `!weight "NaN"`},
	{"weight Infinity", "", `{"src":1,"dst":2,"weight":"Infinity"}`, `!weight "Infinity"`},
	{"weight too large", "", `{"src":1,"dst":2,"weight":1e999}`, `!weight "1e999"`},
	{"weight heavy", "", `{"src":1,"dst":2,"weight":"heavy"}`, `!weight "heavy"`},
	{"weight true", "", `{"src":1,"dst":2,"weight":true}`, `!weight "true"`},
	{"year 2999", "", `{"src":1,"dst":2,"time":"2999-01-01T00:00:00Z"}`, "!--max-skew"},
	{"year 1", "", `{"src":1,"dst":2,"time":"0001-01-01T00:00:00Z"}`, "!not in the years"},
	{"unknown op", "", `{"op":"like","src":1,"dst":2}`, "!--add-values"},
	{"no end", "", `{"src":1}`, `!no field "dst"`},
	{"empty end", "", `{"src":"","dst":2}`, "!src is missing or empty"},
	{"real id", "", `{"src":1.0,"dst":2}`, "!not a string or an integer"},
	{"object id", "", `{"src":{"id":1},"dst":2}`, "!give --src the path"},
	{"long id", "", `{"src":"` + strings.Repeat("x", 4097) + `","dst":2}`, "!limit of 4096"},
	{"not UTF-8", "", "{\"src\":\"\xe9\",\"dst\":2}", "!UTF-8"},
	{"half a surrogate pair", "", `{"src":"\ud83d","dst":2}`, "!UTF-8"},
	{"cut short", "", `{"src":1,"dst":2`, "!ends too early"},
	{"two objects", "", `{"src":1,"dst":2}{"src":1,"dst":3}`, "!nothing after"},
	{"empty", "", ``, "!not a JSON object"},
	{"deep", "", `{"x":` + strings.Repeat("[", 200), "!deeper than the limit"},

	{"other names of the ends", "", `{"Source":"a","target":7,"weight":2}`, "+a>7*2"},
	{"other names, with id", "", `{"op":"remove","fromId":1,"toId":2}`, "-1>2"},
	{"other name of a node", "", `{"op":"remove_node","source":"a"}`, "xa>"},
	{"src and dst come first", "", `{"from":1,"to":2,"src":"a","dst":"b"}`, "+a>b"},
	{"half of two pairs", "", `{"source":"web","to":2}`, `!no field "src"`},
	{"a stated end has no other name", "--src who", `{"source":1,"target":2}`, `!no field "who"`},
	{"two sides", "--bipartite", `{"src":7,"dst":7}`, "+src:7>dst:7"},
	{"two sides, by path", "--bipartite --src user.id --dst item", `{"user":{"id":7},"item":7}`, "+user.id:7>item:7"},
	{"two sides, by other names", "--bipartite", `{"source":7,"target":7}`, "+source:7>target:7"},
	{"a node of the second side", "--bipartite --src user --dst item", `{"op":"remove_node","item":7}`, "xitem:7>"},
	{"two sides of a table", debeziumFlags + " --bipartite", `{"op":"c","before":null,"after":{"id":1,"a":7,"b":7}}`, "+a:7>b:7#1"},
	{"above", "--keep r>3 --keep r<=4.5", `{"src":1,"dst":2,"r":"45e-1"}`, "+1>2"},
	{"not above", "--keep r>3", `{"src":1,"dst":2,"r":3.0}`, ""},
	{"at least", "--keep r>=-3", `{"src":1,"dst":2,"r":-3}`, "+1>2"},
	{"no number to compare", "--keep r<3", `{"src":1,"dst":2,"r":"few"}`, ""},
	{"nothing to compare", "--keep r<3", `{"src":1,"dst":2}`, ""},
	{"no weight is 1", "--keep weight>0", `{"src":1,"dst":2}`, "+1>2"},
	{"a removal needs no number", "--keep r>3", `{"op":"remove","src":1,"dst":2}`, "-1>2"},
	{"nor does a delete", debeziumFlags + " --keep after.r>3", `{"op":"d","before":{"id":1},"after":null}`, "->#1"},
	{"a name with brackets", "--keep <r>=a", `{"src":1,"dst":2,"<r>":"a"}`, "+1>2"},
	{"a year by name", "--time pub.year", `{"src":1,"dst":2,"pub":{"year":2003}}`, "+1>2@2003-01-01T00:00:00Z"},
	{"a day by name", "--time startDate --time-zone Asia/Tokyo", `{"src":1,"dst":2,"startDate":20030415}`, "+1>2@2003-04-14T15:00:00Z"},
	{"a Unix time under such a name", "--time date", `{"src":1,"dst":2,"date":1767607200}`, "+1>2@2026-01-05T10:00:00Z"},
	{"a name that says nothing", "--time update", `{"src":1,"dst":2,"update":2003}`, "+1>2@1970-01-01T00:33:23Z"},

	{"paths", "--src user.id --dst to[1].id --weight $.n --time meta.at", `{"user":{"id":1},"to":[{"id":2},{"id":3}],"n":4,"meta.at":5}`, "+1>3*4@05Z"},
	{"a stated time is needed", "--time at", `{"src":1,"dst":2}`, `!no field "at"`},
	{"fields left out", "--id - --time - --op -", `{"src":1,"dst":2,"id":{},"time":"noon","op":"x"}`, "+1>2"},
	{"an end named id", "--src id", `{"id":1,"dst":2}`, "+1>2"},
	{"own words", "--op gone --add-values false --remove-values true", `{"gone":true,"src":1,"dst":2}`, "-1>2"},
	{"id of two parts", "--id p,q", `{"src":1,"dst":2,"p":"a/b","q":3}`, `+1>2#a\/b/3`},
	{"kept", "--keep t=a,b --keep u.bot!=true", `{"t":"b","src":1,"dst":2}`, "+1>2"},
	{"skipped before it is checked", "--keep t=a,b", `{"t":"c","src":[]}`, ""},
	{"skipped by negation", "--keep u.bot!=true", `{"u":{"bot":true},"src":1,"dst":2}`, ""},

	{"github", "--format github", `{"id":"9","actor":{"login":"u"},"repo":{"name":"o/r"},"created_at":"2026-01-05T10:00:00Z"}`, "+u>o/r@2026-01-05T10:00:00Z"},
	{"follow", "--format jetstream", aFollow, "+d1>d2#d1/app.bsky.graph.follow/k@2026-01-05T10:00:00.001Z"},
	{"unfollow", "--format jetstream", `{"did":"d1","time_us":5,"commit":{"operation":"delete","collection":"app.bsky.graph.follow","rkey":"k"}}`, "->#d1/app.bsky.graph.follow/k@05Z"},
	{"like, not asked for", "--format jetstream", aLike, ""},
	{"like", "--format jetstream --collections follows,likes", aLike, "+d1>d3#d1/app.bsky.feed.like/k@05Z"},
	{"repost", "--format jetstream --collections reposts", strings.Replace(aLike, "like", "repost", 1), "+d1>d3#d1/app.bsky.feed.repost/k@05Z"},
	{"reply", "--format jetstream --collections replies", `{"did":"d1","commit":{"operation":"create","collection":"app.bsky.feed.post","rkey":"k","record":{"reply":{"root":{"uri":"at://d9/p/1"},"parent":{"uri":"at://d4/p/2"}}}}}`, "+d1>d4#d1/app.bsky.feed.post/k"},
	{"post", "--format jetstream --collections replies", `{"did":"d1","commit":{"operation":"create","collection":"app.bsky.feed.post","rkey":"k","record":{}}}`, ""},
	{"account", "--format jetstream", `{"did":"d1","kind":"account"}`, ""},
	{"account deleted", "--format jetstream", `{"did":"d1","time_us":5,"kind":"account","account":{"active":false,"did":"d1","seq":9,"status":"deleted","time":"2026-01-05T10:00:00Z"}}`, "xd1>@05Z"},
	{"account deactivated", "--format jetstream", `{"did":"d1","time_us":5,"kind":"account","account":{"active":false,"status":"deactivated"}}`, ""},
	{"framed follow", "--format jetstream", frame("commit", `"operation":"create","collection":"app.bsky.graph.follow","rkey":"k","record":{"$type":"app.bsky.graph.follow","subject":"d2"}`), "+d1>d2#d1/app.bsky.graph.follow/k@2026-01-05T10:00:00.000001Z"},
	{"framed unlike", "--format jetstream --collections likes", frame("commit", `"operation":"delete","collection":"app.bsky.feed.like","rkey":"k"`), "->#d1/app.bsky.feed.like/k@2026-01-05T10:00:00.000001Z"},
	{"framed account deleted", "--format jetstream", frame("account", `"account":{"active":false,"status":"deleted","time":"2020-01-01T00:00:00Z"}`), "xd1>@2026-01-05T10:00:00.000001Z"},
	{"framed sync", "--format jetstream", frame("sync", `"sync":{"rev":"r"}`), "pd1>#d1/@2026-01-05T10:00:00.000001Z"},
	{"sync", "--format jetstream", `{"did":"d1","time_us":5,"kind":"sync","sync":{"rev":"r"}}`, "pd1>#d1/@05Z"},
	{"framed advice", "--format jetstream", `{"$type":"message","payload":{"$type":"network.bsky.jetstream.subscribeEvents#info","name":"OutdatedCursor"}}`, ""},
	{"framed error", "--format jetstream", `{"$type":"error","error":"ConsumerTooSlow"}`, "!ConsumerTooSlow"},
	{"out of its frame", "--format jetstream", `{"did":"d1","time":"1970-01-01T00:00:05Z","operation":"create","collection":"app.bsky.graph.follow","rkey":"k","record":{"subject":"d2"}}`, "+d1>d2#d1/app.bsky.graph.follow/k@05Z"},
	{"not Jetstream", "--format jetstream", `{"src":1,"dst":2}`, "!check --format"},

	{"row read", debeziumFlags, `{"op":"r","after":{"id":7,"a":1,"b":2},"source":{"ts_ms":5},"ts_ms":6}`, "+1>2#7@05Z"},
	{"row in an envelope", debeziumFlags + " --id k --weight w --keep source.table=t", `{"schema":{},"payload":{"op":"c","after":{"k":7,"a":1,"b":2,"w":3},"source":{"table":"t"}}}`, "+1>2*3#7"},
	{"row moved, by id", debeziumFlags, `{"op":"u","before":null,"after":{"id":7,"a":1,"b":3}}`, "+1>3#7"},
	{"row moved, by ends", debeziumFlags, `{"op":"u","before":{"a":1,"b":2},"after":{"a":1,"b":3},"ts_ms":5}`, "-1>2@05Z +1>3@05Z"},
	{"row moved badly", debeziumFlags + " --weight w", `{"op":"u","before":{"a":1,"b":2},"after":{"a":1,"b":3,"w":0}}`, "!weight"},
	{"row moved from nowhere", debeziumFlags, `{"op":"u","before":null,"after":{"a":1,"b":3}}`, "!--id"},
	{"row loses an end", debeziumFlags, `{"op":"u","after":{"id":7,"a":1,"b":null}}`, "-1>#7"},
	{"row with no edge", debeziumFlags, `{"op":"c","after":{"id":7,"a":1,"b":null}}`, ""},
	{"row deleted, by id", debeziumFlags, `{"op":"d","before":{"id":7,"a":0,"b":0},"after":null}`, "->#7"},
	{"row deleted, by ends", debeziumFlags + " --time made", `{"op":"d","before":{"a":1,"b":2,"made":1},"ts_ms":5}`, "-1>2@05Z"},
	{"row deleted, unnamed", debeziumFlags, `{"op":"d","before":null}`, "!--id"},
	{"mistyped column", debeziumFlags, `{"op":"c","after":{"a":1,"c":2}}`, "!check --dst"},
	{"mistyped key", debeziumFlags + " --id k", `{"op":"c","after":{"a":1,"b":2}}`, "!check --id"},
	{"truncate", debeziumFlags, `{"op":"t"}`, "!truncated"},
	{"snapshot with no time", debeziumFlags, `{"op":"r","after":{"a":1,"b":2},"source":{"ts_ms":0},"ts_ms":6}`, "+1>2@06Z"},
	{"ends named like a change's fields", "--format debezium --src source --dst ts_ms", `{"op":"c","before":null,"after":{"source":1,"ts_ms":2},"source":{},"ts_ms":6}`, "+1>2@06Z"},
	{"not Debezium", debeziumFlags, `{"src":1,"dst":2}`, "!check --format"},
	{"flat row", debeziumFlags, `{"id":7,"a":1,"b":2}`, "+1>2#7"},
	{"flat row in an envelope", debeziumFlags + " --keep __table=t", `{"schema":{},"payload":{"a":1,"b":2,"__table":"t","__deleted":"false","__source_ts_ms":5,"__ts_ms":6}}`, "+1>2@05Z"},
	{"flat row with odd columns", debeziumFlags, `{"a":1,"b":2,"op":"d","payload":null,"ts_ms":5}`, "+1>2"},
	{"flat row loses an end", debeziumFlags, `{"id":7,"a":1,"b":null}`, "-1>#7"},
	{"flat row with no edge", debeziumFlags, `{"id":7,"a":1,"b":null,"__op":"c"}`, ""},
	{"flat row deleted", debeziumFlags + " --time made", `{"id":7,"a":0,"b":0,"made":1,"__deleted":"true","__ts_ms":6}`, "->#7@06Z"},
	{"flat row deleted, by ends", debeziumFlags, `{"a":1,"b":2,"__op":"d"}`, "-1>2"},
	{"flat row moved from nowhere", debeziumFlags, `{"a":1,"b":2,"__op":"u"}`, "!--id"},
	{"flat row, mistyped column", debeziumFlags, `{"a":1,"c":2}`, "!check --dst"},
	{"days", debeziumFlags + " --time d --time-format days", `{"op":"c","after":{"a":1,"b":2,"d":20458}}`, "+1>2@2026-01-05T00:00:00Z"},
	{"a change's time is not in days", debeziumFlags + " --time d --time-format days", `{"op":"d","before":{"id":7},"ts_ms":1767607200001}`, "->#7@2026-01-05T10:00:00.001Z"},
	{"decimals with their own scale", debeziumFlags + " --weight w", `{"op":"c","after":{"id":{"scale":0,"value":"Bw=="},"a":{"scale":1,"value":"AaQ="},"b":{"scale":-2,"value":"/w=="},"w":{"scale":1,"value":"GQ=="}}}`, "+42>-100*2.5#7"},
	{"tombstone", debeziumFlags, `null`, ""},
	{"tombstone in an envelope", debeziumFlags, `{"schema":null,"payload":null}`, ""},
}

// checkDecoded compares a result with a want in the form of messageCases.
func checkDecoded(t *testing.T, d *ingest.Decoder, m ingest.Message, want string) {
	t.Helper()
	events, err := d.Decode(t.Context(), nil, m)
	if reason, bad := strings.CutPrefix(want, "!"); bad {
		if err == nil || !strings.Contains(err.Error(), reason) || len(events) > 0 {
			t.Errorf("got %q and error %v, want only an error with %q", brief(events), err, reason)
		}
	} else if got := brief(events); err != nil || got != want {
		t.Errorf("got %q and error %v, want %q", got, err, want)
	}
}

func TestDecode(t *testing.T) {
	for _, c := range messageCases {
		t.Run(c.name, func(t *testing.T) {
			checkDecoded(t, decoderFor(t, c.flags), ingest.Message{Value: []byte(c.value)}, c.want)
		})
	}
}

func TestDecodeUsesTheRecord(t *testing.T) {
	own, at := []byte(`{"src":1,"dst":2}`), time.Unix(9, 0)
	for _, c := range []struct {
		name, flags string
		message     ingest.Message
		want        string
	}{
		{"its time is the default", "", ingest.Message{Value: own, Time: at}, "+1>2@09Z"},
		{"the event's time wins", "", ingest.Message{Value: []byte(`{"src":1,"dst":2,"time":0}`), Time: at}, "+1>2@00Z"},
		{"its time is checked", "", ingest.Message{Value: own, Time: time.Now().Add(48 * time.Hour)}, "!the record's time"},
		{"more skew", "--max-skew 50000d", ingest.Message{Value: own, Time: time.Date(2100, 1, 1, 0, 0, 0, 0, time.UTC)}, "+1>2@2100-01-01T00:00:00Z"},
		{"marked", "--format github --keep type=x", ingest.Message{Value: own, Marked: true}, "+1>2"},
		{"tombstone", "", ingest.Message{Key: own}, ""},
		{"key", debeziumFlags, ingest.Message{Key: []byte(`{"payload":{"id":7}}`), Value: []byte(`{"op":"d","ts_ms":5}`)}, "->#7@05Z"},
		{"too large", "", ingest.Message{Value: make([]byte, ingest.MaxMessageSize+1)}, "!limit of 4 MiB"},
	} {
		t.Run(c.name, func(t *testing.T) { checkDecoded(t, decoderFor(t, c.flags), c.message, c.want) })
	}
}

func TestEncodedEventsComeBackTheSame(t *testing.T) {
	d := decoderFor(t, "")
	rapid.Check(t, func(rt *rapid.T) {
		name := rapid.StringN(1, 20, -1)
		want := incremental.Event{
			Src:    name.Draw(rt, "src"),
			Dst:    name.Draw(rt, "dst"),
			ID:     rapid.String().Draw(rt, "id"),
			Weight: rapid.Float64Min(0).Filter(func(w float64) bool { return w < 1e308 }).Draw(rt, "weight"),
			Time:   time.Unix(0, rapid.Int64Range(-8e18, 1.7e18).Draw(rt, "time")).UTC(),
		}
		line := ingest.AppendEvent(nil, want)
		got, err := d.Decode(t.Context(), nil, ingest.Message{Value: line})
		if err != nil || len(got) != 1 || got[0] != want || !json.Valid(line) {
			rt.Fatalf("%s gave %+v, %v; want %+v", line, got, err, want)
		}
	})
}

// FuzzDecode checks that whatever any format accepts survives the trip through
// a topic, and that a reject is one short line.
func FuzzDecode(f *testing.F) {
	decoders := make([]*ingest.Decoder, len(messageCases))
	for i, c := range messageCases {
		decoders[i] = decoderFor(f, c.flags)
		f.Add(uint8(i), []byte(c.value))
	}
	f.Fuzz(func(t *testing.T, which uint8, value []byte) {
		d := decoders[int(which)%len(decoders)]
		events, err := d.Decode(t.Context(), nil, ingest.Message{Value: value, Key: value})
		if err != nil && (len(events) > 0 || len(err.Error()) > 500 || strings.ContainsAny(err.Error(), "\n\x1b")) {
			t.Fatalf("%d events and error %q", len(events), err)
		}
		checkRoundTrip(t, d, events)
	})
}

func checkRoundTrip(t *testing.T, d *ingest.Decoder, events []incremental.Event) {
	t.Helper()
	for _, e := range events {
		back, err := d.Decode(t.Context(), nil, ingest.Message{Value: ingest.AppendEvent(nil, e), Marked: true})
		if err != nil || len(back) != 1 || back[0] != e {
			t.Fatalf("%+v came back as %+v, %v", e, back, err)
		}
	}
}

func TestBadInputSettings(t *testing.T) {
	for flags, want := range map[string]string{
		"--format xml":                   "",
		"--collections posts":            "",
		"--time-format iso":              "",
		"--time-zone Mars/Olympus":       "",
		"--keep type":                    "",
		"--delimiter ab":                 "",
		"--src -":                        "",
		"--src a --dst a":                "",
		"--add-values remove":            "",
		"--format debezium":              "--src and --dst",
		"--format jetstream --src x":     "--collections",
		"--schema-registry u:secret@x:1": "",
	} {
		_, err := ingest.NewDecoder(inputFlags(t, flags))
		if want = cmp.Or(want, strings.Fields(flags)[0]); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v, want an error that names %s", flags, err, want)
		}
	}
}
