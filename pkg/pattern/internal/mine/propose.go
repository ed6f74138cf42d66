package mine

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// maxBundles bounds the masks among which propose chooses.
	maxBundles = 40
	// widestView is the number of neighbours from which a view is not widened.
	widestView = 1024
)

// A bundle is the neighbours that have one mask.
type bundle struct {
	mask  *mask
	count int
	// weight is what they cost at one anchor, in sixteenths of a bit, and bits
	// what they cost in a pattern.
	weight, bits int
}

// A choice weighs sets of samples by what a pattern of their common neighbours would save.
type choice struct {
	bundles       []bundle
	live, samples int
	// least is the fewest samples that make a pattern, and initial its price without members.
	least, initial int
	growth         int64
}

// survey is propose, with a wider view for as long as the pattern grows with it.
func (m *scout) survey(a *anchor) []member {
	k := m.pass.neighbours
	members := m.propose(a, k)
	for len(members) > k/4 && k < widestView {
		k *= 4
		wider := m.propose(a, k)
		if len(wider) <= len(members) {
			break
		}
		members = wider
	}
	return members
}

// propose returns the members of the most promising pattern around an anchor
// among about k neighbours, the anchor first, or nil.
func (m *scout) propose(a *anchor, k int) []member {
	live := a.live()
	samples := m.pickSamples(a, live, k)
	c := choice{live: live, samples: len(samples), least: 2, initial: price.Cell, growth: m.options.Strategy.growth}
	if live > len(samples) {
		c.least = 3 // Two samples of many agree by chance.
	}
	neighbours := m.neighbours(a, samples, k, c.least)
	c.bundles = m.bundle(neighbours)
	chosen, ok := c.climb(len(a.frames))
	if !ok {
		return nil
	}
	copies := c.copies(&chosen)
	neighbours = slices.DeleteFunc(neighbours, func(n neighbour) bool {
		return !n.mask.covers(&chosen) || copies*n.weight/n.seen <= 16*m.memberBits(n.class)
	})
	if len(neighbours) == 0 {
		return nil
	}
	// The rarest come first, so that a place without the pattern fails at once.
	slices.SortStableFunc(neighbours, func(p, q neighbour) int {
		return cmp.Or(p.mask.count()-q.mask.count(), q.weight/q.seen-p.weight/p.seen)
	})
	members := []member{{class: a.class}}
	for _, n := range neighbours {
		members = append(members, n.member)
	}
	return members
}

func (m *miner) memberBits(of class) int { return price.Record*3/4 + m.kindOf(of).alone }

// bundle returns the weightiest bundles.
func (m *scout) bundle(neighbours []neighbour) (bundles []bundle) {
	index := make(map[uint64]int, len(neighbours))
	for i := range neighbours {
		n := &neighbours[i]
		hash := uint64(0)
		for _, word := range n.mask {
			hash = (hash ^ hash>>31 ^ word) * 0x9E3779B97F4A7C15
		}
		// Masks of one hash would only spoil an estimate.
		at, known := index[hash]
		if !known {
			at, index[hash] = len(bundles), len(bundles)
			bundles = append(bundles, bundle{mask: &n.mask, count: n.mask.count()})
		}
		bundles[at].weight += n.weight / n.seen
		bundles[at].bits += m.memberBits(n.class)
	}
	slices.SortStableFunc(bundles, func(p, q bundle) int { return q.weight*q.count - p.weight*p.count })
	return bundles[:min(len(bundles), 2*maxBundles)]
}

// climb narrows the samples, one bundle at a time, while that promises more.
func (c *choice) climb(frames int) (best mask, ok bool) {
	for word := range frames {
		best[word] = 1<<c.samples - 1
	}
	for bestGain := 0; ; {
		from := best
		for i := range c.bundles[:min(len(c.bundles), maxBundles)] {
			if next := from.and(c.bundles[i].mask); next.count() >= c.least && (next != from || !ok) {
				if gain := c.gain(&next); gain > bestGain {
					best = next
					bestGain = gain
					ok = true
				}
			}
		}
		if best == from {
			return best, ok
		}
	}
}

func (c *choice) copies(chosen *mask) int { return c.live * chosen.count() / c.samples }

// gain estimates the bits saved. The pattern's list takes the place of the
// anchor's, but cutting that in two has its cost.
func (c *choice) gain(chosen *mask) int {
	copies := c.copies(chosen)
	saved := 0
	for i := range c.bundles {
		if b := &c.bundles[i]; b.mask.covers(chosen) {
			saved += max(copies*b.weight/16-b.bits, 0)
		}
	}
	share := func(n int) int64 { return int64(n) * (price.Log2(int64(c.live)) - price.Log2(int64(n))) }
	return saved - c.initial - int((share(copies)+share(c.live-copies))*c.growth>>16)
}

// ownShare returns the members that lie nearer to the anchor than to any other
// copy of it among them, or nil if there is no such copy. Where a layout repeats
// itself, all members cannot be had for every anchor, but these can.
func ownShare(members []member) []member {
	var rivals []geom.Point
	for _, m := range members[1:] {
		if m.class>>3 == members[0].class>>3 {
			rivals = append(rivals, m.at)
		}
	}
	if rivals == nil {
		return nil
	}
	distance := func(p geom.Point) uint64 { return uint64(p.X*p.X) + uint64(p.Y*p.Y) }
	own := []member{members[0]}
	for _, m := range members[1:] {
		if !slices.ContainsFunc(rivals, func(rival geom.Point) bool {
			to := distance(m.at.Sub(rival))
			from := distance(m.at)
			return to < from || to == from && rival.Compare(geom.Point{}) > 0
		}) && m.class>>3 != members[0].class>>3 {
			own = append(own, m)
		}
	}
	return own
}
