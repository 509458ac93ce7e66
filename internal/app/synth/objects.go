package synth

import "strconv"

var (
	syllables = [...]string{"lu", "mo", "ra", "ve", "ki", "zan", "tor", "pel", "shi", "bru", "no", "fen", "qua", "dri", "sol", "gav"}
	endings   = [...]string{
		"", "news", "life", "tips", "club", "art", "week", "fans", "live", "talk",
		"fest", "pics", "chat", "love", "facts", "night", "watch", "help", "world", "memes",
	}
)

// shortWords is the number of words that have three syllables and nothing more.
const shortWords = len(syllables) * len(syllables) * len(syllables)

// word returns a made-up word, such as zanbrufen, and another for each number.
func word(n int) string {
	// An odd factor permutes the short words, so that neighbours do not sound alike.
	const k = len(syllables)
	x := (n%shortWords*1429 + 528) % shortWords
	text := syllables[x%k] + syllables[x/k%k] + syllables[x/k/k]
	if n >= shortWords {
		text += strconv.Itoa(n/shortWords) + "x"
	}
	return text
}

// hashtag names a topic's hashtags by rank: #lumora, #lumoranews, and later #lumoranews2.
func hashtag(topic, rank int) string {
	text := "#" + word(topic) + endings[rank%len(endings)]
	if rank >= len(endings) {
		text += strconv.Itoa(rank/len(endings) + 1)
	}
	return text
}

func post(author string, number int) string { return author + "/post/" + strconv.Itoa(number) }
