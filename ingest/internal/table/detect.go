package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/field"
)

const (
	// MaxTitle is how many lines, comments aside, may stand above a header.
	MaxTitle = 30
	// maxSample is how many lines are looked at.
	maxSample = 1000
)

// delimiters holds those that are detected. The ones that seldom stand inside a
// cell come first.
var delimiters = []byte{'\t', ';', '|', ',', blanks}

// doubleColons matches the ratings of MovieLens, and of the data sets made after it.
var doubleColons = regexp.MustCompile(`^\d+::\w+(::[\d.]+)+\n`)

// A line is one of the first lines that is neither empty nor a comment.
type line struct {
	number int
	text   string
}

// A detector works out the layout of a Reader.
type detector struct {
	*Reader
	stated      field.Text
	candidates  []*splitter
	lines       []line
	preamble    int        // The number of a line before those, which is no row either.
	topComments []string   // The comments above the first line.
	rows        [][]string // The lines after any header, once the delimiter is known.
}

// Detect returns a reader for the table that starts with sample. It calls note,
// now and while reading, with whatever the user should know was guessed.
func Detect(sample string, in config.Input, note func(string)) (*Reader, error) {
	rules, err := field.NewRules(withSigns(sample, in))
	if err != nil {
		return nil, err
	}
	d := detector{stated: field.Paths(in), Reader: &Reader{
		rules:        rules,
		note:         note,
		comments:     in.Comments,
		assumeLegacy: in.Encoding == "",
		actions:      in.Actions,
		clock:        absent,
	}}
	for f := range d.columns {
		d.columns[f] = absent
	}
	for _, delimiter := range candidates(in.Delimiter) {
		d.candidates = append(d.candidates, newSplitter(delimiter))
	}
	if in.Delimiter == "" && doubleColons.MatchString(sample) {
		d.candidates = []*splitter{newSplitter(':')}
		d.candidates[0].runs = true
	}
	d.gather(sample)
	if slices.ContainsFunc(d.lines, hasBrackets) {
		for _, s := range d.candidates {
			s.keepBrackets()
		}
	}
	if err := d.findColumns(sample, in.Columns); err != nil {
		return nil, err
	}
	d.idSpaces()
	d.skipNodes()
	d.findMissing()
	d.findPeriod()
	d.findClock()
	if len(in.Columns) == 0 {
		d.noteUnused()
		d.noteSigns()
	}
	d.timeSets()
	d.noteOddIDs()
	d.cells = make([]string, 0, d.width+1)
	for f, column := range d.columns {
		if column != absent {
			d.present = append(d.present, f)
		}
	}
	d.slowPath = d.clock != absent || d.reshape != nil || d.width > MaxColumns
	d.integerIDs = field.All(slices.Concat(d.values(field.Src), d.values(field.Dst)), isInteger)
	return d.Reader, d.settleValues()
}

// findColumns goes by the user's word, then by the file's, and then by guessing.
func (d *detector) findColumns(sample string, stated []string) error {
	declared, err := d.declared(sample)
	if err != nil {
		return err
	}
	if len(stated) > 0 {
		return d.named(stated)
	}
	if h, ok := d.findHeader(); ok {
		h = d.withRowNames(h)
		d.width = len(h.names)
		if err := d.assign(h, d.stated); err != nil {
			return err
		}
		d.noteActionChoice(h)
		return nil
	}
	if declared != nil {
		return d.layOut(declared)
	}
	return d.bareUnlessActions()
}

// endsAreStated reports whether the user has named the column of either end.
func (d *detector) endsAreStated() bool {
	return d.stated[field.Src] != "" || d.stated[field.Dst] != ""
}

func candidates(stated string) []byte {
	switch stated {
	case "":
		return delimiters
	case "tab", `\t`:
		return []byte{'\t'}
	case "space":
		return []byte{blanks}
	}
	return []byte{stated[0]}
}

// Started reports whether sample holds more than comments and empty lines.
func Started(sample string) bool {
	for text := range strings.Lines(sample) {
		if _, marked := commented(text); !marked && strings.TrimSpace(text) != "" {
			return true
		}
	}
	return false
}

// IsHeader reports whether a line is surely the header of a table.
func IsHeader(text string, in config.Input) bool {
	return !strings.ContainsAny(text, ":{}") && slices.ContainsFunc(candidates(in.Delimiter), func(delimiter byte) bool {
		src, _ := newHeader(newSplitter(delimiter).cells(text)).ends(field.Paths(in), in.Actions)
		return src != absent
	})
}

func (d *detector) gather(sample string) {
	number := 0
	var marked []line
	for text := range strings.Lines(sample) {
		number++
		if len(d.lines) == maxSample {
			break
		}
		text = strings.TrimSuffix(text, "\n")
		switch rest, ok := commented(text); {
		case strings.Trim(text, " \t,;|\"") == "":
		case !ok || d.comments == "off":
			d.lines = append(d.lines, line{number, text})
		case len(d.lines) == 0:
			d.topComments = append(d.topComments, rest)
			fallthrough
		default:
			if d.comments == "auto" && strings.IndexAny(rest, "#% \t") != 0 {
				marked = append(marked, line{number, text})
			}
		}
	}
	if len(d.lines) == 0 {
		d.lines = marked // Perhaps every row starts with a hashtag.
	}
}

func (s *splitter) cells(text string) []string {
	cells, _, _ := s.split(nil, text)
	return cells
}

// use settles the delimiter, and that the first n lines are not rows.
func (d *detector) use(s *splitter, n int) {
	d.splitter, d.rows, d.skip, d.header = s, nil, d.preamble, ""
	if n > 0 {
		d.skip, d.header = d.lines[n-1].number, d.lines[n-1].text
	}
	for _, l := range d.lines[n:] {
		cells := s.cells(l.text)
		if len(cells) == 1 && n == 0 && s.delimiter == '\t' {
			cells = strings.Fields(cells[0]) // As the reader does.
		}
		d.rows = append(d.rows, cells)
	}
}

// likeliest returns the first delimiter that splits most lines.
func (d *detector) likeliest() *splitter {
	for _, s := range d.candidates {
		split := 0
		for _, l := range d.lines {
			if cells := s.cells(l.text); len(cells) > 1 && (s.delimiter != ',' || !endsInDecimalComma(l.text)) {
				split++
			}
		}
		if 2*split < len(d.lines) || split == 0 {
			continue
		}
		if spaces := d.candidates[len(d.candidates)-1]; s.delimiter == '\t' && s != spaces && d.mixesBlanks(s, spaces) {
			return spaces
		}
		return s
	}
	return d.candidates[len(d.candidates)-1]
}

// endsInDecimalComma reports whether a line is like "a b 2,5".
func endsInDecimalComma(text string) bool {
	words := strings.Fields(text)
	return len(words) > 2 && strings.Count(text, ",") == 1 && slices.ContainsFunc(words[2:], func(word string) bool {
		return field.DecimalMark(word) == ',' && !strings.HasSuffix(word, ",")
	})
}

// named lays out a table whose columns the user has named.
func (d *detector) named(columns []string) error {
	h := newHeader(columns)
	if _, ok := d.findHeader(); !ok {
		d.use(d.likeliest(), 0)
		if len(d.rows) > 0 && d.namesColumns(newHeader(d.rows[0]), h) {
			d.use(d.splitter, 1)
		}
	}
	if d.header != "" {
		d.note(fmt.Sprintf("line %d is taken for a header, and --columns replaces it", d.skip))
	}
	d.width, d.open = max(len(columns), d.usualWidth()), true
	if columns[len(columns)-1] == list {
		h = d.listHeader(columns)
	}
	if err := d.assign(h, d.stated); err != nil {
		return fmt.Errorf("--columns: %w", err)
	}
	return nil
}

// namesColumns reports whether a first row is a header, where the user has given h.
func (d *detector) namesColumns(first, h header) bool {
	return slices.Equal(first.simple, h.simple) || d.hasIndex(first, d.rows[1:]) || d.startsWithNames()
}

// usualWidth returns the most frequent number of cells in a row.
func (d *detector) usualWidth() int {
	counts, usual := map[int]int{}, 2
	for _, row := range d.rows {
		n := filled(row)
		if i := slices.IndexFunc(row, func(c string) bool { return strings.HasPrefix(c, "#") }); i >= 2 && d.splitter.delimiter == blanks {
			n = i
		}
		counts[n]++
		if n >= 2 && counts[n] > counts[usual] {
			usual = n
		}
	}
	return usual
}
