// Package settings stores and compares tracking settings. It goes by their flags,
// so that no setting can be added and forgotten here. It also derives what several
// packages need from them, such as the rule that cuts steps.
package settings

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
)

// Values has the text of each setting, by the name of its flag. Stores keep it, so a
// text must mean the same to every release. Equal settings have equal texts. A flag
// that is absent is unknown, and so differs from nothing.
type Values map[string]string

// defaultRemember stands for a negative Remember, whose flag shows it as 0, which
// means never.
const defaultRemember = "default"

// zoneFlag is one of Input's, and is a tracking setting only under calendar steps.
const zoneFlag = "time-zone"

func bind(t *config.Tracking) *pflag.FlagSet {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	t.Flags(flags)
	t.TimeFlags(flags)
	return flags
}

// Of returns all settings, but for the parameters of methods that are not in use.
func Of(t config.Tracking) Values {
	t = t.WithDefaults()
	t.Method = t.MethodOrDefault()
	v := Values{}
	bind(&t).VisitAll(func(f *pflag.Flag) {
		if !IsParameter(f.Name) || strings.HasPrefix(f.Name, t.Method+"-") {
			v[f.Name] = f.Value.String()
		}
	})
	if t.Remember < 0 {
		v["remember"] = defaultRemember
	}
	if t.Calendar != "" {
		v[zoneFlag] = cmp.Or(t.TimeZone, "UTC")
	}
	return v
}

// Only returns the values whose flags pass a test.
func (v Values) Only(passes func(name string) bool) Values {
	v = maps.Clone(v)
	maps.DeleteFunc(v, func(name, _ string) bool { return !passes(name) })
	return v
}

// Over returns t with the values set. If they have a method, parameters that they
// lack are its defaults. A flag that this release does not know is passed over.
func (v Values) Over(t config.Tracking) (config.Tracking, error) {
	if _, ok := v["method"]; ok {
		t.Methods = config.DefaultMethods()
	}
	flags := bind(&t)
	for name, text := range v {
		switch {
		case name == "remember" && text == defaultRemember:
			t.Remember = -1
		case name == zoneFlag:
			t.TimeZone = text
		case flags.Lookup(name) != nil:
			if err := flags.Set(name, text); err != nil {
				return t, fmt.Errorf("the stored settings: %w", err)
			}
		}
	}
	if err := t.Validate(); err != nil {
		return t, fmt.Errorf("the stored settings: %w; they may be those of a later release", err)
	}
	return t, nil
}

// Differences returns the sorted flags that v and other give different values. One
// that only either knows is no difference.
func (v Values) Differences(other Values) (names []string) {
	for name, text := range v {
		if theirs, ok := other[name]; ok && theirs != text {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Describe writes some values as a user would give them.
func (v Values) Describe(names []string) string {
	var flags, defaults []string
	for _, name := range names {
		if name == "resolution" && v[name] == "0" || name == "remember" && v[name] == defaultRemember {
			defaults = append(defaults, "the default --"+name)
		} else {
			flags = append(flags, "--"+name+"="+v[name])
		}
	}
	if len(flags) > 0 {
		defaults = slices.Insert(defaults, 0, strings.Join(flags, " "))
	}
	return strings.Join(defaults, " and ")
}

// Check returns an error that begins "made with" if the given values differ from v.
func (v Values) Check(given Values) error {
	if names := v.Differences(given); len(names) > 0 {
		return fmt.Errorf("made with %s, not %s", v.Describe(names), given.Describe(names))
	}
	return nil
}

// CheckSame is Check for all that a tracker reads. It is quick if nothing differs.
func CheckSame(made, given config.Tracking) error {
	if made == given {
		return nil
	}
	return Of(made).Only(OfTracker).Check(Of(given))
}
