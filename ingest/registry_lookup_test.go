package ingest_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/shoal/shoal/ingest"
)

// A reply is what a scripted registry answers. The zero value stands for Confluent's
// answer about an unknown id.
type reply struct {
	status int
	body   string
}

func schemaReply(subject, schema string, references ...any) reply {
	body, _ := json.Marshal(map[string]any{"subject": subject, "schema": schema, "references": references})
	return reply{http.StatusOK, string(body)}
}

// scripted starts a registry, and returns the flag that names it.
func scripted(t *testing.T, script func(path, query string) reply) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		said := cmp.Or(script(r.URL.Path, r.URL.RawQuery), reply{http.StatusNotFound, `{"error_code":40403}`})
		w.WriteHeader(said.status)
		_, _ = io.WriteString(w, said.body)
	}))
	t.Cleanup(server.Close)
	return "--schema-registry " + server.URL
}

const (
	pairSchema  = `{"type":"record","name":"Pair","fields":[{"name":"src","type":"int"},{"name":"dst","type":"int"}]}`
	otherSchema = `{"type":"record","name":"Pair","fields":[{"name":"dst","type":"int"},{"name":"src","type":"int"}]}`
)

var (
	pairReply = schemaReply("", pairSchema)
	noRoute   = reply{http.StatusNotFound, `{"error_code":404,"message":"HTTP 404 Not Found"}`}
	forbidden = reply{http.StatusForbidden, `{"error_code":40301}`}
)

func pair(id uint32) ingest.Message { return ingest.Message{Value: framed(id, "\x02\x04")} }

// checkOutcome takes "read", "rejected" or "waits".
func checkOutcome(t *testing.T, d *ingest.Decoder, m ingest.Message, want string) {
	t.Helper()
	got := "read"
	_, err := d.Decode(t.Context(), nil, m)
	if errors.Is(err, ingest.ErrRegistry) {
		got = "waits"
	} else if err != nil {
		got = "rejected"
	}
	if got != want {
		t.Fatalf("the record %s (%v), want: %s", got, err, want)
	}
}

// The stray record comes first, as it does after a restart, and again after a good one.
func TestNoRecordStopsATopic(t *testing.T) {
	for name, c := range map[string]struct {
		value []byte
		said  reply
	}{
		"an id too large to be one":   {[]byte("\x00\xd0\x0f\xa0\x1f"), noRoute},
		"a GUID at an older registry": {[]byte("\x01" + strings.Repeat("g", 16)), noRoute},
		"a plain 404":                 {framed(7, ""), reply{http.StatusNotFound, "not found"}},
		"a bad request":               {framed(7, ""), reply{http.StatusBadRequest, ""}},
		"an id that is hidden":        {framed(7, ""), forbidden},
		"an invalid schema":           {framed(7, ""), reply{http.StatusUnprocessableEntity, `{"error_code":42201}`}},
		"an empty schema":             {framed(7, ""), schemaReply("", "")},
		"a huge schema":               {framed(7, ""), schemaReply("", strings.Repeat(" ", 8<<20))},
	} {
		t.Run(name, func(t *testing.T) {
			flag := scripted(t, func(path, _ string) reply {
				if path == "/schemas/ids/2" || strings.HasSuffix(path, "-value/versions/latest") {
					return pairReply
				}
				return c.said
			})
			got, said := throughTopic(t, flag, 1, &kgo.Record{Value: c.value}, &kgo.Record{Value: pair(2).Value})
			if got != "+1>2@02Z" || !strings.Contains(said, "the registry does not have it") {
				t.Errorf("got %q, and said:\n%s", got, said)
			}
			d := decoderFor(t, flag)
			checkOutcome(t, d, pair(2), "read")
			checkOutcome(t, d, ingest.Message{Value: c.value}, "rejected")
		})
	}
}

func TestNoOutageRejectsARecord(t *testing.T) {
	for name, outage := range map[string]reply{
		"a proxy with no route": {http.StatusNotFound, "default backend"},
		"a mistyped path":       noRoute,
		"a wrong password":      {http.StatusUnauthorized, `{"error_code":40101}`},
		"no rights":             forbidden,
		"a page to log in":      {http.StatusOK, "<html>"},
		"a quota":               {http.StatusTooManyRequests, ""},
		"a broken store":        {http.StatusInternalServerError, `{"error_code":50001}`},
	} {
		t.Run(name, func(t *testing.T) {
			var failures atomic.Int64 // How many more requests fail.
			flag := scripted(t, func(string, string) reply {
				if failures.Add(-1) >= 0 {
					return outage
				}
				return pairReply
			})
			synctest.Test(t, func(t *testing.T) {
				d := decoderFor(t, flag)
				for id := range uint32(2) { // At first the registry has never worked.
					failures.Store(1000)
					for range 20 {
						checkOutcome(t, d, pair(id), "waits")
						time.Sleep(time.Minute)
					}
					failures.Store(1) // The outage ends between a request and the check.
					if _, err := d.Decode(t.Context(), nil, pair(id)); err != nil && !errors.Is(err, ingest.ErrRegistry) {
						t.Fatal(err)
					}
					checkOutcome(t, d, pair(id), "read")
				}
			})
		})
	}
}

func TestALackOfRightsRejectsNoRecord(t *testing.T) {
	d := decoderFor(t, scripted(t, func(path, _ string) reply {
		return map[string]reply{
			"/schemas/ids/2":            forbidden,
			"/schemas/ids/3":            pairReply,
			"/schemas/ids/4":            schemaReply("", `"Pair"`, refer("Pair", "pair")),
			"/subjects/pair/versions/1": forbidden,
		}[path]
	}))
	checkOutcome(t, d, pair(2), "waits") // Nothing shows yet that this user may read any schema.
	checkOutcome(t, d, pair(3), "read")
	checkOutcome(t, d, pair(4), "waits")
}

func TestARegistryThatFailsOnOneSchema(t *testing.T) {
	flag := scripted(t, func(path, _ string) reply {
		return map[string]reply{"/schemas/ids/2": {http.StatusInternalServerError, `{"error_code":500}`}}[path]
	})
	synctest.Test(t, func(t *testing.T) {
		d := decoderFor(t, flag)
		for range 5 {
			checkOutcome(t, d, pair(2), "waits")
			time.Sleep(time.Minute)
		}
		for range 3 {
			checkOutcome(t, d, pair(2), "rejected")
			time.Sleep(time.Minute)
		}
	})
}

func TestSchemasInAContext(t *testing.T) {
	flag := scripted(t, func(path, query string) reply {
		switch forTopic := strings.HasPrefix(query, "subject=") && strings.HasSuffix(query, "-value"); {
		case path == "/schemas/ids/1" && forTopic:
			return schemaReply(":.staging:follows-value", `"Pair"`, refer("Pair", "pair"))
		case path == "/subjects/:.staging:pair/versions/1":
			return pairReply
		case path == "/schemas/ids/1", path == "/subjects/pair/versions/1":
			return schemaReply("", otherSchema) // The default context has the same numbers.
		case path == "/schemas/ids/2" && query == "":
			return pairReply // Its subject is named after the record.
		}
		return reply{}
	})
	got, said := throughTopic(t, flag, 2, &kgo.Record{Value: pair(1).Value}, &kgo.Record{Value: pair(2).Value})
	if want := "+1>2@01Z +1>2@02Z"; got != want {
		t.Errorf("got %q, want %q, and said:\n%s", got, want, said)
	}
}

func TestASoftDeletedReference(t *testing.T) {
	d := decoderFor(t, scripted(t, func(path, query string) reply {
		return map[string]reply{
			"/schemas/ids/1?":                        schemaReply("", `"Pair"`, refer("Pair", "pair")),
			"/subjects/pair/versions/1?deleted=true": pairReply,
		}[path+"?"+query]
	}))
	checkDecoded(t, d, pair(1), "+1>2")
}

func TestMissesAreRememberedForAWhile(t *testing.T) {
	for _, late := range []string{"/schemas/ids/1", "/subjects/pair/versions/1"} {
		var requests atomic.Int64
		var registered atomic.Bool
		flag := scripted(t, func(path, _ string) reply {
			if path == late && !registered.Load() {
				requests.Add(1)
				return reply{}
			} else if path == "/schemas/ids/1" {
				return schemaReply("", `"Pair"`, refer("Pair", "pair"))
			}
			return pairReply
		})
		synctest.Test(t, func(t *testing.T) {
			d := decoderFor(t, flag)
			for range 2000 {
				checkOutcome(t, d, pair(1), "rejected")
				time.Sleep(100 * time.Millisecond)
			}
			if n := requests.Load(); n > 12 {
				t.Errorf("%d requests for %s", n, late)
			}
			registered.Store(true)
			time.Sleep(time.Minute)
			checkOutcome(t, d, pair(1), "read")
		})
	}
}
