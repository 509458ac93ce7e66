package config

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // --time-zone must work on Windows and in an empty container.

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/internal/base/keep"
)

// Input says how files and unmarked Kafka records become events.
type Input struct {
	// Format is "shoal", "jetstream", "github" or "debezium".
	Format string
	// Src, Dst, Weight, Time, Op and ID say where each field is: a path in a
	// message or a column of a table. Empty is the format's own field, and "-"
	// leaves the field out. ID may list several fields, separated by commas.
	Src, Dst, Weight, Time, Op, ID string
	// End says where the time is at which an add is taken back. No format has a
	// usual field for it.
	End string
	// AddValues, RemoveValues and RemoveNodeValues are the values of Op that
	// stand for each operation.
	AddValues, RemoveValues, RemoveNodeValues []string
	// Keep holds conditions that a message or row must all meet: PATH=A,B or
	// PATH!=A,B, or a comparison with a number, as in PATH>=2.5. The others are skipped.
	Keep []string
	// Bipartite says that the two ends are different kinds of thing. Each id then
	// gets the name of its column or its path in front, as in "user:7".
	Bipartite bool
	// Actions says that the ends are an actor and an object, which a header may call so.
	// It has no flag here: the commands give it that of Tracking.
	Actions bool
	// Collections is what the jetstream format takes: "follows", "likes",
	// "reposts" or "replies".
	Collections []string
	// Registry is the URL of a schema registry, with its password if it has one.
	Registry string

	// Snapshots makes each file the whole graph at one step. It is for files only.
	Snapshots bool

	// Member chooses files of an archive or sheets of a workbook, by name or by a
	// pattern as in [path.Match]. Empty takes those that seem to hold the edges.
	Member string
	// Columns names the columns of a table that has no header.
	Columns []string
	// Delimiter is one character, "tab" or "space". Empty detects it.
	Delimiter string
	// Comments is "auto", "on" or "off": whether a line that starts with # or %
	// is a comment.
	Comments string
	// Encoding names the character set of files. Empty detects it.
	Encoding string
	// Decimal is "auto", "point" or "comma".
	Decimal string
	// TimeFormat settles times that can be read in several ways. It is "auto",
	// an order of date parts, a unit of Unix time, "days" since 1970, or "excel".
	TimeFormat string
	// TimeZone is the zone of times that state none.
	TimeZone string
	// MaxSkew is how far ahead of the wall clock an event may be.
	MaxSkew time.Duration
}

// DefaultInput returns the settings that apply when none is given.
func DefaultInput() Input {
	return Input{
		Format:           "shoal",
		AddValues:        []string{"add"},
		RemoveValues:     []string{"remove"},
		RemoveNodeValues: []string{"remove_node"},
		Collections:      []string{"follows"},
		Comments:         "auto",
		Decimal:          "auto",
		TimeFormat:       "auto",
		TimeZone:         "UTC",
		MaxSkew:          time.Hour,
	}
}

var (
	inputFormats = []string{"shoal", "jetstream", "github", "debezium"}
	collections  = []string{"follows", "likes", "reposts", "replies"}
	commentModes = []string{"auto", "on", "off"}
	decimalMarks = []string{"auto", "point", "comma"}
	timeFormats  = []string{"auto", "dmy", "mdy", "ymd", "s", "ms", "us", "ns", "days", "excel"}
)

// Flags binds the settings.
func (in *Input) Flags(fs *pflag.FlagSet) {
	fs.StringVar(&in.Format, "format", in.Format, "`SHAPE` of JSON messages: "+strings.Join(inputFormats, ", "))
	fs.StringVar(&in.Src, "src", in.Src, "`FIELD` (path or column) of an edge's first end, such as actor.login")
	fs.StringVar(&in.Dst, "dst", in.Dst, "`FIELD` (path or column) of an edge's second end")
	fs.StringVar(&in.Weight, "weight", in.Weight, "`FIELD` (path or column) of the weight, or - for none")
	fs.StringVar(&in.Time, "time", in.Time, "`FIELD` (path or column) of the time, or - for none")
	fs.StringVar(&in.End, "end", in.End, "`FIELD` (path or column) of the time at which an add is taken back; an empty one is never")
	fs.StringVar(&in.Op, "op", in.Op, "`FIELD` (path or column) of the operation, or - for none")
	fs.StringVar(&in.ID, "id", in.ID, "`FIELDS` (paths or columns) of the edge id, or - for none")
	fs.StringSliceVar(&in.AddValues, "add-values", in.AddValues, "`VALUES` of --op that add an edge")
	fs.StringSliceVar(&in.RemoveValues, "remove-values", in.RemoveValues, "`VALUES` of --op that remove an edge")
	fs.StringSliceVar(&in.RemoveNodeValues, "remove-node-values", in.RemoveNodeValues, "`VALUES` of --op that remove a node")
	fs.StringArrayVar(&in.Keep, "keep", in.Keep, "keep only messages or rows that meet a `CONDITION`: PATH=A,B, PATH!=A,B or a comparison such as PATH>0 (repeatable)")
	fs.BoolVar(&in.Bipartite, "bipartite", in.Bipartite, "the ends are two kinds of thing: put each one's column in front of its id, as in user:7")
	fs.StringSliceVar(&in.Collections, "collections", in.Collections, "what --format jetstream takes: "+strings.Join(collections, ", "))
	fs.StringVar(&in.Registry, "schema-registry", in.Registry, "`URL` of the schema registry for Avro and Protobuf values")
	fs.BoolVar(&in.Snapshots, "snapshots", in.Snapshots, "each file is the whole graph at one step (not for Kafka)")
	fs.StringVar(&in.Member, "member", in.Member, "files of an archive or sheets of a workbook to read: a name, or a pattern such as '*.csv' (default: detected)")
	fs.StringSliceVar(&in.Columns, "columns", in.Columns, "`NAMES` of the columns of a table with no header, such as time,src,dst; - skips one")
	fs.StringVar(&in.Delimiter, "delimiter", in.Delimiter, "what separates columns: one character, tab or space (default: detected)")
	fs.StringVar(&in.Comments, "comments", in.Comments, "whether # and % start a comment line: "+strings.Join(commentModes, ", "))
	fs.StringVar(&in.Encoding, "encoding", in.Encoding, "character set of files, such as windows-1251 (default: detected)")
	fs.StringVar(&in.Decimal, "decimal", in.Decimal, "decimal mark: "+strings.Join(decimalMarks, ", "))
	fs.StringVar(&in.TimeFormat, "time-format", in.TimeFormat, "how to read ambiguous times: "+strings.Join(timeFormats, ", "))
	fs.StringVar(&in.TimeZone, "time-zone", in.TimeZone, "`ZONE` of calendar steps and of times that state none, such as Europe/Paris")
	fs.Var((*duration)(&in.MaxSkew), "max-skew", "reject events this far ahead of the wall clock")
}

// Validate reports the first setting that is out of range.
func (in Input) Validate() error {
	for _, choice := range []struct {
		flag           string
		given, allowed []string
	}{
		{"format", []string{in.Format}, inputFormats},
		{"collections", in.Collections, collections},
		{"comments", []string{in.Comments}, commentModes},
		{"decimal", []string{in.Decimal}, decimalMarks},
		{"time-format", []string{in.TimeFormat}, timeFormats},
	} {
		for _, value := range choice.given {
			if !slices.Contains(choice.allowed, value) {
				return fmt.Errorf("--%s %q: want one of %s", choice.flag, value, strings.Join(choice.allowed, ", "))
			}
		}
	}
	if err := checkZone(in.TimeZone); err != nil {
		return err
	}
	if in.Registry != "" {
		// The URL may hold a password, so the message does not repeat it.
		if u, err := url.Parse(in.Registry); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return errors.New("--schema-registry: want a URL such as http://localhost:8081")
		}
	}
	if in.MaxSkew < 0 {
		return errors.New("--max-skew must not be negative")
	}
	if err := in.validateMapping(); err != nil {
		return err
	}
	if d := in.Delimiter; d == `"` || len(d) > 1 && !slices.Contains([]string{"tab", `\t`, "space"}, d) {
		return fmt.Errorf("--delimiter %q: want one ASCII character, tab or space", d)
	}
	return nil
}

// ValidateForKafka is Validate for events that go to or come from a topic.
func (in Input) ValidateForKafka() error {
	if in.Snapshots {
		return errors.New("--snapshots is for files only, since a topic cannot say where one graph ends and the next begins: use shoal replay --snapshots FILE..., or send adds and removes")
	}
	return in.Validate()
}

func (in Input) validateMapping() error {
	switch {
	case in.Src == "-" || in.Dst == "-":
		return errors.New("--src and --dst cannot be left out")
	case in.Src != "" && in.Src == in.Dst:
		return errors.New("--src and --dst name the same field")
	case in.End != "" && in.End != "-" && in.End == in.Time:
		return errors.New("--time and --end name the same field")
	case in.Actions && in.Bipartite:
		return errors.New("--bipartite does not go with --actions or --within, which keep actors and objects apart themselves: drop it")
	case in.Format == "debezium" && (in.Src == "" || in.Dst == ""):
		return errors.New("--format debezium needs --src and --dst, the columns that hold an edge's ends")
	case in.Format == "debezium" && in.Op != "":
		return errors.New("--format debezium knows its operations: leave out --op")
	case in.Format == "jetstream" && in.Src+in.Dst+in.ID+in.Op+in.Weight+in.End != "", in.Format == "jetstream" && in.Bipartite:
		return errors.New("--format jetstream knows its fields: choose edges with --collections, or leave out --format to map them yourself")
	}
	for _, condition := range in.Keep {
		if _, err := keep.Parse(condition); err != nil {
			return err
		}
	}
	values := slices.Concat(in.AddValues, in.RemoveValues, in.RemoveNodeValues)
	for i, value := range values {
		if slices.Contains(values[:i], value) {
			return fmt.Errorf("%q stands twice in --add-values, --remove-values and --remove-node-values", value)
		}
	}
	return nil
}
