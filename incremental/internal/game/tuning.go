package game

// The method's constants. They are the same for all data; docs/quality.md has what
// they achieve. Margins are in nats of F for each unit of volume that moves.
const (
	defaultResolution = 0.8

	// moveMargin keeps noise from moving a node that subscribers were told about.
	// A clustering from nothing needs only enough to rule out a cycle of rounding.
	moveMargin  = 0.1
	freshMargin = 1e-6
	// regret is the lead, as a share of its degree, that a shunned group needs to
	// win a node back.
	regret = 0.15

	// A merge must gain this share of the board's margin, and a split splitMargin.
	mergeShare  = 0.5
	splitMargin = 0.1
	// voteMargin is how much better a member's rate must be for it to vote for a
	// split. One that keeps all its links when a group halves gains ln 2 = 0.69.
	voteMargin = 0.4

	// A group is reviewed when these shares of its volume have changed: within one
	// step, on balance since its last review, or in all since then.
	burstLimit = 0.25
	driftLimit = 0.2
	wearLimit  = 0.75

	// A node is a guest where OCEO's payoff is above guestShare, or where it would
	// gain peerShare of what the residents do on average, which is CoDeSEG's rule.
	// It takes two edges, or for the second rule one that is loneShare of its degree.
	guestShare = 0.2
	peerShare  = 0.5
	loneShare  = 0.3
	// loyalty scales both bars for a node that is a guest already.
	loyalty = 0.8
	// maxHosts is the most groups that a node is a guest in.
	maxHosts = 15

	// hubEdges is the number of edges above which a node is not played at every touch.
	// It is played about hubLots times while all of its ties change once.
	hubEdges = 256
	hubLots  = 32
)
