package graphfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/shoal/shoal/ingest/internal/bounded"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
)

// GML is the Format of the Graph Modelling Language: lists in brackets, of keys
// that each have a word, a string or another list after them.
func GML(_ context.Context, g *Graph, r io.Reader) error {
	g.Name = "GML"
	p := &gml{Graph: g, scanner: bufio.NewScanner(bounded.Full{R: r}), line: 1}
	p.scanner.Buffer(nil, bounded.MaxPiece)
	p.scanner.Split(p.split)
	return p.list(func(key, value string, nests bool) error {
		if key != "graph" || !nests {
			return nil
		}
		return g.ifFirstGraph(p.graph)
	})
}

type gml struct {
	*Graph
	scanner     *bufio.Scanner
	line, depth int
}

func (p *gml) graph() error {
	isDirected := false
	err := p.list(func(key, value string, nests bool) error {
		switch {
		case key == "directed":
			isDirected = value == "1" || value == "true"
		case key == "node" && nests:
			return p.node()
		case key == "edge" && nests:
			return p.edge()
		}
		return nil
	})
	p.direct(isDirected)
	return err
}

func (p *gml) node() error {
	var id string
	var found captions
	err := p.list(func(key, value string, _ bool) error {
		if strings.ToLower(key) == "id" {
			id = value
		}
		found.set(key, value)
		return nil
	})
	return cmp.Or(err, p.addNode(id, found.best(), nil))
}

func (p *gml) edge() error {
	var src, dst string
	found := edge{Line: p.line}
	err := p.list(func(key, value string, _ bool) error {
		switch {
		case key == "source" && src == "":
			src = value
		case key == "target" && dst == "":
			dst = value
		default:
			found.set(rows.Short(key), rows.Short(value))
		}
		return found.check()
	})
	if err != nil {
		return err
	}
	return p.addEdge(src, dst, &found)
}

// list calls visit for each pair of the list that was just entered. If a value
// nests and visit does not read it, it is skipped.
func (p *gml) list(visit func(key, value string, nests bool) error) error {
	for level := p.depth; ; {
		key, err := p.token()
		switch {
		case errors.Is(err, io.EOF) && level == 0:
			return nil
		case err != nil:
			return p.damaged(err)
		case key == "]" && level > 0:
			p.depth--
			return nil
		case strings.ContainsAny(key[:1], `[]"`):
			return p.damaged(fmt.Errorf("%s stands where a key should", field.Quote(key)))
		}
		value, err := p.token()
		switch {
		case err != nil:
			return p.damaged(err)
		case value == "]":
			return p.damaged(fmt.Errorf("%s has no value", field.Quote(key)))
		case value == "[" && level == bounded.MaxDepth:
			return bounded.ErrDeep
		case value == "[":
			p.depth++
			err = visit(key, "", true)
		default:
			err = visit(key, unquote(value), false)
		}
		if err == nil && p.depth > level {
			err = p.list(func(string, string, bool) error { return nil })
		}
		if err != nil {
			return err
		}
	}
}

func (p *gml) damaged(err error) error {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	} else if errors.Is(err, bufio.ErrTooLong) {
		return bounded.ErrPiece
	}
	return fmt.Errorf("the GML is damaged or cut short on line %d: %w", p.line, err)
}

// entity needs its semicolon. HTML would find one in "this&not that" too.
var entity = regexp.MustCompile(`&#?\w+;`)

func unquote(value string) string {
	if value[0] != '"' {
		return value
	}
	value = value[1 : len(value)-1]
	if !strings.Contains(value, "&") {
		return value
	}
	return entity.ReplaceAllStringFunc(value, html.UnescapeString)
}

func (p *gml) token() (string, error) {
	if !p.scanner.Scan() {
		return "", cmp.Or(p.scanner.Err(), io.EOF)
	}
	return p.scanner.Text(), nil
}

// split is a bufio.SplitFunc. A string keeps its quotes.
func (p *gml) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	for token == nil {
		rest := bytes.TrimLeft(data[advance:], " \t\r\n")
		advance = len(data) - len(rest)
		n := tokenLength(rest)
		if n < 0 && atEOF && len(rest) > 0 {
			if rest[0] == '"' {
				return 0, nil, errors.New("a quote is never closed")
			}
			n = len(rest)
		}
		if n < 0 {
			break
		}
		advance += n
		if rest[0] != '#' {
			token = rest[:n]
		}
	}
	p.line += bytes.Count(data[:advance], []byte("\n"))
	return advance, token, nil
}

// tokenLength returns the length of the token or comment that data starts with, or
// -1 if its end is not in sight.
func tokenLength(data []byte) int {
	switch {
	case len(data) == 0:
		return -1
	case data[0] == '[' || data[0] == ']':
		return 1
	case data[0] == '#':
		return bytes.IndexAny(data, "\r\n")
	case data[0] != '"':
		return bytes.IndexAny(data, " \t\r\n[]\"")
	}
	if end := bytes.IndexByte(data[1:], '"'); end >= 0 {
		return end + 2
	}
	return -1
}
