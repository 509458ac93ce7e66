// Package api holds the answers of shoal's HTTP API, a client that asks for
// them, and their readable form. It also makes the parts of answers that the service
// and the report share. The OpenAPI file of package web gives the meaning of each field.
package api

import (
	"time"

	"github.com/shoal/shoal/incremental"
)

// Moment is the step that an answer describes.
type Moment struct {
	Step uint64    `json:"step"`
	Time time.Time `json:"time,omitzero"`
}

// Paged is part of every answer that comes in pages.
type Paged struct {
	// Next is the "after" of the next page, or empty on the last.
	Next string `json:"next,omitempty"`
}

// Graph is a graph's name and the range of steps that can be asked about.
type Graph struct {
	Name      string `json:"name"`
	FirstStep uint64 `json:"first_step"`
	LastStep  uint64 `json:"last_step"`
	// Waiting counts the events that have been read and are in no step yet.
	Waiting int64 `json:"waiting,omitempty"`
}

// Graphs lists the graphs of a service.
type Graphs struct {
	Graphs []Graph `json:"graphs"`
}

// Figures are those of a living community. Answers about steps that were stored
// without them have nil.
type Figures struct {
	Strength float64  `json:"strength"`
	Edges    int      `json:"edges"`
	Leaders  []string `json:"leaders,omitempty"`
}

// Sized is a community without its members.
type Sized struct {
	ID   uint64 `json:"id"`
	Size int    `json:"size"`
	*Figures
}

// Communities is a page of the communities of a step.
type Communities struct {
	// Ignored is for clients. The server adds it to every answer as that is written.
	Ignored []string `json:"ignored,omitempty"`
	Moment
	// Total counts those on all pages, if the request sorts or chooses.
	Total       *int    `json:"total,omitempty"`
	Communities []Sized `json:"communities"`
	Paged
}

// Community is a community with a page of its members.
type Community struct {
	Moment
	Sized
	// Ended is the step that ended it, in an answer about its last members.
	Ended uint64 `json:"ended,omitempty"`
	// Sort is the order of the members, unless it is that of their ids.
	Sort    string   `json:"sort,omitempty"`
	Members []string `json:"members"`
	Paged
}

// Circles is a page of the small groups within a community.
type Circles struct {
	Moment
	ID    uint64 `json:"id"`
	Total int    `json:"total"`
	// Partial is set if the community was too large to be searched whole.
	Partial bool       `json:"partial,omitempty"`
	Circles [][]string `json:"circles"`
	Paged
}

// Place is where a node belongs. Home is nil if its group is too small or too weak.
type Place struct {
	Home        *uint64  `json:"home"`
	Communities []uint64 `json:"communities"`
}

// Node is a node's place at one step.
type Node struct {
	Moment
	ID string `json:"id"`
	Place
}

// Found is a node of a Lookup.
type Found struct {
	ID string `json:"id"`
	Place
}

// Lookup is the places of many nodes at one step.
type Lookup struct {
	Moment
	Nodes   []Found  `json:"nodes"`
	Unknown []string `json:"unknown"`
}

// Weighed is a number of edges, and their total weight.
type Weighed struct {
	Edges  int     `json:"edges"`
	Weight float64 `json:"weight"`
}

// Tie is a node's edges to those whose home is one community.
type Tie struct {
	Community uint64 `json:"community"`
	Weighed
}

// Ties says why a node is where it is.
type Ties struct {
	Moment
	ID string `json:"id"`
	Place
	Ties []Tie `json:"ties"`
	// More counts the lighter ties that the limit left out.
	More int `json:"more,omitempty"`
	// NoHome is the edges to neighbours that have no home.
	NoHome *Weighed `json:"no_home,omitempty"`
}

// Nodes is the result of a search.
type Nodes struct {
	Moment
	Nodes []string `json:"nodes"`
}

// Names is some display names, by node id.
type Names struct {
	// Total is the number of names that the service has.
	Total int               `json:"total"`
	Names map[string]string `json:"names"`
	Found []string          `json:"found,omitempty"`
}

// Counts is what one step did to one community, in numbers.
type Counts struct {
	Moment
	Kind      incremental.Kind `json:"kind"`
	Community uint64           `json:"community"`
	Size      int              `json:"size"`
	Gained    int              `json:"gained"`
	Lost      int              `json:"lost"`
}

// Change is Counts with the members that were gained and lost, which a brief answer
// leaves out.
type Change struct {
	Counts
	Added   []string `json:"added,omitzero"`
	Removed []string `json:"removed,omitzero"`
	From    []uint64 `json:"from,omitempty"`
	To      []uint64 `json:"to,omitempty"`
	*Figures
}

// Link says that members passed between communities in a split or a merge.
type Link struct {
	Step uint64 `json:"step"`
	From uint64 `json:"from"`
	To   uint64 `json:"to"`
}

// CommunityHistory is a page of a community's story, and its family.
type CommunityHistory struct {
	Moment
	ID        uint64   `json:"id"`
	History   []Change `json:"history"`
	Ancestors []Link   `json:"ancestors"`
	Heirs     []Link   `json:"heirs"`
	Paged
}

// Move is a step in which a node's place changed.
type Move struct {
	Moment
	Place
	Joined []uint64 `json:"joined"`
	Left   []uint64 `json:"left"`
	Gone   bool     `json:"gone"`
}

// NodeHistory is a page of a node's moves.
type NodeHistory struct {
	Moment
	ID      string `json:"id"`
	History []Move `json:"history"`
	Paged
}

// Totals has the fields of the line that ends a step.
type Totals struct {
	Moment
	Events      int     `json:"events"`
	Nodes       int     `json:"nodes"`
	Edges       int     `json:"edges"`
	Communities int     `json:"communities"`
	Changes     int     `json:"changes"`
	Entropy     float64 `json:"entropy"`
	Modularity  float64 `json:"modularity"`
}

// Steps is a page of the steps up to one.
type Steps struct {
	Moment
	Steps []Totals `json:"steps"`
	Paged
}

// Step is one step with a page of its changes.
type Step struct {
	Totals
	Changed []Change `json:"changed"`
	Paged
}

// Drawing is the best-connected members of a community and the edges among them.
type Drawing struct {
	Moment
	ID      uint64   `json:"id"`
	Members []Member `json:"members"`
	Edges   []Edge   `json:"edges"`
}

// Member is a node of a drawing. Home is 0 if its group is too small or too weak to report.
type Member struct {
	ID     string  `json:"id"`
	Degree float64 `json:"degree"`
	Home   uint64  `json:"home"`
}

// Edge joins two members of a drawing, given by their indexes.
type Edge struct {
	A      int     `json:"a"`
	B      int     `json:"b"`
	Weight float64 `json:"weight"`
}

// Reject is a posted line that is not an event.
type Reject struct {
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

// Receipt says what became of posted events.
type Receipt struct {
	Accepted int      `json:"accepted"`
	Rejected int      `json:"rejected"`
	Rejects  []Reject `json:"rejects,omitempty"`
	Error    string   `json:"error,omitempty"`
}

// Failure is the body of every other answer that is not a success.
type Failure struct {
	Error string `json:"error"`
}
