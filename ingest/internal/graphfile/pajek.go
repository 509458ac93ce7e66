package graphfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
	"github.com/shoal/shoal/internal/base/text"
)

// Pajek is the Format of Pajek's networks, and of the first network in a project.
func Pajek(ctx context.Context, g *Graph, r io.Reader) error {
	g.Name = "Pajek"
	lines := text.Open(ctx, r, false, nil)
	defer lines.Close()
	p := pajek{Graph: g}
	for !p.done {
		if line, ok := lines.Next(); ok {
			p.line = lines.Number
			if err := p.read(strings.TrimSpace(line)); err != nil {
				return fmt.Errorf("line %d: %w", p.line, err)
			}
		} else if err := lines.Fill(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	return p.endSection()
}

type pajek struct {
	*Graph
	line     int
	section  string
	relation string
	// vertices is how many there are. If they are of two kinds, so many are of the first.
	vertices, firstKind int
	cell                int // The next one of a matrix.
	done                bool
}

func (p *pajek) read(line string) error {
	if line == "" || line[0] == '%' || line[0] == '#' || line == "\x1a" {
		return nil
	}
	words, times := pajekWords(line)
	if len(words) == 0 {
		return nil
	} else if line[0] == '*' {
		return p.begin(words)
	}
	found := edge{Line: p.line, Direction: undirected, Spells: p.spells(times)}
	if err := found.check(); err != nil {
		return err
	}
	if strings.HasPrefix(p.section, "*arcs") {
		found.Direction = directed
	}
	found.set("relation", p.relation)
	switch p.section {
	case "*vertices":
		words = append(words, "")
		return p.addNode(vertex(words[0]), words[1], found.Spells)
	case "*edges", "*arcs":
		return p.edge(words, &found)
	case "*edgeslist", "*arcslist":
		return p.list(words, &found)
	case "*matrix":
		return p.matrix(words)
	}
	return nil
}

// begin reads the line that starts a section, such as *Arcs :2 "likes".
func (p *pajek) begin(words []string) error {
	if err := p.endSection(); err != nil {
		return err
	}
	previous := p.section
	p.section, p.relation, p.cell = strings.ToLower(words[0]), "", 0
	words = append(words, "", "")
	switch p.section {
	case "*network", "*vertices":
		if previous == "*partition" || previous == "*vector" || previous == "*permutation" {
			p.section = "" // These list one number for each vertex.
		} else if p.begun {
			p.noteFurtherGraphs()
			p.done = true
		} else if p.section == "*vertices" {
			p.begun = true
			p.vertices, _ = strconv.Atoi(words[1])
			p.firstKind, _ = strconv.Atoi(words[2])
		}
	case "*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix":
		if number, ok := strings.CutPrefix(words[1], ":"); ok && words[2] == "" {
			p.relation = rows.Short(number)
		} else if ok {
			p.relation = rows.Short(words[2])
		}
	case "*events":
		return errors.New("a network of Pajek's time events is not read: save it with time intervals")
	case "*partition", "*vector", "*permutation", "*cluster", "*hierarchy", "*description":
	default:
		return fmt.Errorf("the section %s is unknown", field.Quote(words[0]))
	}
	return nil
}

func (p *pajek) endSection() error {
	if height, width := p.shape(); p.section == "*matrix" && p.cell > 0 && p.cell/width < height {
		return fmt.Errorf("the matrix is cut short: it should have %d rows of %d", height, width)
	}
	return nil
}

// edge reads two ends, perhaps a weight, and pairs of names and values.
func (p *pajek) edge(words []string, found *edge) error {
	if relation, ok := strings.CutSuffix(words[0], ":"); ok {
		found.set("relation", relation)
		words = words[1:]
	}
	for len(words) < 2 {
		words = append(words, "") // The row will be rejected.
	}
	rest := words[2:]
	if len(rest) == 1 || len(rest) > 0 && strings.IndexAny(rest[0], "0123456789+-.") == 0 {
		found.set("weight", rest[0])
		rest = rest[1:]
	}
	for ; len(rest) >= 2; rest = rest[2:] {
		found.set(rest[0], rest[1])
	}
	return p.addEdge(vertex(words[0]), vertex(words[1]), found)
}

// list reads one end and all its neighbours.
func (p *pajek) list(words []string, found *edge) (err error) {
	found.Src, err = p.node(vertex(words[0]))
	for i := 1; i < len(words) && err == nil; i++ {
		err = p.addEdgeTo(vertex(strings.TrimPrefix(words[i], "-")), found)
	}
	return err
}

// shape returns the size of a matrix. With two kinds of vertex, the first has the rows.
func (p *pajek) shape() (height, width int) {
	if p.firstKind > 0 {
		return p.firstKind, p.vertices - p.firstKind
	}
	return p.vertices, p.vertices
}

func (p *pajek) matrix(cells []string) error {
	height, width := p.shape()
	for _, weight := range cells {
		if width <= 0 || p.cell/width >= height {
			return fmt.Errorf("the matrix has more than %d rows of %d", height, width)
		}
		src, dst := p.cell/width+1, p.vertices-width+p.cell%width+1
		p.cell++
		if n, err := strconv.ParseFloat(weight, 64); err == nil && n == 0 {
			continue
		}
		found := edge{Line: p.line}
		found.set("weight", weight)
		found.set("relation", p.relation)
		if err := p.addEdge(strconv.Itoa(src), strconv.Itoa(dst), &found); err != nil {
			return err
		}
	}
	return nil
}

// spells reads a list such as 1-5,7,9-*. Each includes its last tick.
func (p *pajek) spells(list string) (spells []spell) {
	for part := range strings.SplitSeq(list, ",") {
		if strings.TrimSpace(part) == "" || len(spells) > maxParts {
			continue
		}
		start, end, ok := strings.Cut(part, "-")
		if !ok {
			end = start
		}
		if last, err := strconv.Atoi(strings.TrimSpace(end)); err == nil {
			end = strconv.Itoa(last + 1)
		}
		spells = append(spells, p.clock.spell(start, strings.Trim(end, "* ")))
	}
	return spells
}

// vertex returns the id for a number that may have zeros in front.
func vertex(word string) string {
	if n, err := strconv.Atoi(word); err == nil && word[0] == '0' {
		return strconv.Itoa(n)
	}
	return word
}

// pajekWords splits a line at blanks outside quotes. It returns a list of times
// in brackets apart from the words.
func pajekWords(line string) (words []string, times string) {
	for line != "" {
		end := timesLength(line)
		if end > 0 && len(words) >= 2 {
			times = line[1 : end-1]
		} else {
			var word string
			word, end = firstWord(line)
			words = append(words, word)
		}
		line = strings.TrimLeft(line[end:], " \t")
	}
	return words, times
}

// timesLength returns the length of the list of times that line starts with, or zero.
func timesLength(line string) int {
	if line[0] != '[' {
		return 0
	}
	rest, closed := strings.CutPrefix(strings.TrimLeft(line[1:], "0123456789,-* "), "]")
	if !closed {
		return 0
	}
	return len(line) - len(rest)
}

// Pajek has no way to write a quote within quotes, so igraph has its own.
var pajekEscapes = strings.NewReplacer(`\"`, `"`, "&#34;", `"`)

// firstWord returns the word that line starts with, and where it ends. One in quotes
// ends at the first quote before a blank.
func firstWord(line string) (word string, end int) {
	if line[0] != '"' {
		if end = strings.IndexAny(line, " \t"); end < 0 {
			end = len(line)
		}
		return line[:end], end
	}
	for end = 1; end < len(line); end++ {
		if line[end] == '"' && (end+1 == len(line) || line[end+1] == ' ' || line[end+1] == '\t') {
			return pajekEscapes.Replace(line[1:end]), end + 1
		}
	}
	return line[1:], len(line)
}
