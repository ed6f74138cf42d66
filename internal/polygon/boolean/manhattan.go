package boolean

import (
	"math"
	"math/bits"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A manhattanScan is the scan line for shapes without slanted edges. It numbers
// their distinct x, keeps a bit for each gap between two of those, and stops
// only at horizontal edges. Crossings that the result hides cost nothing.
type manhattanScan struct {
	boundary ledges
	// tangled says that the rings wind other than once or not at all somewhere.
	tangled bool

	ends    []int64 // the left and the right of each span
	ranks   []int32 // of the ends, among the distinct x
	heights []int64 // of the events
	events  []event
	order   sorter
	covers  [2]cover
	inside  []uint64 // the gaps that are in the result
	touched []uint64 // the words of inside that the current row may change
}

// An event is a horizontal edge of the input.
type event struct {
	span    int32
	step    int8 // 1 if the shape lies above, -1 if below
	operand uint8
	ofRing  bool
}

func (m *manhattanScan) reset() {
	m.ends = m.ends[:0]
	m.heights = m.heights[:0]
	m.events = m.events[:0]
	m.tangled = false
}

func (m *manhattanScan) addBox(box geom.Box, operand uint8) {
	span := int32(len(m.ends))
	m.ends = append(m.ends, box.Min.X, box.Max.X)
	m.heights = append(m.heights, box.Min.Y, box.Max.Y)
	m.events = append(m.events, event{span: span, step: 1, operand: operand}, event{span: span, step: -1, operand: operand})
}

func (m *manhattanScan) addItem(it *item) {
	if it.figure == nil {
		m.addBox(it.box, it.operand)
		return
	}
	shift := it.shift()
	for _, box := range it.figure.boxes {
		m.addBox(geom.Box{Min: box.Min.Add(shift), Max: box.Max.Add(shift)}, it.operand)
	}
}

// addRings makes the first operand the area within rings, instead of boxes.
func (m *manhattanScan) addRings(rings ...[]geom.Point) {
	// Where rings abut, the lower must end before the upper begins.
	for _, step := range [2]int8{-1, 1} {
		for _, ring := range rings {
			from := ring[len(ring)-1]
			for _, to := range ring {
				if from.X != to.X && (from.X < to.X) == (step > 0) {
					m.events = append(m.events, event{span: int32(len(m.ends)), step: step, ofRing: true})
					m.ends = append(m.ends, min(from.X, to.X), max(from.X, to.X))
					m.heights = append(m.heights, to.Y)
				}
				from = to
			}
		}
	}
}

// run finds the boundary of the result. If that gets more than room vertices,
// run leaves out all above some height, and returns that. Else it returns noCut.
func (m *manhattanScan) run(op Op, room int) (cut int64) {
	m.rank()
	order := m.order.values(m.heights)
	for len(order) > 0 {
		y := m.heights[order[0]]
		if 2*len(m.boundary.list) > room {
			m.closeAll(y)
			return y
		}
		left, right := int32(math.MaxInt32), int32(0)
		for ; len(order) > 0 && m.heights[order[0]] == y; order = order[1:] {
			e := m.events[order[0]]
			lo := m.ranks[e.span]
			hi := m.ranks[e.span+1]
			left = min(left, lo)
			right = max(right, hi)
			if !e.ofRing {
				m.covers[e.operand].count(lo, hi, int32(e.step), m.touched)
			} else if !m.covers[0].flip(lo, hi, e.step > 0, m.touched) {
				m.tangled = true
			}
		}
		m.endRow(op, y, left>>12, right>>12)
	}
	return noCut
}

// rank numbers the distinct x, and makes room for that many.
func (m *manhattanScan) rank() {
	xs := m.boundary.xs[:0]
	m.ranks = resized(m.ranks, len(m.ends))
	for _, i := range m.order.values(m.ends) {
		if x := m.ends[i]; len(xs) == 0 || xs[len(xs)-1] != x {
			xs = append(xs, x)
		}
		m.ranks[i] = int32(len(xs) - 1)
	}
	m.boundary.xs = xs
	m.boundary.list = m.boundary.list[:0]
	m.covers[0].reset(len(xs))
	m.covers[1].reset(len(xs))
	m.inside = zeroed(m.inside, len(xs)>>6+1)
	m.touched = zeroed(m.touched, len(xs)>>12+1)
}

// endRow brings the result up to date within some groups of words.
func (m *manhattanScan) endRow(op Op, y int64, first, last int32) {
	for group := first; group <= last; group++ {
		for words := m.touched[group]; words != 0; words &= words - 1 {
			word := group<<6 + int32(bits.TrailingZeros64(words))
			m.change(y, word, op.apply(m.covers[0].word(word), m.covers[1].word(word)))
		}
		m.touched[group] = 0
	}
}

func (m *manhattanScan) closeAll(y int64) {
	for word := range m.inside {
		m.change(y, int32(word), 0)
	}
}

// change gives a word of the result its new value, and notes the ledges between
// that and the old.
func (m *manhattanScan) change(y int64, word int32, now uint64) {
	changed := now ^ m.inside[word]
	m.inside[word] = now
	for changed != 0 {
		lo := int32(bits.TrailingZeros64(changed))
		isTop := now>>lo&1 == 0
		alike := changed & now
		if isTop {
			alike = changed &^ now
		}
		hi := lo + int32(bits.TrailingZeros64(^(alike >> lo)))
		changed &^= bitRange(lo, hi)
		m.boundary.add(ledge{y: y, left: word<<6 + lo, right: word<<6 + hi, isTop: isTop})
	}
}
