package partition

import (
	"math/bits"
	"math/rand/v2"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// windowBoxes is how many rectangles are searched together, and windowRoom
	// how many the search may make of them.
	windowBoxes = 16
	windowRoom  = 28
)

// A window is a partition of a small part of a figure.
type window struct {
	n     int
	boxes [windowRoom]geom.Box
	mate  [windowRoom]int8
	cost  cost
}

func (w *window) remove(i int) {
	w.n--
	w.boxes[i] = w.boxes[w.n]
}

// add adds a rectangle, joined with all that it makes a rectangle with.
func (w *window) add(b geom.Box) {
	if b.Min.X == b.Max.X || b.Min.Y == b.Max.Y {
		return
	}
	for i := 0; i < w.n; i++ {
		if touch(&b, &w.boxes[i]) && flush(&b, &w.boxes[i]) == 2 {
			b = b.Union(w.boxes[i])
			w.remove(i)
			i = -1
		}
	}
	w.boxes[w.n] = b
	w.n++
}

// turn replaces the cut between two rectangles by cuts at right angles to it,
// from both its ends. That cuts an L the other way, drives the stem of a T
// through its bar, and in a cross swaps one pair of chords for the other.
func (w *window) turn(i, j int, random uint64) {
	a, b := w.boxes[i], w.boxes[j]
	w.remove(max(i, j))
	w.remove(min(i, j))
	stacked := a.Max.Y == b.Min.Y || b.Max.Y == a.Min.Y
	if stacked {
		a, b = flip(a), flip(b)
	}
	through := a.Union(b)
	through.Min.Y, through.Max.Y = max(a.Min.Y, b.Min.Y), min(a.Max.Y, b.Max.Y)
	parts := [5]geom.Box{through, a, a, b, b}
	parts[1].Max.Y, parts[2].Min.Y = through.Min.Y, through.Max.Y
	parts[3].Max.Y, parts[4].Min.Y = through.Min.Y, through.Max.Y
	// The order decides which rectangles join where there is a choice.
	for k := range parts {
		part := parts[(k+int(random%5))%5]
		if stacked {
			part = flip(part)
		}
		w.add(part)
	}
}

// step turns a random cut, and reports whether it found one.
func (w *window) step(random uint64) bool {
	i := int(random & 0xffff * uint64(w.n) >> 16)
	var near [windowRoom]int
	n := 0
	for j := range w.n {
		if j != i && touch(&w.boxes[i], &w.boxes[j]) {
			near[n] = j
			n++
		}
	}
	if n == 0 || w.n == windowRoom {
		return false
	}
	w.turn(i, near[random>>16&0xffff*uint64(n)>>16], random>>32)
	return true
}

// A search anneals windows.
type search struct {
	*Goal
	random   rand.PCG
	features []Feature // in the window
	fewest   int       // rectangles of the figure, if they fit one window
	gained   bool      // a window has become better by more than a tie-breaker
}

// price pairs a window's rectangles and sets its cost.
func (s *search) price(w *window) {
	for i := range w.n {
		w.mate[i] = -1
	}
	if s.LShapes {
		s.pairUp(w)
	}
	s.add(w)
}

// add sets the cost of a window as it is paired.
func (s *search) add(w *window) {
	w.cost = cost{}
	var split uint64
	for i, a := range w.boxes[:w.n] {
		b := a
		switch j := int(w.mate[i]); {
		case j < 0:
			w.cost = w.cost.plus(s.single(a))
		case j > i:
			b = w.boxes[j]
			w.cost = w.cost.plus(s.pair(a, b))
		default:
			continue
		}
		for k, f := range s.features {
			if f.SplitBy(a, b) {
				split |= 1 << k
			}
		}
	}
	w.cost.splits = int64(bits.OnesCount64(split))
}

// pairUp matches greedily, always a rectangle with the fewest choices. That is
// a maximum matching unless the choices form cycles, which is rare. Among
// equals it prefers slivers, which an L may take in.
func (s *search) pairUp(w *window) {
	var choices [windowRoom]uint32
	var open, thin uint32
	for i := range w.n {
		a := &w.boxes[i]
		if min(a.Max.X-a.Min.X, a.Max.Y-a.Min.Y) < s.Sliver {
			thin |= 1 << i
		}
		for j := range i {
			if touch(a, &w.boxes[j]) && s.canPair(*a, w.boxes[j]) {
				choices[i] |= 1 << j
				choices[j] |= 1 << i
				open |= 1<<i | 1<<j
			}
		}
	}
	neediest := func(among uint32) (best int) {
		least := 1 << 30
		for ; among != 0; among &= among - 1 {
			i := bits.TrailingZeros32(among)
			if need := 2*bits.OnesCount32(choices[i]&open) - int(thin>>i&1); need < least {
				best, least = i, need
			}
		}
		return best
	}
	for open != 0 {
		i := neediest(open)
		open &^= 1 << i
		if choices[i]&open != 0 {
			j := neediest(choices[i] & open)
			open &^= 1 << j
			w.mate[i], w.mate[j] = int8(j), int8(i)
		}
	}
}

// energy guides the walk. It is softer than the goal, so that the walk can
// pass through a partition with one shot more.
func (s *search) energy(w *window) int64 {
	e := 12*w.cost.shots + (8+12*min(s.ShotsPerSliver, 3))*w.cost.slivers + 4*w.cost.splits
	if s.LShapes {
		e += 3 * int64(w.n)
	}
	return e
}

// anneal replaces w, whose cost is set, by the best partition that a random
// walk from it finds.
func (s *search) anneal(w *window, steps int) {
	here := *w
	var perfect cost // what cannot be beaten
	if w.n == s.fewest && s.LShapes {
		perfect.shots = int64(w.n+1) / 2
	} else if w.n == s.fewest {
		perfect.shots = int64(w.n)
	}
	for ; steps > 0 && s.compare(w.cost, perfect) > 0; steps-- {
		next := here
		if !next.step(s.random.Uint64()) {
			continue
		}
		s.price(&next)
		// Each 4 of energy halve the chance of a step up.
		if s.energy(&next)-s.energy(&here) > 4*int64(bits.TrailingZeros64(s.random.Uint64())) {
			continue
		}
		here = next
		if s.better(here.cost, w.cost) && (s.MaxShot == 0 || here.cost.slivers <= w.cost.slivers) {
			s.gained = s.gained || s.compare(here.cost, w.cost) < 0
			*w = here
		}
	}
}
