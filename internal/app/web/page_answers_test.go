package web

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/web/api"
	"github.com/shoal/shoal/internal/testkit/browsertest"
)

// growth holds the ids of the communities in the story that grow tells.
type growth struct{ club, brief, trio uint64 }

var club, briefs = group("k", 48), group("d", 20)

// grow makes eight steps. Beside a steady clique, a club jumps from 3 to 45
// members and then grows by one, three times. In step 6 a newcomer comes to lead it. A
// clique of 20 ends in step 7, and a trio lives only in step 1.
func (f *fixture) grow(others ...incremental.Event) (g growth) {
	f.Helper()
	home := func(node string) uint64 { return *get[api.Node](f, "nodes/%s", node).Home }
	trio := group("t", 3)
	f.step(others, clique(stayers), clique(club[:3]), clique(briefs), clique(trio))
	g = growth{home("k0"), home("d0"), home("t0")}
	f.step(clique(club[:45]), between(incremental.Remove, trio, trio))
	for n := 46; n <= 48; n++ {
		f.step(clique(club[:n]))
	}
	newcomer := between(incremental.Add, []string{"newcomer"}, club)
	for i := range newcomer {
		newcomer[i].Weight = 2
	}
	f.step(newcomer)
	f.step(between(incremental.Remove, briefs, briefs))
	f.step(between(incremental.Add, []string{"k1"}, stayers[:2]))
	return g
}

// namesOf is an expression for the distinct names that a page gives to a community.
func namesOf(id uint64) string {
	return fmt.Sprintf(`[...new Set($$(".tag[data-community='%[1]d'], [data-key=band%[1]d] text:not(.size)").map(e => e.textContent))].join("|")`, id)
}

func TestPageTellsTheLargeEventsUnderOneName(t *testing.T) {
	t.Parallel()
	tab, f := browsertest.Open(t), newFixture(t)
	g := f.grow()
	tab.Go(f.url(fmt.Sprint("/#step=4&community=", g.club)))
	tab.Says("#panel", "47 members")
	tab.Until(fmt.Sprintf(`%s === "#%d k0 · k1"`, namesOf(g.club), g.club))

	for _, page := range []string{f.url("/"), f.reportURL()} {
		tab.Go(page)
		tab.Says("#changes li", "grew by 42 to 452020-01-05 02:00 · step 2")
		tab.Says("#changes li:nth-child(2)", "ended with 20 members")
		tab.Click(fmt.Sprintf("[data-key=band%d] text", g.club))
		tab.Says(".story li", "grew by 42 to 452020-01-05 02:00")
		tab.Until(fmt.Sprintf(`%s === "#%d newcomer · k0"`, namesOf(g.club), g.club))
		tab.Click("[data-key=order]")
		tab.Says(".story li", "grew by 1 to 49")

		tab.Go(fmt.Sprint(page, "#community=", g.brief))
		tab.Says("#panel", "Ended on 2020-01-05 07:00, with 20 members")
		f.equal("last members", tab.Texts(".members .chip"), slices.Sorted(slices.Values(briefs)))
		tab.Until(`!performance.getEntriesByType("resource").some(request => request.responseStatus >= 400)`)
	}

	tab.Go(f.url(fmt.Sprint("/#community=", g.club)))
	tab.Says("#panel h2", "newcomer")
	f.step([]incremental.Event{{Op: incremental.RemoveNode, Src: "newcomer"}})
	tab.Until(fmt.Sprintf(`%s === "#%d k0 · k1"`, namesOf(g.club), g.club))
}

// worstContrast is an expression for the lowest WCAG contrast between a text of the
// chart and what lies under it. A canvas does the blending.
const worstContrast = `(() => {
	const canvas = new OffscreenCanvas(1, 1).getContext("2d", {willReadFrequently: true});
	const paint = (element) => {
		const {fill, opacity, backgroundColor} = getComputedStyle(element);
		[canvas.fillStyle, canvas.globalAlpha] = [element === document.body ? backgroundColor : fill, opacity];
		canvas.fillRect(0, 0, 1, 1);
		const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map(value => (value / 255) ** 2.2);
		return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
	};
	return Math.min(...$$(".band text").map(text => {
		const paper = paint(document.body);
		const under = text.matches(".inner") ? paint(text.parentNode.querySelector("path")) : paper, ink = paint(text);
		return Math.max(ink / under, under / ink);
	}));
})()`

func TestPageKeepsItsBandsReadableAndInOrderBesideAPanel(t *testing.T) {
	t.Parallel()
	tab, f := browsertest.Open(t), newFixture(t)
	// More communities than have bands, so that opening a small one adds a band.
	var events []incremental.Event
	for _, prefix := range group("g", 40) {
		events = append(events, clique(group(prefix+"-", 5))...)
	}
	g := f.grow(events...)
	tab.Dark()
	tab.Go(f.url("/"))
	bands := func() []string {
		return browsertest.Await[[]string](tab, `$(".band") && $$(".band").map(band => band.dataset.key)`)
	}
	before := bands()
	for _, id := range []uint64{g.club, g.trio} {
		key := fmt.Sprint("band", id)
		tab.Click("#search")
		tab.Type(fmt.Sprint("#", id, kb.Enter))
		tab.Until(fmt.Sprintf(`$("[data-key=%s]:not(.faded)") && $(".faded .inner")`, key))
		f.equal("the bands that were there", slices.DeleteFunc(bands(), func(band string) bool { return band == key && id == g.trio }), before)
		if contrast := browsertest.Await[float64](tab, worstContrast); contrast < 4.5 {
			t.Errorf("beside the panel of %d, a label has a contrast of %.1f", id, contrast)
		}
	}
}

func TestPageRanksAndDrawsChanceAsBackground(t *testing.T) {
	t.Parallel()
	tab, f := browsertest.Open(t), newFixture(t)
	random, crowd := rand.New(rand.NewPCG(1, 2)), group("r", 600)
	events := clique(crowd[:9])
	for range 10 * len(crowd) {
		events = append(events, incremental.Event{Src: crowd[random.IntN(len(crowd))], Dst: crowd[random.IntN(len(crowd))]})
	}
	f.step(events)
	planted, rest := *get[api.Node](f, "nodes/r0").Home, *get[api.Node](f, "nodes/r300").Home
	for _, shape := range []string{"rect", "path"} {
		for _, page := range []string{f.url("/"), f.reportURL()} {
			tab.Go(page + "#list=communities")
			tab.Says("#ranking li", fmt.Sprintf("#%d ", rest))
			tab.Says("#ranking li", "no better than chance")
			tab.Says("#legend", fmt.Sprintf("#%d drawn at 1/10 scale", rest))
			tab.Until(fmt.Sprintf(`$(".background[data-key=band%d] %s") && $("[data-key=band%d]:not(.background)")`, rest, shape, planted))
			tab.Click("#sort [value=strength]")
			tab.Says("#ranking li", fmt.Sprintf("#%d ", planted))
			tab.Says(fmt.Sprintf("[data-key=band%d]", planted), " bits")
		}
		f.step(between(incremental.Add, crowd[20:21], crowd[21:23]))
	}
}

func TestPageShowsNamesCirclesTiesAndManyIds(t *testing.T) {
	t.Parallel()
	tab, f := browsertest.Open(t), newFixture(t)
	const markup = "</script><img src=x onerror=window.ran=1>"
	f.useNames("b0\tAda Linden\nc0\t" + markup + "\n")
	f.step(clique(stayers), clique(bs), clique(cs), between(incremental.Add, bs[:1], stayers[:2]))
	f.step(between(incremental.Add, bs[:2], cs[:3]), clique(group("x", 2)))
	home := *get[api.Node](f, "nodes/b0").Home

	for _, page := range []string{f.reportURL(), f.url("/")} {
		tab.Go(page)
		tab.Says(fmt.Sprintf("[data-key=band%d]", home), "Ada Linden")
		tab.Click("#many")
		tab.Click("#ids")
		tab.Type(strings.Join([]string{"b0", "s3", "b5", "nobody", "c0"}, kb.Enter))
		tab.Click("#ask")
		tab.Says("#found", "4 of 5 ids found")
		f.equal("the ids of the first home", tab.Texts(".homes > li:first-child .chip")[:2], []string{"Ada Linden", "b5"})
		f.equal("unknown ids", tab.Texts(".unknown .chip"), []string{"nobody"})
		tab.Click("#found [data-key=nc0]")
		tab.Says("#panel h2", markup)
		tab.Until(`!window.ran && !$("body script, main img, aside img")`)

		tab.Click("#search")
		tab.Type("lin")
		tab.Says("#match0", "Ada Lindenb0")
		tab.Type("den" + kb.Enter)
		tab.Says("#panel h2", "Ada Linden")
	}
	f.equal("ties", tab.Texts(".ties small"), []string{"home · 7 edges", "3 edges", "2 edges"})
}

func TestPageDrawsCircles(t *testing.T) {
	t.Parallel()
	tab, f := browsertest.Open(t), newFixture(t)
	// A ring of small cliques, tied too closely to be communities of their own, beside a large one.
	events, ring := clique(stayers), group("t", 6)
	for i, prefix := range ring {
		next := ring[(i+1)%len(ring)]
		events = slices.Concat(events, clique(group(prefix+"-", 4)), between(incremental.Add, group(prefix+"-", 2), group(next+"-", 2)))
	}
	f.step(events)
	home := *get[api.Node](f, "nodes/t0-0").Home
	circles := get[api.Circles](f, "communities/%d/circles", home).Circles
	if len(circles) < 2 {
		t.Fatalf("the scene has the circles %v", circles)
	}
	for _, page := range []string{f.url("/"), f.reportURL()} {
		tab.Go(fmt.Sprint(page, "#community=", home))
		tab.Until(fmt.Sprintf(`$$(".circles circle").length === %d`, len(circles)))
		f.equal("the first circle", tab.Texts(".circle .chip"), circles[0])
		tab.Click(".circles g:last-child")
		f.equal("the last circle", tab.Texts(".circle .chip"), circles[len(circles)-1])
	}
}
