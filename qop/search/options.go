package search

import (
	"time"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qop"
	"github.com/surebound/surebound/qop/relax"
	"github.com/surebound/surebound/sdp"
)

// Options steer [Solve]. The zero value asks for the strongest bound that fits.
type Options struct {
	// Formulation is the relaxation to solve. If it is zero the search chooses, and
	// stops as soon as the gap is closed.
	Formulation qop.Formulation
	// Target, if not nil, ends the search once [qop.Bounds.Reaches] it.
	Target *sdp.Number
	// Tolerance, if positive, keeps the solver going until the relaxation's own
	// value is enclosed to this relative width, even if the gap is closed.
	Tolerance float64
	// MaxMemory, if positive, is the most bytes that a solver may plan to use.
	MaxMemory int64

	// Cuts goes on from the relaxation with inequalities for the binary variables, and Branch
	// by branch and bound, until the gap is closed or the target is reached.
	Cuts, Branch bool
	// Checkpoint, if not empty, names a file from which either resumes, and to which it saves its tree.
	Checkpoint string
	// Jobs, if not empty, names a new or empty folder. Branching ends once at least
	// Split nodes are open, and each is written there for [RunJob] and [Merge].
	Jobs  string
	Split int
	// Sample, if positive, has branching bound only so many random nodes on each level of the tree, for a [Forecast].
	Sample int

	// Start, if not nil, is a feasible point to improve on.
	Start []sdp.Number
	// Warm, if not nil, is where the first-order solver starts. It should come from
	// the same problem with fewer fixings. A wrong one only costs time.
	Warm *State
	// Seed seeds the local search.
	Seed uint64

	// Progress, if not nil, is called every few steps of a solver.
	Progress func(Progress)
}

// Progress describes a running solver, in the problem's own sign. Nothing in it is proved.
type Progress struct {
	Steps int
	// Estimate is about the bound that could be proved now, and Doubt how far off
	// the relaxation's value may be.
	Estimate, Doubt float64
	// Value is that of the best point.
	Value float64
	// Nodes and Open are as in a [Result]. While Nodes is positive, Doubt is 0.
	Nodes, Open int
}

// Stop is the reason why the work on the relaxation ended.
type Stop int

// The reasons.
const (
	// Finished: the target is reached, the gap is closed, or the relaxation has little more to give.
	Finished = Stop(pace.Finished)
	// TimeLimit: the deadline came, or left too little time for another step.
	TimeLimit = Stop(pace.TimeLimit)
	// Interrupted: the context was cancelled.
	Interrupted = Stop(pace.Interrupted)
	// TooLarge: the strongest relaxation does not fit the memory.
	TooLarge = Stop(pace.TooLarge)
	// Stalled: the solver stopped converging.
	Stalled = Stop(pace.Stalled)
)

// Forecast is what a sample says of the work that a whole tree needs. Nothing in it is proved.
type Forecast struct {
	// Nodes is the number to be bounded, and Seconds the time that they take on one thread.
	Nodes, Seconds float64
}

// Result is what [Solve] proved.
type Result struct {
	// Bounds are those of Certificate.
	qop.Bounds
	Certificate *relax.Certificate
	// Formulation is the one that was asked for, with every default filled in, or
	// else the one that gave the bound. It is zero if none was needed or fitted.
	Formulation qop.Formulation
	Stop        Stop
	// Endless names a variable that has no limit on the feasible set, if no bound
	// was proved. Its ray is checked exactly, but is not in the certificate.
	Endless string
	// Limitless names a variable for which no limit is stated or follows from one constraint, if
	// the bound is no better than what the variables' ranges give.
	Limitless string
	// State is the first-order solver's last iterate, or nil if it did not run.
	State *State
	Steps int
	// Nodes counts those of a tree that this call has bounded, Open the leaves
	// whose bound is not enough, and Jobs the jobs written.
	Nodes, Open, Jobs int
	// Forecast is set if a sample was asked for. If Stop is not Finished, it covers only the top of the tree.
	Forecast Forecast
	// Target is that of the options or, after [Merge], of the jobs.
	Target *sdp.Number
	// SaveError is why the last checkpoint was not written. The bounds hold all the same.
	SaveError error
	// Find and Prove divide the time between finders and provers.
	Find, Prove time.Duration
}
