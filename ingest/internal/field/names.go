package field

import (
	"regexp"
	"slices"
	"strings"
)

// EndNames holds the usual names of an edge's ends, best first. They come in
// pairs, since a table with from and to may also have a source of another kind.
var EndNames = [][2]string{
	{"src", "dst"}, {"source", "target"}, {"from", "to"},
	{"source", "destination"}, {"source", "dest"}, {"source", "dst"},
	{"src", "dest"}, {"src", "target"}, {"src", "tgt"}, {"src", "trg"},
	{"origin", "destination"}, {"sender", "recipient"}, {"sender", "receiver"},
	{"follower", "followee"}, {"follower", "followed"},
	{"node1", "node2"}, {"nodea", "nodeb"}, {"user1", "user2"}, {"id1", "id2"},
	{"startid", "endid"}, {"startnode", "endnode"},
}

// TimeNames holds the usual names of the time, best first.
var TimeNames = []string{
	"time", "timestamp", "@timestamp", "datetime", "ts", "date", "event_time",
	"created_at", "createdAt", "unix_time", "unixts", "epoch", "contact_time",
}

// PeriodNames holds the names that are a time only if they hold years or months.
var PeriodNames = []string{"year_month", "yyyymm", "month", "year"}

// wordStart finds where camel case begins a word.
var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// spaced returns a name in lower case, with a gap between its words.
func spaced(name string) string { return strings.ToLower(wordStart.ReplaceAllString(name, "$1 $2")) }

var (
	notLetters = regexp.MustCompile(`[^\pL]+`)
	// filler matches the words that do not say what a column is about.
	filler = regexp.MustCompile(`^(.?|id|ids|idx|index|key|no|num|number|name|code)$`)

	// kinds holds usual sides of a bipartite graph.
	kinds = strings.Fields(`user customer person member author actor student item product movie film book song artist
		paper article page group event tag course repo business`)
	// roles holds what one end is to another of its kind, beside the usual names of ends.
	roles = strings.Fields(`friend neighbor neighbour contact partner peer ego alter parent child head tail start end left right
		citing cited buyer seller payer payee winner loser home away predator prey boss manager following follows other node vertex`)
)

// words returns what a name says of its column.
func words(name string) []string {
	words := slices.DeleteFunc(notLetters.Split(spaced(name), -1), filler.MatchString)
	for i, word := range words {
		if stem := strings.TrimSuffix(word, "id"); len(stem) > 2 {
			words[i] = stem
		}
	}
	return words
}

// NamesKind reports whether a column is named like one side of a bipartite graph.
func NamesKind(name string) bool {
	w := words(name)
	return len(w) == 1 && slices.Contains(kinds, w[0])
}

// NamesID reports whether a column is named like the id of something, as drug_id is.
func NamesID(name string) bool {
	w := notLetters.Split(spaced(name), -1)
	return len(w) > 1 && w[len(w)-1] == "id"
}

// DifferInKind reports whether the names of two ends are those of different things, as
// user_id and item_id are, and caller and callee are not.
func DifferInKind(src, dst string) bool {
	const stem = 4
	first, second := words(src), words(dst)
	for _, a := range first {
		if slices.ContainsFunc(second, func(b string) bool { return a[:min(stem, len(a))] == b[:min(stem, len(b))] }) {
			return false
		}
	}
	return len(first) > 0 && len(second) > 0 && !slices.ContainsFunc(slices.Concat(first, second), func(word string) bool {
		return slices.Contains(roles, word) || slices.ContainsFunc(EndNames, func(pair [2]string) bool { return pair[0] == word || pair[1] == word })
	})
}

// NamesPeers reports whether the names of two ends say that they are one kind of thing, as
// follower and followee do. Names such as src and dst say nothing.
func NamesPeers(src, dst string) bool {
	first := words(src)
	neutral := len(first) == 0 || slices.Contains([]string{"src", "source", "from"}, strings.Join(first, ""))
	return !neutral && !DifferInKind(src, dst)
}
