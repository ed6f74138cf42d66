package compare

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// listable is how many copies of a class can always be listed one by one.
	listable = 1 << 25
	// searchSteps bounds a search among more. A skewed lattice costs a step for
	// each row that a window cuts.
	searchSteps = 4 << 20
	// fewCopies are listed without halving their window any further.
	fewCopies = 16 << 10
)

// A search looks for positions at which the two trees of a class have different
// counts. It halves a window for as long as the fingerprints within it differ.
type search struct {
	*comparison
	class   *class
	walkers [2]*walker
	pair    pair
	// box lies around all positions. It is empty while they are unknown.
	box geom.Box
	// trees are nil if they do not all fit in memory.
	trees     [2]*tree
	positions int64 // that the trees store
	steps     int   // left
	// bulk is from how many copies on a window that only one side fills is one finding.
	bulk int64
	emit func(finding) error
}

// The values of search.bulk.
const (
	singly   = math.MaxInt64
	ifFew    = listable
	together = 1
)

// A finding is one position with the copies that each side has there, or a box of
// positions that only one side has copies in.
type finding struct {
	box    geom.Box
	copies [2]int64
}

// plant takes the class's trees from those that were grown.
func (s *search) plant(grown growth) {
	s.positions = grown.positions[0][s.class] + grown.positions[1][s.class]
	for i, f := range grown.forests {
		s.trees[i] = cmp.Or(f[s.class], newTree())
	}
}

// run emits the findings. It returns errTooLarge if it had to give up.
func (s *search) run(bulk int64, emit func(finding) error) error {
	s.bulk, s.emit = bulk, emit
	if s.trees[0] != nil {
		return s.through(s.box)
	}
	grown, err := s.growBoth(s.walkers, s.pair, []*class{s.class}, scope{bare: true})
	if err != nil {
		return err
	}
	s.plant(grown)
	s.box = s.trees[0].box.Union(s.trees[1].box)
	return s.inHalves(s.box, maxHalvings)
}

// maxHalvings bounds the passes over a cell for a class that does not fit in memory.
const maxHalvings = 8

// inHalves searches each half of a window with trees of its own.
func (s *search) inHalves(window geom.Box, halvings int) error {
	if halvings == 0 || window.Min == window.Max {
		return errTooLarge
	}
	for _, half := range halves(window) {
		s.trees = [2]*tree{}
		grown, err := s.growBoth(s.walkers, s.pair, []*class{s.class}, scope{window: &half})
		if errors.Is(err, errTooLarge) {
			err = s.inHalves(half, halvings-1)
		} else if err == nil {
			s.plant(grown)
			err = s.through(half)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// halves cuts a window across its longer side.
func halves(window geom.Box) [2]geom.Box {
	lower, upper := window, window
	if size := window.Size(); size.Y >= size.X {
		lower.Max.Y = window.Min.Y + size.Y/2
		upper.Min.Y = lower.Max.Y + 1
	} else {
		lower.Max.X = window.Min.X + size.X/2
		upper.Min.X = lower.Max.X + 1
	}
	return [2]geom.Box{lower, upper}
}

// through searches a window of the trees, for as many steps as are due to them.
func (s *search) through(window geom.Box) error {
	if intmath.Add(s.trees[0].copies, s.trees[1].copies) <= max(listable, s.positions) {
		s.steps = math.MaxInt
		return s.within(window)
	}
	granted := min(s.spareSteps, searchSteps)
	s.steps = granted + fewCopies
	err := s.within(window)
	unused := min(max(s.steps, 0), granted)
	s.spareSteps -= granted - unused
	return err
}

func (s *search) within(window geom.Box) error {
	var tracts [2]tract
	for i, t := range s.trees {
		tracts[i].box = geom.EmptyBox()
		s.clip(t, geom.Point{}, query{window: window, take: tracts[i].add})
	}
	if s.steps < 0 {
		return cmp.Or(s.ctx.Err(), errTooLarge)
	}
	if tracts[0].value == tracts[1].value {
		return nil
	}
	window = tracts[0].box.Union(tracts[1].box)
	copies := intmath.Add(tracts[0].copies, tracts[1].copies)
	oneSided := tracts[0].copies == 0 || tracts[1].copies == 0
	// Each window costs a pass over the stored positions, so it may hold as many.
	switch {
	case oneSided && copies >= s.bulk && (!s.options.IgnoreStacked || copies > listable):
		return s.emit(finding{window, [2]int64{tracts[0].copies, tracts[1].copies}})
	case window.Min == window.Max || copies <= max(fewCopies, s.positions):
		return s.list(window)
	}
	for _, half := range halves(window) {
		if err := s.within(half); err != nil {
			return err
		}
	}
	return nil
}

// list counts the copies at each position of a window.
func (s *search) list(window geom.Box) error {
	// B's copies count negative.
	type stack struct {
		at     geom.Point
		copies int64
	}
	var stacks []stack
	for i, sign := range [2]int64{1, -1} {
		take := func(u tract) { stacks = append(stacks, stack{u.box.Min, sign * u.copies}) }
		s.clip(s.trees[i], geom.Point{}, query{window: window, points: true, take: take})
	}
	if s.steps < 0 {
		return cmp.Or(s.ctx.Err(), errTooLarge)
	}
	s.steps = max(s.steps-len(stacks), 0)
	slices.SortFunc(stacks, func(a, b stack) int { return a.at.Compare(b.at) })
	for len(stacks) > 0 {
		at := stacks[0].at
		var copies [2]int64
		for ; len(stacks) > 0 && stacks[0].at == at; stacks = stacks[1:] {
			copies[0] = intmath.Add(copies[0], max(stacks[0].copies, 0))
			copies[1] = intmath.Add(copies[1], max(-stacks[0].copies, 0))
		}
		if s.options.IgnoreStacked {
			copies = [2]int64{min(copies[0], 1), min(copies[1], 1)}
		}
		if copies[0] == copies[1] {
			continue
		}
		if err := s.emit(finding{geom.Box{Min: at, Max: at}, copies}); err != nil {
			return err
		}
	}
	return nil
}

// A query takes the positions within a window, in tracts that are as large as
// they come, or else single points.
type query struct {
	window geom.Box
	points bool
	take   func(tract)
}

// whole reports whether the query takes a box in one piece, and whether it meets it.
func (q query) whole(box geom.Box) (whole, meets bool) {
	shared := box.Intersect(q.window)
	return shared == box && (!q.points || box.Min == box.Max), !shared.Empty()
}

// take gives the query all copies of a tree. Single points need no fingerprint.
func (s *search) take(q query, t *tree, origin geom.Point, r *layout.Repetition, box geom.Box) {
	whole := tract{copies: intmath.Mul(t.copies, r.Count()), box: box}
	if !q.points {
		key := s.walkers[0].key
		whole.value = t.value.Times(key.At(origin)).Times(key.Offsets(r, 0))
	}
	q.take(whole)
}

// step counts a step, and ends the search if the context has.
func (s *search) step() {
	s.steps--
	if s.steps%(1<<16) == 0 && s.ctx.Err() != nil {
		s.steps = -1
	}
}

func (s *search) clip(t *tree, origin geom.Point, q query) {
	box := t.box.Add(origin)
	whole, meets := q.whole(box)
	if t.copies == 0 || !meets || s.steps < 0 {
		return
	}
	if whole {
		s.take(q, t, origin, nil, box)
		return
	}
	s.step()
	for _, b := range t.branches {
		for _, at := range b.at {
			at = at.Add(origin)
			switch {
			case b.rep == nil:
				s.clip(b.tree, at, q)
			case b.rep.Offsets == nil:
				s.clipLattice(b.tree, at, *b.rep, q)
			default:
				for _, offset := range b.rep.Offsets {
					s.clip(b.tree, at.Add(offset), q)
				}
			}
		}
	}
}

func (s *search) clipLattice(t *tree, origin geom.Point, r layout.Repetition, q query) {
	if r.N == 1 && r.M == 1 {
		s.clip(t, origin, q)
		return
	}
	box := t.box.Add(origin).Sweep(r.Bounds())
	whole, meets := q.whole(box)
	if !meets || s.steps < 0 {
		return
	}
	if whole {
		s.take(q, t, origin, &r, box)
		return
	}
	s.step()
	// Halve the direction that reaches furthest across the window's edges.
	w := q.window
	reach := func(step geom.Point, count int64) (length int64) {
		span := step.Mul(count - 1)
		if q.points || box.Min.X < w.Min.X || box.Max.X > w.Max.X {
			length += intmath.Abs(span.X)
		}
		if q.points || box.Min.Y < w.Min.Y || box.Max.Y > w.Max.Y {
			length += intmath.Abs(span.Y)
		}
		return length
	}
	if r.N == 1 || reach(r.B, r.M) > reach(r.A, r.N) {
		r = layout.Repetition{N: r.M, M: r.N, A: r.B, B: r.A}
	}
	first := r
	first.N = r.N / 2
	r.N -= first.N
	s.clipLattice(t, origin, first, q)
	s.clipLattice(t, origin.Add(r.A.Mul(first.N)), r, q)
}
