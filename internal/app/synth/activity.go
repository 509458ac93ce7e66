package synth

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

// Activity is a stream of actions on a social site. Most are of accounts on the
// hashtags and posts of their topic, and the topics are the true groups. The rest
// come from three kinds of crowd, which take no notice of topics: the audiences of
// viral posts, the fans of idols, and rings. Only rings act in concert.
type Activity struct {
	Accounts, Topics int
	// Daily is how many actions on topics an account has in a day, on average, and
	// Mixing the share of them that go to a topic other than its own.
	Daily, Mixing float64
	// Drift is the share of the accounts that change topic in a day.
	Drift float64
	// Every is the number of steps from one planted event to the next. These are a
	// split, a birth, a merge and a death, in turn. Zero plants none.
	Every int
	// Viral is the mean number of viral posts in a day.
	Viral float64
	// Each of the Idols has Fans accounts that answer all its posts.
	Idols, Fans int
	// Rings has the size of each ring. Its members also act as other accounts do.
	Rings []int
	// Raids is the mean number of posts that a ring acts on in a day. The share
	// Turnout of its members take part in each, all within Spread.
	Raids, Turnout float64
	Spread         time.Duration
	// InOrder has the members of a ring act in the same order each time, as a script would.
	InOrder bool
	Step    time.Duration
	Steps   int
	Seed    uint64
}

// DefaultActivity returns two days of 2,000 accounts, with three rings.
func DefaultActivity() Activity {
	return Activity{
		Accounts: 2000, Topics: 10, Daily: 20, Mixing: 0.15, Drift: 0.03, Every: 8, Viral: 5, Idols: 3, Fans: 150,
		Rings: []int{12, 25, 60}, Raids: 10, Turnout: 0.8, Spread: 20 * time.Second, Step: time.Hour, Steps: 48, Seed: 1,
	}
}

// Action is something that an account does, some time After the start of its frame.
type Action struct {
	Actor  int32
	Object string
	After  time.Duration
}

const (
	day = 24 * time.Hour

	// A frame is held in memory, and so are the actions that wait for a later one.
	maxAccounts, maxFrameActions = 10_000_000, 50_000_000
	// With these, a time plus a delay always fits in a time.Duration.
	maxLength, maxSpread = 100 * 365 * day, day
)

func (p Activity) validate() error {
	ringed, ringsFit := 0, true
	for _, size := range p.Rings {
		ringed += min(size, p.Accounts+1)
		ringsFit = ringsFit && size >= 2 && ringed <= p.Accounts
	}
	switch {
	case p.Steps < 1:
		return errSteps
	case p.Step <= 0 || time.Duration(p.Steps) > maxLength/p.Step:
		return errors.New("--step must be above zero, and all --steps must fit in 100 years")
	case p.Every < 0:
		return errEvery
	case p.Topics < 2:
		return errors.New("--topics must be at least 2")
	case p.Accounts > maxAccounts:
		return errors.New("--accounts must be at most 10,000,000")
	case p.Accounts/(3*minTopic) <= p.Topics:
		return errors.New("want 12 --accounts for each of the --topics, and 12 more")
	case !ringsFit:
		return errors.New("each of --rings must be at least 2, and together they must fit in --accounts")
	case !(p.Daily >= 0 && p.Viral >= 0 && p.Raids >= 0):
		return errors.New("--daily, --viral and --raids must not be negative")
	case !isShare(p.Mixing):
		return errMixing
	case !isShare(p.Drift):
		return errors.New("--drift must be between 0 and 1")
	case !isShare(p.Turnout):
		return errors.New("--turnout must be between 0 and 1")
	case p.Idols < 0 || p.Idols > p.Accounts || p.Fans < 0 || p.Idols > 0 && p.Fans > p.Accounts:
		return errors.New("--idols and --fans must be between 0 and --accounts")
	case p.Spread < 0 || p.Spread > maxSpread:
		return errors.New("--spread must be between 0 and 24h")
	}
	daily := (p.Daily+p.Viral)*float64(p.Accounts) + p.Raids*float64(ringed) + idolPosts*float64(p.Idols)*float64(p.Fans)
	if !(daily*days(max(p.Step, time.Hour)) <= maxFrameActions) {
		return errors.New("too many actions at once: lower --step, --accounts, --daily, --viral, --fans or --raids")
	}
	return nil
}

func days(d time.Duration) float64 { return float64(d) / float64(day) }

// Frames returns the stream. A frame's actions are in order of time, to the millisecond.
func (p Activity) Frames() (iter.Seq[Frame], error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	return func(yield func(Frame) bool) {
		// Each part has its own randomness, so that other rings leave the rest as it was.
		plan := &agenda{step: p.Step, due: map[int][]Action{}}
		topics, crowds, rings := newTopics(p, newRand(p.Seed, 0)), newCrowds(p, newRand(p.Seed, 1)), newRings(p, newRand(p.Seed, 2))
		for ; plan.now < p.Steps; plan.now++ {
			if plan.now > 0 {
				topics.evolve(plan.now)
			}
			topics.act(plan)
			crowds.act(plan)
			rings.act(plan)
			f := topics.frame()
			f.Actions, f.Rings = plan.take(), rings.members
			if !yield(f) {
				return
			}
		}
	}, nil
}

// agenda holds the actions of the open frame and of later ones.
type agenda struct {
	step time.Duration
	now  int              // the number of the open frame, from 0
	due  map[int][]Action // by frame
}

// add plans an action for some time after the start of the open frame.
func (a *agenda) add(actor int32, object string, after time.Duration) {
	frame := a.now + int(after/a.step)
	a.due[frame] = append(a.due[frame], Action{actor, object, (after % a.step).Truncate(time.Millisecond)})
}

func (a *agenda) take() []Action {
	actions := a.due[a.now]
	delete(a.due, a.now)
	slices.SortStableFunc(actions, func(x, y Action) int { return cmp.Compare(x.After, y.After) })
	return actions
}

// arrivals yields the times of a Poisson process within the open frame.
func (a *agenda) arrivals(r *rand.Rand, perDay float64) iter.Seq[time.Duration] {
	return func(yield func(time.Duration) bool) {
		gap := float64(day) / math.Abs(perDay) // Abs turns a rate of -0 into an endless gap too.
		for t := r.ExpFloat64() * gap; t < float64(a.step) && yield(time.Duration(t)); {
			t += r.ExpFloat64() * gap
		}
	}
}

// delay draws from the exponential distribution.
func delay(r *rand.Rand, mean time.Duration) time.Duration {
	return time.Duration(r.ExpFloat64() * float64(mean))
}

// sample returns k different nodes below n, in a random order.
func sample(r *rand.Rand, n, k int) []int32 {
	nodes := span(0, n)
	for i := range k {
		j := i + r.IntN(n-i)
		nodes[i], nodes[j] = nodes[j], nodes[i]
	}
	return slices.Clone(nodes[:k])
}
