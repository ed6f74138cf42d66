// Package mine finds groups of shapes that recur, in one cell or across cells,
// under the eight rotations and mirrors, and makes pattern cells of them.
//
// It works in passes. A pass takes one kind of item after another as the
// anchor, looks at the neighbours of up to 64 of its copies, and proposes those
// that many have in common. It then takes every occurrence of the proposal, and
// keeps it if package price says that the file shrinks. Patterns are items of
// the next pass, and their bodies are searched like cells, so they nest. Large
// lattices are folded into single items, which keeps patterns from breaking
// them. At the end, a pattern that does not pay for a cell is dissolved into
// elements with equal positions, for which package share finds one list.
//
// An item takes about 30 bytes, and the work of a pass is bounded by a multiple
// of the number of items.
package mine

import (
	"cmp"
	"context"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust Run.
type Options struct {
	Strategy  Strategy
	MineTexts bool
	Types     reptype.Set
	// Name turns a name made from a pattern's content into one that is free.
	Name func(string) string
}

// A Pattern is a new cell.
type Pattern struct {
	Name     string
	Elements []*layout.Element
}

// Run returns the new elements of each cell, and the patterns, each after those
// that it places. It empties cells. If the context ends, it returns nothing.
func Run(ctx context.Context, cells [][]*layout.Element, options Options) ([][]*layout.Element, []Pattern) {
	m := &miner{
		ctx:       ctx,
		catalogue: catalogue{known: map[string]class{}},
		options:   options,
		arranging: priced.Options{Types: options.Types},
	}
	m.load(cells)
	for _, p := range options.Strategy.passes {
		m.run(p)
	}
	m.pass = pass{}
	m.settle(0)
	if ctx.Err() != nil {
		return nil, nil
	}
	patterns := m.emit(m.spaces[:len(cells)])
	out := make([][]*layout.Element, len(cells))
	for i := range out {
		out[i] = m.spaces[i].out
	}
	return out, patterns
}

type miner struct {
	catalogue
	ctx       context.Context
	options   Options
	arranging priced.Options
	spaces    []*space

	// These hold for one pass.
	pass   pass
	groups []*group
	items  int
	taken  container.BitSet
	work   int

	// The rest is scratch memory.
	pricer pricer
	scouts parallel.Pool[scout]
	claims []int32
}

const (
	// A pass stops after this much work, about one look-up each, for each item
	// and besides.
	workPerItem = 300
	workBesides = 30e6
	// roundSize anchors are surveyed at a time. It must not follow the number of cores.
	roundSize = 16
	// leastGain in bits makes up for the estimates that happen to be too high.
	leastGain = 24
)

func (m *miner) run(p pass) {
	m.pass = p
	m.settle(p.fold)
	if m.ctx.Err() != nil {
		return
	}
	anchors := m.anchors()
	if len(anchors) == 0 {
		return
	}
	m.buildIndexes()
	m.work = 0
	for budget := workPerItem*m.items + workBesides; len(anchors) > 0 && m.work < budget && m.ctx.Err() == nil; {
		anchors = m.round(anchors)
	}
}

// round surveys the first anchors on all cores, and tries what they propose in
// their order. It returns the anchors that are left to do.
func (m *miner) round(anchors []*anchor) []*anchor {
	type proposal struct {
		members    []member
		live, work int
	}
	proposals := make([]proposal, min(len(anchors), roundSize))
	m.scouts.Each(len(proposals), func(s *scout, i int) {
		if p := &proposals[i]; anchors[i].live() >= 2 {
			s.miner = m
			s.work = 0
			s.search.taken = m.taken
			s.search.visited = 0
			p.members = s.survey(anchors[i])
			p.live = anchors[i].live()
			p.work = s.work + s.search.visited/4
		}
	})
	var again []*anchor
	for i, p := range proposals {
		m.work += p.work
		// A proposal is stale if an earlier one has taken much of its anchor.
		if a := anchors[i]; p.members != nil && a.live() >= 2 && (8*a.live() < 7*p.live || m.attempt(a, p.members)) {
			again = append(again, a)
		}
	}
	rest := anchors[len(proposals)-len(again):]
	copy(rest, again)
	return rest
}

func (m *miner) buildIndexes() {
	sizes := map[*space]int{}
	for _, g := range m.groups {
		sizes[g.space] += g.live
	}
	for i, g := range m.groups {
		x := &g.space.index
		if x.entries == nil {
			x.entries = make([]entry, 0, sizes[g.space])
		}
		for j, s := range g.spots {
			p := pointOf(s)
			x.entries = append(x.entries, entry{[2]int32{int32(p.X), int32(p.Y)}, int32(i), int32(g.first + j)})
		}
	}
	parallel.Each(len(m.spaces), func(_ *struct{}, i int) { m.spaces[i].index.build() })
}

// anchors returns those of this pass, in the order in which to try them.
func (m *miner) anchors() (anchors []*anchor) {
	ofKind := map[*kind]*anchor{}
	for _, g := range m.groups {
		k := m.kindOf(g.class)
		switch {
		case k.corners() < m.pass.corners:
		case ofKind[k] == nil:
			a := &anchor{groups: []*group{g}, class: g.class &^ 7}
			for o, same := range k.same {
				if same == 0 {
					a.frames = append(a.frames, geom.Orient(o))
				}
			}
			ofKind[k] = a
			anchors = append(anchors, a)
		default:
			ofKind[k].groups = append(ofKind[k].groups, g)
		}
	}
	anchors = slices.DeleteFunc(anchors, func(a *anchor) bool {
		return a.live() < 2 || m.pass.fresh && !slices.ContainsFunc(a.groups, func(g *group) bool { return g.fresh })
	})
	for _, a := range anchors {
		for _, g := range a.groups {
			g.fresh = false
		}
	}
	rank := map[*anchor]int{}
	for _, a := range anchors {
		rank[a] = m.rank(a)
	}
	slices.SortStableFunc(anchors, func(a, b *anchor) int { return cmp.Compare(rank[b], rank[a]) })
	return anchors
}

func (k *kind) corners() int {
	if k.shape == nil {
		return 0
	}
	return len(k.shape.Points)
}

// attempt keeps a proposal if it pays, and reports whether it did.
func (m *miner) attempt(a *anchor, members []member) bool {
	t := m.try(a, members)
	if own := ownShare(members); len(own) > 1 {
		m.undo(t)
		whole := t.gain
		t = m.try(a, own)
		if t.gain < whole {
			m.undo(t)
			t = m.try(a, members)
		}
	}
	if t.gain <= leastGain {
		m.undo(t)
		return false
	}
	m.keep(t)
	return true
}
