package file

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/message"
	"github.com/shoal/shoal/ingest/internal/table"
	"github.com/shoal/shoal/internal/text"
)

// recognize tells JSON Lines from a table by content, as a pipe has no name.
func recognize(lines *text.Lines, in config.Input, note func(string)) (row rowFunc, layout string, err error) {
	sample := lines.Sample(table.Started, func(sample string) bool { return firstObject(sample) != "" })
	object := firstObject(sample)
	start := strings.TrimSpace(sample)
	switch first, rest, _ := strings.Cut(start, "\n"); {
	case strings.HasPrefix(start, "[") && strings.HasPrefix(strings.TrimSpace(start[1:]), "{"):
		return nil, "", errors.New("it is one JSON array, and each object must be on a line of its own: pipe it through jq -c '.[]'")
	case strings.TrimSpace(first) == "{" && strings.HasPrefix(strings.TrimSpace(rest), `"`):
		return nil, "", errors.New("its JSON is spread over lines, and each object must be on one: pipe it through jq -c .")
	case object == "" && strings.Contains(first, "\x00"):
		return nil, "", errors.New("it is not text: want JSON Lines, CSV, TSV or lines of src and dst")
	case len(in.Columns) == 0 && (object != "" || strings.HasPrefix(start, `{"`)):
		return jsonLines(object, in, note)
	}
	if in.Format != "shoal" && start != "" {
		// A graph may start from an export, and go on with a stream.
		note("the file holds no JSON, so it is read as a table and not as --format " + in.Format)
	}
	r, err := table.Detect(sample, in, note)
	if err != nil {
		return nil, "", err
	}
	return r.Append, r.Describe(), nil
}

// firstObject returns the first line that is a JSON object. Lines before it may
// be damaged, as in a file that was cut from a longer one.
func firstObject(sample string) string {
	for line := range strings.Lines(sample) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "{") && strings.Contains(line, `"`) && json.Valid([]byte(line)) {
			return line
		}
	}
	return ""
}

func jsonLines(first string, in config.Input, note func(string)) (rowFunc, string, error) {
	r, err := message.NewReader(in)
	if err != nil {
		return nil, "", err
	}
	note(message.Suggest(first, in))
	return func(dst []incremental.Event, line string, _ *text.Lines) ([]incremental.Event, error) {
		if line[0] != '{' && in.Comments != "off" && !table.Started(line) {
			return dst, table.ErrNoRow
		}
		return r.Append(dst, line, "")
	}, "JSON Lines in the " + in.Format + " format", nil
}
