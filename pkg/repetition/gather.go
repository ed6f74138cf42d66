package repetition

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A job is positions that are arranged together, and the shapes that have them.
type job struct {
	// sharers have the positions, each moved by its shift.
	sharers []sharer
	// plain and folded are the elements of the first sharer, without and with a repetition.
	plain, folded []*layout.Element
	// unfold says that the folded elements are worth unfolding to try again.
	unfold bool
	// stays says that the shapes may not move into a new cell.
	stays bool

	copies  int64
	out     []*layout.Element
	bits    []int // of the repetitions in out
	arrays  []irregular
	doubled *layout.Element
}

type sharer struct {
	shape *layout.Shape
	shift geom.Point
}

// A gatherer sorts the elements of cells into jobs, and keeps its buffers.
type gatherer struct {
	shapes  distinct.Shapes
	numbers []int
}

// gather returns the jobs of a cell: one for each list that several records
// share, and one for each other shape. It also returns the elements that have
// nothing to be arranged with.
func (g *gatherer) gather(elements []*layout.Element, method Method) (jobs []*job, alone []*layout.Element) {
	if method == Priced {
		jobs, elements = byList(elements)
	}
	g.shapes.Reset(len(elements))
	g.numbers = g.numbers[:0]
	counts := make([]int32, len(elements))
	for _, e := range elements {
		number := g.shapes.Number(&e.Shape)
		g.numbers = append(g.numbers, number)
		counts[number]++
	}
	byShape := make([]*job, g.shapes.Len())
	var ofShapes []*job
	for i, e := range elements {
		number := g.numbers[i]
		if e.Kind == layout.VendorElement || counts[number] == 1 && e.Count() == 1 {
			alone = append(alone, e)
			continue
		}
		if byShape[number] == nil {
			byShape[number] = &job{sharers: []sharer{{shape: &e.Shape}}}
			ofShapes = append(ofShapes, byShape[number])
		}
		byShape[number].add(e)
	}
	if method == Priced {
		ofShapes = share(ofShapes)
	}
	return append(jobs, ofShapes...), alone
}

// byList returns a job for each list that several records share, and the other elements.
func byList(elements []*layout.Element) (jobs []*job, others []*layout.Element) {
	var last *job
	known := map[uint64]*job{}
	owners := make([]*job, len(elements))
	for i, e := range elements {
		if e.Rep == nil || e.Rep.Offsets == nil {
			continue
		}
		if last == nil || !distinct.SameList(e.Rep, last.folded[0].Rep) {
			hash := hashOffsets(e.Rep.Offsets, geom.Point{})
			last = known[hash]
			if last == nil || !distinct.SameList(e.Rep, last.folded[0].Rep) {
				last = &job{folded: []*layout.Element{{Shape: e.Shape, At: e.At[:1], Rep: e.Rep}}}
				known[hash] = last
				jobs = append(jobs, last)
			}
		}
		owners[i] = last
		for _, at := range e.At {
			last.sharers = append(last.sharers, sharer{&e.Shape, at.Sub(last.folded[0].At[0])})
		}
	}
	if jobs == nil {
		return nil, elements
	}
	for i, e := range elements {
		if owners[i] == nil || len(owners[i].sharers) == 1 {
			others = append(others, e)
		}
	}
	return slices.DeleteFunc(jobs, func(j *job) bool { return len(j.sharers) == 1 }), others
}

// hashOffsets hashes the offsets of points from an origin, in any order.
func hashOffsets(points []geom.Point, origin geom.Point) (sum uint64) {
	for _, p := range points {
		sum += intmath.Hash(p.X-origin.X, p.Y-origin.Y)
	}
	return sum
}

func (j *job) add(e *layout.Element) {
	if e.Rep == nil {
		j.plain = append(j.plain, e)
	} else {
		j.folded = append(j.folded, e)
	}
}

// positions returns a copy of the positions of the plain elements, with room for more.
func (j *job) positions(more int) []geom.Point {
	for _, e := range j.plain {
		more += len(e.At)
	}
	points := make([]geom.Point, 0, more)
	for _, e := range j.plain {
		points = append(points, e.At...)
	}
	return points
}

// A signature is equal for sets of positions that differ by a shift, and
// seldom for others.
type signature struct {
	count int
	hash  uint64
}

func (j *job) signature() (s signature, first geom.Point) {
	first = j.plain[0].At[0]
	for _, e := range j.plain {
		for _, p := range e.At {
			if p.Y < first.Y || p.Y == first.Y && p.X < first.X {
				first = p
			}
		}
	}
	for _, e := range j.plain {
		s.count += len(e.At)
		s.hash += hashOffsets(e.At, first)
	}
	return s, first
}

// share joins the jobs whose positions differ only by a shift.
func share(jobs []*job) (joined []*job) {
	type owner struct {
		*job
		first  geom.Point
		sorted []geom.Point
	}
	owners := map[signature]*owner{}
	var sorter priced.Sorter
	sorted := func(j *job) []geom.Point {
		if len(j.plain) == 1 && slices.IsSortedFunc(j.plain[0].At, geom.Point.Compare) {
			return j.plain[0].At
		}
		points := j.positions(0)
		sorter.Rows(points)
		return points
	}
	for _, j := range jobs {
		if j.folded != nil || len(j.plain) == 1 && len(j.plain[0].At) < priced.LeastShared {
			joined = append(joined, j)
			continue
		}
		s, first := j.signature()
		o := owners[s]
		if o == nil {
			owners[s] = &owner{job: j, first: first}
			joined = append(joined, j)
			continue
		}
		if o.sorted == nil {
			o.sorted = sorted(o.job)
		}
		shift := first.Sub(o.first)
		if slices.EqualFunc(o.sorted, sorted(j), func(p, q geom.Point) bool { return p.Add(shift) == q }) {
			o.sharers = append(o.sharers, sharer{j.sharers[0].shape, shift})
		} else {
			joined = append(joined, j)
		}
	}
	return joined
}

// allowUnfolding marks the jobs, smallest first, whose repetitions are unfolded
// within a budget of positions. So time follows the input's size, not its copies.
func allowUnfolding(jobs []*job, budget int) {
	type candidate struct {
		*job
		copies int64
	}
	var candidates []candidate
	for _, j := range jobs {
		c := candidate{job: j}
		for _, e := range j.folded {
			if worthUnfolding(e) {
				c.copies += e.Count()
			}
		}
		if c.copies > 0 {
			candidates = append(candidates, c)
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.copies, b.copies) })
	left := 4 * int64(budget)
	for _, c := range candidates {
		left -= c.copies
		c.unfold = left >= 0 && c.copies <= int64(budget)
	}
}

// worthUnfolding is false for a lattice so large that no other could do better.
func worthUnfolding(e *layout.Element) bool {
	const mostInLattice = 1 << 14
	return e.Rep.Offsets != nil || e.Rep.Count() <= mostInLattice
}

// keptBits returns the price of folded elements as they are.
func (j *job) keptBits(elements []*layout.Element, sheet *price.Sheet) int {
	sheet.Reset()
	for _, e := range elements {
		for _, at := range e.At {
			sheet.Add(at, e.Rep)
		}
	}
	return sheet.Bits() + (len(j.sharers)-1)*sheet.Records()*price.Record
}
