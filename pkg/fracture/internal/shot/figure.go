// Package shot plans how a mask writer exposes one polygon: as rectangles,
// L-shapes and trapezoids. A plan depends on the area and the rules alone, and
// is made in one of the eight orientations, so that equal polygons share it.
package shot

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Figure is an area to be cut. It has corners if it is Manhattan, which is
// the cheaper form, and otherwise edges.
type Figure struct {
	corners partition.Figure
	edges   decompose.Region
}

// NewFigure returns the area within closed outlines: counter-clockwise ones add
// area and clockwise ones take it away.
func NewFigure(outlines ...[]geom.Point) Figure {
	if !slices.ContainsFunc(outlines, func(o []geom.Point) bool { return !geom.Manhattan(o) }) {
		return Figure{corners: partition.NewFigure(outlines...)}
	}
	edges := decompose.New(outlines...)
	if slices.ContainsFunc(edges, func(e decompose.Edge) bool { return e.From.X != e.To.X && e.From.Y != e.To.Y }) {
		return Figure{edges: edges}
	}
	var corners []partition.Corner
	for _, e := range edges {
		if e.From.Y == e.To.Y {
			corners = append(corners, partition.Corner{At: e.From, Weight: 1}, partition.Corner{At: e.To, Weight: -1})
		}
	}
	return Figure{corners: partition.Figure(corners).Oriented(0, geom.Point{})}
}

// Size returns the number of vertices, which is 0 if there is no area.
func (f Figure) Size() int { return len(f.corners) + len(f.edges) }

// Manhattan reports whether all edges are horizontal or vertical.
func (f Figure) Manhattan() bool { return f.edges == nil }

// Octilinear reports whether all edges run at multiples of 45 degrees.
func (f Figure) Octilinear() bool { return f.edges.OddEdges() == 0 }

// Box returns the box around a Sound figure, and whether the figure fills it.
func (f Figure) Box() (box geom.Box, isRect bool) {
	box = geom.EmptyBox()
	for _, c := range f.corners {
		box = box.Union(geom.Box{Min: c.At, Max: c.At})
	}
	for _, e := range f.edges {
		box = box.Union(geom.Box{Min: e.From, Max: e.From})
	}
	return box, len(f.corners) == 4
}

// Sound reports whether the outlines covered each point once or not at all.
// All that follows needs a sound figure.
func (f Figure) Sound() bool {
	if f.Manhattan() {
		return f.corners.Sound()
	}
	return f.edges.Sound()
}

// A Frame rotates and mirrors about the origin, then moves.
type Frame struct {
	Orient geom.Orient
	Shift  geom.Point
}

// Apply maps a point.
func (t Frame) Apply(p geom.Point) geom.Point { return t.Orient.Apply(p).Add(t.Shift) }

// Then returns the frame that applies t, then o.
func (t Frame) Then(o geom.Orient) Frame { return Frame{o.After(t.Orient), o.Apply(t.Shift)} }

// In returns the figure mapped by a frame.
func (f Figure) In(t Frame) Figure {
	switch {
	case t == Frame{}:
		return f
	case f.Manhattan():
		return Figure{corners: f.corners.Oriented(t.Orient, t.Shift)}
	}
	return Figure{edges: f.edges.Oriented(t.Orient, t.Shift)}
}

// Standard returns the one form that f shares with all its moved, rotated and
// mirrored copies, and the frame that maps it back to f. It is the orientation
// with the least checksum, which takes no sorting to find.
func (f Figure) Standard() (Figure, Frame) {
	box, _ := f.Box()
	var best Frame
	least := uint64(math.MaxUint64)
	for o := range geom.Orient(8) {
		t := Frame{o, o.ApplyBox(box).Min.Mul(-1)}
		var sum uint64
		for _, c := range f.corners {
			sum += scramble(t.Apply(c.At))
		}
		for _, e := range f.edges {
			sum += scramble(t.Apply(e.From)) * scramble(t.Apply(e.To))
		}
		if sum < least {
			best, least = t, sum
		}
	}
	back := best.Orient.Inverse()
	return f.In(best), Frame{back, back.Apply(best.Shift).Mul(-1)}
}

func scramble(p geom.Point) uint64 {
	z := uint64(p.X)*0x9E3779B97F4A7C15 + 1
	z = (z ^ z>>32 + uint64(p.Y)) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>29) * 0x94D049BB133111EB
	return z ^ z>>32
}

// Key returns bytes that are equal for equal figures only.
func (f Figure) Key() string {
	key := binary.AppendUvarint(make([]byte, 0, 8*f.Size()), uint64(len(f.corners)))
	point := func(p geom.Point) { key = binary.AppendVarint(binary.AppendVarint(key, p.X), p.Y) }
	for _, c := range f.corners {
		point(c.At)
		key = append(key, byte(c.Weight))
	}
	for _, e := range f.edges {
		point(e.From)
		point(e.To)
	}
	return string(key)
}

// region returns the figure as edges.
func (f Figure) region() decompose.Region {
	if !f.Manhattan() {
		return f.edges
	}
	level := verticalEdges(f.corners.Oriented(decompose.Transpose, geom.Point{})).Oriented(decompose.Transpose, geom.Point{})
	return append(verticalEdges(f.corners), level...).Oriented(0, geom.Point{})
}

// Rings returns closed outlines of the figure, with its inside on their left.
func (f Figure) Rings() [][]geom.Point { return f.region().Rings() }

func verticalEdges(f partition.Figure) (edges decompose.Region) {
	change := 0 // of the weight, from the left of a column to its right
	for i, c := range f {
		change += c.Weight
		if change > 0 {
			edges = append(edges, decompose.Edge{From: f[i+1].At, To: c.At})
		} else if change < 0 {
			edges = append(edges, decompose.Edge{From: c.At, To: f[i+1].At})
		}
	}
	return edges
}

// Scan cuts the figure in one pass into pieces that every vertical line meets
// in one stretch: along that line if it is Manhattan, and otherwise between
// its own vertices.
func (f Figure) Scan() [][]geom.Point {
	if f.Manhattan() {
		pieces, _ := f.region().Strips(math.MaxInt)
		return pieces
	}
	pieces, _ := f.edges.Monotone()
	return pieces
}

// Monotone returns the figure's outline if it needs no cut to be such a piece.
func (f Figure) Monotone() []geom.Point {
	if f.Manhattan() {
		if f.corners.Monotone() {
			return f.corners.Outline()
		}
	} else if pieces, _ := f.edges.Monotone(); len(pieces) == 1 {
		return pieces[0]
	}
	return nil
}
