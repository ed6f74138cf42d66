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

// A claim is a copy that an occurrence has taken.
type claim struct {
	group *group
	index int
}

type matcher struct {
	*Dictionary
	inner  *geom.Box
	groups []group
	copies int
	found  Found
	// work is how many more look-ups there may be.
	work   int
	leaves []leaf
	probes []probe
	claims []claim
}

const (
	// These bound the look-ups for each copy in the cell, and those in vain for
	// each copy at which a pattern is tried.
	workPerCopy = 64
	workPerTry  = 8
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
	for _, p := range m.inOrder() {
		if m.work < 0 || ctx.Err() != nil {
			break
		}
		m.place(p)
	}
	for i := range m.groups {
		g := &m.groups[i]
		if g.live > 0 {
			g.compact()
			m.leave(&layout.Element{Shape: d.classes[i].shape, At: slices.Clone(g.at)})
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
			m.copies += g.live
		}
	}
	m.work = workPerCopy * m.copies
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

// inOrder returns the patterns to seek, the largest first. Those that have only
// common shapes, such as a row of contacts, wait until the others have taken theirs.
func (m *matcher) inOrder() []*pattern {
	const commonShare = 16
	var telling, common []*pattern
	for _, p := range m.patterns {
		if len(p.leaves) < 2 {
			continue
		}
		switch candidates := m.candidates(p); {
		case candidates == 0:
		case candidates > m.copies/commonShare:
			common = append(common, p)
		default:
			telling = append(telling, p)
		}
	}
	largestFirst := func(p, q *pattern) int { return cmp.Compare(len(q.leaves), len(p.leaves)) }
	slices.SortStableFunc(telling, largestFirst)
	slices.SortStableFunc(common, largestFirst)
	return append(telling, common...)
}

// candidates returns at how many copies a pattern has to be tried.
func (m *matcher) candidates(p *pattern) (count int) {
	for o := range geom.Orient(8) {
		count += m.fewest(p, o)
	}
	return count
}

// fewest returns how many copies are left of the rarest class of a turned pattern.
func (m *matcher) fewest(p *pattern, o geom.Orient) int {
	copies := m.copies
	for i := 0; i < len(p.leaves) && copies > 0; i++ {
		copies = min(copies, m.groups[m.classes[p.leaves[i].class].turned[o].class].live)
	}
	return copies
}

// place replaces the occurrences of a pattern in all orientations.
func (m *matcher) place(p *pattern) {
	placed := false
	for o := range geom.Orient(8) {
		if m.fewest(p, o) == 0 {
			continue
		}
		m.prepare(p, o)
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

// prepare sets the probes to the leaves of a turned pattern, the rarest first.
func (m *matcher) prepare(p *pattern, o geom.Orient) {
	m.work -= len(p.leaves)
	m.leaves = m.turn(m.leaves[:0], p.leaves, o)
	m.probes = m.probes[:0]
	for _, l := range m.leaves {
		m.probes = append(m.probes, probe{group: &m.groups[l.class], offset: l.at})
	}
	slices.SortStableFunc(m.probes, func(k, l probe) int { return cmp.Compare(k.group.live, l.group.live) })
}

// occurrences claims those of the probes, and returns their positions.
func (m *matcher) occurrences() (positions []geom.Point) {
	m.claims = m.claims[:0]
	rarest := m.probes[0]
	// The rarest comes last, since it is known to be there.
	m.probes = append(m.probes[1:], rarest)
	g := rarest.group
	if 2*g.live < len(g.at) {
		g.compact()
	}
	// A periodic pattern can match far at every copy, and fail all the same.
	floor := m.work - workPerTry*(g.live+2*len(m.probes))
	for i, at := range g.at {
		if m.work+2*len(m.claims) < floor {
			break
		}
		if g.taken.Has(i) {
			continue
		}
		origin := at.Sub(rarest.offset)
		if origin.InRange() && m.claimAt(origin) {
			positions = append(positions, origin)
		}
	}
	return positions
}

// claimAt takes a copy for each probe, or none. A probe that fails is tried
// first from then on: the leaves of one library cell come together or not at all,
// so being rare does not make them tell a pattern from its like.
func (m *matcher) claimAt(origin geom.Point) bool {
	start := len(m.claims)
	inside := false
	for i := range m.probes {
		p := &m.probes[i]
		m.work--
		index := p.find(origin.Add(p.offset))
		if index < 0 {
			m.release(start)
			failed := *p
			copy(m.probes[1:], m.probes[:i])
			m.probes[0] = failed
			return false
		}
		p.group.taken.Add(index)
		p.group.live--
		m.claims = append(m.claims, claim{p.group, index})
		inside = inside || m.inside(origin.Add(p.offset))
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
