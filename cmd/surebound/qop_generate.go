package main

import (
	"fmt"
	"io"
	"math/bits"

	"github.com/surebound/surebound/internal/app/generate"
	"github.com/surebound/surebound/qop"
)

var qopFamilies = []family{
	codeFamily("1dc", "one deletion", generate.Deletion),
	codeFamily("1tc", "one transposition", generate.Transposition),
	codeFamily("1et", "one transposition, also end-around", generate.EndAroundTransposition),
	codeFamily("1zc", "one error of the Z-channel", generate.ZChannel),
	{"ones", "Kim and Kojima's least square of a sum of N signs, which is 1", []parameter{{"N", 1, 1000, 0}},
		lpFamily(func(v []int) qop.Statement { return generate.Ones(v[0]) })},
	{"nearones", "that matrix with L thousandths of a random one", []parameter{{"N", 1, 1000, 0}, {"L", 0, 1000, 0}, seedParameter},
		lpFamily(func(v []int) qop.Statement { return generate.NearOnes(v[0], v[1], uint64(v[2])) })},
	{"rankone", "their least square of a random sum of N signs", []parameter{{"N", 1, 1000, 0}, seedParameter},
		lpFamily(func(v []int) qop.Statement { return generate.RankOne(v[0], uint64(v[1])) })},
	{"lowrank", "their least quadratic form in N signs with a random indefinite matrix of rank R", []parameter{{"N", 1, 200, 0}, {"R", 1, 200, 0}, seedParameter},
		lpFamily(func(v []int) qop.Statement { return generate.LowRank(v[0], v[1], uint64(v[2])) })},
	{"knapsack", "a random quadratic knapsack with N items and M constraints", []parameter{{"N", 1, 1000, 0}, {"M", 1, 1000, 0}, seedParameter},
		lpFamily(func(v []int) qop.Statement { return generate.Knapsack(v[0], v[1], uint64(v[2])) })},
}

func codeFamily(name, corrected string, channel generate.Channel) family {
	return family{name, "Sloane's graph of the N words, for codes that correct " + corrected, []parameter{{"N", 4, 1 << 14, 0}},
		func(w io.Writer, values []int) error {
			if bits.OnesCount(uint(values[0])) != 1 {
				return fmt.Errorf("the number of words must be a power of two, not %d", values[0])
			}
			return generate.WriteConfusionGraph(w, channel, bits.TrailingZeros(uint(values[0])))
		}}
}

func lpFamily(state func([]int) qop.Statement) func(io.Writer, []int) error {
	return func(w io.Writer, values []int) error {
		p, err := qop.New(state(values))
		if err != nil {
			return err
		}
		return p.WriteLP(w)
	}
}
