package mine

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// maxSamples copies of an anchor are looked at, one for each bit of a mask.
	maxSamples = 64
	// These bound the time and memory of one proposal.
	maxSightings  = 1 << 16
	maxNeighbours = 1 << 14
)

// A scout looks for patterns without changing anything, so several can at once.
type scout struct {
	*miner
	work int

	search          search
	distances       []int64
	samples         []copyOf
	sightings       []sighting
	counts          [1 << 16]uint8
	found, unturned []neighbour
	// slots is a hash table of found, by index plus one.
	slots   []int32
	ignored neighbour
}

// An anchor is the items around which a pattern is sought.
type anchor struct {
	groups []*group
	// class is the anchor as a member of the pattern.
	class class
	// frames are the orientations that leave it as it is.
	frames []geom.Orient
}

func (a *anchor) live() (n int) {
	for _, g := range a.groups {
		n += g.live
	}
	return n
}

// A copyOf is one item of an anchor.
type copyOf struct {
	group *group
	at    geom.Point
}

// A mask has a bit for each sample, in a word for each of the anchor's frames.
type mask [8]uint64

func (m *mask) count() int {
	return bits.OnesCount64(m[0] | m[1] | m[2] | m[3] | m[4] | m[5] | m[6] | m[7])
}

func (m *mask) and(n *mask) (both mask) {
	for i := range both {
		both[i] = m[i] & n[i]
	}
	return both
}

func (m *mask) covers(n *mask) bool {
	for i, word := range n {
		if word&^m[i] != 0 {
			return false
		}
	}
	return true
}

// A neighbour is a class at an offset from the anchor, with the samples that have it.
type neighbour struct {
	member
	mask mask
	// weight adds up what its items cost, in sixteenths of a bit, over seen of them.
	weight, seen int
}

// pickSamples spreads the samples over the anchor's items.
func (m *scout) pickSamples(a *anchor, live, k int) []copyOf {
	n := min(live, maxSamples, max(4096/k, 16)) // A wide view is for large patterns, which show in few samples.
	samples := m.samples[:0]
	rank := 0
	next := func() int {
		// Each sample lies somewhere in its share, so that no period can hide.
		from := len(samples) * live / n
		to := (len(samples) + 1) * live / n
		return from + int(uint64(uint32(len(samples)+live)*0x9E3779B9)*uint64(to-from)>>32)
	}
	want := next()
	for _, g := range a.groups {
		for i := 0; i < len(g.spots) && len(samples) < n; i++ {
			if m.taken.Has(g.first + i) {
				continue
			}
			rank++
			if rank > want {
				samples = append(samples, copyOf{g, pointOf(g.spots[i])})
				want = next()
			}
		}
		m.work += len(g.spots) / 16
	}
	m.samples = samples
	return samples
}

// ends returns the offset from a long item's centre to one of its ends.
func ends(size geom.Point) geom.Point {
	if size.X > size.Y {
		return geom.Pt(size.X-size.Y, 0)
	}
	return geom.Pt(0, size.Y-size.X)
}

// radius returns how far one must look from a typical sample to see k items.
func (m *scout) radius(samples []copyOf, k int) int64 {
	var radii [3]int64
	for i := range radii {
		s := samples[(2*i+1)*len(samples)/6]
		centre := s.at.Add(ends(m.sizeOf(s.group.class)))
		x := &s.group.space.index
		r := max(x.extent(centre, k)/2, 1)
		for shrunk := false; ; {
			m.search.found = m.search.found[:0]
			m.search.within(x, centre, geom.Pt(r, r), 8*k)
			if n := len(m.search.found); n >= 8*k && r > 1 {
				r /= 2
				shrunk = true
			} else if n > k || shrunk || r == maxSpot || n == len(x.entries) {
				break
			} else {
				r = min(2*r, maxSpot)
			}
		}
		m.distances = m.distances[:0]
		for _, e := range m.search.found {
			dx, dy := int64(e.at[0])-centre.X, int64(e.at[1])-centre.Y
			m.distances = append(m.distances, max(intmath.Abs(dx), intmath.Abs(dy)))
		}
		slices.Sort(m.distances)
		if len(m.distances) > 0 {
			r = m.distances[min(k, len(m.distances)-1)]
		}
		radii[i] = r
	}
	slices.Sort(radii[:])
	return radii[1]
}

// look appends the items near a sample: all over a pattern, and otherwise at
// its middle and at both ends, where a wire has its vias.
func (m *scout) look(s copyOf, r int64, k int) {
	size := m.sizeOf(s.group.class)
	x := &s.group.space.index
	end := ends(size)
	around := geom.Pt(r, r)
	switch {
	case m.kindOf(s.group.class).leaves > 4 && m.kindOf(s.group.class).body != nil:
		m.search.within(x, s.at, size.Add(around), 16*k)
	case end.X+end.Y <= r:
		m.search.within(x, s.at, end.Add(around), 8*k)
	default:
		m.search.within(x, s.at.Sub(end), around, 4*k)
		m.search.within(x, s.at.Add(end), around, 4*k)
		if end.X+end.Y < 8*r {
			m.search.within(x, s.at, around, 4*k)
		}
	}
}

// A sighting is an item near a sample.
type sighting struct {
	group  *group
	at     geom.Point
	sample uint8
	slot   uint16
}

// neighbours returns what at least so many samples have around them, in the
// anchor's orientation.
func (m *scout) neighbours(a *anchor, samples []copyOf, k, least int) []neighbour {
	r := m.radius(samples, k)
	sightings := m.sightings[:0]
	// Most neighbours are seen once. Counting by a hash that ignores orientation
	// spares them the map.
	for i, s := range samples {
		m.search.found = m.search.found[:0]
		m.look(s, r, k)
		for _, e := range m.search.found[:min(len(m.search.found), maxSightings/len(samples))] {
			g := m.groups[e.group]
			at := geom.Pt(int64(e.at[0]), int64(e.at[1])).Sub(s.at)
			x, y := intmath.Abs(at.X), intmath.Abs(at.Y)
			if x+y == 0 && g == s.group || x|y > maxSpot {
				continue
			}
			slot := uint16((uint64(g.class>>3)<<44 ^ uint64(min(x, y))<<22 + uint64(max(x, y))) * 0x9E3779B97F4A7C15 >> 48)
			m.counts[slot] = min(m.counts[slot]+1, maxSamples)
			sightings = append(sightings, sighting{g, at, uint8(i), slot})
		}
	}
	m.work += len(sightings)
	m.sightings = sightings
	m.found = m.found[:0]
	m.slots = append(m.slots[:0], make([]int32, 256)...)
	live := a.live()
	for _, s := range sightings {
		if int(m.counts[s.slot]) >= least {
			back := samples[s.sample].group.class.orient().Inverse()
			n := m.neighbour(member{m.turn(s.group.class, back), back.Apply(s.at)})
			n.mask[0] |= 1 << s.sample
			n.weight += m.weight(s.group, live)
			n.seen++
		}
	}
	for _, s := range sightings {
		m.counts[s.slot] = 0
	}
	m.addFrames(a)
	return slices.DeleteFunc(m.found, func(n neighbour) bool { return n.weight <= 0 || n.mask.count() < least })
}

// neighbour returns the entry of found for a member, which may be new.
func (m *scout) neighbour(of member) *neighbour {
	if 2*len(m.found) >= len(m.slots) {
		m.slots = append(m.slots[:0], make([]int32, 4*len(m.slots))...)
		for i := range m.found {
			*m.slot(m.found[i].member) = int32(i + 1)
		}
	}
	slot := m.slot(of)
	if *slot == 0 && len(m.found) == maxNeighbours {
		return &m.ignored
	}
	if *slot == 0 {
		m.found = append(m.found, neighbour{member: of})
		*slot = int32(len(m.found))
	}
	return &m.found[*slot-1]
}

func (m *scout) slot(of member) *int32 {
	for i := (offsetOf(of.at)*0xC2B2AE3D27D4EB4F + uint64(of.class)) * 0x9E3779B97F4A7C15 >> 40; ; i++ {
		if slot := &m.slots[i&uint64(len(m.slots)-1)]; *slot == 0 || m.found[*slot-1].member == of {
			return slot
		}
	}
}

// addFrames notes each neighbour also as the anchor's other frames see it.
func (m *scout) addFrames(a *anchor) {
	if len(a.frames) < 2 {
		return
	}
	m.unturned = append(m.unturned[:0], m.found...)
	for word, o := range a.frames[1:] {
		back := o.Inverse()
		for _, seen := range m.unturned {
			n := m.neighbour(member{m.turn(seen.class, back), back.Apply(seen.at)})
			n.mask[word+1] = seen.mask[0]
			n.weight, n.seen = n.weight+seen.weight, n.seen+seen.seen
		}
	}
	m.work += len(a.frames) * len(m.unturned)
}

// weight estimates what taking one item saves, in sixteenths of a bit, if up to
// n of the group's go.
func (m *miner) weight(g *group, n int) int {
	if g.live <= 4*n {
		return 16 * (g.fixed + g.steps) / len(g.spots)
	}
	return 16*g.steps/len(g.spots) - int(m.options.Strategy.growth)*23/256 // 23 is 16 over ln 2.
}
