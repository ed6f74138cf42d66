package boolean

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A vertex is a corner of an input ring, with its neighbours on that ring.
type vertex struct {
	at, before, after geom.Point
	operand           uint8
}

// A winding counts how often each operand winds around a point.
type winding [2]int32

// A strand is all the edges that lie on one line where the scan line meets it.
// It lasts until the last of them ends, even if they cancel.
type strand struct {
	line
	step  winding // what crossing it from left to right adds
	right winding
	// bound is 1 if the result lies to its left only, -1 if to its right only.
	// Such a strand is an edge of the result, which has the given node at its
	// lower end.
	bound int8
	node  int32
}

// A sweep is the scan line. It stops at every vertex and crossing, in the order
// of geom.Point.Compare.
type sweep struct {
	op Op
	boundary
	// overflow is the height at which the result has passed room nodes, or noCut.
	room     int
	overflow int64
	// backwards says that some area had a negative winding.
	backwards bool

	pending, spare []vertex
	full           int // the length of pending at which it is time to advance
	mostPending    int
	order          sorter
	crossings      container.Heap[spot]
	strands        []strand
	unused         []int32
	// chunks has the strands from left to right, and active stands for the current one.
	chunks  [][]int32
	current int
	active  []int32
	leaving []int32 // those that go on from the current stop
	last    int     // where in active the previous stop ended
}

func (s *sweep) reset(op Op) {
	s.op = op
	s.backwards = false
	s.full = stride
	s.room, s.overflow = math.MaxInt, noCut
	s.boundary.reset()
	s.pending = s.pending[:0]
	s.mostPending = 0
	s.crossings.Reset()
	s.crossings.Less = spot.before
	s.strands, s.unused = s.strands[:0], s.unused[:0]
	s.chunks = resized(s.chunks, 1)
	s.current = 0
	s.active = s.active[:0]
}

func (s *sweep) addItem(it *item) {
	addBox := func(box geom.Box, shift geom.Point) {
		ring := box.Corners()
		s.add(ring[:], shift, it.operand)
	}
	switch f := it.figure; {
	case f == nil:
		addBox(it.box, geom.Point{})
	case f.rings == nil:
		for _, box := range f.boxes {
			addBox(box, it.shift())
		}
	default:
		for _, ring := range f.rings {
			s.add(ring, it.shift(), it.operand)
		}
	}
}

// finish appends the polygons that the scan line has found to out.
func (s *sweep) finish(out []Polygon) ([]Polygon, Rounding) {
	if len(s.offGrid) == 0 {
		return s.polygons(out), Rounding{}
	}
	// Snapped rings do not cross, so one more pass leaves all on the grid.
	rings, rounding := s.snap()
	s.reset(Or)
	for _, ring := range rings {
		s.add(ring, geom.Point{}, 0)
	}
	s.advance(math.MaxInt64)
	return s.polygons(out), rounding
}

// add queues a ring moved by shift, all of which lies ahead of the scan line.
func (s *sweep) add(ring []geom.Point, shift geom.Point, operand uint8) {
	before := ring[len(ring)-1].Add(shift)
	at := ring[0].Add(shift)
	for i := range ring {
		after := ring[0]
		if i+1 < len(ring) {
			after = ring[i+1]
		}
		after = after.Add(shift)
		s.pending = append(s.pending, vertex{at, before, after, operand})
		before, at = at, after
	}
	s.mostPending = max(s.mostPending, len(s.pending))
}

// advance moves the scan line to just below y.
func (s *sweep) advance(y int64) {
	due, later := s.pending[:0], s.spare[:0]
	for _, v := range s.pending {
		if v.at.Y < y {
			due = append(due, v)
		} else {
			later = append(later, v)
		}
	}
	order := s.order.points(len(due), func(i int) geom.Point { return due[i].at })
	for len(order) > 0 || s.crossings.Len() > 0 && s.crossings.Least().Y < y {
		var at spot
		if len(order) > 0 {
			at.Point = due[order[0]].at
		}
		if s.crossings.Len() > 0 && (len(order) == 0 || s.crossings.Least().compare(at) < 0) {
			at = s.crossings.Least()
		}
		for s.crossings.Len() > 0 && s.crossings.Least().compare(at) == 0 {
			s.crossings.Pop()
		}
		if len(s.nodes) > s.room {
			s.overflow = at.Y
			return
		}
		s.focus(at)
		lo, hi := s.arrive(at)
		n := 0
		for at.rest == nil && n < len(order) && due[order[n]].at == at.Point {
			n++
		}
		// Ends come first, or one could be charged to a new strand on its line.
		if len(s.leaving) > 0 {
			for _, i := range order[:n] {
				s.endEdge(&due[i], due[i].before, 1)
				s.endEdge(&due[i], due[i].after, -1)
			}
		}
		for _, i := range order[:n] {
			s.startEdge(&due[i], due[i].before, 1)
			s.startEdge(&due[i], due[i].after, -1)
		}
		s.leave(at, lo, hi)
		order = order[n:]
	}
	s.pending = later
	s.spare = due
	s.full = 2*len(later) + stride
}

// arrive finds the strands active[lo:hi] that pass through a stop. Those that go
// on do so in reverse order.
func (s *sweep) arrive(at spot) (lo, hi int) {
	lo = s.locate(at)
	for hi = lo; hi < len(s.active) && s.strands[s.active[hi]].sideOf(at) == 0; {
		hi++
	}
	s.leaving, s.ends = s.leaving[:0], s.ends[:0]
	for i := hi - 1; i >= lo; i-- {
		id := s.active[i]
		st := &s.strands[id]
		if st.bound != 0 {
			s.ends = append(s.ends, end{line: st.line, arrives: st.bound > 0, node: st.node, strand: -1})
		}
		if at.rest == nil && st.to == at.Point {
			s.unused = append(s.unused, id)
		} else {
			s.leaving = append(s.leaving, id)
		}
	}
	return lo, hi
}

// locate returns the number of strands to the left of a stop.
func (s *sweep) locate(at spot) int {
	lo := 0
	hi := len(s.active)
	// Most stops are right beside the previous one.
	if guess := s.last; hi > 8 && guess > 0 && guess+2 < hi {
		if s.strands[s.active[guess-1]].sideOf(at) >= 0 {
			hi = guess - 1
		} else if s.strands[s.active[guess+1]].sideOf(at) >= 0 {
			lo = guess
			hi = guess + 1
		} else {
			lo = guess
		}
	}
	for lo < hi {
		if mid := (lo + hi) / 2; s.strands[s.active[mid]].sideOf(at) < 0 {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// endEdge takes the edge between v and an earlier vertex off its strand, if that
// goes on. The step is 1 if the edge runs towards v, and -1 if away from it.
func (s *sweep) endEdge(v *vertex, other geom.Point, step int32) {
	if other.Compare(v.at) < 0 {
		if i, found := s.findLeaving(v.at.Sub(other)); found {
			s.strands[s.leaving[i]].step[v.operand] += step
		}
	}
}

// startEdge puts the edge between v and a later vertex on a strand.
func (s *sweep) startEdge(v *vertex, other geom.Point, step int32) {
	if other.Compare(v.at) <= 0 {
		return
	}
	i, found := s.findLeaving(other.Sub(v.at))
	if !found {
		id := int32(len(s.strands))
		if n := len(s.unused); n > 0 {
			id = s.unused[n-1]
			s.unused = s.unused[:n-1]
		} else {
			s.strands = append(s.strands, strand{})
		}
		s.strands[id] = strand{line: line{v.at, other}}
		s.leaving = append(s.leaving, id)
		for j := len(s.leaving) - 1; j > i; j-- {
			s.leaving[j], s.leaving[j-1] = s.leaving[j-1], id
		}
	}
	st := &s.strands[s.leaving[i]]
	st.step[v.operand] += step
	if found && st.to.Compare(other) < 0 {
		st.to = other
	}
}

func (s *sweep) findLeaving(direction geom.Point) (int, bool) {
	lo := 0
	hi := len(s.leaving)
	for lo < hi {
		mid := (lo + hi) / 2
		switch turn := geom.Turn(s.strands[s.leaving[mid]].direction(), direction); {
		case turn == 0:
			return mid, true
		case turn < 0:
			lo = mid + 1
		default:
			hi = mid
		}
	}
	return lo, false
}

// leave puts the strands that go on in the place of active[lo:hi].
func (s *sweep) leave(at spot, lo, hi int) {
	var w winding
	if lo > 0 {
		w = s.strands[s.active[lo-1]].right
	}
	arrived := len(s.ends)
	inside := s.op.holds(w)
	for _, id := range s.leaving {
		st := &s.strands[id]
		w = winding{w[0] + st.step[0], w[1] + st.step[1]}
		st.right, st.bound = w, 0
		s.backwards = s.backwards || w[0] < 0
		if s.op.holds(w) != inside {
			st.bound, inside = 1, !inside
			if inside {
				st.bound = -1
			}
			s.ends = append(s.ends, end{line: st.line, arrives: inside, strand: id})
		}
	}
	if len(s.ends) > 0 {
		s.join(at, arrived, lo)
	}
	if len(s.leaving) == hi-lo {
		copy(s.active[lo:], s.leaving)
	} else {
		s.active = slices.Replace(s.active, lo, hi, s.leaving...)
	}
	s.watch(lo)
	s.last = lo
	if len(s.leaving) > 0 {
		s.last = lo + len(s.leaving) - 1
		s.watch(s.last + 1)
	}
}

// watch queues the crossing of active[i-1] and active[i], if there is one. Where
// they only touch, a vertex makes the stop.
func (s *sweep) watch(i int) {
	if i == 0 || i >= len(s.active) {
		return
	}
	l := &s.strands[s.active[i-1]].line
	r := &s.strands[s.active[i]].line
	if r.side(l.to) < 0 && l.side(r.to) > 0 {
		s.crossings.Push(crossing(l, r))
	}
}

func (op Op) holds(w winding) bool {
	a, b := w[0] != 0, w[1] != 0
	switch op {
	case And:
		return a && b
	case Xor:
		return a != b
	case Not:
		return a && !b
	case positive:
		return w[0] > 0
	default:
		return a || b
	}
}

// apply is holds for 64 points at once.
func (op Op) apply(a, b uint64) uint64 {
	switch op {
	case And:
		return a & b
	case Xor:
		return a ^ b
	case Not:
		return a &^ b
	default:
		return a | b
	}
}
