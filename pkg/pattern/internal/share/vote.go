package share

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
)

const (
	// maxSamples copies of a family vote, one for each bit of a mask.
	maxSamples = 64
	ballotBits = 13
)

// A neighbour is a family at an offset, with the samples that have it there.
type neighbour struct {
	offset spot
	mask   uint64
	family int32
	// worth is what one of its copies costs, and records what its members do.
	worth, records int32
}

// A ballot counts the neighbours of samples.
type ballot struct {
	neighbours []neighbour
	// slots is a hash table of neighbours. The low half of a slot is the index of
	// one, and the high half the round in which it was entered.
	slots [1 << ballotBits]uint32
	round uint32
}

func (b *ballot) reset() {
	b.neighbours = b.neighbours[:0]
	b.round += 1 << 16
	if b.round == 0 {
		clear(b.slots[:])
		b.round = 1 << 16
	}
}

func (b *ballot) vote(family int32, offset spot, sample uint64) {
	for i := (offset + spot(family)<<20) * 0x9E3779B97F4A7C15 >> (64 - ballotBits); ; i++ {
		slot := &b.slots[i%(1<<ballotBits)]
		if *slot&^0xFFFF != b.round {
			if len(b.neighbours) < len(b.slots)*3/4 {
				*slot = b.round | uint32(len(b.neighbours))
				b.neighbours = append(b.neighbours, neighbour{offset: offset, mask: sample, family: family})
			}
			return
		}
		if n := &b.neighbours[*slot&0xFFFF]; n.offset == offset && n.family == family {
			n.mask |= sample
			return
		}
	}
}

// poll returns the neighbours that several samples of a family have, and the
// number of samples.
func (f *finder) poll(a *family) (common []neighbour, samples int) {
	f.refresh(a)
	f.reprice(a)
	samples = min(a.live, maxSamples)
	v := f.viewOf(a, f.strategy.Near, 4*f.strategy.Near)
	f.ballot.reset()
	for i := range samples {
		// Each sample lies somewhere in its share of the spots, so that no period can hide.
		from := i * a.live / samples
		share := (i+1)*a.live/samples - from
		s := a.spots[from+int(uint64(uint32(i+a.live)*0x9E3779B9)*uint64(share)>>32)]
		for _, number := range f.look(&v, s) {
			it := f.grid.items[number]
			// A pair of the family's own copies is seen from the first only.
			if it.family != a.number || it.spot() > s {
				f.ballot.vote(it.family, it.spot()-s, 1<<i)
			}
		}
		f.work += len(f.found) / 2
	}
	least := 2
	if a.live > samples {
		least = 3 // Two samples of many agree by chance.
	}
	common = f.ballot.neighbours[:0]
	for _, n := range f.ballot.neighbours {
		votes := bits.OnesCount64(n.mask)
		b := f.families[n.family]
		if votes < least || b.live < 2 {
			continue
		}
		copies := min(a.live*votes/samples, b.live)
		saving := f.saving(b, copies)
		if saving <= 0 {
			continue
		}
		n.records = int32(min(b.records, 1<<30))
		n.worth = int32(min(f.trusted(saving+b.records)/copies, 1<<20))
		common = append(common, n)
	}
	return common, samples
}

// A proposal is the samples that would leave a family, with their common neighbours.
type proposal struct {
	mask uint64
	gain int
}

// propose returns the most promising proposals, the best first.
func (f *finder) propose(a *family, common []neighbour, samples int) (proposals []proposal) {
	const mostMasks = 24
	weight := func(n neighbour) int { return int(n.worth) * bits.OnesCount64(n.mask) }
	slices.SortStableFunc(common, func(p, q neighbour) int { return cmp.Compare(weight(q), weight(p)) })
	for _, n := range common[:min(len(common), mostMasks)] {
		if slices.ContainsFunc(proposals, func(p proposal) bool { return p.mask == n.mask }) {
			continue
		}
		copies := a.live * bits.OnesCount64(n.mask) / samples
		p := proposal{mask: n.mask, gain: -a.divisionCost(copies)}
		for _, other := range common {
			if other.mask&n.mask == n.mask {
				p.gain += max(copies*int(other.worth)-int(other.records), 0)
			}
		}
		f.work += len(common) / 8
		if p.gain > a.leastGain(copies)*3/4 {
			proposals = append(proposals, p)
		}
	}
	slices.SortStableFunc(proposals, func(p, q proposal) int { return cmp.Compare(q.gain, p.gain) })
	return proposals
}

// divisionCost estimates what it costs to cut a family in two, of which one has n spots.
func (a *family) divisionCost(n int) int {
	if n >= a.live {
		return 0
	}
	thinning := func(n int) int64 { return int64(n) * (price.Log2(int64(a.live)) - price.Log2(int64(n))) }
	return a.records + listHead + int((thinning(n)+thinning(a.live-n))>>8)
}

// divide moves copies of a family that have the same neighbours into new
// families, for as long as that pays.
func (f *finder) divide(a *family) {
	for todo := []*family{a}; len(todo) > 0 && f.work <= f.budget; {
		a := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if !a.mayDivide() {
			continue
		}
		made := f.divideOnce(a)
		if made == nil {
			continue
		}
		todo = append(todo, a)
		for _, b := range made {
			f.complete(b)
			todo = append(todo, b)
		}
	}
}

// mayDivide is false if no neighbour could pay for the family's records.
func (a *family) mayDivide() bool {
	const dearestCopy = 24
	return a.live >= 3 && a.live*dearestCopy > a.records+2*listHead
}

// divideOnce tries the proposals of one poll, and returns the families that came of them.
func (f *finder) divideOnce(a *family) (made []*family) {
	const mostFailures = 2
	common, samples := f.poll(a)
	var gone uint64
	failures := 0
	var parts []part
	for _, p := range f.propose(a, common, samples) {
		// A proposal is stale if an earlier one has taken many of its samples.
		if 4*bits.OnesCount64(p.mask&gone) > bits.OnesCount64(p.mask) || a.live < 2 {
			continue
		}
		copies := a.live * bits.OnesCount64(p.mask) / (samples - bits.OnesCount64(gone))
		parts = parts[:0]
		for _, n := range common {
			if n.mask&p.mask == p.mask && copies*int(n.worth) > int(n.records) {
				parts = append(parts, part{f.families[n.family], n.offset, n.mask})
			}
		}
		if b := f.attempt(a, parts); b != nil {
			made = append(made, b)
			gone |= p.mask
			continue
		}
		failures++
		if failures == mostFailures {
			break
		}
	}
	return made
}
