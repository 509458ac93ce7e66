package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Every flag that a message about input suggests must work on the file that drew the
// message. Two checks keep that so: a case must try each flag that its message names,
// and each string in the sources that names a flag must be part of some case's message.

// An advice is an input that draws a message, and what comes of following it.
type advice struct {
	// args draw the message. Unless they start with a command, it is inspect.
	args string
	// text is the file. nextFile starts another.
	text string
	// says picks the line of the message.
	says string
	// tries holds arguments to use instead, each with a part of what is then printed.
	tries tries
}

const nextFile = "<next file>"

type tries map[string]string

// advisers are the sources of messages about files and records.
var advisers = []string{"ingest/*.go", "ingest/internal/*/*.go", "internal/base/text/*.go", "internal/app/pipeline/replay.go", "internal/app/pipeline/input.go"}

// triedElsewhere matches those among them whose advice needs a broker or a registry, and
// the settings that inspect works out, which its own tests replay.
var triedElsewhere = regexp.MustCompile(`ingest/internal/((broker|topic|group|merge|registry)/|inspect/(suggest|concert)\.go)`)

// mentions matches the strings that name a flag without suggesting it.
var mentions = regexp.MustCompile(strings.Join([]string{
	`^--[a-z%-]+( %q)?: `, // The flag is at fault.
	`not as --format`, `--columns replaces it`, `whether it meets --keep`, `leave out --`,
	`--bipartite (makes two|adds none)`, `but --directed gives`, `names none of`, `zstd -d --long`,
	`^(under|without) --actions`, `so under --within`, `^--bipartite$`, `^--within tied nobody`, `^shoal run --kafka $`, `^ --topic $`,
	`track them with --actions`, // Only feed says so, and it needs a broker.
}, "|"))

var (
	flagName = regexp.MustCompile(`--[a-z%]`)
	verb     = regexp.MustCompile(`%(\[\d\])?[.\d]*[a-z]`)
	// suggestedFlag finds a flag and the word after it, which is its value unless it is prose.
	suggestedFlag = regexp.MustCompile(`(--[a-z-]+)(?: ('[^']*'|[^\s;)"]+))?`)
	prose         = []string{"and", "or", "or,", "had", "sets", "the", "another", "COLUMN", "NAME,"}
	argument      = regexp.MustCompile(`'[^']*'|\S+`)
)

// shoalOn runs a command line on files, and returns all that it printed.
func shoalOn(t *testing.T, line string, paths ...string) (stdout, stderr string, status int) {
	t.Helper()
	if line == "" || strings.HasPrefix(line, "-") {
		line = "inspect -o text " + line
	}
	args := argument.FindAllString(line, -1)
	for i := range args {
		args[i] = strings.Trim(args[i], "'")
	}
	stdout, stderr, status = shoal(t, "", append(args, paths...)...)
	return stdout, strings.ReplaceAll(stderr, `\"`, `"`), status
}

func writeTexts(t *testing.T, text string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for i, part := range strings.Split(text, nextFile) {
		paths = append(paths, filepath.Join(dir, fmt.Sprint("input", i)))
		if err := os.WriteFile(paths[i], []byte(part), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func TestAdviceWorks(t *testing.T) {
	t.Parallel()
	var messages []string
	for _, c := range advices {
		paths := writeTexts(t, c.text)
		stdout, stderr, _ := shoalOn(t, c.args, paths...)
		message := regexp.MustCompile(`(?m)^.*` + regexp.QuoteMeta(c.says) + `.*$`).FindString(stdout + stderr)
		if message == "" {
			t.Errorf("%q with %q does not say %q, but:\n%s%s", c.text, c.args, c.says, stdout, stderr)
			continue
		}
		messages = append(messages, message)
		tried := ""
		for args, want := range c.tries {
			tried += args + " "
			if stdout, stderr, status := shoalOn(t, args, paths...); status != 0 || !strings.Contains(stdout, want) {
				t.Errorf("after %q, %q gives status %d and not %s, but:\n%s%s", c.says, args, status, want, stdout, stderr)
			}
		}
		for _, m := range suggestedFlag.FindAllStringSubmatch(message, -1) {
			flag := m[1] + " "
			if m[2] != "" && !slices.Contains(prose, m[2]) {
				flag += strings.TrimRight(m[2], ",:") + " "
			}
			if !strings.Contains(tried, flag) && !strings.Contains(message, m[1]+" had no effect") {
				t.Errorf("%sis not tried for the message: %s", flag, message)
			}
		}
	}
	for at, text := range stringsWithFlags(t) {
		parts := verb.Split(text, -1)
		for i := range parts {
			parts[i] = regexp.QuoteMeta(parts[i])
		}
		if !slices.ContainsFunc(messages, regexp.MustCompile(strings.Join(parts, ".*")).MatchString) {
			t.Errorf("%s suggests a flag, and no case in advices draws it: %q", at, text)
		}
	}
}

// stringsWithFlags returns the strings in advisers that suggest a flag, by their place.
func stringsWithFlags(t *testing.T) map[token.Position]string {
	found, files := map[token.Position]string{}, token.NewFileSet()
	for _, pattern := range advisers {
		paths, _ := filepath.Glob(filepath.Join("..", "..", pattern))
		if len(paths) == 0 {
			t.Fatalf("no source matches %s", pattern)
		}
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") || triedElsewhere.MatchString(filepath.ToSlash(path)) {
				continue
			}
			file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			for node := range ast.Preorder(file) {
				if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
					if text, _ := strconv.Unquote(literal.Value); flagName.MatchString(text) && !mentions.MatchString(text) {
						found[files.Position(literal.Pos())] = text
					}
				}
			}
		}
	}
	return found
}
