package config

import (
	"cmp"
	"slices"
)

// WithDefaults returns a literal with the defaults in the fields that it left out,
// but for those whose zero has a meaning: Overlap, Remember and Seed stay. The
// functions that take a Tracking call it themselves.
//
// A literal is known by a method that has no parameters at all. Settings that
// began as DefaultTracking are returned as they are, so a zero in them is meant. Both
// kinds get what Within implies.
func (t Tracking) WithDefaults() Tracking {
	t = t.withImplied()
	if t.Methods.OCEO != (OCEO{}) && t.Methods.Pareto != (Pareto{}) {
		return t
	}
	d := DefaultTracking()
	t.Graph, t.Step = cmp.Or(t.Graph, d.Graph), cmp.Or(t.Step, d.Step)
	t.Repeats, t.MinSize = cmp.Or(t.Repeats, d.Repeats), cmp.Or(t.MinSize, d.MinSize)
	usual := d.Methods.parameters()
	for i, p := range t.Methods.parameters() {
		switch v := p.value.(type) {
		case *int:
			*v = cmp.Or(*v, *usual[i].value.(*int))
		case *float64:
			*v = cmp.Or(*v, *usual[i].value.(*float64))
		}
	}
	return t
}

// WithDefaults returns a literal with the defaults in the fields that it left out.
// A literal is known by an empty choice, so valid settings are returned as they
// are. The functions of package ingest call it themselves.
func (in Input) WithDefaults() Input {
	if !slices.Contains([]string{in.Format, in.Comments, in.Decimal, in.TimeFormat}, "") {
		return in
	}
	d := DefaultInput()
	in.Format, in.Comments, in.Decimal = cmp.Or(in.Format, d.Format), cmp.Or(in.Comments, d.Comments), cmp.Or(in.Decimal, d.Decimal)
	in.TimeFormat, in.TimeZone = cmp.Or(in.TimeFormat, d.TimeFormat), cmp.Or(in.TimeZone, d.TimeZone)
	in.AddValues, in.RemoveValues = orList(in.AddValues, d.AddValues), orList(in.RemoveValues, d.RemoveValues)
	in.RemoveNodeValues, in.Collections = orList(in.RemoveNodeValues, d.RemoveNodeValues), orList(in.Collections, d.Collections)
	in.MaxSkew = cmp.Or(in.MaxSkew, d.MaxSkew)
	return in
}

func orList(given, otherwise []string) []string {
	if given == nil {
		return otherwise
	}
	return given
}

// WithDefaults fills the fields that cannot be zero. The functions of package
// ingest call it themselves.
func (k Kafka) WithDefaults() Kafka {
	d := DefaultKafka()
	k.Topic, k.Partitions, k.SASL = cmp.Or(k.Topic, d.Topic), cmp.Or(k.Partitions, d.Partitions), cmp.Or(k.SASL, d.SASL)
	k.Start, k.Idle, k.MaxBuffered = cmp.Or(k.Start, d.Start), cmp.Or(k.Idle, d.Idle), cmp.Or(k.MaxBuffered, d.MaxBuffered)
	return k
}

// WithDefaults fills the field that cannot be zero. ingest.NewMember calls it itself.
func (g Group) WithDefaults() Group {
	g.Timeout = cmp.Or(g.Timeout, DefaultGroup().Timeout)
	return g
}
