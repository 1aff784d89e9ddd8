package lowrank

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/surebound/surebound/internal/num/kernel"
	"github.com/surebound/surebound/internal/num/pages"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/num/sparse"
)

// iterate is a V on the spheres. A sweep moves each group of rows in turn past its
// best place, given the others: nonlinear over-relaxation, or the mixing method
// (Wang, Chang and Kolter) with momentum.
type iterate struct {
	*Model
	// v holds strips of V's columns. Below V's rows each has those of Λ + ρQᵀV, and then room for each lane.
	v, lambda []sparse.Strip
	// penalty is ρ in the augmented Lagrangian ⟨C, VVᵀ⟩ + 2⟨Λ, QᵀV⟩ + ρ‖QᵀV‖².
	penalty float64
	// pull combines those rows into the one that row i should point away from. It has row
	// i of C and then of Q, with the diagonal lowered so that the objective is concave in a group.
	pull []sparse.Row[float64]
	// lanes are lists of groups that can be swept at once. The last follows the others.
	lanes   [][]int32
	largest int // of the groups
	random  *rand.Rand

	// measure sets these. With Z = C − diag(y), by groups, slope is the root mean square
	// of the rows of ZV + QΛ and QᵀV, and the value is Σ y.
	y            []float64
	value, slope float64
}

func (m *Model) start() *iterate {
	it := &iterate{Model: m, penalty: 2, random: rand.New(rand.NewPCG(1, 1)), y: make([]float64, len(m.members))}
	it.setPull()
	it.setLanes()
	it.widen(1)
	return it
}

func (it *iterate) setPull() {
	n := len(it.cost)
	it.pull = slices.Clone(it.cost)
	values := make([]float64, 0, it.nonzeros)
	for i, row := range it.cost {
		values = append(values, row.Values...)
		it.pull[i].Values = slices.Clip(values[len(values)-len(row.Values):])
	}
	squares := make([]float64, len(it.members))
	for k, q := range it.normals {
		for at, i := range q.Index {
			it.pull[i].Index, it.pull[i].Values = append(it.pull[i].Index, int32(n+k)), append(it.pull[i].Values, q.Values[at])
			squares[it.group[i]] += q.Values[at] * q.Values[at]
		}
	}
	for g, rows := range it.members {
		top := math.Inf(-1) // Gershgorin's bound on the group's own part of C
		for _, i := range rows {
			row := it.cost[i]
			sum := row.Values[0]
			for k := 1; k < len(row.Index); k++ {
				if it.group[row.Index[k]] == g {
					sum += math.Abs(row.Values[k])
				}
			}
			top = max(top, sum)
		}
		for _, i := range rows {
			it.pull[i].Values[0] -= top + it.penalty*squares[g]
		}
		it.largest = max(it.largest, len(rows))
	}
}

// A problem with laneRows rows or more is cut into lanes, whatever the number of
// threads. gap rows keep the room of different lanes apart in the cache.
const laneRows, laneCount, gap = 4096, 8, 4

func (it *iterate) setLanes() {
	count := 1
	if len(it.cost) >= laneRows && len(it.normals) == 0 {
		count = laneCount
	}
	lane := func(g int) int { return g * count / len(it.members) }
	it.lanes = make([][]int32, count+1)
	for g, rows := range it.members {
		own := lane(g)
		for _, i := range rows {
			if slices.ContainsFunc(it.cost[i].Index, func(j int32) bool { return lane(it.group[j]) != lane(g) }) {
				own = count
			}
		}
		if rows != nil {
			it.lanes[own] = append(it.lanes[own], int32(g))
		}
	}
}

// widen adds a strip of random columns of about the given size.
func (it *iterate) widen(size float64) {
	n := len(it.cost)
	v := pages.Make[[kernel.Strip]float64](n + len(it.normals) + laneCount*(it.largest+gap))
	for k, flat := 0, sparse.Flat(v[:n]); k < len(flat); k++ {
		flat[k] = size * (it.random.Float64() - 0.5)
	}
	it.v, it.lambda = append(it.v, v), append(it.lambda, make(sparse.Strip, len(it.normals)))
	it.normalise(nil)
	it.ascend(0)
}

// normalise gives each group the squared norm 1 − reserve[g], or 1.
func (it *iterate) normalise(reserve []float64) {
	for g, rows := range it.members {
		squares, want := 0.0, 1.0
		if reserve != nil {
			want -= reserve[g]
		}
		for _, v := range it.v {
			for _, i := range rows {
				squares += kernel.Dot(v[i][:], v[i][:])
			}
		}
		for _, v := range it.v {
			for k := range rows {
				kernel.Combine(&v[rows[k]], rows[k:k+1], []float64{math.Sqrt(want / squares)}, v)
			}
		}
	}
}

// ascend moves Λ by a share of the step of the method of multipliers.
func (it *iterate) ascend(share float64) {
	var off [kernel.Strip]float64
	for s, v := range it.v {
		for k, q := range it.normals {
			kernel.Combine(&off, q.Index, q.Values, v)
			kernel.Axpy(share*it.penalty, off[:], it.lambda[s][k][:])
			v[len(it.cost)+k] = it.lambda[s][k]
			kernel.Axpy(it.penalty, off[:], v[len(it.cost)+k][:])
		}
	}
}

// sweep moves each group to the direction of (1 + β)·best − β·present, for β = 1 − damping.
// That never raises the objective.
func (it *iterate) sweep(damping float64) {
	last := len(it.lanes) - 1
	parallel.For(last, func(k int) { it.relax(it.lanes[k], k, 1-damping) })
	it.relax(it.lanes[last], 0, 1-damping)
	it.ascend(0.5)
}

// relax moves some groups, with the room of a lane for their pulls.
func (it *iterate) relax(groups []int32, lane int, beta float64) {
	room := len(it.cost) + len(it.normals) + lane*(it.largest+gap)
	var index [3]int32
	var weights [3]float64
	for _, g := range groups {
		rows := it.members[g]
		var pp, pv float64
		for _, v := range it.v {
			for k, i := range rows {
				pull := &v[room+k]
				kernel.Combine(pull, it.pull[i].Index, it.pull[i].Values, v)
				pp += kernel.Dot(pull[:], pull[:])
				pv += kernel.Dot(pull[:], v[i][:])
			}
		}
		if !(pp > 1e-200) {
			continue
		}
		toward := -(1 + beta) / math.Sqrt(pp)
		shrink := 1 / math.Sqrt((1+beta)*(1+beta)+beta*beta-2*toward*beta*pv)
		for _, v := range it.v {
			for k, i := range rows {
				index[0], index[1] = int32(room+k), i
				for pull, at := &it.pull[i], len(it.cost[i].Index); at < len(pull.Index); at++ {
					q := it.penalty * pull.Values[at]
					index[2], weights[0], weights[1], weights[2] = pull.Index[at], q*toward*shrink, -q*(beta*shrink+1), 1
					kernel.Combine(&v[index[2]], index[:], weights[:], v)
				}
				weights[0], weights[1] = toward*shrink, -beta*shrink
				kernel.Combine(&v[i], index[:2], weights[:2], v)
			}
		}
	}
}

// measure finds the multipliers, the value and the slope.
func (it *iterate) measure() {
	it.normalise(nil)
	it.ascend(0)
	work, squares := make(sparse.Strip, it.largest*len(it.v)), 0.0
	it.value = 0
	for g, rows := range it.members {
		if rows == nil {
			continue
		}
		y := 0.0
		for s, v := range it.v {
			for k, i := range rows {
				out := &work[s*len(rows)+k]
				kernel.Combine(out, it.pull[i].Index, it.pull[i].Values, v)
				y += kernel.Dot(out[:], v[i][:])
			}
		}
		for s, v := range it.v {
			for k, i := range rows {
				out := work[s*len(rows)+k][:]
				kernel.Axpy(-y, v[i][:], out)
				squares += kernel.Dot(out, out)
			}
		}
		it.y[g] = y + it.cost[rows[0]].Values[0] - it.pull[rows[0]].Values[0]
		it.value += it.y[g]
	}
	for _, v := range it.v {
		for _, q := range it.normals {
			kernel.Combine(&work[0], q.Index, q.Values, v)
			squares += kernel.Dot(work[0][:], work[0][:])
		}
	}
	it.slope = math.Sqrt(squares / float64(len(it.cost)))
}
