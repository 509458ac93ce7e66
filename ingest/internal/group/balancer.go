package group

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/segmentio/kafka-go"
)

// holding is what a member tells the group's leader when it joins: the topics
// that it was last given, and when.
type holding struct {
	Generation int32    `json:"generation"`
	Topics     []string `json:"topics"`
}

// balancer gives out whole topics, since a graph needs all its partitions.
type balancer struct{ held func() holding }

// ProtocolName changes whenever members of two releases could not agree.
func (balancer) ProtocolName() string { return "shoal-1" }

func (b balancer) UserData() ([]byte, error) { return json.Marshal(b.held()) }

func (balancer) AssignGroups(members []kafka.GroupMember, partitions []kafka.Partition) kafka.GroupMemberAssignments {
	numbers := map[string][]int{}
	for _, p := range partitions {
		numbers[p.Topic] = append(numbers[p.Topic], p.ID)
	}
	assignments := kafka.GroupMemberAssignments{}
	for _, m := range members {
		assignments[m.ID] = map[string][]int{}
	}
	for topic, member := range spread(members) {
		// kafka-go lists no partitions at all if one topic has just been deleted.
		if assignments[member][topic] = numbers[topic]; numbers[topic] == nil {
			assignments[member][topic] = []int{0}
		}
	}
	return assignments
}

// spread returns a member for each topic, among those that ask for it. Topics
// stay where they are, unless a move narrows a gap of two or more. If all members
// ask for the same topics, no even spread takes fewer moves.
func spread(members []kafka.GroupMember) (owners map[string]string) {
	members = slices.SortedFunc(slices.Values(members), func(a, b kafka.GroupMember) int { return cmp.Compare(a.ID, b.ID) })
	owners = map[string]string{}
	willing, since := map[string][]string{}, map[string]int32{}
	for _, m := range members {
		var h holding
		_ = json.Unmarshal(m.UserData, &h) // A member that says nothing holds nothing.
		for _, topic := range m.Topics {
			willing[topic] = append(willing[topic], m.ID)
			// A member that was away still names what has since gone to another.
			if slices.Contains(h.Topics, topic) && h.Generation > since[topic] {
				owners[topic], since[topic] = m.ID, h.Generation
			}
		}
	}
	load := map[string]int{}
	for _, member := range owners {
		load[member]++
	}
	idlest := func(topic string) string {
		return slices.MinFunc(willing[topic], func(a, b string) int { return cmp.Compare(load[a], load[b]) })
	}
	give := func(topic string) {
		owners[topic] = idlest(topic)
		load[owners[topic]]++
	}
	topics := slices.Sorted(maps.Keys(willing))
	for _, topic := range topics {
		if _, held := owners[topic]; !held {
			give(topic)
		}
	}
	// Each move lowers the sum of the squared loads, so this ends.
	for {
		move, widest := "", 1
		for _, topic := range topics {
			if gap := load[owners[topic]] - load[idlest(topic)]; gap > widest {
				move, widest = topic, gap
			}
		}
		if move == "" {
			return owners
		}
		from := owners[move]
		give(move)
		load[from]--
	}
}
