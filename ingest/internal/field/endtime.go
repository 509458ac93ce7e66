package field

import (
	"fmt"
	"regexp"
	"time"
)

// StartTimeNames holds the usual names of the time where there is also an end time, best first.
var StartTimeNames = []string{
	"start", "start_time", "start_date", "time_start", "date_start", "started_at", "starts_at", "started",
	"begin", "begin_time", "begin_date", "valid_from", "from_date", "date_from", "since", "onset",
	"start_year", "from_year",
}

// longYear matches a date after the year 9999, as the largest value of a type is written out.
var longYear = regexp.MustCompile(`^\+?[1-9]\d{4,}-\d\d-\d\d`)

// End reads the end time of an add that was made at start, which may be zero. The result
// is zero for never, which databases often write as the year 9999. Unlike a time, an
// end may be far ahead of the clock.
func (r *Rules) End(text string, start time.Time) (time.Time, error) {
	end, err := r.readEnd(text, start)
	switch {
	case err != nil:
		return time.Time{}, fmt.Errorf("the end: %w", err)
	case end.IsZero():
		return time.Time{}, nil
	case end.Before(start):
		return time.Time{}, fmt.Errorf("the end, %s, is before the time, %s: mend it, or leave it empty for never", end.Format(time.RFC3339), start.Format(time.RFC3339))
	}
	return end, checkYear(end)
}

// EndsBefore reports whether an end is a time before start.
func (r *Rules) EndsBefore(text string, start time.Time) bool {
	end, _ := r.readEnd(text, start)
	return !end.IsZero() && end.Before(start)
}

// readEnd returns the time that an end names, or zero for never.
func (r *Rules) readEnd(text string, start time.Time) (time.Time, error) {
	if isOpenEnd(text) {
		return time.Time{}, nil
	}
	end, err := r.Time(text)
	if err != nil {
		if longYear.MatchString(text) || r.isForEver(text, false) {
			err = nil
		}
		return time.Time{}, err
	}
	// With no start to go by, only a unit that the user has stated vouches for the reading.
	makesSense := !end.Before(start) && (!start.IsZero() || r.TimeFormat != "auto")
	if end.Unix() > lastSecond || end.Year() <= 1978 && r.isForEver(text, makesSense) {
		return time.Time{}, nil
	}
	return end, nil
}
