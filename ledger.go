package surebound

import (
	"math/big"
	"slices"

	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/verify"
	"github.com/surebound/surebound/verify/witness"
)

// finding is what a prover concluded from a node's steps and some witnesses.
type finding struct {
	node      *node
	witnesses []witness.Witness
	bounds    verify.Bounds
}

// ledger keeps, for each of the four ends, the finding that gives the best bound.
type ledger [4]*finding

// The ends.
const (
	standardLower = iota
	lmiLower
	standardUpper
	lmiUpper
)

func ends(b verify.Bounds) [4]*big.Float {
	return [...]*big.Float{standardLower: b.Standard.Lower, lmiLower: b.LMI.Lower, standardUpper: b.Standard.Upper, lmiUpper: b.LMI.Upper}
}

func (l *ledger) add(f finding) {
	for k, end := range ends(f.bounds) {
		best := ends(verify.Trivial())[k]
		if l[k] != nil {
			best = ends(l[k].bounds)[k]
		}
		if order := end.Cmp(best); k < standardUpper && order > 0 || k >= standardUpper && order < 0 {
			l[k] = &f
		}
	}
}

// findings lists those in use, each once.
func (l *ledger) findings() (used []*finding) {
	for _, f := range l {
		if f != nil && !slices.Contains(used, f) {
			used = append(used, f)
		}
	}
	return used
}

func (l *ledger) bounds() verify.Bounds {
	b := verify.Trivial()
	for _, f := range l.findings() {
		b = b.Meet(f.bounds)
	}
	return b
}

// evidence gathers the findings into one proof for each node, with those of the
// assumptions that they use.
func (l *ledger) evidence(assumed witness.Assumptions) (c certfile.Conic) {
	var nodes []*node
	for _, f := range l.findings() {
		k := slices.Index(nodes, f.node)
		if k < 0 {
			k, nodes, c.Proofs = len(nodes), append(nodes, f.node), append(c.Proofs, witness.Proof{Steps: f.node.Steps})
		}
		c.Proofs[k].Witnesses = append(c.Proofs[k].Witnesses, f.witnesses...)
		for _, w := range f.witnesses {
			if w.Kind == witness.Assisted && w.X != nil {
				c.Assumptions.Dual = assumed.Dual
			} else if w.Kind == witness.Assisted {
				c.Assumptions.Trace = assumed.Trace
			}
		}
	}
	return c
}
