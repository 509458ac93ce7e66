package snapshot

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/snapshot/internal/disk"
)

// format is the version of the layout that docs/store.md describes.
const format = 1

// What a store's directory holds.
const (
	lockFile      = "lock"
	manifestFile  = "manifest"
	bookmarkFile  = "bookmark"
	journalDir    = "journal"
	checkpointDir = "checkpoints"
	indexDir      = "history"
	dumpFile      = "history.dump" // while it is on its way to an archive
)

type manifest struct {
	Format   int               `json:"format"`
	ID       string            `json:"id"`
	Settings map[string]string `json:"settings"`
}

// settings returns all that gives stored steps their meaning. It goes by the
// flags, so that no setting can be added and forgotten here.
func (o Options) settings() map[string]string {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	o.Tracking.Flags(flags)
	o.Tracking.TimeFlags(flags)
	settings := map[string]string{}
	flags.VisitAll(func(f *pflag.Flag) {
		// The parameters of a method are named after it, and mean nothing to another.
		if prefix, _, _ := strings.Cut(f.Name, "-"); prefix == o.Tracking.Method || !isMethod(prefix) {
			settings[f.Name] = f.Value.String()
		}
	})
	if o.Tracking.Remember < 0 {
		settings["remember"] = "default" // its flag shows that as 0, which means never
	}
	return settings
}

func isMethod(name string) bool {
	t := config.DefaultTracking()
	t.Method = name
	return t.Validate() == nil
}

// readManifest returns the store's manifest, which it writes if the store is new.
func (s *Store) readManifest() (m manifest, err error) {
	path := s.dir.File(manifestFile)
	_, err = s.dir.Read(manifestFile, func(r io.Reader) error { return json.NewDecoder(r).Decode(&m) })
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := s.dir.FS.Stat(s.dir.File(journalDir)); err == nil {
			return m, disk.Damaged(path, "it is missing")
		}
		m = manifest{format, rand.Text(), s.options.settings()}
		return m, s.writeManifest(m)
	}
	if err == nil {
		err = m.checkFormat(path)
	}
	return m, err
}

func (m manifest) checkFormat(place string) error {
	if m.Format != format {
		return fmt.Errorf("%s has format %d, and this shoal reads format %d; use a later release", place, m.Format, format)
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

// checkSettings refuses settings other than those of the stored steps. One that
// only the store or only this release knows is no difference.
func (s *Store) checkSettings(m manifest) error {
	settings := s.options.settings()
	var stored, given []string
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if was, ok := m.Settings[name]; ok && was != settings[name] {
			stored = append(stored, "--"+name+"="+was)
			given = append(given, "--"+name+"="+settings[name])
		}
	}
	switch {
	case len(stored) > 0 && s.state.Last > 0:
		return fmt.Errorf("the store in %s was made with %s, not %s; go back to that, or run `shoal reset` to rebuild the graph",
			s.dir.Path, strings.Join(stored, " "), strings.Join(given, " "))
	case len(stored) > 0:
		// With no step stored, a first start with a wrong setting can be put right.
		if err := s.writeSmall(bookmarkFile, nil); err != nil {
			return err
		}
	case maps.Equal(settings, m.Settings):
		return nil
	}
	m.Settings = settings
	return s.writeManifest(m)
}
