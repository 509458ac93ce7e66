package config

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/pflag"
)

// defaultMinShared is the number of objects on which two actors must meet, if none is given.
const defaultMinShared = 3

// ActionFlags binds the settings that make events actions. Flags binds them too.
func (t *Tracking) ActionFlags(fs *pflag.FlagSet) {
	fs.BoolVar(&t.Actions, "actions", t.Actions, "each event is an action of an actor (src) on an object (dst), such as a post or a hashtag, and objects tie their actors")
	fs.Var((*duration)(&t.Within), "within", "tie only actors who meet, by acting on one object at most this far apart (implies --actions)")
	fs.Var((*minShared)(&t.MinShared), "min-shared", "with --within, tie two actors if they meet on `N` different objects")
	fs.Lookup("min-shared").DefValue = strconv.Itoa(defaultMinShared)
	fs.VarPF((*opposite)(&t.Crowds), "bursts", "", "with --within, count a meeting only if its object was quieter before; --bursts=false counts crowds too").NoOptDefVal = "true"
}

// withImplied returns t with what Within implies.
func (t Tracking) withImplied() Tracking {
	if t.Within > 0 {
		t.Actions = true
		if t.MinShared == 0 {
			t.MinShared = defaultMinShared
		}
	}
	return t
}

func (t Tracking) validateActions() error {
	switch {
	case t.Within < 0:
		return errors.New("--within must not be negative")
	case t.MinShared < 0:
		return errors.New("--min-shared must be at least 1")
	case t.Within == 0 && t.MinShared > 0:
		return errors.New("--min-shared has no effect without --within: drop it, or say how far apart actions may be, as in --within 60s")
	case t.Within == 0 && t.Crowds:
		return errors.New("--bursts has no effect without --within: drop it, or say how far apart actions may be, as in --within 60s")
	case t.Window > 0 && t.Within > t.Window:
		return errors.New("--within is longer than --window, so an action would expire before it could meet another: lengthen --window")
	case t.Actions && t.Directed:
		return errors.New("--directed does not go with --actions or --within, since a tie between actors has no direction: drop it")
	case t.Actions && t.Repeats != "latest":
		return fmt.Errorf("--repeats %s does not go with --actions or --within, which have their own rules for acting again: drop it", t.Repeats)
	}
	return nil
}

// minShared is the flag value of a number for which zero stands for the default.
type minShared int

const unsetMinShared = "default"

func (*minShared) Type() string { return "int" }

func (n *minShared) String() string {
	if *n == 0 {
		return unsetMinShared
	}
	return strconv.Itoa(int(*n))
}

func (n *minShared) Set(text string) error {
	value, err := strconv.Atoi(text)
	if text != unsetMinShared && (err != nil || value < 1) {
		return errors.New("want a whole number from 1")
	}
	*n = minShared(value)
	return nil
}

// opposite is the value of a flag that is on by default, for a field whose zero means that.
type opposite bool

func (*opposite) Type() string { return "bool" }

func (*opposite) IsBoolFlag() bool { return true }

func (o *opposite) String() string { return strconv.FormatBool(!bool(*o)) }

func (o *opposite) Set(text string) error {
	on, err := strconv.ParseBool(text)
	if err == nil {
		*o = opposite(!on)
	}
	return err
}
