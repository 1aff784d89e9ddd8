package sparse

import (
	"context"
	"slices"
)

// quotient is a graph during elimination. An eliminated row stays as an element,
// which stands for the clique of its neighbours. Rows that have become alike are
// merged, and one of them stands for all.
type quotient struct {
	// For a row that is left: its neighbours that no element covers, and its elements.
	rows, elements [][]int32
	// For an element: its rows, and their total weight. It is nil once absorbed.
	members [][]int32
	size    []int
	// weight counts the rows that a row stands for, and is 0 once it is gone.
	weight, degree []int
	merged         [][]int32
	queue          queue
	// neglected counts the steps that have passed over a long row since it was last pruned.
	neglected []int
	active    []int32

	// A row is in the newest element, and outside is up to date, if its mark is the stamp.
	mark, outside []int
	stamp         int
}

// minimumDegree returns the rows in an order that keeps the factor sparse. It
// eliminates a row of least approximate degree at each step (Amestoy, Davis and Duff).
// It returns nil if ctx ends.
func minimumDegree(ctx context.Context, g Graph) []int32 {
	n := len(g)
	q := &quotient{
		rows: make([][]int32, n), elements: make([][]int32, n), members: make([][]int32, n), merged: make([][]int32, n),
		size: make([]int, n), weight: slices.Repeat([]int{1}, n), degree: make([]int, n), mark: make([]int, n), outside: make([]int, n),
		neglected: make([]int, n),
	}
	var full []int32 // rows so long that each step would have to pass over them
	for i, row := range g {
		if len(row)*len(row) > 100*n {
			full, q.weight[i] = append(full, int32(i)), 0
			continue
		}
		q.rows[i], q.degree[i] = slices.Clone(row), len(row)
		q.queue.push(candidate{len(row), 0, int32(i)})
	}
	order := make([]int32, 0, n)
	for len(order) < n-len(full) {
		if ctx.Err() != nil {
			return nil
		}
		c := q.queue.pop()
		if q.weight[c.row] == 0 || q.degree[c.row] != c.degree {
			continue
		}
		order = append(append(order, c.row), q.merged[c.row]...)
		q.eliminate(c.row, n-len(order))
	}
	return append(order, full...)
}

func (q *quotient) eliminate(p int32, left int) {
	q.stamp++
	q.weight[p] = 0
	var clique []int32
	gather := func(rows []int32) {
		for _, i := range rows {
			if q.weight[i] > 0 && q.mark[i] != q.stamp {
				clique, q.mark[i] = append(clique, i), q.stamp
				q.size[p] += q.weight[i]
			}
		}
	}
	gather(q.rows[p])
	for _, e := range q.elements[p] {
		gather(q.members[e])
		q.members[e] = nil
	}
	q.members[p], q.rows[p], q.elements[p] = clique, nil, nil

	// A row far longer than the clique is pruned only now and then. Meanwhile it keeps its degree.
	clique = append(q.active[:0], clique...)
	clique = slices.DeleteFunc(clique, func(i int32) bool {
		if q.neglected[i]++; len(q.rows[i])+len(q.elements[i]) > 4*len(q.members[p])+32 && q.neglected[i] < 16 {
			q.elements[i] = append(q.elements[i], p)
			return true
		}
		q.neglected[i] = 0
		return false
	})
	q.active = clique

	// Weigh the part of each older element that lies outside the new one.
	for _, i := range clique {
		for _, e := range q.elements[i] {
			if q.mark[e] != q.stamp {
				q.mark[e], q.outside[e] = q.stamp, q.size[e]
			}
			q.outside[e] -= q.weight[i]
		}
	}
	alike := make(map[int]int32, len(clique))
	for _, i := range clique {
		beyond, key := q.prune(i, p)
		q.degree[i] = min(q.degree[i], beyond) // the new element is added below
		if j, ok := alike[key]; ok && q.same(i, j) {
			q.weight[j], q.weight[i] = q.weight[j]+q.weight[i], 0
			q.merged[j] = append(append(q.merged[j], i), q.merged[i]...)
		} else {
			alike[key] = i
		}
	}
	for _, i := range clique {
		if q.weight[i] > 0 {
			q.degree[i] = min(q.degree[i]+q.size[p], left) - q.weight[i]
			q.queue.push(candidate{q.degree[i], q.stamp, i})
		}
	}
}

// prune drops from a row what the new element p covers. It returns the weight of
// its neighbours outside p, with repeats, and a hash of them.
func (q *quotient) prune(i, p int32) (beyond, key int) {
	q.elements[i] = slices.DeleteFunc(q.elements[i], func(e int32) bool { return q.members[e] == nil || q.outside[e] == 0 })
	q.rows[i] = slices.DeleteFunc(q.rows[i], func(j int32) bool { return q.weight[j] == 0 || q.mark[j] == q.stamp })
	for _, e := range q.elements[i] {
		beyond, key = beyond+q.outside[e], key+int(e)*int(e+7)
	}
	for _, j := range q.rows[i] {
		beyond, key = beyond+q.weight[j], key+int(j)*int(j+7)
	}
	q.elements[i] = append(q.elements[i], p)
	return beyond, key
}

func (q *quotient) same(i, j int32) bool {
	if !slices.Equal(q.elements[i], q.elements[j]) { // both are in the order of their making
		return false
	}
	slices.Sort(q.rows[i])
	slices.Sort(q.rows[j])
	return slices.Equal(q.rows[i], q.rows[j])
}

// candidate is a row with the degree that it had at some step.
type candidate struct {
	degree, stamp int
	row           int32
}

// queue is a heap with the least degree on top, and of those the latest.
type queue []candidate

func (c candidate) before(d candidate) bool {
	return c.degree < d.degree || c.degree == d.degree && c.stamp > d.stamp
}

func (h *queue) push(c candidate) {
	*h = append(*h, c)
	for k := len(*h) - 1; k > 0 && c.before((*h)[(k-1)/2]); k = (k - 1) / 2 {
		(*h)[k], (*h)[(k-1)/2] = (*h)[(k-1)/2], c
	}
}

func (h *queue) pop() candidate {
	top, last := (*h)[0], len(*h)-1
	q := (*h)[:last]
	if *h = q; last == 0 {
		return top
	}
	q[0] = q[:last+1][last]
	for k, child := 0, 1; child < last; k, child = child, 2*child+1 {
		if child+1 < last && q[child+1].before(q[child]) {
			child++
		}
		if !q[child].before(q[k]) {
			break
		}
		q[k], q[child] = q[child], q[k]
	}
	return top
}
