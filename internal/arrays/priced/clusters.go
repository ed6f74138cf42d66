package priced

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// Fewer points than leastClustered are not cut, and no part has fewer than leastCluster.
	leastClustered = 1024
	leastCluster   = 128
	// A gap parts clusters if it is this share of their extent, or more.
	gapShare = 48
	mostCuts = 3
)

// clusteredListing is bestListing, with points that lie far apart in lists of
// their own where that is cheaper. The blocks of a flat chip each have their own
// grid and repeats, which rows across several would break.
func (a *Arranger) clusteredListing(s *set, cuts int) (listing, int) {
	whole, wholeBits := a.bestListing(s)
	if cuts == 0 || len(s.rows) < leastClustered {
		return whole, wholeBits
	}
	low, high := a.cutAtGap(s)
	if low == nil {
		return whole, wholeBits
	}
	// The lists may lie in the arranger's buffer, which the parts will use.
	whole = whole.clone()
	parts, bits := a.clusteredListing(&set{rows: low}, cuts-1)
	parts = parts.clone()
	more, moreBits := a.clusteredListing(&set{rows: high}, cuts-1)
	if bits+moreBits >= wholeBits {
		return whole, wholeBits
	}
	return append(parts, more...), bits + moreBits
}

func (l listing) clone() listing {
	copied := make(listing, len(l))
	for i, list := range l {
		copied[i] = slices.Clone(list)
	}
	return copied
}

// cutAtGap returns the points on both sides of the widest gap, in rows, or nil
// if there is no wide one.
func (a *Arranger) cutAtGap(s *set) (low, high []geom.Point) {
	columns := a.inColumns(s)
	xGap, right := widestGap(columns, 0)
	yGap, above := widestGap(s.rows, 1)
	switch {
	case xGap == 0 && yGap == 0:
		return nil, nil
	case yGap >= xGap:
		return s.rows[:above], s.rows[above:]
	}
	low = make([]geom.Point, 0, right)
	high = make([]geom.Point, 0, len(s.rows)-right)
	for _, p := range s.rows {
		if p.X < columns[right].X {
			low = append(low, p)
		} else {
			high = append(high, p)
		}
	}
	return low, high
}

// widestGap returns the width of that in points which ascend along an axis, or 0
// if none is wide, and the first point after it.
func widestGap(points []geom.Point, axis int) (width int64, after int) {
	for i := leastCluster; i <= len(points)-leastCluster; i++ {
		if gap := along(points[i], axis) - along(points[i-1], axis); gap > width {
			width = gap
			after = i
		}
	}
	if extent := along(points[len(points)-1], axis) - along(points[0], axis); width < extent/gapShare {
		return 0, 0
	}
	return width, after
}
