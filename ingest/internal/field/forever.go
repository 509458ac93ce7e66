package field

import "strconv"

// Databases often write "for ever" as a moment of the year 9999. As a number, that is too
// large for its unit to be told by its size, and would be read as a time in the 1970s.

// These are Unix seconds. The year has a day to spare at each side, for the sake of zones.
const (
	daySeconds        = 86400
	year9999, year1e4 = 253370764800 - daySeconds, 253402300800 + daySeconds
	lastDay           = 253402214400
)

// isForEver reports whether a text is a number that stands for the year 9999. If the
// number makes sense as it was read, only the last day of that year as a Unix time counts,
// which takes less than two minutes of 1978 from the finer unit.
func (r *Rules) isForEver(text string, makesSense bool) bool {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return false
	}
	for _, perSecond := range [...]float64{1, 1e3, 1e6} {
		s := n / perSecond
		if s >= lastDay && s <= lastDay+daySeconds && r.TimeFormat == "auto" || s >= year9999 && s <= year1e4 && !makesSense {
			return true
		}
	}
	for _, first := range firstDays {
		if s := (n + float64(first)) * daySeconds; s >= year9999 && s <= year1e4 && !makesSense {
			return true
		}
	}
	return false
}
