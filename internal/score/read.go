package score

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
)

// ReadGroups reads one group from each line. Members are separated by tabs or,
// if there is no tab anywhere, by spaces. The text may be gzipped.
func ReadGroups(r io.Reader) ([][]string, error) {
	data, err := io.ReadAll(r)
	if err == nil && bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		if r, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(r)
		}
	}
	if err != nil {
		return nil, err
	}
	return split(string(data)), nil
}

func split(text string) [][]string {
	separator := ' '
	if strings.Contains(text, "\t") {
		separator = '\t'
	}
	var groups [][]string
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if members := strings.FieldsFunc(line, func(r rune) bool { return r == separator }); len(members) > 0 {
			groups = append(groups, members)
		}
	}
	return groups
}
