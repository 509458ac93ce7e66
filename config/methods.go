package config

import (
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"
)

// Methods holds the parameters of the published methods. Only those of the
// method in use may differ from their defaults.
type Methods struct {
	CoDeSEG CoDeSEG
	OCEO    OCEO
	CDEP    CDEP
	Pareto  Pareto
}

// CoDeSEG holds the parameters of the method "codeseg".
type CoDeSEG struct {
	// Threshold (τn) ends the game after a round whose mean move saved no more
	// than this share of a node's mean entropy. Zero plays to an equilibrium.
	Threshold float64
	// OverlapFactor (γ) scales the gain that a node needs to overlap.
	OverlapFactor float64
}

// OCEO holds the parameters of the method "oceo".
type OCEO struct {
	// Memberships (κ) is the most communities that a node can be in.
	Memberships int
	// Payoff is the level above which a node joins and below which it leaves.
	Payoff float64
	// Picks (γ) is how many pairs play in an iteration. Zero means the number of
	// nodes divided by the mean degree.
	Picks int
	// Stall (η) is how many iterations without a better result start tournaments.
	Stall int
	// Tournament (δ) is how many pairs compete for one turn.
	Tournament int
	// Patience (ψ) is how many iterations without a better result end the game.
	Patience int
	// Iterations is the most iterations in one game.
	Iterations int
	// Detours is how often in a step a node may move to a group that pays less.
	// The paper sets no limit.
	Detours int
	// Merge is the share of the smaller of two communities that must be exceeded
	// by their common members for them to merge.
	Merge float64
}

// CDEP holds the parameters of the method "cdep".
type CDEP struct {
	// Knees is how many numbers of seeds are tried. The paper tries one.
	Knees int
}

// Pareto holds the parameters of the method "pareto".
type Pareto struct {
	// Population is the number of partitions that evolve.
	Population int
	// Generations is how long they evolve in a step that is all new. A step that
	// changes less gets fewer.
	Generations int
	// Crossover is the chance that two parents swap a stretch of genes.
	Crossover float64
	// Mutation is the chance that a node with no edge into its community redraws
	// its gene. It falls to zero as the node's share of inner edges rises.
	Mutation float64
	// Alpha (α) is the exponent of the degree in community unfitness.
	Alpha float64
	// Beta (β) is the exponent of the density in community score.
	Beta float64
	// Mu (μ) is the exponent of the number of common neighbors when a gene is drawn.
	Mu float64
}

// DefaultMethods returns each paper's own values, where it gives any.
func DefaultMethods() Methods {
	return Methods{
		CoDeSEG: CoDeSEG{Threshold: 0.3, OverlapFactor: 1},
		OCEO:    OCEO{Memberships: 3, Payoff: 0.2, Stall: 5, Tournament: 3, Patience: 100, Iterations: 2000, Detours: 20, Merge: 0.7},
		CDEP:    CDEP{Knees: 16},
		Pareto:  Pareto{Population: 100, Generations: 100, Crossover: 0.8, Mutation: 0.2, Alpha: 1, Beta: 0.75, Mu: 1},
	}
}

// parameter is one flag of a method, with the range that it must lie in.
type parameter struct {
	flag      string // begins with the name of the method
	value     any    // *int or *float64
	low, high float64
	usage     string
}

func (m *Methods) parameters() []parameter {
	const million = 1e6
	return []parameter{
		{"codeseg-threshold", &m.CoDeSEG.Threshold, 0, 1, "stop when the mean move saves at most this share of a node's entropy; 0 plays on to the end"},
		{"codeseg-overlap-factor", &m.CoDeSEG.OverlapFactor, 0, 100, "a node overlaps if it gains this many times what the mean member does"},
		{"oceo-memberships", &m.OCEO.Memberships, 1, 64, "most communities that a node can be in"},
		{"oceo-payoff", &m.OCEO.Payoff, 0, 1, "payoff above which a node joins and below which it leaves"},
		{"oceo-picks", &m.OCEO.Picks, 0, math.MaxInt32, "pairs that play in an iteration (default: nodes / mean degree)"},
		{"oceo-stall", &m.OCEO.Stall, 0, million, "iterations without a better result before tournaments start"},
		{"oceo-tournament", &m.OCEO.Tournament, 1, 1000, "pairs in a tournament"},
		{"oceo-patience", &m.OCEO.Patience, 1, million, "iterations without a better result before the game ends"},
		{"oceo-iterations", &m.OCEO.Iterations, 1, million, "most iterations in a game"},
		{"oceo-detours", &m.OCEO.Detours, 0, million, "moves for the worse that a node may make in a step"},
		{"oceo-merge", &m.OCEO.Merge, 0, 1, "merge communities that share more than this part of the smaller one"},
		{"cdep-knees", &m.CDEP.Knees, 1, 1000, "numbers of seeds to try; 1 is the paper's rule"},
		{"pareto-population", &m.Pareto.Population, 2, 10000, "partitions that evolve"},
		{"pareto-generations", &m.Pareto.Generations, 1, million, "generations in a step that is all new"},
		{"pareto-crossover", &m.Pareto.Crossover, 0, 1, "chance that two parents swap genes"},
		{"pareto-mutation", &m.Pareto.Mutation, 0, 1, "chance that a wholly misplaced node redraws its gene"},
		{"pareto-alpha", &m.Pareto.Alpha, 0, 4, "exponent of the degree in community unfitness"},
		{"pareto-beta", &m.Pareto.Beta, 0, 1, "exponent of the density in community score; lower gives larger communities"},
		{"pareto-mu", &m.Pareto.Mu, 0, 16, "exponent of the number of common neighbors when a gene is drawn"},
	}
}

func (p parameter) number() float64 {
	if n, ok := p.value.(*int); ok {
		return float64(*n)
	}
	return *p.value.(*float64)
}

func (m *Methods) flags(fs *pflag.FlagSet) {
	for _, p := range m.parameters() {
		switch v := p.value.(type) {
		case *int:
			fs.IntVar(v, p.flag, *v, p.usage)
		case *float64:
			fs.Float64Var(v, p.flag, *v, p.usage)
		}
	}
}

// validate reports the first parameter that is out of range, or that was set
// for a method that is not in use and so would be ignored.
func (m Methods) validate(method string) error {
	defaults := DefaultMethods()
	usual := defaults.parameters()
	for i, p := range m.parameters() {
		owner, _, _ := strings.Cut(p.flag, "-")
		switch v := p.number(); {
		case !(v >= p.low && v <= p.high):
			return fmt.Errorf("--%s %v: want a number from %.0f to %.0f", p.flag, v, p.low, p.high)
		case owner != method && v != usual[i].number():
			return fmt.Errorf("--%s has no effect on --method %s: drop it, or use --method %s", p.flag, method, owner)
		}
	}
	return nil
}
