package price

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const stepSlotBits = 11

// Steps prices a list by a model of deflate, without spelling it. It is several
// times quicker than a Sheet, and less sure. The zero value is ready.
type Steps struct {
	// round tells the slots of this list from those of earlier ones.
	round uint32
	// counts has how often a step came up, and follows the step that came after a pair.
	counts, follows [1 << stepSlotBits]stepSlot
}

type stepSlot struct{ round, hash, count uint32 }

// Bits returns the price of the steps between the points, in their order.
func (s *Steps) Bits(points []geom.Point) int {
	// Prices are in quarters of a bit.
	const (
		inMatch    = 1
		matchStart = 40
		perByte    = 9
		perSymbol  = 7
	)
	s.round++
	gridBits := bits.Len64(uint64(GridOf(points).Pitch)) - 1
	var total int
	var last, beforeLast uint32
	matching := false
	for i := 1; i < len(points); i++ {
		step := points[i].Sub(points[i-1])
		hash := uint32((uint64(step.X)*0x9E3779B97F4A7C15 + uint64(step.Y)*0xC2B2AE3D27D4EB4F) >> 32)
		follow := &s.follows[(last*31+beforeLast)*0x9E3779B9>>(32-stepSlotBits)]
		foreseen := follow.round == s.round && follow.hash == hash
		*follow = stepSlot{round: s.round, hash: hash}
		beforeLast = last
		last = hash
		if foreseen && matching {
			total += inMatch
			continue
		}
		matching = foreseen

		x := bits.Len64(intmath.Magnitude(step.X) >> gridBits)
		y := bits.Len64(intmath.Magnitude(step.Y) >> gridBits)
		size := (x + y + 10) / 7
		if x > 0 && y > 0 {
			size = (x+8)/7 + (y+7)/7
		}
		cost := 4*(x+y) + perByte*size
		seen := &s.counts[hash>>(32-stepSlotBits)]
		if seen.round == s.round && seen.hash == hash {
			rarity := bits.Len(uint(i)) - bits.Len32(seen.count)
			cost = min(cost, 4*rarity+perSymbol*size)
			seen.count++
		} else {
			*seen = stepSlot{round: s.round, hash: hash, count: 1}
		}
		if foreseen {
			cost = min(cost, matchStart)
		}
		total += cost
	}
	return total / 4
}
