package known

import (
	"cmp"
	"context"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern/internal/mine"
)

// Found is a cell with the known patterns in it replaced by placements.
type Found struct {
	// Border has the shapes that were left outside the inner box, and Elements all else.
	Elements, Border []*layout.Element
	// Names are those of the patterns that are placed.
	Names []string
}

// A group is the copies of one class in the cell.
type group struct {
	// at is sorted in rows.
	at    []geom.Point
	taken container.BitSet
	live  int
}

// A claim is a copy that an occurrence has taken.
type claim struct {
	group *group
	index int
}

type matcher struct {
	*Dictionary
	inner  *geom.Box
	groups []group
	found  Found
	// work is how many more look-ups there may be.
	work   int
	leaves []leaf
	claims []claim
}

const (
	workPerCopy = 64
	// Fewer shapes than this cost less in their own lists than in a record of placements.
	leastReplaced = 12
)

// Match finds the patterns among elements, which it may change. If inner is not
// nil, it leaves the occurrences that lie wholly outside that box, since they may
// be parts of larger ones that go on beyond the elements.
func (d *Dictionary) Match(ctx context.Context, elements []*layout.Element, inner *geom.Box) Found {
	if len(d.patterns) == 0 {
		return Found{Elements: elements}
	}
	m := matcher{Dictionary: d, inner: inner, groups: make([]group, len(d.classes))}
	m.load(elements)
	patterns := slices.Clone(d.patterns)
	slices.SortStableFunc(patterns, func(p, q *pattern) int { return cmp.Compare(len(q.leaves), len(p.leaves)) })
	for _, p := range patterns {
		if len(p.leaves) < 2 || m.work < 0 || ctx.Err() != nil {
			break
		}
		m.place(p)
	}
	for i := range m.groups {
		g := &m.groups[i]
		left := g.at[:0]
		for j, at := range g.at {
			if !g.taken.Has(j) {
				left = append(left, at)
			}
		}
		if len(left) > 0 {
			m.leave(&layout.Element{Shape: d.classes[i].shape, At: slices.Clone(left)})
		}
		*g = group{}
	}
	return m.found
}

func (m *matcher) load(elements []*layout.Element) {
	for i, e := range elements {
		elements[i] = nil
		number, known := m.numbers.Find(&e.Shape)
		if !known || mine.Weight(e) != e.Count() {
			m.leave(e)
			continue
		}
		m.groups[number].at = slices.AppendSeq(m.groups[number].at, e.Copies())
	}
	var sorter priced.Sorter
	for i := range m.groups {
		if g := &m.groups[i]; g.at != nil {
			sorter.Rows(g.at)
			g.taken = container.NewBitSet(len(g.at))
			g.live = len(g.at)
			m.work += workPerCopy * g.live
		}
	}
}

func (m *matcher) inside(p geom.Point) bool {
	return m.inner == nil || m.inner.Min.X <= p.X && p.X <= m.inner.Max.X && m.inner.Min.Y <= p.Y && p.Y <= m.inner.Max.Y
}

// leave passes on an element that is in no pattern.
func (m *matcher) leave(e *layout.Element) {
	if m.inner == nil || e.Rep != nil || !slices.ContainsFunc(e.At, func(p geom.Point) bool { return !m.inside(p) }) {
		m.found.Elements = append(m.found.Elements, e)
		return
	}
	within := &layout.Element{Shape: e.Shape}
	border := &layout.Element{Shape: e.Shape}
	for _, at := range e.At {
		if m.inside(at) {
			within.At = append(within.At, at)
		} else {
			border.At = append(border.At, at)
		}
	}
	m.found.Border = append(m.found.Border, border)
	if within.At != nil {
		m.found.Elements = append(m.found.Elements, within)
	}
}

// place replaces the occurrences of a pattern in all orientations.
func (m *matcher) place(p *pattern) {
	placed := false
	for o := range geom.Orient(8) {
		if !m.prepare(p, o) {
			continue
		}
		at := m.occurrences()
		if len(at)*len(m.leaves) < leastReplaced {
			m.release(0)
			continue
		}
		shape := layout.Shape{Kind: layout.Placement, Cell: p.name, Transform: geom.Transform{Orient: o}}
		m.found.Elements = append(m.found.Elements, &layout.Element{Shape: shape, At: at})
		placed = true
	}
	if placed {
		m.found.Names = append(m.found.Names, p.name)
	}
}

// prepare sets leaves to those of a turned pattern, the rarest first. It reports
// whether the cell has all their classes.
func (m *matcher) prepare(p *pattern, o geom.Orient) bool {
	for _, l := range p.leaves {
		if m.groups[m.classes[l.class].turned[o].class].live == 0 {
			return false
		}
	}
	m.work -= len(p.leaves)
	m.leaves = m.turn(m.leaves[:0], p.leaves, o)
	slices.SortStableFunc(m.leaves, func(k, l leaf) int { return cmp.Compare(m.groups[k.class].live, m.groups[l.class].live) })
	return true
}

// occurrences claims those of the leaves, and returns their positions.
func (m *matcher) occurrences() (positions []geom.Point) {
	m.claims = m.claims[:0]
	rarest := m.leaves[0]
	g := &m.groups[rarest.class]
	m.work -= len(g.at) / 16
	for i, at := range g.at {
		if g.taken.Has(i) {
			continue
		}
		origin := at.Sub(rarest.at)
		if origin.InRange() && m.claimAt(origin) {
			positions = append(positions, origin)
		}
	}
	return positions
}

// claimAt takes a copy for each leaf, or none.
func (m *matcher) claimAt(origin geom.Point) bool {
	start := len(m.claims)
	inside := false
	for i := range m.leaves {
		// The rarest comes last, since it is known to be there.
		l := m.leaves[(i+1)%len(m.leaves)]
		g := &m.groups[l.class]
		m.work--
		index := g.find(origin.Add(l.at))
		if index < 0 {
			m.release(start)
			return false
		}
		g.taken.Add(index)
		g.live--
		m.claims = append(m.claims, claim{g, index})
		inside = inside || m.inside(origin.Add(l.at))
	}
	if !inside {
		m.release(start)
	}
	return inside
}

// release gives back the claims from that one on.
func (m *matcher) release(from int) {
	for _, c := range m.claims[from:] {
		c.group.taken.Remove(c.index)
		c.group.live++
	}
	m.claims = m.claims[:from]
}

// find returns the index of a copy at p that is not taken, or -1.
func (g *group) find(p geom.Point) int {
	// So many coincident copies are searched, and no more.
	const mostCoincident = 16
	low := 0
	for high := len(g.at); low < high; {
		middle := (low + high) / 2
		if q := g.at[middle]; q.Y < p.Y || q.Y == p.Y && q.X < p.X {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for i := low; i < min(low+mostCoincident, len(g.at)) && g.at[i] == p; i++ {
		if !g.taken.Has(i) {
			return i
		}
	}
	return -1
}
