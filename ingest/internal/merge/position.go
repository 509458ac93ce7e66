package merge

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/base/wire"
)

// Place is where an event is in its partition. One record can hold several
// events, which a step that is cut by count can come between.
type Place int64

// eventsPerRecord is part of the stored format.
const eventsPerRecord = 16

// PlaceOf returns the place of the i-th event of the record at offset.
func PlaceOf(offset int64, i int) Place { return Place(offset*eventsPerRecord + int64(i)) }

// Offset returns the offset of the record that holds the place.
func (p Place) Offset() int64 { return int64(p / eventsPerRecord) }

// Mark says exactly which events of a partition have been consumed. An offset
// alone cannot, since the events of two steps may alternate.
type Mark struct {
	// All before Next has been consumed, except for Behind, which is sorted.
	Next   Place
	Behind []Place
	// From, if set, passes over the events before the first one at or after it.
	From time.Time
}

// First returns the offset at which reading resumes.
func (m Mark) First() int64 {
	if len(m.Behind) > 0 {
		return m.Behind[0].Offset()
	}
	return m.Next.Offset()
}

// Truncate returns the mark for a partition that has lost all from end on.
func (m Mark) Truncate(end int64) Mark {
	m.Next = min(m.Next, PlaceOf(end, 0))
	i, _ := slices.BinarySearch(m.Behind, m.Next)
	m.Behind = m.Behind[:i]
	return m
}

// consumedEvent reports whether the event at a place has been consumed.
func (m Mark) consumedEvent(place Place) bool {
	_, behind := slices.BinarySearch(m.Behind, place)
	return place < m.Next && !behind
}

// ConsumedRecord reports whether all events of a record have been consumed.
func (m Mark) ConsumedRecord(offset int64) bool { return m.Unconsumed(offset) != offset }

// Unconsumed returns the first offset, from the given one on, whose record may have an
// event that has not been consumed.
func (m Mark) Unconsumed(from int64) int64 {
	if i, _ := slices.BinarySearch(m.Behind, PlaceOf(from, 0)); i < len(m.Behind) {
		return m.Behind[i].Offset()
	}
	return max(from, m.Next.Offset())
}

// Position is how far a topic has been consumed.
type Position struct {
	Topic string
	// TopicID tells a topic from an earlier one of its name. It is zero if the
	// broker gives none.
	TopicID [16]byte
	Marks   []Mark
	// Epochs are those of the leaders that the partitions were read from. One
	// that is missing or negative is not known.
	Epochs []int32
}

const positionVersion = 1

// The first release refuses a position with any further field. So an epoch is
// stored in place of an unset From, as a time before 1700, when no event can be:
//
//	epochBase + (epoch << checkBits | low bits of the offset of Next)
//
// That release may move Next on and keep From, which the low bits then show.
const (
	checkBits = 28
	checkMask = 1<<checkBits - 1
	epochBase = math.MinInt64 + 1
	epochTop  = epochBase + 1<<(31+checkBits)
)

// Encode returns the stored form. All numbers in it are signed varints:
//
//	version byte, topic id (16 bytes), length of the name, name, number of marks,
//	then for each mark: From in Unix nanoseconds (the least int64 for none),
//	Next, length of Behind, and each of Behind less the one before it.
func (p Position) Encode() []byte {
	b := append([]byte{positionVersion}, p.TopicID[:]...)
	b = append(binary.AppendVarint(b, int64(len(p.Topic))), p.Topic...)
	b = binary.AppendVarint(b, int64(len(p.Marks)))
	for i, m := range p.Marks {
		from := cut.Nanos(m.From)
		if m.From.IsZero() && i < len(p.Epochs) && p.Epochs[i] >= 0 {
			from = epochBase + (int64(p.Epochs[i])<<checkBits | m.Next.Offset()&checkMask)
		}
		b = binary.AppendVarint(b, from)
		b = binary.AppendVarint(b, int64(m.Next))
		b = binary.AppendVarint(b, int64(len(m.Behind)))
		var last Place
		for _, place := range m.Behind {
			b, last = binary.AppendVarint(b, int64(place-last)), place
		}
	}
	return b
}

var errPosition = errors.New("the stored position in the topic is damaged")

// DecodePosition is the inverse of Encode.
func DecodePosition(b []byte) (Position, error) {
	var p Position
	if len(b) > 0 && b[0] != positionVersion {
		return p, fmt.Errorf("the stored position in the topic has version %d, which needs a later shoal", b[0])
	}
	if len(b) <= len(p.TopicID) {
		return p, errPosition
	}
	r := wire.NewReader(b[1+copy(p.TopicID[:], b[1:]):])
	number := func(least, most int64) int64 {
		v := r.Int()
		if v < least || v > most {
			r.Fail()
			return 0
		}
		return v
	}
	length := func() int64 { return number(0, int64(r.Len())-1) }

	p.Topic = string(r.Take(int(length())))
	for range length() {
		from := number(cut.NoTime, cut.Never)
		m := Mark{Next: Place(number(0, math.MaxInt64))}
		if packed := from - epochBase; from >= epochTop {
			m.From = cut.Time(from)
		} else if packed >= 0 && packed&checkMask == m.Next.Offset()&checkMask {
			for len(p.Epochs) < len(p.Marks) {
				p.Epochs = append(p.Epochs, -1)
			}
			p.Epochs = append(p.Epochs, int32(packed>>checkBits))
		}
		var last Place
		for i := range length() {
			last += Place(number(min(i, 1), int64(m.Next-last)-1))
			m.Behind = append(m.Behind, last)
		}
		p.Marks = append(p.Marks, m)
	}
	if r.Close() != nil {
		return Position{}, errPosition
	}
	return p, nil
}
