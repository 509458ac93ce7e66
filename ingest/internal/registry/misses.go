package registry

import "time"

const (
	maxMisses = 1000
	// A miss is remembered for as long as it has lasted, within these bounds. It is
	// brief at first since a new schema can reach one server of a registry late.
	minRemembered, maxRemembered = time.Second, time.Minute
	// maxGap is the longest pause in one streak of misses.
	maxGap = 2 * maxRemembered
)

// A streak is the requests for one thing that have failed in a row.
type streak struct {
	first, last time.Time
	err         error
}

// streaks holds at most maxMisses of them, since stray records can name any number of ids.
type streaks map[string]streak

// add notes a failure, and returns how long its streak has lasted.
func (all streaks) add(key string, err error) time.Duration {
	now := time.Now()
	s, known := all[key]
	if !known && len(all) == maxMisses {
		clear(all)
	}
	if !known || now.Sub(s.last) > maxGap {
		s.first = now
	}
	all[key] = streak{s.first, now, err}
	return now.Sub(s.first)
}

// recent returns the last error of a streak if it is too soon to ask again.
func (all streaks) recent(key string) error {
	if s, ok := all[key]; ok && time.Since(s.last) < min(max(s.last.Sub(s.first), minRemembered), maxRemembered) {
		return s.err
	}
	return nil
}
