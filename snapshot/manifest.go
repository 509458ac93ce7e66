package snapshot

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"reflect"
	"slices"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/settings"
	"github.com/shoal/shoal/snapshot/internal/disk"
)

// The versions of the layout that FORMAT.md describes. A store has the lowest
// that can hold it, so that earlier releases go on with all that they can read.
const (
	plainFormat   = 1
	retunedFormat = 2 // the manifest has earlier settings
	laterFormat   = 3 // some of its settings are unknown to the releases before
)

// manifest gives the settings of every step. It is written before the first step
// that has new ones, so it is right wherever a crash leaves the journal.
type manifest struct {
	Format   int             `json:"format"`
	ID       string          `json:"id"`
	Settings settings.Values `json:"settings"`
	Earlier  []period        `json:"earlier,omitempty"` // oldest first
}

// period has the settings that a store had up to a step, when it was retuned.
type period struct {
	Until    uint64          `json:"until"`
	Settings settings.Values `json:"settings"`
}

func (m manifest) settingsAt(step uint64) settings.Values {
	for _, p := range m.Earlier {
		if step <= p.Until {
			return p.Settings
		}
	}
	return m.Settings
}

// retuned returns the manifest of a store whose steps after last have the given
// settings. Settings under which no step was made leave no trace.
func (m manifest) retuned(last uint64, given settings.Values) manifest {
	made := m.settingsAt(last)
	next := manifest{ID: m.ID, Settings: given}
	for _, p := range m.Earlier {
		if p.Until < last {
			next.Earlier = append(next.Earlier, p)
		}
	}
	if last > 0 && len(made.Differences(given)) > 0 {
		next.Earlier = append(next.Earlier, period{last, made})
	}
	return next.withFormat()
}

// withFormat returns m with the lowest format that can hold it.
func (m manifest) withFormat() manifest {
	switch {
	case m.Settings.UsesLater() || slices.ContainsFunc(m.Earlier, func(p period) bool { return p.Settings.UsesLater() }):
		m.Format = laterFormat
	case len(m.Earlier) > 0:
		m.Format = retunedFormat
	default:
		m.Format = plainFormat
	}
	return m
}

// trackingAt returns the settings with which a step was made.
func (s *Store) trackingAt(step uint64) (config.Tracking, error) {
	return s.manifest.settingsAt(step).Only(settings.Retunable).Over(s.options.Tracking)
}

func (s *Store) localManifest() (m manifest, err error) {
	_, err = s.dir.Read(manifestFile, func(r io.Reader) error { return json.NewDecoder(r).Decode(&m) })
	return m, err
}

// readManifest returns the store's manifest, which it writes if the store is new.
func (s *Store) readManifest() (m manifest, err error) {
	path := s.dir.File(manifestFile)
	m, err = s.localManifest()
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := s.dir.FS.Stat(s.dir.File(journalDir)); err == nil {
			return m, disk.Damaged(path, "it is missing")
		}
		m = manifest{ID: rand.Text(), Settings: settings.Of(s.options.Tracking)}.withFormat()
		return m, s.writeManifest(m)
	}
	if err == nil {
		err = m.checkFormat(path)
	}
	return m, err
}

func (m manifest) checkFormat(where string) error {
	if m.Format < plainFormat || m.Format > laterFormat {
		return fmt.Errorf("%s has format %d, and this shoal reads up to format %d; use a later release", where, m.Format, laterFormat)
	}
	return nil
}

func (s *Store) writeManifest(m manifest) error {
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return s.writeSmall(manifestFile, append(text, '\n'))
}

// settleSettings decides with which settings the store goes on, and stores them.
func (s *Store) settleSettings(m manifest) (err error) {
	if s.options.Tracking.Method == "" {
		if s.options.Tracking, err = m.Settings.Only(settings.OfMethod).Over(s.options.Tracking); err != nil {
			return err
		}
		if _, err := incremental.New(s.options.Tracking); err != nil {
			return fmt.Errorf("the store in %s keeps its method: %w", s.dir.Path, err)
		}
	}
	given := settings.Of(s.options.Tracking)
	if err := s.checkSettings(m, given); err != nil {
		return err
	}
	s.manifest = m.retuned(s.state.Last, given)
	if reflect.DeepEqual(s.manifest, m) {
		return nil
	}
	return s.writeManifest(s.manifest)
}

// checkSettings refuses settings that the store cannot go on with, or may not without Retune.
func (s *Store) checkSettings(m manifest, given settings.Values) error {
	last, differences := s.state.Last, m.Settings.Differences(given)
	retunable := !slices.ContainsFunc(differences, settings.Fixed)
	switch {
	case len(differences) == 0:
		return nil
	case retunable && s.options.Retune:
		s.options.Log.Info("retuned; the next step tells the difference",
			"from", m.Settings.Describe(differences), "to", given.Describe(differences), "step", last+1)
		return nil
	case last == 0:
		// With no step stored, a first start with a wrong setting can be put right.
		return s.writeSmall(bookmarkFile, nil)
	case len(m.settingsAt(last).Differences(given)) == 0:
		return nil // this calls off a retune that no step has followed
	}
	advice := "go back to that, or run `shoal reset` to rebuild the graph"
	if retunable {
		advice = "go back to that, or add --retune to go on with the same edges, ids and history, which `shoal reset` would delete"
	} else if s.options.Retune {
		advice = "--retune cannot change --" + differences[slices.IndexFunc(differences, settings.Fixed)] + ", so " + advice
	}
	return fmt.Errorf("the store in %s was %w; %s", s.dir.Path, m.Settings.Check(given), advice)
}
