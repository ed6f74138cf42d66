package priced

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A listing is points cut into lists, each in the order in which it is written.
// A list of one is a single record.
type listing [][]geom.Point

// bestListing returns the cheapest way that it finds to list points, which are
// sorted in rows, and its price.
func (a *Arranger) bestListing(rows []geom.Point) (best listing, bestBits int) {
	try := func(l listing) {
		if bits := a.priceListing(l); best == nil || bits < bestBits {
			best, bestBits = l, bits
		}
	}
	general := a.types.HasList(reptype.List)
	if !general || len(rows) <= 3 {
		try(slices.Collect(slices.Chunk(rows, 1)))
	}
	if general && len(rows) > 1 {
		try(listing{rows})
	}
	if len(rows) < 3 || a.effort == 1 && general {
		return best, bestBits
	}
	columns := slices.Clone(rows)
	a.sorter.Columns(columns)
	if general {
		try(listing{columns})
	}
	for axis, points := range [2][]geom.Point{rows, columns} {
		if a.types.HasList(reptype.UnevenRow + 2*reptype.Type(axis)) {
			for _, least := range a.lineThresholds() {
				if l := a.byLine(points, axis, least); l != nil {
					try(l)
				}
			}
		}
		if !general || len(points) < 2*leastResidue {
			continue
		}
		for _, pitch := range commonPitches(points, axis) {
			if l := byResidue(points, pitch, leastResidue*a.share); l != nil {
				try(l)
			}
		}
	}
	if general && len(rows) > 3 && a.effort > quick && !a.surveying {
		try(listing{tour(rows)})
	}
	return best, bestBits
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

func (a *Arranger) lineThresholds() []int {
	if !a.types.HasList(reptype.List) {
		return []int{2}
	}
	return []int{12 * a.share}
}

// byLine gives each row (or column) of at least so many points a list of its
// own, whose steps need no direction. It returns nil if few points gain by that.
func (a *Arranger) byLine(points []geom.Point, axis, least int) (l listing) {
	var rest []geom.Point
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
	switch {
	case !a.types.HasList(reptype.List):
		return slices.AppendSeq(l, slices.Chunk(rest, 1))
	case len(rest) > len(points)*3/4:
		return nil
	case rest != nil:
		l = append(l, rest)
	}
	return l
}

// leastResidue is the fewest points that pay for a record with a coarser grid.
const leastResidue = 8

// commonPitches returns up to two grids, coarser than that of all points, on
// which most steps along the axis lie: the pitch of routing tracks, say.
func commonPitches(points []geom.Point, axis int) (pitches []int64) {
	const samples = 40
	fine := reptype.Grid(points)
	var steps []int64
	for i := 1; i < len(points); i += 1 + len(points)/samples {
		if step := along(points[i].Sub(points[i-1]), axis); step != 0 {
			steps = append(steps, step)
		}
	}
	votes := map[int64]int{}
	for i := 2; i < len(steps); i++ {
		if pitch := reptype.GCD(reptype.GCD(steps[i-2], steps[i-1]), steps[i]); pitch > fine {
			votes[pitch]++
			// Rows that are shifted against each other leave only a common part of both pitches.
			across := along(points[i*len(points)/len(steps)].Sub(points[len(points)/2]), 1-axis)
			if both := reptype.GCD(pitch, across); both > fine && both < pitch {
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
	index, which := map[geom.Point]int32{}, make([]int32, len(points))
	var counts []int
	for i, p := range points {
		residue := geom.Pt((p.X%pitch+pitch)%pitch, (p.Y%pitch+pitch)%pitch)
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
