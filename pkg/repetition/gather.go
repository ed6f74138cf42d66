package repetition

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A job is positions that are arranged together, and the shapes that have them.
type job struct {
	// sharers have the positions, each moved by its shift.
	sharers []sharer
	// plain and folded are the elements of the first sharer, without and with a repetition.
	plain, folded []*layout.Element
	// borrowed are those of folded whose repetition an earlier element pays for.
	borrowed map[*layout.Element]bool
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

// gather sorts a cell's elements into jobs: first those whose positions equal
// another element's, then one for each shape, and joins equal ones of those too.
func gather(elements []*layout.Element, options Options) []*job {
	var jobs []*job
	if options.Method == Priced {
		alone := make([]*job, len(elements))
		for i, e := range elements {
			alone[i] = newJob(e)
		}
		alone, elements = share(alone), nil
		for _, j := range alone {
			if len(j.sharers) > 1 {
				jobs = append(jobs, j)
			} else {
				elements = append(append(elements, j.plain...), j.folded...)
			}
		}
	}
	byShape, paid := map[string]*job{}, map[string]bool{}
	var key []byte
	var ofShapes []*job
	for _, e := range elements {
		key = wire.AppendShape(key[:0], &e.Shape)
		j := byShape[string(key)]
		if j == nil {
			j = &job{sharers: []sharer{{shape: &e.Shape}}}
			byShape[string(key)], ofShapes = j, append(ofShapes, j)
		}
		j.add(e)
		if e.Rep != nil {
			if key = wire.AppendRepetition(key[:0], e.Rep); paid[string(key)] {
				j.borrow(e)
			}
			paid[string(key)] = true
		}
	}
	if options.Method == Priced {
		ofShapes = share(ofShapes)
	}
	return append(jobs, ofShapes...)
}

func newJob(e *layout.Element) *job {
	j := &job{sharers: []sharer{{shape: &e.Shape}}}
	j.add(e)
	return j
}

func (j *job) add(e *layout.Element) {
	if e.Rep == nil {
		j.plain = append(j.plain, e)
	} else {
		j.folded = append(j.folded, e)
	}
}

func (j *job) borrow(e *layout.Element) {
	if j.borrowed == nil {
		j.borrowed = map[*layout.Element]bool{}
	}
	j.borrowed[e] = true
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
		for _, p := range e.At {
			h := uint64(p.X-first.X)*0x9E3779B97F4A7C15 + uint64(p.Y-first.Y)*0xC2B2AE3D27D4EB4F
			s.hash += (h ^ h>>29) * 0xBF58476D1CE4E5B9
		}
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
		if j.folded != nil || j.sharers[0].shape.Kind == layout.VendorElement || len(j.plain) == 1 && len(j.plain[0].At) < priced.LeastShared {
			joined = append(joined, j)
			continue
		}
		s, first := j.signature()
		o := owners[s]
		if o == nil {
			owners[s], joined = &owner{job: j, first: first}, append(joined, j)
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
		for i, at := range e.At {
			if e.Rep.Offsets != nil && (i > 0 || j.borrowed[e]) {
				sheet.Add(at, nil)
			} else {
				sheet.Add(at, e.Rep)
			}
		}
	}
	return sheet.Bits()
}
