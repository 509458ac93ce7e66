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
	if isOpenEnd(text) {
		return time.Time{}, nil
	}
	end, err := r.Time(text)
	switch {
	case err != nil && longYear.MatchString(text):
		return time.Time{}, nil
	case err != nil:
		return time.Time{}, fmt.Errorf("the end: %w", err)
	case end.IsZero() || end.Unix() > lastSecond:
		return time.Time{}, nil
	case end.Before(start):
		return time.Time{}, fmt.Errorf("the end, %s, is before the time, %s: mend it, or leave it empty for never", end.Format(time.RFC3339), start.Format(time.RFC3339))
	}
	return end, checkYear(end)
}
