package synth

import (
	"math/rand/v2"
	"slices"
	"time"
)

const (
	// A crowd is thickest when its post appears, and thins out exponentially. The mean
	// delay for a viral post is drawn evenly between these two.
	minViralDelay, maxViralDelay = 30 * time.Minute, 3 * time.Hour
	fanDelay                     = 2 * time.Hour
	idolPosts                    = 6 // in a day, on average
	// A post that a ring has pushed draws up to this many other accounts.
	maxLured, luredDelay = 20, time.Hour
)

// reach is the law of the share of all accounts that a viral post draws.
var reach = powerLaw{0.1, 0.8, 1}

// crowds is the part of an Activity in which many act on one post, each in their own time.
type crowds struct {
	r     *rand.Rand
	p     Activity
	fans  Groups // by idol
	posts int
}

func newCrowds(p Activity, r *rand.Rand) *crowds {
	c := &crowds{r: r, p: p}
	for range p.Idols {
		c.fans = append(c.fans, sample(r, p.Accounts, p.Fans))
	}
	return c
}

func (c *crowds) act(plan *agenda) {
	gather := func(audience []int32, author string, from, mean time.Duration) {
		c.posts++
		object := post(author, c.posts)
		for _, v := range audience {
			plan.add(v, object, from+delay(c.r, mean))
		}
	}
	for at := range plan.arrivals(c.r, c.p.Viral) {
		audience := sample(c.r, c.p.Accounts, int(reach.draw(c.r)*float64(c.p.Accounts)))
		gather(audience, word(c.r.IntN(shortWords))+"_daily", at, minViralDelay+time.Duration(c.r.Int64N(int64(maxViralDelay-minViralDelay))))
	}
	for idol, fans := range c.fans {
		for at := range plan.arrivals(c.r, idolPosts) {
			gather(fans, "dj_"+word(shortWords/2+idol), at, fanDelay)
		}
	}
}

// rings is the part of an Activity in which accounts act in concert.
type rings struct {
	r       *rand.Rand
	p       Activity
	members Groups // each in the order in which it acts under InOrder
	posts   int
}

func newRings(p Activity, r *rand.Rand) *rings {
	g, free := &rings{r: r, p: p}, sample(r, p.Accounts, p.Accounts)
	for _, size := range p.Rings {
		g.members, free = append(g.members, free[:size]), free[size:]
	}
	return g
}

func (g *rings) act(plan *agenda) {
	for ring, members := range g.members {
		for at := range plan.arrivals(g.r, g.p.Raids) {
			g.posts++
			g.raid(plan, members, post(word(shortWords/4+ring)+"_deals", g.posts), at)
		}
	}
}

func (g *rings) raid(plan *agenda, members []int32, object string, at time.Duration) {
	size := len(members)
	for _, place := range slices.Sorted(slices.Values(sample(g.r, size, round(g.r, g.p.Turnout*float64(size))))) {
		share := g.r.Float64()
		if g.p.InOrder {
			share = (float64(place) + share) / float64(size)
		}
		plan.add(members[place], object, at+time.Duration(share*float64(g.p.Spread)))
	}
	for range g.r.IntN(maxLured + 1) {
		plan.add(g.r.Int32N(int32(g.p.Accounts)), object, at+delay(g.r, luredDelay))
	}
}
