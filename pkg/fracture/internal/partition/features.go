package partition

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Feature is a stretch of a polygon between two parallel edges that are a
// critical dimension or less apart. A cut along it splits that dimension.
type Feature struct {
	geom.Box
	Vertical bool // its two edges are
}

// SplitBy reports whether a side of the shot made of a and b, which may be
// equal, runs along the inside of the feature.
func (f Feature) SplitBy(a, b geom.Box) bool {
	within := f.Box
	if !f.Vertical {
		within = flip(within)
		a, b = flip(a), flip(b)
	}
	// One of the shots beside such a cut lies to its left.
	cuts := func(a, b geom.Box) bool {
		lo, hi := max(a.Min.Y, within.Min.Y), min(a.Max.Y, within.Max.Y)
		joined := b.Min.X == a.Max.X && b.Min.Y <= lo && hi <= b.Max.Y
		return within.Min.X < a.Max.X && a.Max.X < within.Max.X && lo < hi && !joined
	}
	return cuts(a, b) || cuts(b, a)
}

// Features is a set of features that can be searched by place. It is a k-d
// tree in an array. A nil set is empty.
type Features struct {
	all   []Feature
	hulls []geom.Box // of the subtree whose root is the feature at the same index
}

// NewFeatures returns the set of the features, and reorders them.
func NewFeatures(all []Feature) *Features {
	if len(all) == 0 {
		return nil
	}
	s := &Features{all, make([]geom.Box, len(all))}
	s.build(0, len(all))
	return s
}

func (s *Features) build(lo, hi int) {
	if lo == hi {
		return
	}
	hull, corners := geom.EmptyBox(), geom.EmptyBox()
	for _, f := range s.all[lo:hi] {
		hull = hull.Union(f.Box)
		corners = corners.Union(geom.Box{Min: f.Min, Max: f.Min})
	}
	slices.SortStableFunc(s.all[lo:hi], func(a, b Feature) int {
		if corners.Size().X > corners.Size().Y {
			return cmp.Compare(a.Min.X, b.Min.X)
		}
		return cmp.Compare(a.Min.Y, b.Min.Y)
	})
	mid := (lo + hi) / 2
	s.hulls[mid] = hull
	s.build(lo, mid)
	s.build(mid+1, hi)
}

// Visit calls visit for each feature that overlaps or touches b.
func (s *Features) Visit(b geom.Box, visit func(Feature)) {
	if s != nil {
		s.search(0, len(s.all), b, visit)
	}
}

func (s *Features) search(lo, hi int, b geom.Box, visit func(Feature)) {
	mid := (lo + hi) / 2
	if lo == hi || s.hulls[mid].Intersect(b).Empty() {
		return
	}
	if !s.all[mid].Intersect(b).Empty() {
		visit(s.all[mid])
	}
	s.search(lo, mid, b, visit)
	s.search(mid+1, hi, b, visit)
}
