package synth

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental"
)

const (
	// minTopic is the size below which a topic loses nobody by drift.
	minTopic = 4
	// An action on a topic goes to one of its hashtags, which last, or else to one of the
	// posts of a recent hour. Both are ranked, and their popularity follows Zipf's law.
	hashtagShare                = 0.5
	topicHashtags, postsPerHour = 200, 20
	postLife                    = 3 * time.Hour // the mean age of a post that is acted on
)

// busyness is the law of how active accounts are. The busiest has 12 times the mean rate.
var busyness = powerLaw{1, 50, 2}

// topics is the part of an Activity in which accounts follow their interests. Its
// world has groups and no edges.
type topics struct {
	*world
	p     Activity
	rates []float64 // by account, in actions a day
	// idle has the accounts that are in no topic: those of the last to die, until the next is born.
	idle []int32
}

func newTopics(p Activity, r *rand.Rand) *topics {
	t := &topics{world: newWorld(r, 0, 0), p: p, rates: make([]float64, p.Accounts)}
	scale := p.Daily / busyness.mean()
	for v := range t.rates {
		t.rates[v] = scale * busyness.draw(r)
	}
	t.idle = t.newcomers(p.Accounts)
	shuffle(r, t.idle)
	// Sizes rise evenly from a half to 1.5 times the mean, and one mean is left for the first birth.
	mean := float64(p.Accounts) / float64(p.Topics+1)
	t.populate(p.Topics, func(c int) (members []int32) {
		size := int(mean * (0.5 + float64(c)/float64(p.Topics-1)))
		members, t.idle = t.idle[:size], t.idle[size:]
		return members
	})
	return t
}

// bySize returns the labels of the live topics, the smallest first.
func (t *topics) bySize() []int {
	var labels []int
	for c, members := range t.groups {
		if len(members) > 0 {
			labels = append(labels, c)
		}
	}
	slices.SortStableFunc(labels, func(a, b int) int { return cmp.Compare(len(t.groups[a]), len(t.groups[b])) })
	return labels
}

// evolve changes the topics at the start of a frame. Splitting the largest and merging
// the two smallest keeps their number and sizes in bounds for ever.
func (t *topics) evolve(frame int) {
	t.drift()
	if t.p.Every == 0 || frame%t.p.Every != 0 {
		return
	}
	switch live := t.bySize(); frame / t.p.Every % 4 {
	case 1:
		t.split(live[len(live)-1])
	case 2:
		t.birth(incremental.Birth, t.newLabel(), t.idle)
	case 3:
		t.merge(live[0], live[1])
	case 0:
		c := pick(t.r, live)
		t.idle = t.groups[c]
		t.death(c)
	}
}

func (t *topics) drift() {
	live, chance := t.bySize(), t.p.Drift*days(t.p.Step)
	next := map[int][]int32{}
	for _, c := range live {
		left := len(t.groups[c])
		for _, v := range t.groups[c] {
			to := c
			if left > minTopic && t.r.Float64() < chance {
				to, left = t.another(live, c), left-1
			}
			next[to] = append(next[to], v)
		}
	}
	for _, c := range live {
		t.set(c, next[c])
	}
}

// another picks a live topic other than c.
func (t *topics) another(live []int, c int) int {
	for {
		if other := pick(t.r, live); other != c {
			return other
		}
	}
}

func (t *topics) act(plan *agenda) {
	live, start := t.bySize(), time.Duration(plan.now)*plan.step
	for _, home := range live {
		for _, v := range t.groups[home] {
			for after := range plan.arrivals(t.r, t.rates[v]) {
				c := home
				if t.r.Float64() < t.p.Mixing {
					c = t.another(live, home)
				}
				plan.add(v, t.object(c, start+after), after)
			}
		}
	}
}

// object draws what an action on topic c is about, at a time since the start of the stream.
func (t *topics) object(c int, at time.Duration) string {
	if t.r.Float64() < hashtagShare {
		return hashtag(c, zipf(t.r, topicHashtags, 1))
	}
	hour := int(max(at-delay(t.r, postLife), 0) / time.Hour)
	return post(word(c), hour*postsPerHour+zipf(t.r, postsPerHour, 1))
}
