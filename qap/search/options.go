package search

import (
	"time"

	"github.com/surebound/surebound/internal/find/pace"
	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/relax"
	"github.com/surebound/surebound/sdp"
)

// Options steer [Solve]. The zero value asks for the strongest bound.
type Options struct {
	// Relaxation is the bound to prove. If it is empty, the cheap bounds are proved,
	// and then [qap.DNN] if it fits MaxMemory and the deadline.
	Relaxation qap.Relaxation
	// Settings choose the variant of one of Lange's relaxations; see [qap.Level].
	Settings qap.Settings
	// Target, if not nil, ends the search once the lower bound reaches it.
	Target *sdp.Number
	// Tolerance, if positive, keeps the solver going until the value of
	// [qap.DNN], or of one of Lange's relaxations, is enclosed to this relative width, even if the gap is closed.
	Tolerance float64
	// MaxMemory, if positive, is the most bytes that the solver may plan to use.
	MaxMemory int64
	// Checkpoint, if not empty, names a file from which the solver resumes, and to
	// which it saves its state as it goes.
	Checkpoint string

	// Cuts adds triangle inequalities to [qap.DNN]. Branch goes on by branch and
	// bound, on that relaxation or on [qap.GilmoreLawler], until the gap is closed
	// or the target is reached. With either, the checkpoint holds the tree.
	Cuts, Branch bool
	// Jobs, if not empty, names a new or empty folder. Branching ends once at least
	// Split nodes are open, and each is written there for [RunJob] and [Merge].
	Jobs  string
	Split int
	// Sample, if positive, has branching bound only so many random nodes on each level of the tree, for a [Forecast].
	Sample int

	// Start, if not nil, is an allowed permutation to improve on.
	Start []int
	// TabuSteps, if positive, is the length of the tabu search, in place of one
	// that suits the size. A long run of the solver adds to it.
	TabuSteps int
	// Seed seeds the tabu search.
	Seed uint64

	// Progress, if not nil, is called every few steps of the solver.
	Progress func(Progress)
}

// Progress describes a running solver. Nothing in it is proved.
type Progress struct {
	Steps int
	// Estimate is about the lower bound that could be proved now, and Doubt how
	// much higher the relaxation's value may be.
	Estimate, Doubt float64
	// Cost is that of the best permutation.
	Cost float64
	// Nodes and Open are as in a [Result]. While Nodes is positive, Doubt is 0.
	Nodes, Open int
}

// Stop is the reason why the work on the lower bound ended.
type Stop int

// The reasons.
const (
	// Finished: the target is reached, the gap is closed, or the relaxation has little more to give.
	Finished = Stop(pace.Finished)
	// TimeLimit: the deadline came, or left too little time for the strongest relaxation.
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
	qap.Bounds
	Certificate *relax.Certificate
	// Relaxation is the one that was asked for, or else the one that gave the
	// lower bound. It is empty if none was proved.
	Relaxation qap.Relaxation
	Stop       Stop
	// Model is the conic problem whose value is enclosed, for one of Lange's
	// relaxations. Swapped says that it has A and B exchanged.
	Model   *sdp.Problem
	Swapped bool
	// Steps counts the solver's steps, of which Resumed came from a checkpoint.
	Steps, Resumed int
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
