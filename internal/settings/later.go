package settings

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/shoal/shoal/config"
)

// later has the flags that some release does not know, with their defaults. What such a
// release stored was made as if they had those.
var later = Of(config.DefaultTracking()).Only(func(name string) bool {
	return slices.Contains([]string{"min-evidence", "actions", "within", "min-shared", "bursts"}, name)
})

// Complete returns stored values with the flags that their release did not know.
func (v Values) Complete() Values {
	all := maps.Clone(later)
	maps.Copy(all, v)
	return all
}

// UnmarshalJSON reads stored values, and completes them.
func (v *Values) UnmarshalJSON(text []byte) error {
	var stored map[string]string
	err := json.Unmarshal(text, &stored)
	*v = Values(stored).Complete()
	return err
}

// UsesLater reports whether a flag is set that some release would pass over.
func (v Values) UsesLater() bool { return len(v.Differences(later)) > 0 }
