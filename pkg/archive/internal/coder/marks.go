package coder

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// Marks are the coordinates that have been seen along one axis. Edges line up,
// so the next coordinate is likely one of them. Nil marks are empty.
type Marks struct{ sorted []int64 }

const maxMarks = 2048

// Add notes a coordinate. A full set starts anew.
func (m *Marks) Add(v int64) {
	i, known := slices.BinarySearch(m.sorted, v)
	switch {
	case known:
	case len(m.sorted) == maxMarks:
		m.sorted = append(m.sorted[:0], v)
	default:
		m.sorted = slices.Insert(m.sorted, i, v)
	}
}

// Clear forgets all coordinates.
func (m *Marks) Clear() { m.sorted = m.sorted[:0] }

func (m *Marks) list() []int64 {
	if m == nil {
		return nil
	}
	return m.sorted
}

// A Guide is marks that a value may meet: the value plus Shift, or with Mirror, Shift less the value.
type Guide struct {
	Marks  *Marks
	Shift  int64
	Mirror bool
}

// GuideCount is the number of guides of a Query. Distances are measured from the marks of the first.
const GuideCount = 6

func (g *Guide) image(v int64) int64 {
	if g.Mirror {
		return g.Shift - v
	}
	return v + g.Shift
}

// Has returns 1 if a value meets a mark, else 0.
func (g *Guide) Has(v int64) int {
	_, known := slices.BinarySearch(g.Marks.list(), g.image(v))
	return Int(known)
}

// A ruler maps the magnitudes of a distance to coordinates.
type ruler struct {
	origin, step int64
	kind         int64
	guides       *[GuideCount]Guide
	// refuted are the values that it is known not to be.
	refuted []int64
	// brackets hold what the last choice found in each guide, since the next lies within or beside it.
	brackets [GuideCount]bracket
}

// A bracket is two coordinates, and how many marks lie below each.
type bracket struct {
	low, high int64
	from, to  int
}

// below returns the number of marks that are less than v.
func (b *bracket) below(marks []int64, v int64) int {
	from, to := b.from, b.to
	switch {
	case v == b.low:
		return from
	case v == b.high:
		return to
	case v < b.low:
		from, to = 0, from
	case v > b.high:
		from = to
		to = len(marks)
	}
	if from == to || marks[from] >= v {
		return from
	}
	place, _ := slices.BinarySearch(marks[from:to], v)
	return from + place
}

// rulerContexts is how many contexts a ruler sets.
const rulerContexts = GuideCount + 3

// neitherSide is the side of a value that lies outside both ranges of a choice.
const neitherSide = 2

// side returns 0 for a value from the first bound up to the second, and 1 from there to the third.
func (r *ruler) side(bounds *[3]int64, v int64) int {
	for i := range 2 {
		if r.step > 0 && bounds[i] <= v && v < bounds[i+1] || r.step < 0 && bounds[i] >= v && v > bounds[i+1] {
			return i
		}
	}
	return neitherSide
}

// describe sets the contexts for a choice between the magnitudes from low to
// middle and those from middle to high. It takes the salt off, so that all steps share them.
func (r *ruler) describe(contexts []int64, salt int64, f Field, low, middle, high uint64) {
	bounds := [3]int64{r.origin + r.step*int64(low), r.origin + r.step*int64(middle), r.origin + r.step*int64(high)}
	width := min(bits.Len64(middle-low), 7)
	var sides [maxGuesses]int
	var refuted [neitherSide + 1]int
	for i, v := range r.refuted {
		sides[i] = r.side(&bounds, v)
		refuted[sides[i]] = 1
	}
	all := 0
	for i := range r.guides {
		g, b := &r.guides[i], &r.brackets[i]
		marks := g.Marks.list()
		backwards := int64(Int(r.step < 0 != g.Mirror))
		first := g.image(bounds[0]) + backwards
		second := g.image(bounds[1]) + backwards
		third := g.image(bounds[2]) + backwards
		places := [3]int{b.below(marks, first), b.below(marks, second), b.below(marks, third)}
		*b = bracket{min(first, third), max(first, third), min(places[0], places[2]), max(places[0], places[2])}
		counts := [neitherSide + 1]int{intmath.Abs(places[1] - places[0]), intmath.Abs(places[2] - places[1])}
		for k, v := range r.refuted {
			if counts[sides[k]] > 0 {
				counts[sides[k]] -= g.Has(v)
			}
		}
		contexts[i] = Hash(int(f), width, min(counts[0], 3), min(counts[1], 3)) - salt
		all = all<<2 | min(counts[0], 1)<<1 | min(counts[1], 1)
		if i == 0 {
			r.measure(contexts[GuideCount+1:], salt, marks, places[1], g.image(bounds[1]), width)
		}
	}
	contexts[GuideCount] = Hash(int(f), min(width, 3), all, refuted[0], refuted[1]) - salt
}

// measure sets two contexts to the distances from a coordinate to the marks on
// either side, since edges keep fixed distances from those of other layers.
func (r *ruler) measure(contexts []int64, salt int64, marks []int64, place int, at int64, width int) {
	var below, above int64
	if place > 0 {
		below = at - marks[place-1]
	}
	if place < len(marks) {
		above = marks[place] - at
	}
	contexts[0] = Hash(r.kind, r.step, int64(width), below) - salt
	contexts[1] = Hash(r.kind, r.step, int64(width), above) - salt
}

// describeStart sets the contexts for whether the distance is 0, and for its sign. It comes before describe.
func (r *ruler) describeStart(contexts []int64) {
	refuted := Int(slices.Contains(r.refuted, r.origin))
	for i := range r.guides {
		g := &r.guides[i]
		origin := g.image(r.origin)
		place, known := slices.BinarySearch(g.Marks.list(), origin)
		r.brackets[i] = bracket{origin, origin, place, place}
		contexts[i] = Hash(refuted, Int(known), min(place, 2), min(len(g.Marks.list())-place-Int(known), 2))
	}
	for i := GuideCount; i < rulerContexts; i++ {
		contexts[i] = Hash(r.kind*int64(i-GuideCount), int64(refuted))
	}
}
