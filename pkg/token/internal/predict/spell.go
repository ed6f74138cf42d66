package predict

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// The stages of spelling a value. Each has its own weights.
const (
	stageZero = iota
	stageSign
	stageGrid
	stageWidth                  // and 5 more
	stageDigit = stageWidth + 6 // and 5 more, the last for all further digits
	stages     = stageDigit + 6
)

// A speller walks down the tree of one value.
type speller struct {
	*Model
	path uint64 // all answers so far, after a leading 1
	node uint64 // the same since the hashes were made
	// hashes have one more for the field alone.
	hashes [maxContexts + 1]uint64
}

// decide codes one answer. Sides says whether refuted tokens lie on the side of
// no (1) and of yes (2), and left is how many digits are still open.
func (s *speller) decide(yes bool, stage, sides, left int) bool {
	hashes := s.hashes[:len(s.contexts)+1]
	if s.node == 0 || s.node > 15 {
		for i := range s.contexts {
			hashes[i] = Hash(s.contexts[i].hash^s.path, -1)
		}
		hashes[len(s.contexts)] = Hash(s.path, int64(s.id), -1)
		s.node = 1
		s.fetch(hashes)
	}
	for _, h := range hashes {
		s.mixer.add(s.counter(h, s.node))
	}
	s.mixer.add(&s.field.refuted[stage][sides][min(left, 3)])
	yes = s.mixer.code(s.coder, &s.field.spelt[stage], yes)
	s.path = s.path*3 + 1
	s.node *= 2
	if yes {
		s.path, s.node = s.path+1, s.node+1
	}
	return yes
}

// halve codes whether v is mid or more, for v from low to below high.
func (s *speller) halve(v, low, mid, high uint64, stage int) (newLow, newHigh uint64) {
	sides := 0
	for _, token := range s.refuted {
		if t := uint64(token); low <= t && t < mid {
			sides |= 1
		} else if mid <= t && t < high {
			sides |= 2
		}
	}
	left := bits.Len64(high-low-1) - 1
	s.splitNear(mid, stage, max(left, 0))
	more := s.decide(v >= mid, stage, sides, max(left, 0))
	s.keepNear(more)
	if more {
		return mid, high
	}
	return low, mid
}

func (s *speller) digits(v, low, high uint64) uint64 {
	for stage := stageDigit; high-low > 1; stage = min(stage+1, stages-1) {
		low, high = s.halve(v, low, low+(high-low)/2, high, stage)
	}
	return low
}

func (m *Model) spellSmall(v int64, width int) int64 {
	s := speller{Model: m}
	return int64(s.digits(uint64(v), 0, 1<<width))
}

// spell codes whether v is 0, its sign, whether it is a multiple of step, and
// then its magnitude in steps, less one: first the width, then the digits.
func (m *Model) spell(v int64, step uint64) int64 {
	s := speller{Model: m}
	sides := 0
	for _, token := range m.refuted {
		if token == 0 {
			sides = 2
		}
	}
	s.zeroNear()
	if s.decide(v == 0, stageZero, sides, 0) {
		return 0
	}
	s.signNear()
	negative := s.decide(v < 0, stageSign, 0, 0)
	s.keepNear(negative)
	if step > 1 && s.decide(intmath.Magnitude(v)%step != 0, stageGrid, 0, 0) {
		step = 1
	}
	s.path = Hash(s.path, int64(step))
	s.node = 0
	for i := range m.near {
		m.near[i].down = m.near[i].down != negative
		m.near[i].step = step
	}
	for i, token := range m.refuted {
		m.refuted[i] = -1
		if (token < 0) == negative && intmath.Magnitude(token)%step == 0 {
			m.refuted[i] = int64(intmath.Magnitude(token)/step - 1)
		}
	}
	rest := intmath.Magnitude(v)/step - 1
	low := uint64(0)
	high := uint64(1 << 63)
	width := 0
	for i := range 6 {
		// The values of a width w start at 2^(w-1).
		mid := uint64(1) << (width + 32>>i - 1)
		low, high = s.halve(rest, low, mid, high, stageWidth+i)
		if low == mid {
			width += 32 >> i
		}
	}
	v = int64((s.digits(rest, low, high) + 1) * step)
	if negative {
		return -v
	}
	return v
}

// steps are the grids that layouts are drawn on, in database units.
var steps = [...]uint64{2, 4, 5, 8, 10, 20, 25, 50, 100, 1000}

// A grid finds the largest step that divides three quarters of the lengths
// that were spelt.
type grid struct {
	step      uint64
	lengths   uint64
	multiples [len(steps)]uint64
}

func (g *grid) note(v int64) {
	if v == 0 {
		return
	}
	for i, step := range steps {
		if intmath.Magnitude(v)%step == 0 {
			g.multiples[i]++
		}
	}
	// What was learnt about one step is no use for another, so it seldom changes.
	g.lengths++
	if g.lengths < 16 || g.lengths&(g.lengths-1) != 0 {
		return
	}
	g.step = 1
	for i, step := range steps {
		if 4*g.multiples[i] >= 3*g.lengths {
			g.step = step
		}
	}
}
