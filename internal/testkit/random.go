package testkit

import (
	"fmt"
	"math/rand/v2"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Rand returns the generator for a seed.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x6f61736973)) }

// Random returns a small layout that OASIS can hold exactly. It has several
// cells, every kind of drawn shape, texts, properties, repetitions, coincident
// copies, and groups of shapes that recur in all orientations.
func Random(seed int) pipe.Buffer {
	g := generator{Rand: Rand(seed)}
	for range 6 + g.IntN(10) {
		g.shapes = append(g.shapes, g.shape())
	}
	out := pipe.Buffer{&layout.Header{Unit: 1000}}
	for i := range 1 + g.IntN(4) {
		name := fmt.Sprintf("cell%d", i)
		out = append(out, &layout.Cell{Name: name})
		for range g.IntN(12) {
			e := &layout.Element{Shape: g.shapes[g.IntN(len(g.shapes))], Rep: g.repetition()}
			for range 1 + g.IntN(4) {
				e.At = append(e.At, g.point(300))
			}
			out = append(out, e)
		}
		for range g.IntN(3) {
			out = append(out, g.recurringGroup()...)
		}
		for child := range i {
			if g.IntN(2) == 0 {
				shape := layout.Shape{Kind: layout.Placement, Cell: fmt.Sprintf("cell%d", child)}
				shape.Transform.Orient = geom.Orient(g.IntN(8))
				shape.Props = g.props()
				e := &layout.Element{Shape: shape, At: []geom.Point{g.point(3000)}}
				if g.IntN(3) == 0 {
					e.Rep = &layout.Repetition{N: 2, M: 1, A: geom.Pt(5000, 10*g.Int64N(3))}
				}
				out = append(out, e)
			}
		}
	}
	return out
}

type generator struct {
	*rand.Rand
	shapes []layout.Shape
}

func (g generator) point(reach int64) geom.Point {
	return geom.Pt(g.Int64N(2*reach+1)-reach, g.Int64N(2*reach+1)-reach).Mul(10)
}

func (g generator) props() []layout.Property {
	if g.IntN(6) > 0 {
		return nil
	}
	return []layout.Property{layout.GDSProperty(uint64(1+g.IntN(2)), fmt.Sprint("net", g.IntN(3)))}
}

func (g generator) shape() layout.Shape {
	layer := layout.Layer{Number: uint64(1 + g.IntN(3)), Type: uint64(g.IntN(2))}
	w, h := 20*(1+g.Int64N(15)), 20*(1+g.Int64N(15))
	s := layout.Shape{Kind: layout.Rect, Layer: layer, Size: geom.Pt(w, h)}
	switch g.IntN(10) {
	case 0: // a U
		s, _ = layout.NewPolygon(layer, []geom.Point{{}, {X: 3 * w}, {X: 3 * w, Y: 2 * h}, {X: 2 * w, Y: 2 * h}, {X: 2 * w, Y: h}, {X: w, Y: h}, {X: w, Y: 3 * h}, {Y: 3 * h}})
	case 1: // an L
		s, _ = layout.NewPolygon(layer, []geom.Point{{}, {X: 2 * w}, {X: 2 * w, Y: h}, {X: w, Y: h}, {X: w, Y: 2 * h}, {Y: 2 * h}})
	case 2: // a trapezoid at 45 degrees
		s, _ = layout.NewPolygon(layer, []geom.Point{{}, {X: w + h}, {X: w, Y: h}, {Y: h}})
	case 3: // an arrowhead at any angle
		s, _ = layout.NewPolygon(layer, []geom.Point{{}, {X: w, Y: 7}, {X: 2*w + 3}, {X: w + 1, Y: h}})
	case 4:
		s = layout.Shape{Kind: layout.Path, Layer: layer, Width: 20, End: 10 * g.Int64N(3), Points: []geom.Point{{}, {X: w}, {X: w, Y: h}}}
	case 5:
		s = layout.Shape{Kind: layout.Text, Layer: layer, Text: fmt.Sprint("pin", g.IntN(3))}
	case 6:
		if g.IntN(2) == 0 {
			s = layout.Shape{Kind: layout.Circle, Layer: layer, Radius: w}
		}
	}
	s.Props = g.props()
	shape, _ := s.Oriented(geom.Orient(g.IntN(8)))
	return shape
}

func (g generator) repetition() *layout.Repetition {
	switch g.IntN(8) {
	case 0:
		return &layout.Repetition{N: 2 + g.Int64N(6), M: 1 + g.Int64N(6), A: geom.Pt(400, 0), B: geom.Pt(0, 500)}
	case 1:
		return &layout.Repetition{N: 2 + g.Int64N(4), M: 1 + g.Int64N(4), A: g.point(2).Mul(20), B: g.point(2).Mul(20)}
	case 2:
		offsets := []geom.Point{{}}
		for range 1 + g.IntN(8) {
			offsets = append(offsets, g.point(2).Mul(30))
		}
		return &layout.Repetition{Offsets: offsets}
	}
	return nil
}

func (g generator) recurringGroup() (out pipe.Buffer) {
	var members []layout.Element
	for range 2 + g.IntN(6) {
		members = append(members, layout.Element{Shape: g.shapes[g.IntN(len(g.shapes))], At: []geom.Point{g.point(40)}})
	}
	for range 2 + g.IntN(40) {
		o := geom.Orient(g.IntN(8))
		origin := g.point(2000)
		for _, m := range members {
			shape, shift := m.Oriented(o)
			out = append(out, &layout.Element{Shape: shape, At: []geom.Point{o.Apply(m.At[0]).Add(shift).Add(origin)}})
		}
	}
	return out
}
