// Package conflict finds the polygons that lie nearer to each other than a
// distance, exactly. Their rectangles or edges go into a tree of boxes that is
// joined with itself: O(n log n) plus the number of near pairs. Branches with
// slanted edges also have a box that is turned to fit them.
package conflict

import (
	"errors"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

// MaxDistance keeps the sum of two squared gaps within 63 bits.
const MaxDistance = math.MaxInt32

// A mistyped distance makes every polygon conflict with all others. The search
// gives up once there are both this many pairs and this many for each feature.
const (
	maxPairs           = 1 << 24
	maxPairsPerFeature = 64
)

func pairLimit(features int) int { return max(maxPairs, maxPairsPerFeature*features) }

// ErrTooMany says that the conflicts would not fit in memory.
var ErrTooMany = errors.New("tens of millions of pairs of polygons conflict; the minimum distance is in microns")

// A Rule says when two polygons conflict.
type Rule struct {
	Distance int64 // they do if they are nearer than this, at most MaxDistance
	Square   bool  // measure the larger of the distances along x and y
}

// A feature is a filled box, or one of its diagonals.
type feature struct {
	geom.Box
	owner int32
	slope int8 // 0 for the whole box, 1 for the rising diagonal, -1 for the falling one
}

// A Set gathers the rectangles of numbered polygons. The zero value is ready.
type Set struct {
	// MaxPairs, unless 0, is where a search stops, a few pairs later, without an error.
	MaxPairs int64

	features []feature
	searched int // features of earlier searches
}

// AddBox adds a rectangle to a polygon.
func (s *Set) AddBox(owner int32, box geom.Box) {
	s.features = append(s.features, feature{Box: box, owner: owner})
}

func edgeFeature(owner int32, p, q geom.Point) feature {
	f := feature{Box: geom.Bounds([]geom.Point{p, q}), owner: owner}
	switch {
	case p.X == q.X || p.Y == q.Y:
	case p == f.Min || q == f.Min:
		f.slope = 1
	default:
		f.slope = -1
	}
	return f
}

// AppendPairs appends the conflicting pairs, some more than once, and empties the set.
func (s *Set) AppendPairs(pairs []tricolor.Edge, rule Rule) ([]tricolor.Edge, error) {
	j := joiner{Rule: rule, features: s.features, pairs: pairs}
	s.searched += len(s.features)
	j.limit = pairLimit(s.searched)
	if s.MaxPairs > 0 {
		j.limit = int(min(int64(j.limit), s.MaxPairs))
	}
	if len(s.features) > 0 {
		root := j.build(0, len(s.features))
		j.join(root, root)
	}
	s.features = s.features[:0]
	if len(j.pairs) > pairLimit(s.searched) {
		return nil, ErrTooMany
	}
	return j.pairs, nil
}

const (
	leafSize = 8
	// manyFeatures is the size of branches from which it pays to list their polygons.
	manyFeatures = 32
	// longSlant is how many distances wide and high an edge must be to get a turned box.
	longSlant = 4
	mixed     = -1
)

// A branch covers features[from:to].
type branch struct {
	box       geom.Box
	from, to  int
	low, high int32      // its halves; equal in a leaf
	owner     int32      // of all its features, or mixed
	turned    *turnedBox // or nil
}

type joiner struct {
	Rule
	features []feature
	branches []branch
	pairs    []tricolor.Edge
	limit    int
	recent   [256]tricolor.Edge // two polygons meet in many features, soon after each other
}

// build returns the branch for some features, after its halves.
func (j *joiner) build(from, to int) int32 {
	b := branch{box: geom.EmptyBox(), from: from, to: to, owner: j.features[from].owner}
	slanted := false
	if to-from > leafSize {
		middle := from + split(j.features[from:to])
		b.low, b.high = j.build(from, middle), j.build(middle, to)
		low, high := &j.branches[b.low], &j.branches[b.high]
		b.box = low.box.Union(high.box)
		b.owner = low.owner
		if high.owner != low.owner {
			b.owner = mixed
		}
		slanted = low.turned != nil || high.turned != nil
	} else {
		for _, f := range j.features[from:to] {
			b.box = b.box.Union(f.Box)
			if f.owner != b.owner {
				b.owner = mixed
			}
			slanted = slanted || f.slope != 0 && min(f.Size().X, f.Size().Y) > longSlant*j.Distance
		}
	}
	if slanted {
		b.turned = fitTurnedBox(j.features[from:to])
	}
	j.branches = append(j.branches, b)
	return int32(len(j.branches) - 1)
}

// split parts the features at the middle of their centres' longer extent, and
// returns how many are in the first part.
func split(features []feature) int {
	first := features[0].Min.Add(features[0].Max) // centres are doubled
	centres := geom.Box{Min: first, Max: first}
	for i := range features {
		c := features[i].Min.Add(features[i].Max)
		centres.Min = geom.Pt(min(centres.Min.X, c.X), min(centres.Min.Y, c.Y))
		centres.Max = geom.Pt(max(centres.Max.X, c.X), max(centres.Max.Y, c.Y))
	}
	size := centres.Size()
	n := 0
	if size == (geom.Point{}) {
		return len(features) / 2
	}
	for i := range features {
		c := features[i].Min.Add(features[i].Max).Sub(centres.Min)
		if size.X >= size.Y && c.X <= size.X/2 || size.X < size.Y && c.Y <= size.Y/2 {
			features[i], features[n] = features[n], features[i]
			n++
		}
	}
	return n
}

// join finds the pairs between two branches, or within one.
func (j *joiner) join(first, second int32) {
	a, b := &j.branches[first], &j.branches[second]
	switch {
	case a.owner == b.owner && a.owner != mixed, !j.boxesNear(&a.box, &b.box), len(j.pairs) > j.limit:
	case (a.turned != nil || b.turned != nil) && j.branchesApart(a, b):
	case a.low == a.high && b.low == b.high:
		for i := a.from; i < a.to; i++ {
			others := j.features[b.from:b.to]
			if a == b {
				others = j.features[a.from:i]
			}
			if f := &j.features[i]; j.boxesNear(&f.Box, &b.box) {
				j.compare(f, others)
			}
		}
	case min(a.to-a.from, b.to-b.from) > manyFeatures && j.allNear(&a.box, &b.box):
		j.pairAll(a, b)
	case a == b:
		j.join(a.low, a.low)
		j.join(a.low, a.high)
		j.join(a.high, a.high)
	case a.to-a.from > b.to-b.from:
		j.join(a.low, second)
		j.join(a.high, second)
	default:
		j.join(first, b.low)
		j.join(first, b.high)
	}
}

// pairAll pairs the polygons of two branches, however many edges each has there.
func (j *joiner) pairAll(a, b *branch) {
	others := j.owners(b)
	for _, u := range j.owners(a) {
		for _, v := range others {
			if len(j.pairs) > j.limit {
				return
			}
			if u < v || u > v && a != b {
				j.pairs = append(j.pairs, tricolor.Edge{U: min(u, v), V: max(u, v)})
			}
		}
	}
}

func (j *joiner) owners(b *branch) []int32 {
	owners := make([]int32, 0, b.to-b.from)
	for _, f := range j.features[b.from:b.to] {
		owners = append(owners, f.owner)
	}
	slices.Sort(owners)
	return slices.Compact(owners)
}

func (j *joiner) compare(f *feature, others []feature) {
	for i := range others {
		g := &others[i]
		if f.owner == g.owner || !j.boxesNear(&f.Box, &g.Box) {
			continue
		}
		pair := tricolor.Edge{U: min(f.owner, g.owner), V: max(f.owner, g.owner)}
		seen := &j.recent[uint8(pair.U*31+pair.V)]
		if *seen != pair && (f.slope == 0 && g.slope == 0 || j.edgesNear(f, g)) {
			*seen = pair
			j.pairs = append(j.pairs, pair)
		}
	}
}
