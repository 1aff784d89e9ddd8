package branch

import (
	"container/heap"
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"github.com/surebound/surebound/internal/num/limit"
	"github.com/surebound/surebound/internal/num/parallel"
	"github.com/surebound/surebound/internal/proof/certfile"
	"github.com/surebound/surebound/internal/proof/tree"
	"github.com/surebound/surebound/sdp"
)

const (
	// warmMemory is the most bytes for the starts of open nodes. Beyond it the
	// search goes depth first, which frees them.
	warmMemory = 2 << 30
	// NodeMatrices is the most storage that the work on a node takes, in matrices of its order.
	NodeMatrices = 16
)

// errOutOfTime reports that a search ended early, so as to keep its deadline.
var errOutOfTime = errors.New("too little time is left")

// Search grows a tree, always at the leaf with the least bound.
type Search struct {
	problem Problem
	options Options
	tree    *tree.Tree
	sums    func() []SumGroup
	saver   saver
	budget  int64 // of the run, or 0
	merged  bool  // the tree is that of a folder of jobs
	unread  bool  // ctx ended while the checkpoint was read

	// mutex guards all that follows, and changed announces news about the queue.
	mutex   sync.Mutex
	changed *sync.Cond
	queue   queue
	busy    map[*task]bool
	stuck   int     // open nodes that nothing more can be done for
	weakest float64 // the least estimate of those
	status  Status
	failure error
	stored  int64 // bytes in the tree
	// holders counts the tasks that have each start, and held is the size of those.
	holders map[*Warm]int
	held    int64
	start   *Warm // for the root
	goal    goal
	cheap   struct{ tries, successes int }
}

// task is an open node.
type task struct {
	node     *tree.Node
	start    *Warm
	estimate float64 // of its bound, before rounding
	depth    int
	// share, if positive, is a guess at its work over that of its parent.
	share float64
}

// New returns a search of all solutions.
func New(p Problem, options Options) *Search {
	s := &Search{problem: p, options: options, tree: tree.New(p.Prover(), tree.Part{}), busy: map[*task]bool{}, holders: map[*Warm]int{}, weakest: math.Inf(1)}
	s.changed = sync.NewCond(&s.mutex)
	return s
}

// Tree returns the tree so far.
func (s *Search) Tree() *tree.Tree { return s.tree }

// StartFrom offers a start for the root, unless a checkpoint gave one.
func (s *Search) StartFrom(w *Warm) {
	if s.start == nil {
		s.start = w
	}
}

// Status describes the search, between runs.
func (s *Search) Status() Status {
	at := s.status
	at.Estimate, at.Best, at.SaveError = s.tree.Lower().Float64(), s.problem.Best().Float64(), s.saver.err
	if !s.Settled() {
		at.Open = len(s.open())
	}
	return at
}

// Settled reports whether there is no need for a tree: the bound without one is
// enough, or the target is out of reach.
func (s *Search) Settled() bool { return !tree.Below(s.problem.Lower(), s.cutoff()) || s.hopeless() }

// Needed reports whether the certificate should hold the tree. That of jobs always
// does, since it may become a checkpoint.
func (s *Search) Needed() bool {
	return s.options.Jobs != "" || s.merged || tree.Below(s.problem.Lower(), s.tree.Lower())
}

// open returns the leaves whose bound is not enough.
func (s *Search) open() (nodes []*tree.Node) {
	cutoff := s.cutoff()
	for _, n := range s.tree.Open() {
		if tree.Below(n.Bound().Lower, cutoff) {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// closed reports whether a node's bound is enough.
func (s *Search) closed(n *tree.Node) bool { return !tree.Below(n.Bound().Lower, s.cutoff()) }

// cutoff returns the bound that closes a node.
func (s *Search) cutoff() sdp.Number {
	if s.options.Target != nil {
		return tree.Least(*s.options.Target, s.problem.Best())
	}
	return s.problem.Best()
}

// goal is a cutoff, with about the least number that rounds up to it.
type goal struct {
	cutoff sdp.Number
	enough float64
	known  bool
}

func (s *Search) enough() float64 {
	cutoff := s.cutoff()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if !s.goal.known || tree.Below(cutoff, s.goal.cutoff) {
		// Bisect the binary64 numbers, by their places counted from 0.
		number := func(place int64) float64 {
			return math.Copysign(math.Float64frombits(uint64(max(place, -place))), float64(place))
		}
		high := int64(math.Float64bits(math.Inf(1)))
		for low := -high; low+1 < high; {
			if middle := low>>1 + high>>1 + low&high&1; tree.Below(s.problem.RoundUp(sdp.Float(number(middle))), cutoff) {
				low = middle
			} else {
				high = middle
			}
		}
		s.goal = goal{cutoff, number(high), true}
	}
	return s.goal.enough
}

// Run grows the tree, if that is possible, until no node is open or there is
// another reason to stop. It reports whether that was the deadline or the end of
// ctx, which are no errors. It then writes the checkpoint.
func (s *Search) Run(ctx context.Context, possible bool) (cutShort bool, err error) {
	if s.unread {
		return true, nil
	}
	defer s.save()
	if !possible || s.Settled() {
		return false, nil
	}
	s.budget = limit.Memory(ctx)
	s.sums = sync.OnceValue(func() []SumGroup { return s.problem.Sums(ctx) })
	s.saver.due = time.Now().Add(leastSaveGap)
	for _, n := range s.open() {
		s.push(&task{node: n, start: s.start, estimate: n.Bound().Lower.Float64(), depth: len(n.Part().Literals()) + len(n.Part().Limits())})
	}
	if s.options.Sample > 0 {
		s.sample(ctx)
	}
	for s.queue.Len() > 0 && !s.halted(ctx) {
		if s.queue.Len() == 1 || s.workers() == 1 { // the node's own loops get the threads
			s.work(ctx, 1)
		} else {
			parallel.Workers(s.workers(), func() { s.work(ctx, math.MaxInt) })
		}
	}
	if errors.Is(s.failure, errOutOfTime) || limit.Stopped(s.failure) {
		return len(s.open()) > 0, nil
	}
	return false, s.failure
}

// workers returns the number of nodes to work on at a time.
func (s *Search) workers() int {
	order := float64(s.problem.Order())
	if s.budget == 0 {
		return parallel.Threads()
	}
	return int(max(1, min(float64(parallel.Threads()), 0.75*float64(s.budget)/(8*NodeMatrices*order*order))))
}

// halted reports whether no further node should be taken up.
func (s *Search) halted(ctx context.Context) bool {
	if s.failure == nil {
		s.failure = ctx.Err()
	}
	return s.failure != nil || s.options.Jobs != "" && s.queue.Len() >= s.options.Split || s.hopeless()
}

// hopeless reports whether a solution shows that the target cannot be reached.
func (s *Search) hopeless() bool {
	return s.options.Target != nil && tree.Below(s.problem.Best(), *s.options.Target)
}

// work takes up to count nodes in turn.
func (s *Search) work(ctx context.Context, count int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for ; count > 0; count-- {
		for s.queue.Len() == 0 && len(s.busy) > 0 {
			s.changed.Wait()
		}
		if s.queue.Len() == 0 || s.halted(ctx) {
			return
		}
		t := s.pop()
		s.busy[t] = true
		s.mutex.Unlock()
		children, err := s.expand(ctx, t)
		s.saveIfDue()
		s.mutex.Lock()
		delete(s.busy, t)
		for _, child := range children {
			s.push(child)
		}
		if s.failure == nil {
			s.failure = err
		}
		s.report()
		s.changed.Broadcast()
	}
}

func (s *Search) push(t *task) {
	if t.start != nil {
		if s.holders[t.start]++; s.holders[t.start] == 1 {
			s.held += t.start.bytes()
		}
	}
	heap.Push(&s.queue, t)
}

func (s *Search) pop() *task {
	most := int64(warmMemory)
	if s.budget > 0 {
		most = min(most, s.budget/8)
	}
	const taskBytes = 1 << 10
	size := s.held + taskBytes*int64(s.queue.Len())
	if deep := size > most || s.queue.deep && size > most/10*9; deep != s.queue.deep {
		s.queue.deep = deep
		heap.Init(&s.queue)
	}
	t := heap.Pop(&s.queue).(*task)
	if t.start != nil {
		if s.holders[t.start]--; s.holders[t.start] == 0 {
			s.held -= t.start.bytes()
			delete(s.holders, t.start)
		}
	}
	return t
}

// report is called with the mutex held.
func (s *Search) report() {
	if s.options.Progress == nil {
		return
	}
	at := s.status
	at.Open, at.Best = s.queue.Len()+len(s.busy)+s.stuck, s.problem.Best().Float64()
	if at.Estimate = at.Best; s.queue.Len() > 0 {
		at.Estimate = s.queue.tasks[0].estimate
	}
	for t := range s.busy {
		at.Estimate = min(at.Estimate, t.estimate)
	}
	at.Estimate = min(at.Estimate, s.weakest)
	s.options.Progress(at)
}

// abandon leaves a task's node open for good.
func (s *Search) abandon(t *task) {
	s.locked(func() { s.stuck, s.weakest = s.stuck+1, min(s.weakest, t.estimate) })
}

// locked calls f with the mutex held.
func (s *Search) locked(f func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	f()
}

// try has the tree prove some steps for a node.
func (s *Search) try(ctx context.Context, n *tree.Node, steps tree.Steps) (*tree.Growth, error) {
	began := time.Now()
	g, err := s.tree.Try(ctx, n, certfile.Decode(steps), s.cutoff())
	s.locked(func() { s.status.Proving, s.stored = s.status.Proving+time.Since(began), s.stored+int64(len(steps)) })
	return g, err
}

// queue is a heap of tasks, with the least bound first or else the deepest.
type queue struct {
	tasks []*task
	deep  bool
}

func (q *queue) Len() int      { return len(q.tasks) }
func (q *queue) Swap(i, j int) { q.tasks[i], q.tasks[j] = q.tasks[j], q.tasks[i] }
func (q *queue) Push(t any)    { q.tasks = append(q.tasks, t.(*task)) }

func (q *queue) Less(i, j int) bool {
	a, b := q.tasks[i], q.tasks[j]
	if a.depth != b.depth && (q.deep || a.estimate == b.estimate) {
		return a.depth > b.depth
	}
	return a.estimate < b.estimate
}

func (q *queue) Pop() any {
	last := len(q.tasks) - 1
	t := q.tasks[last]
	q.tasks[last], q.tasks = nil, q.tasks[:last]
	return t
}
