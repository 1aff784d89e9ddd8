package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/pflag"
)

// defaultSplit is the least number of jobs, unless --split says otherwise.
const defaultSplit = 100

// triangleCuts names the triangle inequalities in a list of cuts.
const triangleCuts = "triangle"

// branchFlags are the flags for branch and bound.
type branchFlags struct {
	branch bool
	jobs   string
	split  int
}

func (f *branchFlags) define(flags *pflag.FlagSet) {
	flags.BoolVar(&f.branch, "branch", false, "go on by branch and bound, until the gap is closed or the target is reached")
	flags.StringVar(&f.jobs, "jobs", "", "with --branch: stop early, and write the open nodes to the new folder `DIR` as jobs")
	flags.IntVar(&f.split, "split", defaultSplit, "with --jobs: stop once at least `N` nodes are open")
}

func (f *branchFlags) check(flags *pflag.FlagSet) error {
	switch {
	case flags.Changed("jobs") && (f.jobs == "" || f.jobs == "-"):
		return errors.New("--jobs needs the name of a folder")
	case f.jobs != "" && !f.branch:
		return errors.New("--jobs needs --branch")
	case flags.Changed("split") && f.jobs == "":
		return errors.New("--split needs --jobs")
	case f.split < 1:
		return errors.New("--split must be at least 1")
	}
	return nil
}

// treeOutcome holds the JSON fields that describe a tree.
type treeOutcome struct {
	Nodes *int `json:"nodes,omitempty"`
	Open  *int `json:"open,omitempty"`
	Jobs  *int `json:"jobs,omitempty"`
}

func (f *branchFlags) outcome(nodes, open, jobs int) (t treeOutcome) {
	if f.branch {
		t.Nodes, t.Open = &nodes, &open
	}
	if f.jobs != "" {
		t.Jobs = &jobs
	}
	return t
}

// conclude amends a result, and returns its exit code. To write jobs is all that
// --jobs asks for; otherwise --branch asks that no node be left open.
func (f *branchFlags) conclude(o *outcome, code exitCode, nodes, open, jobs int) exitCode {
	switch {
	case !f.branch && nodes > 0:
		o.Notes = append(o.Notes, "the relaxation shown is the one without cuts")
	case jobs > 0:
		if o.Reason = ""; !strings.HasSuffix(o.Lower, "inf") && !strings.HasSuffix(o.Upper, "inf") {
			o.Status = "enclosed"
		}
		return exitProved
	case f.branch && open > 0 && o.Reason == "":
		o.Status, o.Reason = "partial", "the gap is not closed"
		return exitPartial
	}
	return code
}

func (t treeOutcome) describe(p *page) {
	switch {
	case t.Nodes != nil:
		p.add("nodes", fmt.Sprintf("%d bounded, %d open", *t.Nodes, *t.Open))
	case t.Open != nil:
		p.add("nodes", fmt.Sprintf("%d open", *t.Open))
	}
	if t.Jobs != nil {
		p.add("jobs", fmt.Sprint(*t.Jobs))
	}
}

// treeProgress returns a function that shows how much of the first gap is closed.
func (s *invocation) treeProgress() func(nodes, open int, bound, best float64) {
	first := math.Inf(1)
	return func(nodes, open int, bound, best float64) {
		if gap := math.Abs(best - bound); nodes <= 1 || math.IsInf(first, 1) {
			first = gap
		}
		s.progress(1-math.Abs(best-bound)/first, fmt.Sprintf("node %d, %d open: bound about %.9g, best %.9g", nodes, open, bound, best))
	}
}
