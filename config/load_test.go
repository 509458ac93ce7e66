package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/shoal/shoal/config"
)

type loaded struct {
	config.Tracking
	Hosts, Rules []string
}

func load(t *testing.T, yaml string, env map[string]string, args ...string) (loaded, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "shoal.yaml")
	if err := os.WriteFile(path, []byte(yaml), 0o600); err != nil {
		t.Fatal(err)
	}
	l, console := loaded{Tracking: config.DefaultTracking()}, config.DefaultConsole()
	fs := pflag.NewFlagSet("test", pflag.ContinueOnError)
	console.Flags(fs)
	l.Flags(fs)
	l.TimeFlags(fs)
	fs.StringSliceVar(&l.Hosts, "hosts", []string{"preset"}, "")
	fs.StringArrayVar(&l.Rules, "rules", nil, "")
	if err := fs.Parse(append(args, "--config", path)); err != nil {
		t.Fatal(err)
	}
	err := config.Load(fs, func(name string) string { return env[name] }, []string{"topic"})
	return l, err
}

func TestLoadPrecedence(t *testing.T) {
	got, err := load(t, "graph: file\nmin-size: 4\nseed: 5\nwindow:\ntopic: of-another-command\nhosts: [file]",
		map[string]string{"SHOAL_GRAPH": "env", "SHOAL_MIN_SIZE": "6", "SHOAL_SEED": "", "SHOAL_HOSTS": "a,b"},
		"--graph", "flag")
	want := loaded{Tracking: config.DefaultTracking(), Hosts: []string{"a", "b"}}
	want.Graph, want.MinSize, want.Seed = "flag", 6, 5
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestLoadReadsYAMLAsItIsSaved(t *testing.T) {
	const clean = "graph: 007\nwindow: 3d\noverlap: false\nhosts: [a, b]\nrules: [\"x=1,2\", é]\n"
	want := loaded{Tracking: config.DefaultTracking(), Hosts: []string{"a", "b"}, Rules: []string{"x=1,2", "é"}}
	want.Graph, want.Window, want.Overlap = "007", 72*time.Hour, false

	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, err := unicode.UTF16(order, bom).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"clean":           clean,
		"byte-order mark": "\ufeff" + clean,
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16 LE":       utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 BE":       utf16(unicode.BigEndian, unicode.UseBOM),
		"markers":         "# settings\n---\n" + clean + "\n---\n",
		"JSON":            `{"graph": "007", "window": "72h", "overlap": false, "hosts": "a,b", "rules": ["x=1,2", "é"]}`,
		"blocks":          "graph: '007' # who\nwindow: 3d\noverlap: No\nhosts:\n  - a\n  - b\nrules:\n- x=1,2\n- é",
		"alias":           "topic: &name 007\n" + strings.Replace(clean, "007", "*name", 1),
	} {
		if got, err := load(t, text, nil); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	for _, text := range []string{"", "# nothing yet\n", "---\n"} {
		if _, err := load(t, text, nil); err != nil {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestLoadNamesTheCause(t *testing.T) {
	for yaml, want := range map[string]string{
		"seed: 1\nwindwo: 3d":        `shoal.yaml:2: unknown key "windwo": did you mean "window"?`,
		"SHOAL_MIN_SIZE: 2":          `did you mean "min-size"?`,
		"topik: edges":               `did you mean "topic"?`,
		"tracking:\n  step: 1h":      "keys are the names of flags",
		"hosts:\n  first: a":         "shoal.yaml:1: hosts: want a value or a list",
		"graph: [a, b]":              "graph: want one value",
		"window: 3":                  "shoal.yaml:1: window: want a duration",
		"overlap: maybe":             "want true or false",
		"resolution: 0,5":            "want a number",
		"seed: 1\nseed: 2":           "already set on line 1",
		"window:3d":                  "a space after the colon",
		"seed: 1\n---\nseed: 2":      "want one document",
		"hosts:\n\t- a":              "line 2",
		"graph: caf\xe9\n":           "UTF-8",
		"config: other.yaml":         "cannot name another",
		"password:hunter2 x: y":      "a space after the colon",
		strings.Repeat("#\n", 1<<20): "larger than 1 MiB",
	} {
		if _, err := load(t, yaml, nil); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%.40q: got %v, want %q", yaml, err, want)
		}
	}
	_, err := load(t, "", map[string]string{"SHOAL_MIN_SIZE": "three"})
	if err == nil || err.Error() != "SHOAL_MIN_SIZE: want a whole number" {
		t.Errorf("got %v", err)
	}
}

func ExampleLoad() {
	tracking := config.DefaultTracking()
	flags := pflag.NewFlagSet("example", pflag.ExitOnError)
	tracking.TimeFlags(flags)
	_ = flags.Parse([]string{"--step", "1h"})

	environment := map[string]string{"SHOAL_STEP": "5m", "SHOAL_WINDOW": "3d"}
	if err := config.Load(flags, func(name string) string { return environment[name] }, nil); err != nil {
		fmt.Println(err)
	}
	fmt.Println(tracking.Step, tracking.Window, tracking.Validate())
	// Output: 1h0m0s 72h0m0s <nil>
}
