package field

import (
	"errors"
	"fmt"
)

// ActionNames holds the usual names of an actor and of an object, best first. A user who
// stands beside an author has acted on what the author wrote. A post that stands beside a
// hashtag or a link is most often the actor's own, which nobody else would share.
var ActionNames = [2][]string{
	Src: {"actor", "account", "user", "author"},
	Dst: {"object", "item", "hashtag", "url", "post"},
}

// ActionSuffixes may follow those names, best first, as in user_id and userName.
var ActionSuffixes = []string{"id", "", "name"}

// ErrActions is part of the error for ends that can be found only if events are actions.
var ErrActions = errors.New("to read these as an actor and an object, set --actions")

// ActionChoice is the note for an input in which several names could be the same end.
func ActionChoice(actor, object string) string {
	return fmt.Sprintf("several fields could be the actor or the object, and %s and %s are read: to choose others, set both --src and --dst", Quote(actor), Quote(object))
}
