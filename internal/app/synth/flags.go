package synth

import "github.com/spf13/pflag"

const (
	degreeHelp   = "mean degree"
	mixingHelp   = "share of the edges that leave a group"
	minGroupHelp = "size of the smallest group"
	maxGroupHelp = "size of the largest group"
	seedHelp     = "seed of all randomness"
)

// Flags binds the parameters.
func (p *Ring) Flags(fs *pflag.FlagSet) {
	fs.IntVar(&p.Cliques, "cliques", p.Cliques, "number of cliques")
	fs.IntVar(&p.Size, "size", p.Size, "nodes in each clique")
}

// Flags binds the parameters.
func (p *GirvanNewman) Flags(fs *pflag.FlagSet) {
	fs.IntVar(&p.Groups, "groups", p.Groups, "number of groups")
	fs.IntVar(&p.Size, "size", p.Size, "nodes in each group")
	fs.Float64Var(&p.Degree, "degree", p.Degree, degreeHelp)
	fs.Float64Var(&p.Mixing, "mixing", p.Mixing, mixingHelp)
	fs.Uint64Var(&p.Seed, "seed", p.Seed, seedHelp)
}

// Flags binds the parameters.
func (p *LFR) Flags(fs *pflag.FlagSet) {
	fs.IntVar(&p.Nodes, "nodes", p.Nodes, "number of nodes")
	fs.Float64Var(&p.Degree, "degree", p.Degree, degreeHelp)
	fs.IntVar(&p.MaxDegree, "max-degree", p.MaxDegree, "highest degree")
	fs.Float64Var(&p.Mixing, "mixing", p.Mixing, mixingHelp)
	fs.IntVar(&p.MinSize, "min-group", p.MinSize, minGroupHelp)
	fs.IntVar(&p.MaxSize, "max-group", p.MaxSize, maxGroupHelp)
	fs.Float64Var(&p.DegreeExponent, "degree-exponent", p.DegreeExponent, "exponent of the power law of degrees")
	fs.Float64Var(&p.SizeExponent, "size-exponent", p.SizeExponent, "exponent of the power law of group sizes")
	fs.IntVar(&p.Overlapping, "overlapping", p.Overlapping, "number of nodes that are in several groups")
	fs.IntVar(&p.Memberships, "memberships", p.Memberships, "groups of each overlapping node")
	fs.Uint64Var(&p.Seed, "seed", p.Seed, seedHelp)
}

// Flags binds the parameters.
func (p *Planted) Flags(fs *pflag.FlagSet) {
	fs.IntVar(&p.Groups, "groups", p.Groups, "number of groups")
	fs.IntVar(&p.MinSize, "min-group", p.MinSize, minGroupHelp+" at birth")
	fs.IntVar(&p.MaxSize, "max-group", p.MaxSize, maxGroupHelp+" at birth")
	fs.Float64Var(&p.Degree, "degree", p.Degree, degreeHelp)
	fs.Float64Var(&p.Mixing, "mixing", p.Mixing, mixingHelp)
	fs.Float64Var(&p.Churn, "churn", p.Churn, "share of the edges that are redrawn in each step")
	fs.IntVar(&p.Every, "every", p.Every, "plant a split, a merge, a death and a birth every `N` steps; 0 for never")
	fs.IntVar(&p.Steps, "steps", p.Steps, "number of steps")
	fs.Uint64Var(&p.Seed, "seed", p.Seed, seedHelp)
}

// Flags binds the parameters, apart from Step.
func (p *Activity) Flags(fs *pflag.FlagSet) {
	fs.IntVar(&p.Accounts, "accounts", p.Accounts, "number of accounts")
	fs.IntVar(&p.Topics, "topics", p.Topics, "number of topics at the start")
	fs.Float64Var(&p.Daily, "daily", p.Daily, "mean number of an account's actions on topics in a day")
	fs.Float64Var(&p.Mixing, "mixing", p.Mixing, "share of those actions that go to a topic other than the account's own")
	fs.Float64Var(&p.Drift, "drift", p.Drift, "share of the accounts that change topic in a day")
	fs.IntVar(&p.Every, "every", p.Every, "plant a split, a birth, a merge or a death of a topic, in turn, every `N` steps; 0 for never")
	fs.Float64Var(&p.Viral, "viral", p.Viral, "mean number of viral posts in a day")
	fs.IntVar(&p.Idols, "idols", p.Idols, "number of idols, whose fans answer each of their posts over hours")
	fs.IntVar(&p.Fans, "fans", p.Fans, "fans of each idol")
	fs.IntSliceVar(&p.Rings, "rings", p.Rings, "`SIZES` of the rings, with commas between them")
	fs.Float64Var(&p.Raids, "raids", p.Raids, "mean number of posts that a ring acts on in a day; 0 keeps the rings still")
	fs.Float64Var(&p.Turnout, "turnout", p.Turnout, "share of a ring that takes part each time")
	fs.DurationVar(&p.Spread, "spread", p.Spread, "time within which a ring acts on a post")
	fs.BoolVar(&p.InOrder, "in-order", p.InOrder, "the members of a ring act in the same order each time")
	fs.IntVar(&p.Steps, "steps", p.Steps, "number of steps")
	fs.Uint64Var(&p.Seed, "seed", p.Seed, seedHelp)
}
