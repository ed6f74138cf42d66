package mine

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A trial is a pattern whose occurrences have been taken, for good or not.
type trial struct {
	members []member // around the pattern's centre
	// class is the pattern, if it is known; otherwise add makes it.
	class class
	add   func(*kind) class
	kind  kind
	// items are the taken ones, which come from the groups.
	items       []int32
	groups      []*group
	occurrences []occurrences
	gain        int
}

// occurrences are those of a pattern in one space and orientation.
type occurrences struct {
	space  *space
	orient geom.Orient
	spots  []spot
}

// try takes all occurrences of the members at the anchor, and prices that.
// Follow it with keep or undo.
func (m *miner) try(a *anchor, members []member) *trial {
	t := &trial{members: slices.Clone(members), items: m.claims[:0]}
	t.kind = kind{bits: price.Placement, alone: price.Placement}
	var centre geom.Point
	centre, t.kind.size = m.centred(t.members)
	for _, member := range members {
		t.kind.leaves += m.kindOf(member.class).leaves
	}
	if !centre.InRange() || t.kind.size.X|t.kind.size.Y > maxSpot {
		return t
	}
	t.class, _, t.add = m.findPattern(t.members)
	for _, g := range a.groups {
		// A pattern that replaced all of a body like its own could come to hold itself.
		if owner := g.space.owner; g.live == 0 || owner != nil && t.add == nil && owner.leaves == t.kind.leaves {
			continue
		}
		m.match(t, g, members, a.frames, g.class.orient(), centre)
	}
	m.claims = t.items
	t.gain = m.gain(t)
	return t
}

// A probe looks for one member at the successive items of an anchor.
type probe struct {
	group  *group
	offset uint64
	at     int
}

// match takes the occurrences at one group of the anchor.
func (m *miner) match(t *trial, g *group, members []member, frames []geom.Orient, base geom.Orient, centre geom.Point) {
	var probes [8][]probe
	var spots [8][]spot
	for f, frame := range frames {
		probes[f] = m.probes(g.space, members, base.After(frame))
	}
	for i, at := range g.spots {
		for f := 0; f < len(frames) && !m.taken.Has(g.first+i); f++ {
			if probes[f] != nil && m.claim(t, probes[f], at) {
				spots[f] = append(spots[f], at+offsetOf(base.After(frames[f]).Apply(centre)))
			}
		}
	}
	for f, frame := range frames {
		if spots[f] == nil {
			continue
		}
		t.occurrences = append(t.occurrences, occurrences{g.space, base.After(frame), spots[f]})
		for _, p := range probes[f] {
			if p.group.claimed == 0 {
				t.groups = append(t.groups, p.group)
			}
			p.group.claimed += len(spots[f])
		}
	}
}

// probes returns those for the members in one orientation, with the anchor's
// last, or nil if the space lacks one of their classes.
func (m *miner) probes(s *space, members []member, o geom.Orient) (probes []probe) {
	for i := range members {
		member := members[(i+1)%len(members)]
		g := s.byClass[m.turn(member.class, o)]
		m.work++
		if g == nil || g.live == 0 {
			return nil
		}
		probes = append(probes, probe{group: g, offset: offsetOf(o.Apply(member.at))})
	}
	return probes
}

// claim takes an item for each probe, or none.
func (m *miner) claim(t *trial, probes []probe, anchor spot) bool {
	// So many coincident copies are searched, and no more.
	const mostCoincident = 16
	start := len(t.items)
	for i := range probes {
		p := &probes[i]
		spots := p.group.spots
		want := anchor + p.offset
		p.at = seek(spots, p.at, want)
		at := p.at
		end := min(p.at+mostCoincident, len(spots))
		for at < end && spots[at] == want && m.taken.Has(p.group.first+at) {
			at++
		}
		m.work++
		if at == end || spots[at] != want {
			m.release(t.items[start:])
			t.items = t.items[:start]
			return false
		}
		m.taken.Add(p.group.first + at)
		t.items = append(t.items, int32(p.group.first+at))
	}
	return true
}

func (m *miner) release(items []int32) {
	for _, item := range items {
		m.taken.Remove(int(item))
	}
}

// gain returns the bits that a trial saves: what its groups lose, less its own
// lists and the cheaper of a cell and of writing each member with those lists.
func (m *miner) gain(t *trial) int {
	saved, copies := 0, 0
	for _, g := range t.groups {
		saved += max(m.cost(g, g.live)-m.cost(g, g.live-g.claimed), 0)
	}
	for _, o := range t.occurrences {
		copies += len(o.spots)
	}
	if t.add != nil && copies < 2 || saved <= len(t.occurrences)*price.Record+m.definition(t, 1, 1) {
		return 0
	}
	lists, records := 0, 0
	for _, o := range t.occurrences {
		plan := m.pricer.plan(o.spots, m.arranging)
		lists, records = lists+plan.Bits, records+plan.Records
		m.work += 4 * len(o.spots)
	}
	for _, g := range t.groups {
		// What is left of a regular group is no harder to state than what was taken.
		saved -= min(max(m.cost(g, g.live-g.claimed)-m.cost(g, g.live), 0), lists*g.claimed/copies)
	}
	// A tenth is held back, since other patterns could have saved some of it too.
	return saved*9/10 - lists - m.definition(t, records, copies)
}

// definition prices a pattern apart from its lists, which take so many records
// for so many copies.
func (m *miner) definition(t *trial, records, copies int) int {
	inline := -records * price.Record
	cell := price.Cell
	seen := map[class]bool{}
	for _, member := range t.members {
		k := m.kindOf(member.class)
		inline += records * (price.Record + k.bits)
		if k.array != nil {
			inline += (copies - records) * price.Record
		}
		cell += price.Record / 2
		if !seen[member.class] {
			seen[member.class] = true
			cell = cell + price.Record/2 + k.alone
		}
	}
	if t.add == nil {
		return min(inline, records*price.Placement)
	}
	return min(inline, price.Raw(cell)+records*price.Placement)
}

func (m *miner) undo(t *trial) {
	m.release(t.items)
	for _, g := range t.groups {
		g.claimed = 0
	}
}

func (m *miner) keep(t *trial) {
	if t.add != nil {
		k := t.kind
		k.body = &space{owner: &k}
		t.class = t.add(&k)
		for _, member := range t.members {
			g := k.body.group(member.class)
			g.added = append(g.added, spotAt(member.at))
		}
		m.spaces = append(m.spaces, k.body)
	}
	for _, g := range t.groups {
		g.live -= g.claimed
		g.claimed = 0
	}
	for _, o := range t.occurrences {
		g := o.space.group(m.turn(t.class, o.orient))
		g.added = append(g.added, o.spots...)
	}
}
