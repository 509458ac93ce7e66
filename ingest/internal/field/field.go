// Package field turns the text of an event's fields into an event. Messages
// and tables share these rules, so a value means the same wherever it stands.
package field

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/base/keep"
)

// The fields of an event, as indexes of a Text.
const (
	Src = iota
	Dst
	Weight
	Time
	Op
	ID
	End
	Count
)

// Names holds the name of each field, which is also the name of its flag.
var Names = [Count]string{"src", "dst", "weight", "time", "op", "id", "end"}

// None, as the path of a field, leaves the field out.
const None = "-"

// MaxID is the most bytes in a node id or an edge id.
const MaxID = 4096

// Text is an event as it was written. An absent field is empty.
type Text [Count]string

// Paths returns the path or the column that the settings give each field. Empty means unstated.
func Paths(in config.Input) Text {
	return Text{Src: in.Src, Dst: in.Dst, Weight: in.Weight, Time: in.Time, Op: in.Op, ID: in.ID, End: in.End}
}

// IsSet reports whether a setting names a path, and does not leave its field unstated or out.
func IsSet(path string) bool { return path != "" && path != None }

// List splits a setting at its commas.
func List(text string) []string {
	items := strings.Split(text, ",")
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return items
}

// Sides holds what goes in front of each end's id in a bipartite graph.
type Sides [2]string

// SidesOf returns the sides for two columns or paths.
func SidesOf(src, dst string) Sides {
	if src == dst || src == "" || dst == "" {
		src, dst = Names[Src], Names[Dst]
	}
	return Sides{src + ":", dst + ":"}
}

// SideOf returns the side that an id seems to have in front, or nothing.
func SideOf(id string) string { return id[:strings.IndexByte(id, ':')+1] }

// Rules is the half of the field mapping that all formats share. A reader finds the
// Text of each field, by column or by path, and Rules makes an event of it. It is not
// safe for concurrent use.
//
// An event that it appends has the ids that its operation needs, none longer than MaxID.
// Its weight is zero for none, or finite and above zero. Its time is zero, or in UTC,
// within the years 1700 to 2200 and no further ahead of the clock than --max-skew. Its end
// time is zero, or not before its time. Only an add has a weight or an end time. After an
// error the events are as they were. A comma or a date that has two readings
// is Ambiguous until Decimal or TimeFormat settles it. Those two, LonePoint and Dated
// must be set before the first event, since the last time that was read is remembered.
type Rules struct {
	// Decimal is the decimal mark, '.' or ',', or zero if it is not known.
	Decimal byte
	// LonePoint makes a number's only point a decimal one whatever the mark, as
	// it is in JSON.
	LonePoint bool
	// TimeFormat is a value of --time-format.
	TimeFormat string
	// Dated makes a year, a month or a day of a number that can be one, as the name
	// of the time may ask. Other numbers are still Unix times.
	Dated bool
	// Sides is empty unless the graph is bipartite.
	Sides Sides
	// Conditions holds those of --keep.
	Conditions []keep.Condition
	// WeightPath is what --keep calls the weight.
	WeightPath string
	// SawEnd is set once an add has had a value for its end, even one that means never.
	SawEnd bool

	words   []word
	sided   Text // Kept here to save an allocation.
	zone    *time.Location
	maxSkew time.Duration
	horizon int64 // Unix seconds below which no event can be too far ahead.

	// Events in a row often share their time.
	lastText string
	lastTime time.Time
}

// A word is a value of the op field.
type word struct {
	text string
	op   incremental.Op
}

// NewRules returns the rules for valid settings.
func NewRules(in config.Input) (*Rules, error) {
	zone, err := time.LoadLocation(in.TimeZone)
	if err != nil {
		return nil, fmt.Errorf("--time-zone: %w", err)
	}
	r := &Rules{TimeFormat: in.TimeFormat, WeightPath: Names[Weight], zone: zone, maxSkew: in.MaxSkew}
	r.Decimal = map[string]byte{"point": '.', "comma": ','}[in.Decimal]
	if in.Bipartite {
		r.Sides = SidesOf(in.Src, in.Dst)
	}
	for _, text := range in.Keep {
		c, err := keep.Parse(text)
		if err != nil {
			return nil, err
		}
		r.Conditions = append(r.Conditions, c)
	}
	for op, values := range [][]string{
		incremental.Add:          in.AddValues,
		incremental.Remove:       in.RemoveValues,
		incremental.RemoveNode:   in.RemoveNodeValues,
		incremental.RemovePrefix: {"remove_prefix"},
	} {
		for _, value := range values {
			r.words = append(r.words, word{value, incremental.Op(op)})
		}
	}
	return r, nil
}

// Op reads the op field, in any letter case.
func (r *Rules) Op(text string) (incremental.Op, error) {
	if text == "" {
		return incremental.Add, nil
	}
	for _, w := range r.words {
		if w.text == text {
			return w.op, nil
		}
	}
	for _, w := range r.words {
		if strings.EqualFold(w.text, strings.TrimSpace(text)) {
			return w.op, nil
		}
	}
	return 0, fmt.Errorf("op %s is unknown: list it in --add-values or --remove-values, or skip it with --keep", Quote(text))
}

// Append appends the event that t describes, unless there is an error.
func (r *Rules) Append(dst []incremental.Event, t *Text) ([]incremental.Event, error) {
	if t[Op] == "" {
		return r.AppendOp(dst, incremental.Add, t)
	}
	op, err := r.Op(t[Op])
	if err != nil {
		return dst, err
	}
	return r.AppendOp(dst, op, t)
}

// AppendOp is Append for formats that decide the operation themselves.
func (r *Rules) AppendOp(dst []incremental.Event, op incremental.Op, t *Text) ([]incremental.Event, error) {
	if r.Sides[Src] != "" {
		t = r.markSides(op, t)
	}
	from, to, id := t[Src], t[Dst], t[ID]
	switch {
	case op == incremental.Remove && id != "":
		// The id is enough.
	case from == "":
		return dst, Missing(Src)
	case op == incremental.RemoveNode:
		to, id = "", ""
	case op == incremental.RemovePrefix && id == "":
		return dst, Missing(ID)
	case op == incremental.RemovePrefix:
		to = ""
	case to == "":
		return dst, Missing(Dst)
	}
	if n := max(len(from), len(to), len(id)); n > MaxID {
		return dst, fmt.Errorf("an id of %d bytes is longer than the limit of %d", n, MaxID)
	}
	// The event is large, so it is made within the slice.
	events := append(dst, incremental.Event{})
	e := &events[len(dst)]
	e.Op, e.Src, e.Dst, e.ID = op, from, to, id
	var err error
	if t[Weight] != "" && op == incremental.Add {
		if e.Weight, err = r.weight(t[Weight]); err != nil {
			return dst, err
		}
	}
	if t[Time] != "" {
		if e.Time, err = r.EventTime(t[Time]); err != nil {
			return dst, err
		}
	}
	if t[End] != "" && op == incremental.Add {
		if e.End, err = r.End(t[End], e.Time); err != nil {
			return dst, err
		}
		r.SawEnd = true
	}
	return events, nil
}

// Removes reports whether the op field takes something away.
func (r *Rules) Removes(text string) bool {
	op, err := r.Op(text)
	return err == nil && op != incremental.Add
}

// markSides returns t with the sides in front of its ends. A node to remove is on the
// side of the end that names it.
func (r *Rules) markSides(op incremental.Op, t *Text) *Text {
	r.sided = *t
	for f, side := range r.Sides {
		if t[f] != "" {
			r.sided[f] = side + t[f]
		}
	}
	if op == incremental.RemoveNode && t[Src] == "" {
		r.sided[Src] = r.sided[Dst]
	}
	return &r.sided
}

// Missing is the error for an event that lacks the field with this index.
type Missing int

func (m Missing) Error() string { return Names[m] + " is missing or empty" }

// JoinID makes one edge id of several values, or none if one of them is empty.
// Different lists give different ids.
func JoinID(parts []string) string {
	if slices.Contains(parts, "") {
		return ""
	}
	escaped := make([]string, len(parts))
	for i, part := range parts {
		escaped[i] = idEscaper.Replace(part)
	}
	return strings.Join(escaped, "/")
}

var idEscaper = strings.NewReplacer(`\`, `\\`, `/`, `\/`)
