package file

import (
	"encoding/json"
	"errors"
	"regexp"
	"strings"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/message"
	"github.com/shoal/shoal/ingest/internal/table"
	"github.com/shoal/shoal/ingest/internal/unpack"
	"github.com/shoal/shoal/internal/base/text"
)

// A parser reads the lines of one input.
type parser interface {
	// Append appends the events of a line that was just taken from lines. It
	// returns table.ErrNoRow for a line that is not meant to hold any.
	Append(dst []incremental.Event, line string, lines *text.Lines) ([]incremental.Event, error)
	// Glance returns the time that any event of a line has, if a quick look can tell.
	QuickTime(line string) (time.Time, bool)
	// SawEnd reports whether an add has had a value for its end, even one that means never.
	SawEnd() bool
	Describe() string
}

var (
	jsonName = regexp.MustCompile(`(?i)\.(jsonl?|ndjson)(\.\w+)?$`)
	// A table may start with a brace too, if its ids are GUIDs.
	jsonStart = regexp.MustCompile(`^\{[^}]*($|["':])`)
)

// recognize returns the parser for the input's first lines.
func (p *pass) recognize() (parser, error) {
	s, from := p.set, p.input
	in := table.ByName(from.name, s.settings)
	if from.origin != nil {
		in = from.origin.Settings
	}
	sample := p.lines.Sample(table.Started, func(sample string) bool { return firstObject(sample) != "" })
	if s.Initial && message.IsMappedExport(firstObject(sample), in) {
		p.note("the file is as shoal exports it, so it is read with no field mapping, and its ids stay as they are")
		in = config.DefaultInput()
		in.MaxSkew = s.settings.MaxSkew
	}
	if s.MayBeActions && needsActions(from, sample, in) {
		in.Actions, p.report.Actions = true, true
		p.note(ReadAsActions)
	}
	return newParser(from, sample, in, p.note)
}

// ReadAsActions is the note for an input whose names have decided that.
const ReadAsActions = "the ends are named like an actor and an object, so the events are read as actions: track them with --actions"

// needsActions reports whether the ends in a sample can be found only as an actor and an object.
func needsActions(from input, sample string, in config.Input) bool {
	trial, err := newParser(from, sample, in, func(string) {})
	if messages, ok := trial.(jsonLines); ok && err == nil {
		_, err = messages.Reader.Append(nil, firstObject(sample), nil)
	}
	return errors.Is(err, field.ErrActions)
}

// newParser tells JSON Lines from a table. Content counts most, as a pipe has no
// name. In doubt it says JSON: a table read as JSON is rejected, but almost any
// text can be read as a table.
func newParser(from input, sample string, in config.Input, note func(string)) (parser, error) {
	object := firstObject(sample)
	start := strings.TrimSpace(sample)
	switch first, _, _ := strings.Cut(start, "\n"); {
	case from.origin != nil && from.origin.Shape == unpack.HeadedTable:
		return table.DetectHeaded(sample, in, note)
	case from.origin != nil && from.origin.Shape == unpack.Table:
		return table.Detect(sample, in, note)
	case object == "" && strings.Contains(first, "\x00"):
		return nil, errors.New("it is not text: want JSON Lines, CSV, TSV or lines of src and dst")
	case len(in.Columns) > 0 && from.origin == nil:
	case from.origin != nil, jsonStart.MatchString(first), (object != "" || jsonName.MatchString(from.name)) && !table.IsHeader(first, in):
		r, err := message.NewReader(in, note)
		note(message.Suggest(object, in))
		return jsonLines{r, in.Format, in.Comments != "off"}, err
	}
	if in.Format != "shoal" && start != "" {
		// A graph may start from an export, and go on with a stream.
		note("the file holds no JSON, so it is read as a table and not as --format " + in.Format)
	}
	return table.Detect(sample, in, note)
}

// firstObject returns the first line that is a JSON object. Lines before it may
// be damaged, as in a file that was cut from a longer one.
func firstObject(sample string) string {
	for line := range strings.Lines(sample) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "{") && strings.Contains(line, `"`) && json.Valid([]byte(line)) {
			return line
		}
	}
	return ""
}

type jsonLines struct {
	*message.Reader
	format   string
	comments bool
}

func (j jsonLines) Append(dst []incremental.Event, line string, _ *text.Lines) ([]incremental.Event, error) {
	if line[0] != '{' && (j.comments && !table.Started(line) || strings.TrimSpace(line) == "") {
		return dst, table.ErrNoRow
	}
	return j.Reader.Append(dst, line, nil)
}

func (j jsonLines) Describe() string { return "JSON Lines in the " + j.format + " format" }
