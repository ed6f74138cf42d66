package priced

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A listing is points cut into lists, each in the order in which it is written.
// A list of one is a single record.
type listing [][]geom.Point

// bestListing returns the cheapest way that it finds to list points, which are
// sorted in rows, and its price.
func (a *Arranger) bestListing(s *set) (listing, int) {
	rows := s.rows
	general := a.types.HasList(reptype.List)
	hasty := general && a.effort == layout.Fast
	if hasty && a.unpriced && len(rows) > 3 {
		return listing{rows}, 0
	}
	c := choice{arranger: a}
	if !general || len(rows) <= 3 {
		c.try(slices.Collect(slices.Chunk(rows, 1)))
	}
	if general && len(rows) > 1 {
		c.offer(listing{rows}, a.rowBits(s))
	}
	if len(rows) < 3 || hasty {
		return c.best, c.bits
	}
	if general {
		c.offer(listing{a.inColumns(s)}, a.columnBits(s))
	}
	for axis, points := range [2][]geom.Point{rows, a.inColumns(s)} {
		if a.types.HasList(reptype.UnevenRow + 2*reptype.Type(axis)) {
			c.try(a.byLine(points, axis))
		}
		if !general || len(points) < 2*leastResidue*a.share {
			continue
		}
		for _, pitch := range commonPitches(points, axis) {
			c.try(byResidue(points, pitch, leastResidue*a.share))
		}
	}
	if general && len(rows) > 3 && len(rows) <= maxTour && !a.surveying {
		c.try(listing{tour(rows)})
	}
	return c.best, c.bits
}

// A choice keeps the cheapest listing.
type choice struct {
	arranger *Arranger
	best     listing
	bits     int
}

// try prices and offers a listing, unless it is nil.
func (c *choice) try(l listing) {
	if l != nil {
		c.offer(l, c.arranger.priceListing(l))
	}
}

func (c *choice) offer(l listing, bits int) {
	if c.best == nil || bits < c.bits {
		c.best = l
		c.bits = bits
	}
}

func (a *Arranger) priceListing(l listing) int {
	a.sheet.Reset()
	for _, points := range l {
		a.sheet.AddList(points)
	}
	return a.sheetBits()
}

// along returns the coordinate that changes fastest: X for axis 0.
func along(p geom.Point, axis int) int64 {
	if axis == 0 {
		return p.X
	}
	return p.Y
}

// byLine gives each row (or column) of many points a list of its own, whose steps
// need no direction. It returns nil if few points gain by that.
func (a *Arranger) byLine(points []geom.Point, axis int) (l listing) {
	least := 2
	if a.types.HasList(reptype.List) {
		least = 12 * a.share
	}
	rest := a.rest[:0]
	for i := 0; i < len(points); {
		end := i + 1
		for end < len(points) && along(points[end], 1-axis) == along(points[i], 1-axis) {
			end++
		}
		if end-i >= least {
			l = append(l, points[i:end])
		} else {
			rest = append(rest, points[i:end]...)
		}
		i = end
	}
	a.rest = rest
	switch {
	case !a.types.HasList(reptype.List):
		return slices.AppendSeq(l, slices.Chunk(slices.Clone(rest), 1))
	case len(rest) > len(points)*3/4:
		return nil
	case len(rest) > 0:
		l = append(l, slices.Clone(rest))
	}
	return l
}

// leastResidue is the fewest points that pay for a record with a coarser grid.
const leastResidue = 8

// commonPitches returns up to two grids, coarser than that of all points, on
// which most steps along the axis lie: the pitch of routing tracks, say.
func commonPitches(points []geom.Point, axis int) (pitches []int64) {
	const samples = 40
	fine := price.GridOf(points).Pitch
	var steps []int64
	for i := 1; i < len(points); i += 1 + len(points)/samples {
		if step := along(points[i].Sub(points[i-1]), axis); step != 0 {
			steps = append(steps, step)
		}
	}
	votes := map[int64]int{}
	for i := 2; i < len(steps); i++ {
		if pitch := intmath.GCD(intmath.GCD(steps[i-2], steps[i-1]), steps[i]); pitch > fine {
			votes[pitch]++
			// Rows that are shifted against each other leave only a common part of both pitches.
			across := along(points[i*len(points)/len(steps)].Sub(points[len(points)/2]), 1-axis)
			if both := intmath.GCD(pitch, across); both > fine && both < pitch {
				votes[both]++
			}
		}
	}
	pitches = slices.SortedFunc(maps.Keys(votes), func(p, q int64) int { return cmp.Or(votes[q]-votes[p], cmp.Compare(q, p)) })
	pitches = slices.DeleteFunc(pitches, func(pitch int64) bool { return 8*votes[pitch] < len(steps) })
	return pitches[:min(len(pitches), 2)]
}

// byResidue puts points that lie on one grid of that pitch into one list, if
// there are enough of them. OASIS has a single grid for both axes; this is how
// tracks of two pitches still get small steps.
func byResidue(points []geom.Point, pitch int64, least int) (l listing) {
	index := map[geom.Point]int32{}
	which := make([]int32, len(points))
	var counts []int
	for i, p := range points {
		residue := geom.Pt(intmath.Mod(p.X, pitch), intmath.Mod(p.Y, pitch))
		k, known := index[residue]
		if !known {
			k, index[residue] = int32(len(counts)), int32(len(counts))
			counts = append(counts, 0)
		}
		which[i] = k
		counts[k]++
	}
	if slices.Max(counts) < least {
		return nil
	}
	l = make(listing, len(counts)+1)
	for i, p := range points {
		k := int(which[i])
		if counts[k] < least {
			k = len(counts)
		} else if l[k] == nil {
			l[k] = make([]geom.Point, 0, counts[k])
		}
		l[k] = append(l[k], p)
	}
	return slices.DeleteFunc(l, func(list []geom.Point) bool { return list == nil })
}
