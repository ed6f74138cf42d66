// Package partition cuts Manhattan polygons, holes included, into rectangles.
//
// Minimum gives the fewest: it takes the largest set of chords between reflex
// corners that do not meet, by bipartite matching, and makes one more cut from
// every other reflex corner. Improve then searches among partitions, a window
// of rectangles at a time, for few slivers and for many L-shaped pairs.
package partition

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Corner adds its Weight to every point above it and to its right.
type Corner struct {
	At     geom.Point
	Weight int
}

// A Figure is a Manhattan area as corners, sorted by X and then Y. Cut lines
// and the seams between pieces leave none, so equal areas are equal figures.
type Figure []Corner

// NewFigure returns the figure within closed Manhattan outlines:
// counter-clockwise ones add area and clockwise ones take it away.
func NewFigure(outlines ...[]geom.Point) Figure {
	n := 0
	for _, outline := range outlines {
		n += len(outline)
	}
	f := make(Figure, 0, n)
	for _, outline := range outlines {
		p := outline[len(outline)-1]
		for _, q := range outline {
			if p.X != q.X {
				f = append(f, Corner{p, 1}, Corner{q, -1})
			}
			p = q
		}
	}
	return f.reduce()
}

// Union returns the figure of rectangles that do not overlap.
func Union(boxes []geom.Box) Figure {
	f := make(Figure, 0, 4*len(boxes))
	for _, b := range boxes {
		f = append(f, Corner{b.Min, 1}, Corner{geom.Pt(b.Min.X, b.Max.Y), -1}, Corner{geom.Pt(b.Max.X, b.Min.Y), -1}, Corner{b.Max, 1})
	}
	return f.reduce()
}

func (f Figure) reduce() Figure {
	slices.SortFunc(f, func(a, b Corner) int { return decompose.CompareColumns(a.At, b.At) })
	out := f[:0]
	for _, c := range f {
		n := len(out) - 1
		if n < 0 || out[n].At != c.At {
			out = append(out, c)
			continue
		}
		out[n].Weight += c.Weight
		if out[n].Weight == 0 {
			out = out[:n]
		}
	}
	return out
}

// Oriented returns f rotated and mirrored about the origin, then moved.
func (f Figure) Oriented(o geom.Orient, shift geom.Point) Figure {
	diagonal := o.Apply(geom.Pt(1, 1))
	out := make(Figure, len(f))
	for i, c := range f {
		out[i] = Corner{o.Apply(c.At).Add(shift), c.Weight * int(diagonal.X*diagonal.Y)}
	}
	return out.reduce()
}

// column returns the leading corners that share an X.
func (f Figure) column() Figure {
	n := 1
	for n < len(f) && f[n].At.X == f[0].At.X {
		n++
	}
	return f[:n]
}

// Monotone reports whether a Sound figure is one piece that every vertical line
// meets in one stretch.
func (f Figure) Monotone() bool {
	if len(f) < 4 || len(f.column()) != 2 {
		return false
	}
	bottom, top := f[0].At.Y, f[1].At.Y
	for f = f[2:]; len(f) > 2; f = f[2:] {
		switch lo, hi := f[0].At.Y, f[1].At.Y; {
		case f[0].Weight+f[1].Weight != 0 || f[0].Weight%2 == 0:
			return false
		case lo == bottom && hi < top:
			bottom = hi
		case hi == bottom:
			bottom = lo
		case hi == top && lo > bottom:
			top = lo
		case lo == top:
			top = hi
		default:
			return false
		}
	}
	return true
}

// Outline returns the vertices of a Monotone figure, counter-clockwise.
func (f Figure) Outline() []geom.Point {
	outline := make([]geom.Point, len(f))
	outline[0], outline[len(f)-1] = f[0].At, f[1].At
	bottom := 0
	top := len(f) - 1 // both chains grow towards the middle
	for f = f[2:]; len(f) > 2; {
		// The floor's step lies below the ceiling's, since the stretches overlap.
		from, to := f[0].At, f[1].At
		f = f[2:]
		if to.Y == outline[bottom].Y || to.Y == outline[top].Y {
			from, to = to, from
		}
		if from.Y == outline[bottom].Y {
			outline[bottom+1], outline[bottom+2] = from, to
			bottom += 2
		} else {
			outline[top-1], outline[top-2] = from, to
			top -= 2
		}
	}
	outline[bottom+1], outline[bottom+2] = f[0].At, f[1].At
	return outline
}
