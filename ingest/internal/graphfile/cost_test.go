package graphfile_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/graphfile"
	"github.com/shoal/shoal/ingest/internal/rows"
	"github.com/shoal/shoal/ingest/internal/spool"
	"github.com/shoal/shoal/internal/base/text"
)

// each joins n copies of a pattern, in which # is the copy's number.
func each(n int, pattern string) string {
	var all strings.Builder
	for i := range n {
		all.WriteString(strings.ReplaceAll(pattern, "#", fmt.Sprint(i+1)))
	}
	return all.String()
}

// convert returns the table of a file. The edges that wait, the table and the steps
// that are charged may come to 20 times the file's size.
func convert(t *testing.T, format graphfile.Format, file string) (string, error) {
	var s spool.Spool
	defer s.Close()
	s.Allow(20 * int64(len(file)))
	g, err := graphfile.Read(t.Context(), format, strings.NewReader(file), &s, graphfile.Options{Settings: config.DefaultInput(), Note: func(string) {}})
	if err != nil {
		return "", err
	}
	var table strings.Builder
	if _, err := g.Write(t.Context(), rows.NewWriter(&table)); err != nil {
		return "", err
	}
	return table.String(), s.Charge(int64(table.Len()))
}

func allocated() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.TotalAlloc
}

func gexf(nodes, edges string) string {
	return "<gexf><graph><nodes>" + nodes + "</nodes><edges>" + edges + "</edges></graph></gexf>"
}

func busy(n int, id, spell string) string {
	return `<node id="` + id + `"><spells>` + each(n, spell) + "</spells></node>"
}

// Each file has n edges, and grows in proportion to n.
func TestCostFollowsTheSizeOfAFile(t *testing.T) {
	const early = `<spell start="#0" end="#4"/>`
	for name, c := range map[string]struct {
		format graphfile.Format
		file   func(n int) string
	}{
		"GraphML with sparse attributes": {graphfile.XML, func(n int) string {
			return "<graphml><graph>" + each(n, `<edge source="a" target="#"><data key="k#">1</data></edge>`) + "</graph></graphml>"
		}},
		"GraphML with many defaults": {graphfile.XML, func(n int) string {
			return "<graphml>" + each(n, `<key id="k#"><default>1</default></key>`) + "<graph>" + each(n, `<edge source="a" target="#"/>`) + "</graph></graphml>"
		}},
		"GEXF with sparse attributes that change": {graphfile.XML, func(n int) string {
			return gexf("", each(n, `<edge source="a" target="#"><attvalues><attvalue for="k#" value="1" start="#"/></attvalues></edge>`))
		}},
		"GEXF with a hub and brief edges": {graphfile.XML, func(n int) string {
			return gexf(busy(n, "hub", early), each(n, `<edge source="#" target="hub" start="#1" end="#2"/>`))
		}},
		"GEXF with a hub and brief neighbours": {graphfile.XML, func(n int) string {
			return gexf(busy(n, "hub", early)+each(n, `<node id="#" start="#1" end="#2"/>`), each(n, `<edge source="hub" target="#" start="0"/>`))
		}},
		"GML with sparse attributes": {graphfile.GML, func(n int) string {
			return "graph [" + each(n, " edge [ source 0 target # key# 1 ]") + "]"
		}},
		"node-link JSON with sparse attributes": {graphfile.NodeLink, func(n int) string {
			return `{"links":[` + strings.TrimSuffix(each(n, `{"source":"a","target":#,"k#":1},`), ",") + "]}"
		}},
		"Pajek with sparse attributes": {graphfile.Pajek, func(n int) string {
			return "*Vertices 1\n*Edges\n" + each(n, "10000 1000# 1 key# 1\n")
		}},
		"Pajek with a long end in a list": {graphfile.Pajek, func(n int) string {
			return "*Vertices 1\n" + strings.Repeat("x", 100*n) + " a\n*Edgeslist\n" + strings.Repeat("x", 100*n) + each(n, " #")
		}},
		"Pajek with a long relation": {graphfile.Pajek, func(n int) string {
			return "*Vertices 1\n*Edges :1 " + strings.Repeat("x", 500*n) + "\n" + each(n, "0 #\n")
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var costs []uint64
			for _, n := range []int{1000, 4000} {
				file := c.file(n)
				before := allocated()
				table, err := convert(t, c.format, file)
				costs = append(costs, allocated()-before)
				if got := strings.Count(table, "\n") - 1; err != nil || got != n {
					t.Fatalf("%d edges give %d rows, and %v", n, got, err)
				}
			}
			if costs[1] > 7*costs[0] {
				t.Errorf("it allocates %d bytes, and %d at four times the size", costs[0], costs[1])
			}
		})
	}
}

func TestNodesThatTakeTurnsMeetTheLimit(t *testing.T) {
	nodes := busy(2000, "a", `<spell start="#0" end="#4"/>`) + busy(2000, "b", `<spell start="#5" end="#9"/>`)
	_, err := convert(t, graphfile.XML, gexf(nodes, each(2000, `<edge source="a" target="b"/>`)))
	if !errors.Is(err, text.ErrBomb) || !strings.Contains(err.Error(), "spells") {
		t.Errorf("got %v, want the limit and its cause", err)
	}
}

// To go over the rest of a piece at each of its bytes would take hours.
func TestLongPiecesAreNotScannedAgain(t *testing.T) {
	const size = 3 << 20
	for name, c := range map[string]struct {
		format graphfile.Format
		file   string
	}{
		"a word in GML":  {graphfile.GML, "graph [ a " + strings.Repeat("x", size) + " edge [ source 1 target 2 ] ]"},
		"blanks in JSON": {graphfile.NodeLink, `{"links":[` + strings.Repeat(" ", size) + "[1,2]]}"},
		"times in Pajek": {graphfile.Pajek, "*Vertices 2\n*Edges\n1 2 " + strings.Repeat("[]", size/2)},
	} {
		t.Run(name, func(t *testing.T) {
			table, err := convert(t, func(ctx context.Context, g *graphfile.Graph, r io.Reader) error {
				return c.format(ctx, g, iotest.OneByteReader(r))
			}, c.file)
			if err != nil || !strings.HasSuffix(table, "\n1,2\n") {
				t.Errorf("got %.100q and %v", table, err)
			}
		})
	}
}
