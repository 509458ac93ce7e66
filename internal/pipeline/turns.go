package pipeline

import "context"

// turns shares a tracker between the goroutine that steps it and readers.
// Readers queue among themselves first, so a step waits for one of them at most.
type turns struct{ tracker, readers chan struct{} }

func newTurns() turns { return turns{make(chan struct{}, 1), make(chan struct{}, 1)} }

func (t turns) take() { t.tracker <- struct{}{} }
func (t turns) give() { <-t.tracker }

// borrow runs read in a turn of its own, unless ctx ends first.
func (t turns) borrow(ctx context.Context, read func()) error {
	for _, lock := range []chan struct{}{t.readers, t.tracker} {
		select {
		case lock <- struct{}{}:
			defer func() { <-lock }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	read()
	return nil
}
