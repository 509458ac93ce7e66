package incremental

import (
	"errors"
	"fmt"

	"github.com/shoal/shoal/internal/base/wire"
)

// Checkpoints and records begin with their format. Both go on with the step's number and
// end, then the actions if there are any, the graph, the cover, the lineage and the sections.
const (
	plainFormat = 1
	// wholeRecord is a record that holds what a checkpoint does, for a step that
	// cannot be told as a difference from the one before.
	wholeRecord = 2
	// withEnds is added to either if the data holds the end of an add. It is read the
	// same way, but a release that would keep such adds for ever refuses it.
	withEnds = 2
	// withActions is added if the events are actions.
	withActions = 4
	lastFormat  = wholeRecord + withEnds + withActions
)

func (t *Tracker) saveFormat(w *wire.Writer, format uint64, whole bool) {
	if t.ledger.WritesEnds(whole) {
		format += withEnds
	}
	if t.actions != nil {
		format += withActions
	}
	w.Uint(format)
}

// loadFormat returns plainFormat or wholeRecord.
func (t *Tracker) loadFormat(r *wire.Reader) (uint64, error) {
	format := r.Uint()
	switch ofActions := format > withActions; {
	case r.Err() != nil:
		return 0, r.Err()
	case format < plainFormat || format > lastFormat:
		return 0, fmt.Errorf("it has format %d, and this release reads up to format %d", format, lastFormat)
	case ofActions && t.actions == nil:
		return 0, errors.New("it was made with --actions or --within")
	case !ofActions && t.actions != nil:
		return 0, errors.New("it was made without --actions and --within")
	}
	return (format-plainFormat)%withEnds + plainFormat, nil
}
