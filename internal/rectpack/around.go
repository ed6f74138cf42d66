package rectpack

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A Rect is a rectangle in its place.
type Rect struct{ X0, Y0, X1, Y1 int64 }

// The budget of Around at effort 1: empty rectangles looked at, and attempts.
const (
	aroundSteps    = 1e8
	aroundAttempts = 2e4
)

// Around is like Pack, but keeps clear of rectangles that are there already. The
// box starts at the origin and includes them. Each attempt puts the rectangles one
// by one into the lowest empty rectangle that holds them, and a local search
// varies their order and the width. It uses no Method, Order or Spacing.
func Around(sizes []Size, fixed []Rect, opt Options) (Packing, error) {
	opt.Spacing = 0
	if len(sizes) == 0 {
		return Packing{}, nil
	}
	if _, err := newProblem(sizes, opt); err != nil {
		return Packing{}, err
	}
	s := newSite(sizes, fixed, opt)
	best := s.firstAttempt()
	random := rand.New(rand.NewPCG(1, 1))
	effort := cmp.Or(opt.Effort, 1)
	for n := 0.0; n < aroundAttempts*effort && float64(s.steps) < aroundSteps*effort; n++ {
		if next := s.vary(best, random); next.compare(best) <= 0 {
			best = next
		}
	}
	switch {
	case best.missed > 0:
		return Packing{}, &NoFitError{}
	case best.Box.Area() == maxArea:
		return Packing{}, errTooLarge
	}
	return best.Packing, nil
}

// A site is what the fixed rectangles leave free.
type site struct {
	problem
	free   *spaceList
	extent Size // of the fixed rectangles, within the limits
	small  Size
	steps  int64
}

func newSite(sizes []Size, fixed []Rect, opt Options) *site {
	s := &site{problem: problem{sizes: sizes, rotate: opt.Rotate}}
	s.maxWidth = cmp.Or(opt.MaxWidth, maxArea)
	s.maxHeight = cmp.Or(opt.MaxHeight, maxArea)
	s.small = smallest(s.sorted(ByWidth))
	if s.rotate {
		side := min(s.small.W, s.small.H)
		s.small = Size{side, side}
	}
	whole := space{0, 0, s.maxWidth, s.maxHeight}
	s.free = newSpaceList(whole)
	for _, r := range fixed {
		used := space{r.X0, r.Y0, r.X1, r.Y1}
		if whole.overlaps(used) {
			s.free.occupy(used, s.small)
			s.extent.W = max(s.extent.W, min(r.X1, s.maxWidth))
			s.extent.H = max(s.extent.H, min(r.Y1, s.maxHeight))
		}
	}
	return s
}

// An attempt is an order and a width, with what came of them.
type attempt struct {
	Packing
	pieces []piece
	width  int64
	missed float64 // the area of the pieces that found no place
}

func (t attempt) compare(u attempt) int {
	return cmp.Or(cmp.Compare(t.missed, u.missed), cmp.Compare(t.Box.Area(), u.Box.Area()),
		cmp.Compare(max(t.Box.W, t.Box.H), max(u.Box.W, u.Box.H)))
}

// firstAttempt returns the best of the sort orders at a few widths.
func (s *site) firstAttempt() attempt {
	area := float64(s.extent.Area())
	for _, size := range s.sizes {
		area += float64(size.Area())
	}
	var attempts []attempt
	for _, width := range []int64{s.maxWidth, s.extent.W, int64(math.Sqrt(area) * 1.1)} {
		for _, order := range orders {
			attempts = append(attempts, s.try(s.sorted(order), width))
		}
	}
	return slices.MinFunc(attempts, attempt.compare)
}

// vary tries t with another width, or with two pieces exchanged.
func (s *site) vary(t attempt, random *rand.Rand) attempt {
	if t.missed == 0 && random.IntN(4) == 0 {
		return s.try(t.pieces, t.Box.W/2+random.Int64N(t.Box.W+1))
	}
	pieces := slices.Clone(t.pieces)
	a := random.IntN(len(pieces))
	b := random.IntN(len(pieces))
	pieces[a], pieces[b] = pieces[b], pieces[a]
	if s.rotate && random.IntN(2) == 0 {
		pieces[a] = pieces[a].turn()
	}
	return s.try(pieces, t.width)
}

func (s *site) try(pieces []piece, width int64) attempt {
	t := attempt{pieces: pieces, width: width, Packing: Packing{Box: s.extent, Spots: make([]Spot, len(pieces))}}
	free := s.free.clone()
	for _, c := range pieces {
		s.steps += 4 * int64(free.len())
		place, found := lowest(free, c.Size, width)
		if !found && s.rotate {
			c = c.turn()
			place, found = lowest(free, c.Size, width)
		}
		if !found {
			t.missed += float64(c.Area())
			continue
		}
		t.Spots[c.index] = c.at(place.x0, place.y0)
		t.Box = Size{max(t.Box.W, place.x1), max(t.Box.H, place.y1)}
		free.occupy(place, s.small)
	}
	return t
}

// lowest returns the lowest, then leftmost place for a size within the width.
func lowest(free *spaceList, size Size, width int64) (place space, found bool) {
	for s := range free.holding(size) {
		if s.x0+size.W <= width {
			return space{s.x0, s.y0, s.x0 + size.W, s.y0 + size.H}, true
		}
	}
	return place, false
}
