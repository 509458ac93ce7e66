package ingest_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/shoal/shoal/ingest"
)

func TestAttributesOfWideGraphFiles(t *testing.T) {
	var filler strings.Builder
	for i := range 300 {
		fmt.Fprintf(&filler, "k%d 1 ", i)
	}
	wide := func(late string) string { return "graph [ edge [ source 1 target 2 " + filler.String() + late + " ] ]" }
	const says = "limit of 256 attributes"
	checkFormats(t, []formatCase{
		{"usual names", "", wide("Edge_Weight 3 timestamp_ms 2000"), "+1>2*3@02Z", says},
		{"a value", "", wide("value 3"), "+1>2*3", says},
		{"a year", "", wide("year 2005"), "+1>2@2005-01-01", says},
		{"stated names", "--weight calls --keep k299=1 --end until", wide("Calls 3 since 1 until 2"), "+1>2*3@01Z~02Z", says},
	})
}

func TestDefaultsHoldFromWhereTheyAreDeclared(t *testing.T) {
	checkFormats(t, []formatCase{
		{"between edges", "", gexfOf("", `<edges><edge source="a" target="b"/></edges>
			<attributes class="edge"><attribute id="weight"><default>2</default></attribute></attributes>
			<edges><edge source="b" target="c" weight="3"/><edge source="c" target="d"/></edges>`), "+a>b +b>c*3 +c>d*2", ""},
		{"within an edge", "", `<graphml><key id="weight"><default>2</default></key><graph>
			<edge source="a" target="b"><graph><edge source="c" target="d"/></graph></edge></graph></graphml>`, "+c>d*2 +a>b*2", ""},
	})
}

func TestSoundParquetPastALimitIsNotCalledDamaged(t *testing.T) {
	if testing.Short() {
		t.Skip("writes pages of over 256 MiB")
	}
	type plain struct {
		Src string `parquet:"src,plain"`
		Dst int32  `parquet:"dst"`
	}
	type prefixed struct {
		Src string `parquet:"src,delta"`
		Dst int32  `parquet:"dst"`
	}
	long := strings.Repeat("x", 1<<16)
	onePage := []parquet.WriterOption{parquet.PageBufferSize(1 << 29), parquet.Compression(&parquet.Snappy)}
	for _, c := range []struct{ file, says string }{
		{parquetOf(t, slices.Repeat([]plain{{Src: long}}, 4100), onePage...), "a page holds more than the limit of 256 MiB"},
		{parquetOf(t, slices.Repeat([]prefixed{{Src: long}}, 4100), onePage...), "a page holds more than the limit of 256 MiB"},
		{parquetOf(t, []plain{{Src: strings.Repeat(long, 17)}}, parquet.DataPageStatistics(true)), "header of a page is larger than the limit"},
	} {
		got := readFiles(t, ingest.FileOptions{Input: inputFlags(t, "")}, writeInput(t, c.file))
		if !strings.Contains(got.said, c.says) || strings.Contains(got.said, "damaged") {
			t.Errorf("said %.300q, want %q", got.said, c.says)
		}
	}
}

// A dictionary holds a text once for all its rows, and a schema holds the name of a
// group once for all its columns.
func TestParquetDoesNotCopyWhatIsShared(t *testing.T) {
	type row struct {
		Src  int32  `parquet:"src"`
		Dst  int32  `parquet:"dst"`
		Note string `parquet:"note,dict"`
	}
	long := strings.Repeat("x", 1<<17)
	group := parquet.Group{}
	for i := range 500 {
		group[fmt.Sprint("single", i)], group[fmt.Sprint("list", i)] = parquet.Int(32), parquet.Repeated(parquet.Int(32))
	}
	var named bytes.Buffer
	schema := parquet.NewSchema("", parquet.Group{"src": parquet.Int(32), "dst": parquet.Int(32), long: group})
	if err := parquet.NewWriter(&named, schema).Close(); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		file, says string
		events     int
	}{
		{parquetOf(t, slices.Repeat([]row{{1, 2, long}}, 1000)), `note`, 1000},
		{named.String(), "names of its columns take more than the limit", 0},
	} {
		before := allocated()
		got := readFiles(t, ingest.FileOptions{Input: inputFlags(t, "")}, writeInput(t, c.file))
		if took := allocated() - before; took > 64<<20 || len(got.events) != c.events || !strings.Contains(got.said, c.says) {
			t.Errorf("%d of %d events took %d MiB, and said %.200q", len(got.events), c.events, took>>20, got.said)
		}
	}
}
