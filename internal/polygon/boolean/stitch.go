package boolean

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A stitcher joins the polygons of neighbouring tiles. It holds those that touch
// an open seam until all that they are connected to have come. A group that
// passes the limit is not joined, but handed on piece by piece.
type stitcher struct {
	space *Workspace
	limit int
	emit  func(p Polygon, whole bool) error

	seams [2][]*openSeam // the horizontal and the vertical ones, by position
	held  int64          // bytes of pieces in memory
}

type openSeam struct {
	at    int64
	users int
	// sides has the contacts of pieces before the seam, and of those after it.
	sides [2][]contact
}

// A contact is a stretch of a piece's outline on a seam.
type contact struct {
	from, to int64
	group    *group
}

// A group is connected pieces, as a node of a disjoint-set forest.
type group struct {
	parent   *group
	contacts int // on seams that are still open
	vertices int
	pieces   []heldPiece
}

// A heldPiece has its polygon in memory, or else on disk.
type heldPiece struct {
	polygon Polygon
	stored  byteRange
}

func (g *group) root() *group {
	for g.parent != nil {
		if g.parent.parent != nil {
			g.parent = g.parent.parent
		}
		g = g.parent
	}
	return g
}

func findSeam(list []*openSeam, at int64) (int, bool) {
	return slices.BinarySearchFunc(list, at, func(s *openSeam, at int64) int { return cmp.Compare(s.at, at) })
}

func (st *stitcher) listOf(s seam) *[]*openSeam {
	if s.vertical {
		return &st.seams[1]
	}
	return &st.seams[0]
}

// take takes the polygons of a tile.
func (st *stitcher) take(polygons []Polygon, opens, closes []seam) error {
	for _, s := range opens {
		list := st.listOf(s)
		i, found := findSeam(*list, s.at)
		if !found {
			*list = slices.Insert(*list, i, &openSeam{at: s.at})
		}
		(*list)[i].users++
	}
	for _, p := range polygons {
		if err := st.add(p); err != nil {
			return err
		}
	}
	for _, s := range closes {
		if err := st.close(s); err != nil {
			return err
		}
	}
	return nil
}

func (st *stitcher) add(p Polygon) error {
	if !st.nearSeam(p) {
		return st.emit(p, true)
	}
	g := &group{vertices: p.Vertices()}
	st.touch(p.Outer, g)
	for _, hole := range p.Holes {
		st.touch(hole, g)
	}
	switch {
	case g.contacts == 0:
		return st.emit(p, true)
	case g.vertices > st.limit:
		return st.emit(p, false)
	}
	rings := p.Rings()
	if size := pointBytes * int64(g.vertices); st.held+size <= st.space.budget/4 {
		// A ring would keep all points of its tile in memory.
		for i := range rings {
			rings[i] = slices.Clone(rings[i])
		}
		st.held += size
		g.pieces = []heldPiece{{polygon: Polygon{rings[0], rings[1:]}}}
		return nil
	}
	disk := st.space.disk
	from := disk.Size()
	_, err := disk.Write(appendRings(nil, rings, geom.Point{}))
	g.pieces = []heldPiece{{stored: byteRange{from, disk.Size()}}}
	return err
}

func (st *stitcher) nearSeam(p Polygon) bool {
	if len(st.seams[0])+len(st.seams[1]) == 0 {
		return false
	}
	box, _ := p.Box()
	within := func(list []*openSeam, from, to int64) bool {
		i, _ := findSeam(list, from)
		return i < len(list) && list[i].at <= to
	}
	return within(st.seams[0], box.Min.Y, box.Max.Y) || within(st.seams[1], box.Min.X, box.Max.X)
}

// touch notes where a ring runs along open seams.
func (st *stitcher) touch(ring []geom.Point, g *group) {
	note := func(list []*openSeam, at, from, to int64) {
		i, found := findSeam(list, at)
		if !found {
			return
		}
		// Pieces on the two sides run along the seam in opposite directions.
		side := &list[i].sides[0]
		if from > to {
			side = &list[i].sides[1]
		}
		*side = append(*side, contact{min(from, to), max(from, to), g})
		g.contacts++
	}
	from := ring[len(ring)-1]
	for _, to := range ring {
		if from.Y == to.Y {
			note(st.seams[0], to.Y, from.X, to.X)
		} else if from.X == to.X {
			note(st.seams[1], to.X, from.Y, to.Y)
		}
		from = to
	}
}

// close joins the groups that meet on a seam, and hands on those that are complete.
func (st *stitcher) close(s seam) error {
	list := st.listOf(s)
	i, _ := findSeam(*list, s.at)
	open := (*list)[i]
	open.users--
	if open.users > 0 {
		return nil
	}
	*list = slices.Delete(*list, i, i+1)
	for _, side := range open.sides {
		slices.SortFunc(side, func(a, b contact) int { return cmp.Compare(a.from, b.from) })
	}
	for a, b := open.sides[0], open.sides[1]; len(a) > 0 && len(b) > 0; {
		if max(a[0].from, b[0].from) < min(a[0].to, b[0].to) {
			unite(a[0].group.root(), b[0].group.root())
		}
		if a[0].to < b[0].to {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	for _, c := range slices.Concat(open.sides[:]...) {
		g := c.group.root()
		g.contacts--
		if g.contacts == 0 || g.vertices > st.limit {
			if err := st.handOn(g); err != nil {
				return err
			}
		}
	}
	return nil
}

func unite(g, h *group) {
	if g == h {
		return
	}
	if len(g.pieces) < len(h.pieces) {
		g, h = h, g
	}
	g.contacts += h.contacts
	g.vertices += h.vertices
	g.pieces = append(g.pieces, h.pieces...)
	*h = group{parent: g}
}

// handOn emits the pieces that a group holds, as one if it is within the limit.
func (st *stitcher) handOn(g *group) error {
	pieces := g.pieces
	g.pieces = nil
	whole := g.vertices <= st.limit
	var rings [][]geom.Point
	for _, piece := range pieces {
		p, err := st.load(piece)
		if err != nil {
			return err
		}
		if whole && len(pieces) > 1 {
			rings = append(rings, p.Rings()...)
			err = st.space.capacity().check(stitchedBytes*int64(g.vertices), p.Outer[0])
		} else {
			err = st.emit(p, whole)
		}
		if err != nil {
			return err
		}
	}
	for _, p := range joinRings(rings) {
		if err := st.emit(p, true); err != nil {
			return err
		}
	}
	return nil
}

func (st *stitcher) load(piece heldPiece) (Polygon, error) {
	if p := piece.polygon; p.Outer != nil {
		st.held -= pointBytes * int64(p.Vertices())
		if len(p.Holes) == 0 {
			p.Holes = nil
		}
		return p, nil
	}
	data := make([]byte, piece.stored.to-piece.stored.from)
	if _, err := st.space.disk.ReadAt(data, piece.stored.from); err != nil {
		return Polygon{}, err
	}
	d := decoder{in: bytes.NewReader(data)}
	return d.polygon()
}

// joinRings returns the area of polygons that do not overlap.
func joinRings(rings [][]geom.Point) []Polygon {
	if rings == nil {
		return nil
	}
	w := borrowWorker()
	defer w.release()
	if manhattan(rings) {
		w.scanRings(rings...)
		return w.manhattan.boundary.polygons(nil)
	}
	w.sweep.reset(Or)
	for _, ring := range rings {
		w.sweep.add(ring, geom.Point{}, 0)
	}
	w.sweep.advance(math.MaxInt64)
	polygons, _ := w.sweep.finish(nil) // The rings do not cross, so nothing is rounded.
	return polygons
}
