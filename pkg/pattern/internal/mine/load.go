package mine

import (
	"hash/fnv"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// leastFolded is the size from which a lattice of the input stays one item.
const leastFolded = 24

// mostFolded bounds the lattices that become items, so that no count of leaves overflows.
const mostFolded = 1 << 32

// Weight returns how many items an element makes.
func Weight(e *layout.Element) int64 {
	if e.Rep != nil && e.Rep.Offsets == nil && e.Rep.Count() >= leastFolded {
		return int64(len(e.At))
	}
	return e.Count()
}

// load turns the cells' elements into items, and frees them. Those that cannot
// be in a pattern go straight to the output.
func (m *miner) load(cells [][]*layout.Element) {
	m.curveShare = curveShare(cells)
	var key []byte
	copies := map[uint64]int64{}
	hashes := make([][]uint64, len(cells))
	for i, elements := range cells {
		for _, e := range elements {
			hash := orientedHash(&key, &e.Shape)
			hashes[i] = append(hashes[i], hash)
			copies[hash] = intmath.Add(copies[hash], e.Count())
		}
	}
	for i, elements := range cells {
		s := &space{zero: middle(elements).Mul(2)}
		m.spaces = append(m.spaces, s)
		for j, e := range elements {
			elements[j] = nil
			if copies[hashes[i][j]] < 2 || !m.add(s, e) {
				s.out = append(s.out, e)
			}
		}
	}
}

// curveShare measures how much the curves of a cell have in common, in 256ths
// of their price that are left.
func curveShare(cells [][]*layout.Element) int {
	const enoughPoints = 1 << 18
	together, alone, points := 1, 1, 0
	for _, elements := range cells {
		var curves []*layout.Shape
		for _, e := range elements {
			if points < enoughPoints && price.Curved(&e.Shape) {
				curves = append(curves, &e.Shape)
				alone += price.Outlines(&e.Shape)
				points += len(e.Points)
			}
		}
		together += price.Outlines(curves...)
	}
	return min(together<<8/alone, 256)
}

// middle returns a point among the elements, from which most are within reach.
func middle(elements []*layout.Element) geom.Point {
	if len(elements) == 0 {
		return geom.Point{}
	}
	at := elements[len(elements)/2].At
	return at[len(at)/2]
}

// orientedHash is equal for a shape in all orientations. A shape whose hash is
// alone need not be turned eight ways to know that it does not recur.
func orientedHash(key *[]byte, s *layout.Shape) uint64 {
	unturned := func(p geom.Point) geom.Point {
		x, y := intmath.Abs(p.X), intmath.Abs(p.Y)
		return geom.Pt(min(x, y), max(x, y))
	}
	bare := *s
	bare.Points = nil
	bare.Size = unturned(s.Size)
	bare.Transform.Orient = 0
	*key = wire.AppendShape((*key)[:0], &bare)
	hash := fnv.New64a()
	hash.Write(*key)
	sum := hash.Sum64()
	for i, p := range s.Points {
		edge := unturned(p.Sub(s.Points[(i+1)%len(s.Points)]))
		sum += intmath.Hash(edge.X, edge.Y)
	}
	return sum
}

// add reports whether an element could become items.
func (m *miner) add(s *space, e *layout.Element) bool {
	if e.Kind == layout.Text && !m.options.MineTexts {
		return false
	}
	folded := Weight(e) != e.Count()
	box := frame(&e.Shape)
	reach := box.Sweep(geom.Bounds(e.At)).Sweep(e.Rep.Bounds()).Add(halve(s.zero).Mul(-1))
	switch {
	case e.Kind > layout.Placement || e.Transform.Angle != 0 || e.Kind == layout.Path && box == geom.Box{}:
		return false // These do not turn exactly.
	case max(reach.Max.X, reach.Max.Y, -reach.Min.X, -reach.Min.Y) > maxSpot/4:
		return false
	case folded && (e.Rep.Count() > mostFolded || !m.arranging.Types.States(e.Rep)):
		return false
	case folded && e.Kind == layout.Placement && !alongAxes(e.Rep):
		return false
	case folded && min(e.Rep.N, e.Rep.M) == 1:
		return false // Inside a pattern, repenc could not stack it on its neighbours.
	}
	of := m.shapeClass(&e.Shape)
	centre := box.Min.Add(box.Max).Sub(s.zero)
	offsets := e.Rep
	if folded {
		var shift geom.Point
		of, shift = m.arrayClass(of, e.Rep)
		centre = centre.Add(shift)
		offsets = nil
	}
	g := s.group(of)
	if g.added == nil {
		g.added = make([]spot, 0, Weight(e))
	}
	for _, at := range e.At {
		for offset := range offsets.All() {
			g.added = append(g.added, spotAt(at.Add(offset).Mul(2).Add(centre)))
		}
	}
	return true
}
