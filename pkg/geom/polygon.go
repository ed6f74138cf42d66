package geom

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// Normalize brings a closed outline into its one standard form, in place: no
// repeated vertex, none in the middle of a straight edge, counter-clockwise,
// starting at its lowest, then leftmost vertex. Spikes and cut lines stay.
// An outline without area can be left with one or two vertices.
func Normalize(outline []Point) []Point {
	outline = dropRedundant(outline)
	sign := Winding(outline)
	if sign < 0 {
		slices.Reverse(outline)
	}
	startAtLeast(outline)
	if sign == 0 {
		other := slices.Clone(outline)
		slices.Reverse(other)
		startAtLeast(other)
		if slices.CompareFunc(other, outline, Point.Compare) < 0 {
			copy(outline, other)
		}
	}
	return outline
}

// Winding returns the sign of an outline's area: 1 if it runs
// counter-clockwise, -1 if clockwise, and 0 if it has none.
func Winding(outline []Point) int {
	// Partial sums may wrap; the total is right in 192 bits.
	var top, mid, low uint64
	for i, p := range outline {
		q := outline[0]
		if i+1 < len(outline) {
			q = outline[i+1]
		}
		hi, lo := intmath.Product(p.X+q.X, q.Y-p.Y)
		var carry uint64
		low, carry = bits.Add64(low, lo, 0)
		mid, carry = bits.Add64(mid, uint64(hi), carry)
		top += uint64(hi>>63) + carry
	}
	switch {
	case int64(top) < 0:
		return -1
	case top|mid|low == 0:
		return 0
	}
	return 1
}

// Manhattan reports whether every edge of a closed outline is horizontal or vertical.
func Manhattan(outline []Point) bool {
	for i, p := range outline {
		if q := outline[(i+1)%len(outline)]; p.X != q.X && p.Y != q.Y {
			return false
		}
	}
	return true
}

// between reports whether the outline runs straight on through b.
func between(a, b, c Point) bool {
	u, v := b.Sub(a), c.Sub(b)
	return (u.X > 0) == (v.X > 0) && (u.Y > 0) == (v.Y > 0) &&
		(u.X < 0) == (v.X < 0) && (u.Y < 0) == (v.Y < 0) && Turn(u, v) == 0
}

func dropRedundant(outline []Point) []Point {
	kept := outline[:0]
	for _, p := range outline {
		switch n := len(kept); {
		case n > 0 && kept[n-1] == p:
		case n > 1 && between(kept[n-2], kept[n-1], p):
			kept[n-1] = p
		default:
			kept = append(kept, p)
		}
	}
	if n := len(kept); n > 1 && kept[0] == kept[n-1] {
		kept = kept[:n-1]
	}
	if n := len(kept); n > 2 && between(kept[n-2], kept[n-1], kept[0]) {
		kept = kept[:n-1]
	}
	if n := len(kept); n > 2 && between(kept[n-1], kept[0], kept[1]) {
		kept = append(kept[:0], kept[1:]...)
	}
	return kept
}

// startAtLeast rotates an outline to the least of its rotations, in linear
// time. Comparing whole rotations settles which visit of a vertex comes first.
func startAtLeast(outline []Point) {
	n := len(outline)
	at := func(i int) Point {
		if i >= n {
			i -= n
		}
		return outline[i]
	}
	i, j := 0, 1
	for k := 0; i < n && j < n && k < n; {
		switch order := at(i + k).Compare(at(j + k)); {
		case order == 0:
			k++
			continue
		case order > 0:
			i += k + 1
		default:
			j += k + 1
		}
		k = 0
		if i == j {
			j++
		}
	}
	if start := min(i, j); start > 0 && start < n {
		slices.Reverse(outline[:start])
		slices.Reverse(outline[start:])
		slices.Reverse(outline)
	}
}
