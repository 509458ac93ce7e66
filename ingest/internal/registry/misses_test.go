package registry

import (
	"errors"
	"strconv"
	"testing"
)

func TestMissesTakeBoundedMemory(t *testing.T) {
	all := streaks{}
	for i := range 3 * maxMisses {
		all.add(strconv.Itoa(i), errMissing)
		if len(all) > maxMisses || !errors.Is(all[strconv.Itoa(i)].err, errMissing) {
			t.Fatalf("after miss %d, %d are held and the last is %+v", i, len(all), all[strconv.Itoa(i)])
		}
	}
}
