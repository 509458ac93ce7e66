package main

import (
	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/incremental"
)

const (
	coveredShare = "share of nodes in a community"
	movedShare   = "share that change community in a step"
)

// contacts compares disjoint communities with groups that hold for a whole
// stream, such as classes. The means are over the steps.
type contacts struct {
	nmi, ami, covered trial.Mean
	moved             movement
	disconnected      int
}

func (m method) followContacts(s stream) (c contacts, err error) {
	truth, err := trial.Truth("streams/" + s.name + ".truth")
	if err != nil {
		return c, err
	}
	err = trial.Replay(disjoint(s.settings(m)), s.file(), func(r *trial.Run, step incremental.Step) error {
		now := memberships(r)
		if step.Nodes > 0 {
			c.covered.Add(float64(len(now)) / float64(step.Nodes))
		}
		if a, judged := agreement(truth, r.Groups()); judged > 0 {
			c.nmi.Add(a.NMI)
			c.ami.Add(a.AMI)
		}
		c.moved.follow(now)
		c.disconnected += disconnected(r)
		return nil
	})
	return c, err
}

func (m method) contactCases() []trial.Case {
	return family("contacts: ", contactStreams, func(s stream) ([]reading, error) {
		c, err := m.followContacts(s)
		if err != nil {
			return nil, err
		}
		g, err := game.followContacts(s)
		if err != nil {
			return nil, err
		}
		read := func(measure string, own, games trial.Mean) reading {
			return reading{measure: measure, value: own.Value(), beside: []rival{{"game", games.Value()}}}
		}
		return []reading{read("AMI", c.ami, g.ami), read(coveredShare, c.covered, g.covered), read(movedShare, c.moved.share, g.moved.share)}, nil
	}, map[string]trial.Target{"AMI": least(0.87), coveredShare: least(0.85), movedShare: most(0.02)})
}

// contactsByNMI is a case for one stream, with targets of its own.
func (m method) contactsByNMI(prefix string, s stream, nmi, covered, moved trial.Target) trial.Case {
	return trial.Case{Name: prefix + "contacts, " + s.String(), Run: func() ([]trial.Figure, error) {
		c, err := m.followContacts(s)
		if err != nil {
			return nil, err
		}
		return []trial.Figure{
			{Measure: "NMI among nodes in a community", Value: c.nmi.Value(), Target: nmi},
			{Measure: coveredShare, Value: c.covered.Value(), Target: covered},
			{Measure: movedShare, Value: c.moved.share.Value(), Target: moved},
			disconnectedFigure(c.disconnected),
		}, nil
	}}
}
