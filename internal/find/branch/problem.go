// Package branch is branch and cut over a first-order solver, for any problem of
// minimisation with 0-1 variables. It also keeps checkpoints, and writes, runs
// and merges jobs.
//
// It is a finder. It proposes steps to a [tree.Tree], which proves them, and
// every bound that it reports is the tree's.
package branch

import (
	"context"
	"io"
	"time"

	"github.com/surebound/surebound/internal/num/dense"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp"
	"github.com/surebound/surebound/sdp/admm"
)

// Problem is what a search needs to know about a problem. It is safe for concurrent use.
type Problem interface {
	Prover() tree.Prover
	// Order returns that of the root's matrix.
	Order() int
	// Lower returns the bound that is proved without a tree. It is not called during a run.
	Lower() sdp.Number
	// Best returns the cost of the best solution so far, or +Inf.
	Best() sdp.Number
	// RoundUp returns the first possible cost from x on.
	RoundUp(x sdp.Number) sdp.Number
	// Node returns nil for a part with nothing to decide, and then takes note of its solution.
	// It may also do so once the context has ended.
	Node(context.Context, tree.Part) Node
	// Sums returns the sums for cuts, besides single variables. It is called once at most.
	Sums(context.Context) []SumGroup

	// Header is that of the problem's certificates without a tree, less the claims.
	Header() certfile.Header
	// Write writes such a certificate with the best solution, and with the bounds too if whole is set.
	Write(w io.Writer, whole bool) error
	// Import proves such a certificate, and takes note of what it holds.
	Import(context.Context, io.Reader) error
}

// SumGroup holds disjoint sums of variables, each 0 or 1 at every solution. A
// cut takes its sums from one group.
type SumGroup struct {
	Sums [][]int
	// Weight, up to 1, says how much a violation matters.
	Weight float64
}

// Node is the relaxation of a part.
type Node interface {
	// Variables returns the 0-1 variable of each row of its matrix, or else a
	// negative number that names the row in the same way at every node.
	Variables() []int
	// Used reports whether a variable that has no row is 1.
	Used(variable int) bool
	// Products reports whether the relaxation implies x·y ≤ x and x + y − x·y ≤ 1 without cuts.
	Products() bool
	// Easy reports whether the bound that needs no witness should do, with more branching.
	Easy() bool
	// Program returns the relaxation, and the constant that its cost lacks. The
	// start is nil, or comes from a node that includes this one.
	Program(start *Warm) (p admm.Program, constant float64)
	// Estimate returns about what the solver's iterate would prove, without the
	// constants of the cost and of the cuts.
	Estimate(*admm.Solver) float64
	// Improve looks for good solutions near the iterate, with about the work of some steps.
	Improve(ctx context.Context, s *admm.Solver, steps int)
	// Multipliers returns those of a witness, from those of the face, which it may spoil.
	Multipliers(face [][]float64) [][]float64
	// Sensitivity is about what the bound loses if each entry of the dual matrix has an error of 1.
	Sensitivity() float64
	// Symmetries returns a list of them for the prover, or nil.
	Symmetries(context.Context) []byte
	// Choices returns the ways to branch.
	Choices() []Choice
}

// Binary is a [Node] with no constraints. Row 0 stands for the number 1, and each other for a 0-1 variable.
type Binary interface {
	Node
	// Cost returns the symmetric matrix Q for which the cost is tᵀQt.
	Cost() dense.Matrix
	// ImproveFrom looks for good solutions near t, with about so many operations.
	ImproveFrom(ctx context.Context, t []float64, work float64)
}

// Mixed is a [Node] with variables that need not be 0 or 1. It is Easy if the first-order
// solver should not or cannot work on it. Its methods are called in the order in which they stand.
type Mixed interface {
	Node
	// Witness returns one that needs no first-order solver, or nil.
	Witness(context.Context) []byte
	// Confine returns steps that give limits to variables that lack them, and leave one leaf open, or nil.
	Confine(context.Context) tree.Steps
	// Division returns the limit to branch on, given the node's bound. If it returns false, the Choices are left.
	Division(bound float64) (tree.Limit, bool)
}

// Choice is a way to branch: the children are the parts in which the first of
// some literals holds, the second but not the first, and so on. One of them holds
// at every solution.
type Choice []tree.Literal

// Options steer a search.
type Options struct {
	// Branch and Cuts say what it may do.
	Branch, Cuts bool
	// Cheap keeps it to bounds that need no witness.
	Cheap bool
	// Target, if not nil, is a lower bound that is enough.
	Target *sdp.Number
	// Jobs, if not empty, is the folder for [Search.WriteJobs]. The search then ends once Split nodes are open.
	Jobs  string
	Split int
	// Sample, if positive, is the most nodes to bound on each level, for a [Forecast]. Seed chooses them.
	Sample int
	Seed   uint64
	// Checkpoint, if not empty, names the file that [Search.Resume] reads and [Search.Run] writes.
	Checkpoint string
	// Progress, if not nil, is called now and then, by one goroutine at a time.
	Progress func(Status)
}

// Status describes a search.
type Status struct {
	// Nodes counts those that this run has bounded, and Steps its solvers' steps.
	Nodes, Steps int
	// Open counts the leaves whose bound is not enough.
	Open int
	// Estimate is about the least bound of those, and Best the cost of the best solution.
	Estimate, Best float64
	// Proving is the time that provers took, on all threads together.
	Proving  time.Duration
	Forecast Forecast
	// SaveError is why the last checkpoint was not written.
	SaveError error
}
