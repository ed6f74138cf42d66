package predict

import (
	"math/bits"
	"slices"
)

const (
	maxNear = 5
	// nearStages are zero, sign, width, and four of digits.
	nearStages = 7
	maxMarks   = 1 << 14
)

// Marks are coordinates that have occurred, in rising order.
type Marks []int64

// Below returns the number of marks that are less than v.
func (m Marks) Below(v int64) int {
	if len(m) == 0 || m[len(m)-1] < v {
		return len(m)
	}
	// Unlike slices.BinarySearch, this has no branch to foresee.
	first := 0
	for n := len(m); n > 1; {
		half := n / 2
		less := 0
		if m[first+half-1] < v {
			less = 1
		}
		first += half & -less
		n -= half
	}
	return first
}

// Add puts v among the marks, unless they are full. It returns the place of v,
// or -1, and whether v is new.
func (m *Marks) Add(v int64) (i int, added bool) {
	i = m.Below(v)
	if i < len(*m) && (*m)[i] == v {
		return i, false
	}
	if len(*m) == maxMarks {
		return -1, false
	}
	*m = slices.Insert(*m, i, v)
	return i, true
}

// A near says that the value is likely to lead from origin to a mark.
type near struct {
	marks   Marks // those that the value can still reach
	no, yes Marks // the same after the next answer
	origin  int64
	down    bool // larger values lead to lower coordinates
	step    uint64
}

// Near adds that origin plus the value, or less it if down is set, is likely
// to be a mark.
func (m *Model) Near(marks Marks, origin int64, down bool) *Model {
	m.near = append(m.near, near{marks: marks, origin: origin, down: down})
	return m
}

// addNear gives the mixer a counter for the numbers of marks on either side.
func (m *Model) addNear(i, stage, no, yes int) {
	// Large counts matter only by their ratio.
	shift := max(bits.Len(uint(no|yes))-5, 0)
	level := func(n int) int { return max(bits.Len(uint(n>>shift)), min(n, 1)) }
	m.mixer.add(&m.field.near[i][stage][level(no)][level(yes)])
}

func (m *Model) zeroNear() {
	for i := range m.near {
		n := &m.near[i]
		below := n.marks.Below(n.origin)
		above := below
		if below < len(n.marks) && n.marks[below] == n.origin {
			above++
		}
		n.no = n.marks[above:]
		n.yes = n.marks[:below]
		if n.down {
			n.no, n.yes = n.yes, n.no
		}
		m.addNear(i, 0, len(n.no)+len(n.yes), above-below)
	}
}

func (m *Model) signNear() {
	for i := range m.near {
		m.addNear(i, 1, len(m.near[i].no), len(m.near[i].yes))
	}
}

func (m *Model) splitNear(mid uint64, stage, left int) {
	if stage < stageDigit {
		stage = 2
	} else {
		stage = 3 + min(left/3, 3)
	}
	for i := range m.near {
		n := &m.near[i]
		if reach := int64((min(mid, 1<<50) + 1) * n.step); n.down {
			k := n.marks.Below(n.origin - reach + 1)
			n.no = n.marks[k:]
			n.yes = n.marks[:k]
		} else {
			k := n.marks.Below(n.origin + reach)
			n.no = n.marks[:k]
			n.yes = n.marks[k:]
		}
		m.addNear(i, stage, len(n.no), len(n.yes))
	}
}

func (m *Model) keepNear(yes bool) {
	for i := range m.near {
		n := &m.near[i]
		n.marks = n.no
		if yes {
			n.marks = n.yes
		}
	}
}
