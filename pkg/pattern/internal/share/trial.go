package share

import (
	"cmp"
	"math/bits"
	"slices"
)

// A part is a family at an offset, as one of those that a new family is made of.
type part struct {
	family *family
	offset spot
	// mask has the samples that saw it.
	mask uint64
}

// leastGain returns the bits that it must save to take n spots from a priced
// family. Estimates are too high by chance, and for a dense list, such as the bits
// of a ROM, since they miss the repeats that lie far apart.
func (a *family) leastGain(n int) int {
	const (
		byChance     = 50
		denseBits    = 12
		perDenseCopy = 4
	)
	if a.listBits < denseBits*a.priced {
		return byChance + perDenseCopy*n
	}
	return byChance
}

// attempt makes a family of the copies of a that have all the parts around them,
// if that saves bits. Otherwise it returns nil.
func (f *finder) attempt(a *family, parts []part) *family {
	if len(parts) == 0 {
		return nil
	}
	// The rarest come first, so that a place without them fails at once.
	slices.SortStableFunc(parts, func(p, q part) int { return cmp.Compare(bits.OnesCount64(p.mask), bits.OnesCount64(q.mask)) })
	f.reprice(a)
	for _, p := range parts {
		if p.family.live < 2 {
			return nil
		}
		f.reprice(p.family)
	}
	parts = append(parts, part{family: a})
	spots := f.claim(a, parts)
	if len(spots) < 2 || f.gain(a, parts, spots) <= a.leastGain(len(spots)) {
		for i, item := range f.claims {
			f.grid.items[item].family = parts[i%len(parts)].family.number
		}
		return nil
	}
	b := a.sibling(spots)
	b.number = int32(len(f.families))
	f.families = append(f.families, b)
	b.items = make([]int32, len(spots))
	for i := range spots {
		b.items[i] = f.claims[(i+1)*len(parts)-1]
		f.grid.items[b.items[i]].family = b.number
	}
	a.live -= len(spots)
	for _, p := range parts[:len(parts)-1] {
		b.adopt(p.family, p.offset)
		p.family.live -= len(spots)
		f.grid.live -= len(spots)
	}
	return b
}

// claim marks as taken the items of every occurrence of the parts, and notes them
// in claims. It returns the spots of the occurrences.
func (f *finder) claim(a *family, parts []part) (spots []spot) {
	// The search starts from a much smaller family if there is one.
	start := part{family: a}
	for _, p := range parts {
		if 2*p.family.live < start.family.live {
			start = p
		}
	}
	f.claims = f.claims[:0]
	for _, s := range start.family.spots {
		if f.claimAt(s-start.offset, parts) {
			spots = append(spots, s-start.offset)
		}
	}
	return spots
}

// claimAt takes an item for each part, or none.
func (f *finder) claimAt(s spot, parts []part) bool {
	for i, p := range parts {
		f.work++
		item := f.grid.find(s+p.offset, p.family.number)
		if item == none {
			kept := len(f.claims) - i
			for j, item := range f.claims[kept:] {
				f.grid.items[item].family = parts[j].family.number
			}
			f.claims = f.claims[:kept]
			return false
		}
		f.grid.items[item].family = taken
		f.claims = append(f.claims, item)
	}
	return true
}

// gain returns the bits that it saves to make a family of the claimed parts.
func (f *finder) gain(a *family, parts []part, spots []spot) int {
	list := f.listBits(spots)
	gain := -list
	for i, p := range parts {
		b := p.family
		gain -= b.records
		if slices.ContainsFunc(parts[:i], func(q part) bool { return q.family == b }) {
			continue
		}
		left := b.live
		for _, q := range parts[i:] {
			if q.family == b {
				left -= len(spots)
			}
		}
		if b == a {
			gain += f.measuredSaving(a, left)
		} else {
			gain += f.trusted(b.cost(b.live) - b.cost(left))
		}
	}
	return gain
}

// trusted returns the part of a neighbour's saving that is counted on. The copies
// that go are often its cheapest, and other families could have taken them too.
func (f *finder) trusted(saving int) int { return saving * f.strategy.Trust / 100 }

// measuredSaving prices a family before and after the claims. An estimate would
// not see that they break up its regular stretches.
func (f *finder) measuredSaving(a *family, left int) int {
	before := a.cost(a.live)
	if left < 2 || 8*left > 7*a.live {
		return before - a.cost(left)
	}
	rest := make([]spot, 0, left)
	for i, item := range a.items {
		if f.grid.items[item].family == a.number {
			rest = append(rest, a.spots[i])
		}
	}
	return before - a.records - f.listBits(rest)
}
