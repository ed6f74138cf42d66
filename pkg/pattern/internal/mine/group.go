package mine

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A space is a cell of the input or the body of a pattern.
type space struct {
	// owner is nil for a cell of the input.
	owner *kind
	// zero is where the spot (0,0) lies in the cell, in half units.
	zero    geom.Point
	groups  []*group
	byClass map[class]*group
	index   index
	out     []*layout.Element
}

// A group is the items of one class in one space.
type group struct {
	space *space
	class class
	// spots are sorted. Item i is number first+i of the pass.
	spots []spot
	first int
	live  int
	// added are items that join at the next pass.
	added []spot
	// fixed is the price of the first item and steps that of the others, as of
	// the start of the pass; records is how many they take.
	fixed, steps, records int
	// stale counts the items that have left since they were last priced.
	stale int
	// largest is the size of the largest lattice that could be folded then.
	largest int64
	// rough says that the price is a quick one.
	rough bool
	// fresh says that items have joined since the group was last an anchor.
	fresh bool
	// claimed counts the items that the pattern on trial has taken.
	claimed int
}

func (s *space) group(of class) *group {
	g := s.byClass[of]
	if g == nil {
		if s.byClass == nil {
			s.byClass = map[class]*group{}
		}
		g = &group{space: s, class: of}
		s.byClass[of] = g
		s.groups = append(s.groups, g)
	}
	return g
}

// cost estimates the price of the group if n of its items are left.
func (m *miner) cost(g *group, n int) int {
	if n == 0 {
		return 0
	}
	thinning := (price.Log2(int64(len(g.spots))) - price.Log2(int64(n))) * m.options.Strategy.growth
	return g.fixed + g.steps*(n-1)/max(len(g.spots)-1, 1) + int(int64(n-1)*thinning>>16)
}

// settle starts a pass: it removes taken items, lets added ones in, folds
// lattices of at least that size (if not 0) into arrays, and prices what changed.
func (m *miner) settle(fold int64) {
	for changed := m.changedGroups(fold); len(changed) > 0; changed = m.changedGroups(0) {
		lattices := make([][]priced.Group, len(changed))
		parallel.Each(len(changed), func(p *pricer, i int) {
			if m.ctx.Err() == nil {
				lattices[i] = m.reprice(p, changed[i], fold)
			}
		})
		if m.ctx.Err() != nil {
			return
		}
		for i, g := range changed {
			for _, l := range lattices[i] {
				of, centre := m.arrayClass(g.class, l.Rep)
				arrays := g.space.group(of)
				for _, at := range l.At {
					arrays.added = append(arrays.added, spotAt(at.Add(centre)))
				}
			}
		}
		fold = 0
	}
	m.groups = m.groups[:0]
	m.items = 0
	for _, s := range m.spaces {
		s.groups = slices.DeleteFunc(s.groups, func(g *group) bool {
			if g.live == 0 {
				delete(s.byClass, g.class)
			}
			return g.live == 0
		})
		for _, g := range s.groups {
			g.first = m.items
			m.items += g.live
			m.groups = append(m.groups, g)
		}
	}
	m.taken = container.NewBitSet(m.items)
}

// changedGroups returns the groups that need a new price, largest first.
func (m *miner) changedGroups(fold int64) (changed []*group) {
	for _, s := range m.spaces {
		s.index = index{}
		for _, g := range s.groups {
			if g.live < len(g.spots) || g.added != nil || g.unfolded(fold) || g.rough && g.live > 0 && !m.pass.rough {
				changed = append(changed, g)
			}
		}
	}
	slices.SortStableFunc(changed, func(g, h *group) int { return h.live + len(h.added) - g.live - len(g.added) })
	return changed
}

// unfolded reports whether the group may hold a lattice of that size.
func (g *group) unfolded(fold int64) bool {
	return fold > 0 && g.largest >= fold
}

// roughFrom is the size above which a rough pass prices a group quickly.
const roughFrom = 256

// A pricer is the scratch memory for pricing positions.
type pricer struct {
	arranger priced.Arranger
	sorter   container.Radix
	points   []geom.Point
}

// plan arranges one or more spots, in whole units from the first.
func (p *pricer) plan(spots []spot, options priced.Options) priced.Plan {
	if len(spots) == 1 {
		return priced.Plan{Bits: price.Record, Records: 1}
	}
	var plan priced.Plan
	for first := pointOf(spots[0]); len(spots) > 0; {
		end := priced.Band(len(spots), func(i int) int64 { return pointOf(spots[i]).Y })
		p.points = slices.Grow(p.points[:0], end)
		for _, s := range spots[:end] {
			p.points = append(p.points, halve(pointOf(s).Sub(first)))
		}
		plan.Add(p.arranger.Survey(p.points, options), 1)
		spots = spots[end:]
	}
	return plan
}

func halve(p geom.Point) geom.Point { return geom.Pt(p.X>>1, p.Y>>1) }

// reprice brings a group up to date, and returns the lattices that left it,
// with their positions in half units.
func (m *miner) reprice(p *pricer, g *group, fold int64) (lattices []priced.Group) {
	spots := g.added
	if g.live > 0 {
		spots = slices.Grow(spots, g.live)
		for i, s := range g.spots {
			if g.live == len(g.spots) || !m.taken.Has(g.first+i) {
				spots = append(spots, s)
			}
		}
	}
	// A price that a few items more or less cannot have changed is not asked anew.
	g.stale += len(g.spots) - g.live
	similar := g.added == nil && 8*g.stale < g.live && !g.unfolded(fold) && !g.rough
	if similar {
		g.steps = m.cost(g, g.live) - g.fixed
	}
	g.fresh = g.fresh || g.added != nil
	g.spots = spots
	g.added = nil
	g.live = len(spots)
	if len(spots) == 0 || similar {
		return nil
	}
	g.stale = 0
	if !slices.IsSorted(spots) {
		p.sorter.Sort(spots)
	}
	arranging := m.arranging
	g.rough = m.pass.rough && len(spots) > roughFrom
	if g.rough {
		arranging.Effort = layout.Fast
	}
	k := m.kindOf(g.class)
	plan := p.plan(spots, arranging)
	if fold > 0 {
		lattices = g.fold(k.foldable(plan.Groups), fold)
		if g.live == 0 {
			return lattices
		}
		if lattices != nil {
			plan = p.plan(g.spots, arranging)
		}
	}
	g.largest = 0
	for _, l := range k.foldable(plan.Groups) {
		g.largest = max(g.largest, l.Rep.Count())
	}
	g.fixed = price.Record + k.bits
	g.steps = plan.Bits - price.Record
	g.records = plan.Records
	if k.array != nil {
		// A record has one repetition, so a list of arrays needs a cell.
		g.steps = min(g.steps+price.Cell+price.Placement+price.Record, (g.live-1)*price.Record)
	}
	return lattices
}

// foldable returns the lattices that may become arrays of a kind. Any but a drawn
// shape may end as a placement, whose skewed arrays Magic misreads in GDSII.
func (k *kind) foldable(lattices []priced.Group) []priced.Group {
	if k.shape != nil && k.shape.Kind != layout.Placement {
		return lattices
	}
	return slices.DeleteFunc(slices.Clone(lattices), func(l priced.Group) bool { return !alongAxes(l.Rep) })
}

func alongAxes(r *layout.Repetition) bool { return reptype.Of(r) <= reptype.Column }

// fold takes the large lattices of a plan out of the group.
func (g *group) fold(plan []priced.Group, least int64) (lattices []priced.Group) {
	first := pointOf(g.spots[0])
	gone := container.NewBitSet(len(g.spots))
	for _, l := range plan {
		if l.Rep == nil || l.Rep.Offsets != nil || l.Rep.Count() < least {
			continue
		}
		folded := priced.Group{Rep: l.Rep}
		for _, at := range l.At {
			at = first.Add(at.Mul(2))
			folded.At = append(folded.At, at)
			i := 0
			for offset := range l.Rep.All() {
				for i = seek(g.spots, i, spotAt(at.Add(offset.Mul(2)))); gone.Has(i); {
					i++
				}
				gone.Add(i)
				g.live--
			}
		}
		lattices = append(lattices, folded)
	}
	if lattices != nil {
		left := make([]spot, 0, g.live)
		for i, s := range g.spots {
			if !gone.Has(i) {
				left = append(left, s)
			}
		}
		g.spots = left
	}
	return lattices
}

// seek returns the index of the first of sorted spots that is not before want.
// It is quick if that is near the hint.
func seek(spots []spot, hint int, want spot) int {
	lo, hi := hint, hint
	for step := 1; lo > 0 && spots[lo-1] >= want; step *= 4 {
		hi = lo - 1
		lo = max(lo-step, 0)
	}
	for step := 1; hi < len(spots) && spots[hi] < want; step *= 4 {
		lo = hi + 1
		hi = min(hi+step, len(spots))
	}
	for lo < hi {
		if mid := (lo + hi) / 2; spots[mid] < want {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}
