package partition

import (
	"cmp"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Goal says what makes one partition better than another. Lengths of 0 turn
// their rule off.
type Goal struct {
	// Sliver is the width below which a shot is a sliver. ShotsPerSliver is how
	// many more shots one sliver fewer is worth.
	Sliver, ShotsPerSliver int64
	// MaxShot is the longest side of a shot. A larger rectangle costs its tiles.
	MaxShot int64
	// LShapes lets two rectangles that form an L count as one shot.
	LShapes bool
	// Critical are the features that cuts should not split.
	Critical *Features
}

// A cost is what a Goal makes of some shots.
type cost struct {
	shots, slivers, splits  int64
	sliverLength, cutLength int64
}

// plenty keeps sums of costs within 64 bits. It lies far above real values.
const plenty = 1 << 32

func (c cost) plus(d cost) cost {
	return cost{c.shots + d.shots, c.slivers + d.slivers, c.splits + d.splits, c.sliverLength + d.sliverLength, c.cutLength + d.cutLength}
}

// compare orders costs by what the user asked for, without the tie-breakers.
func (g *Goal) compare(c, d cost) int {
	return cmp.Or(
		cmp.Compare(c.shots+g.ShotsPerSliver*c.slivers, d.shots+g.ShotsPerSliver*d.slivers),
		cmp.Compare(c.slivers, d.slivers), cmp.Compare(c.splits, d.splits))
}

func (g *Goal) better(c, d cost) bool {
	return cmp.Or(g.compare(c, d), cmp.Compare(c.sliverLength, d.sliverLength), cmp.Compare(c.cutLength, d.cutLength)) < 0
}

// Parts returns into how many parts of at most limit a length is cut.
func Parts(length, limit int64) int64 {
	if limit == 0 || length <= limit {
		return 1
	}
	return (length-1)/limit + 1
}

func (g *Goal) single(b geom.Box) cost {
	size := b.Size()
	c := cost{shots: 1, cutLength: min(size.X+size.Y, plenty)}
	if g.MaxShot > 0 {
		nx, ny := Parts(size.X, g.MaxShot), Parts(size.Y, g.MaxShot)
		c.shots = min(min(nx, plenty/4)*min(ny, plenty/4), plenty)
		size = geom.Pt(size.X/nx, size.Y/ny)
	}
	if min(size.X, size.Y) < g.Sliver {
		c.slivers = c.shots
		c.sliverLength = min(max(b.Size().X, b.Size().Y), plenty)
	}
	return c
}

func (g *Goal) pair(a, b geom.Box) cost {
	size := a.Union(b).Size()
	c := cost{shots: 1, cutLength: min(size.X+size.Y, plenty)}
	if g.Sliver > 0 {
		if length := ThinArms(a, b, g.Sliver); length > 0 {
			c.slivers = 1
			c.sliverLength = min(length, plenty)
		}
	}
	return c
}

// ThinArms returns the summed length of those arms of an L that are narrower
// than width. The L is a and b, and each arm includes the elbow.
func ThinArms(a, b geom.Box, width int64) (length int64) {
	if a.Max.X != b.Min.X && b.Max.X != a.Min.X {
		a, b = flip(a), flip(b)
	}
	if a.Size().Y < b.Size().Y {
		a, b = b, a
	}
	for _, arm := range [2]geom.Point{a.Size(), {X: b.Size().Y, Y: a.Size().X + b.Size().X}} {
		if arm.X < width {
			length += arm.Y
		}
	}
	return length
}

// flip swaps x and y.
func flip(b geom.Box) geom.Box {
	return geom.Box{Min: geom.Pt(b.Min.Y, b.Min.X), Max: geom.Pt(b.Max.Y, b.Max.X)}
}

// touch reports whether two rectangles that do not overlap share a stretch of a side.
func touch(a, b *geom.Box) bool {
	dx := min(a.Max.X, b.Max.X) - max(a.Min.X, b.Min.X)
	dy := min(a.Max.Y, b.Max.Y) - max(a.Min.Y, b.Min.Y)
	return dx|dy > 0
}

// flush counts the sides that two touching rectangles have in line: with one
// they form an L, and with two a rectangle.
func flush(a, b *geom.Box) (n int) {
	if a.Min.X == b.Min.X {
		n++
	}
	if a.Max.X == b.Max.X {
		n++
	}
	if a.Min.Y == b.Min.Y {
		n++
	}
	if a.Max.Y == b.Max.Y {
		n++
	}
	return n
}

// canPair reports whether two touching rectangles make one L-shaped shot.
func (g *Goal) canPair(a, b geom.Box) bool {
	if flush(&a, &b) != 1 {
		return false
	}
	size := a.Union(b).Size()
	return g.MaxShot == 0 || max(size.X, size.Y) <= g.MaxShot
}
