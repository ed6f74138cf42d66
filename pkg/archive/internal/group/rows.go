package group

import (
	"cmp"
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	leastOutlines = 32
	// maxMembers bounds the shapes in one outline.
	maxMembers = 4096
)

// flips are the orientations that keep a cell in its row. Each undoes itself.
var flips = [...]geom.Orient{0, 2, geom.Mirror, geom.Mirror | 2}

// A tile is one outline, and the copies whose centre lies in it or on its edge.
type tile struct {
	box    geom.Box
	copies []copyOf
	flip   int
}

type copyOf struct{ class, index int32 }

// A rowKey is the bottom and height of a row on a layer.
type rowKey struct {
	layer  layout.Layer
	height int64
}

// findTiles returns the rectangles of the layer and height that tile the most rows, sorted.
func findTiles(elements content.Elements) []tile {
	candidates := map[rowKey]content.Elements{}
	for _, e := range elements {
		if e.Kind == layout.Rect && e.Rep == nil && e.Size.X > 0 && e.Size.Y > 0 {
			key := rowKey{e.Layer, e.Size.Y}
			candidates[key] = append(candidates[key], e)
		}
	}
	keys := slices.SortedFunc(maps.Keys(candidates), func(a, b rowKey) int { return cmp.Or(cmp.Compare(b.height, a.height), a.layer.Compare(b.layer)) })
	var best []tile
	most := leastOutlines - 1
	for _, key := range keys {
		// Cells come in several widths.
		if len(candidates[key]) < 3 || content.Copies(candidates[key]) <= int64(most) || !stacks(candidates[key], key.height) {
			continue
		}
		var tiles []tile
		for _, e := range candidates[key] {
			for _, at := range e.At {
				tiles = append(tiles, tile{box: geom.Box{Min: at, Max: at.Add(e.Size)}})
			}
		}
		slices.SortStableFunc(tiles, func(a, b tile) int { return a.box.Min.Compare(b.box.Min) })
		tiles = slices.CompactFunc(tiles, func(a, b tile) bool { return a.box.Min == b.box.Min })
		meetings := 0
		for i := 1; i < len(tiles); i++ {
			meetings += coder.Int(tiles[i].box.Min == geom.Pt(tiles[i-1].box.Max.X, tiles[i-1].box.Min.Y))
		}
		if meetings > most && 2*meetings > len(tiles) {
			best, most = tiles, meetings
		}
	}
	return best
}

// stacks reports whether most rows of the rectangles have another on top.
func stacks(elements content.Elements, height int64) bool {
	bottoms := map[int64]bool{}
	for _, e := range elements {
		for i, at := range e.At {
			if i == 0 || at.Y != e.At[i-1].Y {
				bottoms[at.Y] = true
			}
		}
	}
	stacked := 0
	for y := range bottoms {
		stacked += coder.Int(bottoms[y+height])
	}
	return 2*stacked >= len(bottoms)
}

// A variant is a shape in one of the flips. The number is the same for equal shapes.
type variant struct {
	number int32
	shift  geom.Point
}

// A finder sorts the copies into tiles, and the tiles into groups.
type finder struct {
	Hierarchy
	elements content.Elements
	tiles    []tile
	// variants has each class's shape in each flip, and shapes the shape of each number.
	variants [][len(flips)]variant
	shapes   []layout.Shape
	taken    [][]bool
	top      content.Builder
	// cellLayers are the layers that cells are known to have.
	cellLayers map[layout.Layer]bool
}

// FindRows returns flattened logic as placements of its cells, or nil if the elements are none.
func FindRows(elements content.Elements) *Hierarchy {
	f := &finder{elements: elements, tiles: findTiles(elements)}
	if f.tiles == nil || slices.ContainsFunc(elements, func(e *layout.Element) bool { return strings.HasPrefix(e.Cell, namePrefix) }) {
		return nil
	}
	f.TextsTurn = slices.ContainsFunc(elements, func(e *layout.Element) bool { return e.Style.Transform.Orient.Mirrored() })
	f.fillTiles()
	for _, alike := range f.sortTiles() {
		f.addGroup(alike)
	}
	for class, e := range elements {
		for i, at := range e.At {
			if f.taken[class] == nil || !f.taken[class][i] {
				f.top.Add(&e.Shape, e.Rep, at)
			}
		}
	}
	f.Top = f.top.Elements()
	if 4*content.Copies(f.Top) > 3*content.Copies(elements) {
		return nil
	}
	return &f.Hierarchy
}

// fillTiles gives each tile its copies, and finds the variants of their shapes.
func (f *finder) fillTiles() {
	var rows [][]tile
	widest := int64(0)
	for start, i := 0, 1; i <= len(f.tiles); i++ {
		widest = max(widest, f.tiles[i-1].box.Size().X)
		if i == len(f.tiles) || f.tiles[i].box.Min.Y != f.tiles[start].box.Min.Y {
			rows = append(rows, f.tiles[start:i])
			start = i
		}
	}
	height := f.tiles[0].box.Size().Y
	f.variants, f.taken = make([][len(flips)]variant, len(f.elements)), make([][]bool, len(f.elements))
	var numbers content.Builder
	numberOf := map[*layout.Element]int32{}
	for class, e := range f.elements {
		bounds := e.Bounds()
		if e.Kind == layout.Path {
			bounds = geom.Bounds(e.Points)
		}
		if size := bounds.Size(); e.Rep != nil || !e.Transform.OnGrid() || size.X > widest+height || size.Y > 2*height {
			continue
		}
		f.taken[class] = make([]bool, len(e.At))
		for i, at := range e.At {
			place(rows, bounds.Min.Add(bounds.Max).Add(at.Mul(2)), copyOf{int32(class), int32(i)})
		}
		for i, o := range flips {
			shape, shift := turn(e.Shape, o, f.TextsTurn)
			key := numbers.Element(&shape, nil)
			if _, known := numberOf[key]; !known {
				numberOf[key] = int32(len(f.shapes))
				f.shapes = append(f.shapes, shape)
			}
			f.variants[class][i] = variant{numberOf[key], shift}
		}
	}
}

// place adds a copy to the tiles that have its centre, which is given doubled.
func place(rows [][]tile, centre geom.Point, c copyOf) {
	above := sort.Search(len(rows), func(i int) bool { return 2*rows[i][0].box.Min.Y > centre.Y })
	for _, row := range rows[max(above-2, 0):above] {
		if 2*row[0].box.Max.Y < centre.Y {
			continue
		}
		right := sort.Search(len(row), func(i int) bool { return 2*row[i].box.Min.X > centre.X })
		for i := max(right-2, 0); i < right; i++ {
			if t := &row[i]; 2*t.box.Max.X >= centre.X && len(t.copies) < maxMembers {
				t.copies = append(t.copies, c)
			}
		}
	}
}

// A member is a copy as a group holds it.
type member struct {
	number int32
	at     geom.Point
}

// origin returns the corner of a tile that a flip brings to the lower left.
func (t *tile) origin(flip int) geom.Point {
	o := flips[flip]
	return o.Apply(o.ApplyBox(t.box).Min)
}

func (f *finder) member(c copyOf, origin geom.Point, flip int) member {
	v := f.variants[c.class][flip]
	return member{v.number, flips[flip].Apply(f.elements[c.class].At[c.index].Sub(origin)).Add(v.shift)}
}

// signature sums up what only a cell can have put in a tile: its polygons and texts. Routing has none.
func (f *finder) signature(t *tile, flip int) int64 {
	sum := coder.Hash(t.box.Size().X)
	origin := t.origin(flip)
	for _, c := range t.copies {
		e := f.elements[c.class]
		if e.Kind != layout.Polygon && e.Kind != layout.Text {
			continue
		}
		// A text on the edge may be the neighbour's.
		if at := e.At[c.index]; e.Kind == layout.Text && (at.X == t.box.Min.X || at.X == t.box.Max.X || at.Y == t.box.Min.Y || at.Y == t.box.Max.Y) {
			continue
		}
		m := f.member(c, origin, flip)
		h := coder.Hash(int64(m.number), m.at.X, m.at.Y)
		sum += coder.Hash(h, h>>32)
	}
	return sum
}

// sortTiles returns the tiles by signature, the commonest first.
func (f *finder) sortTiles() [][]*tile {
	numbers := map[int64]int{}
	var sorted [][]*tile
	for i := range f.tiles {
		t := &f.tiles[i]
		least := f.signature(t, 0)
		for flip := 1; flip < len(flips); flip++ {
			if signature := f.signature(t, flip); signature < least {
				t.flip, least = flip, signature
			}
		}
		if _, known := numbers[least]; !known {
			numbers[least] = len(sorted)
			sorted = append(sorted, nil)
		}
		sorted[numbers[least]] = append(sorted[numbers[least]], t)
	}
	slices.SortStableFunc(sorted, func(a, b []*tile) int { return len(b) - len(a) })
	return sorted
}

// free yields the members of a tile that are not taken. Of stacked copies on the
// tile's edge it yields one, since the other is the neighbour's.
func (f *finder) free(t *tile) func(func(member, copyOf) bool) {
	return func(yield func(member, copyOf) bool) {
		origin := t.origin(t.flip)
		var last member
		for i, c := range t.copies {
			if f.taken[c.class][c.index] {
				continue
			}
			m := f.member(c, origin, t.flip)
			if i > 0 && m == last {
				continue
			}
			last = m
			if !yield(m, c) {
				return
			}
		}
	}
}

// addGroup makes a group of what all the tiles have in common.
func (f *finder) addGroup(tiles []*tile) {
	counts := map[member]int{}
	for i, t := range tiles {
		for m := range f.free(t) {
			if counts[m] == i {
				counts[m]++
			}
		}
		if i&(i+1) == 0 {
			maps.DeleteFunc(counts, func(_ member, count int) bool { return count <= i })
		}
	}
	maps.DeleteFunc(counts, func(m member, count int) bool { return count < len(tiles) })
	f.dropRouting(counts, len(tiles))
	if len(counts) == 0 {
		return
	}
	placement := layout.Shape{Kind: layout.Placement, Cell: Name(len(f.Groups))}
	var claims []copyOf
	for _, t := range tiles {
		claims = claims[:0]
		for m, c := range f.free(t) {
			if counts[m] > 0 {
				claims = append(claims, c)
			}
		}
		// A neighbour of the same group may have taken a copy on the edge.
		if len(claims) < len(counts) {
			continue
		}
		for _, c := range claims {
			f.taken[c.class][c.index] = true
		}
		placement.Transform.Orient = flips[t.flip]
		f.top.Add(&placement, nil, t.origin(t.flip))
	}
	var members content.Builder
	for m := range counts {
		members.Add(&f.shapes[m.number], nil, m.at)
	}
	f.Groups = append(f.Groups, members.Elements())
}

// dropRouting takes the shapes out of a group that only a few tiles share by
// chance: those on layers that the common cells, which come first, do not have.
func (f *finder) dropRouting(members map[member]int, tiles int) {
	const many = 16
	if f.cellLayers == nil {
		f.cellLayers = map[layout.Layer]bool{}
	}
	trusted := tiles >= many || len(f.Groups) < 3
	for m := range members {
		shape := &f.shapes[m.number]
		if trusted || shape.Kind == layout.Polygon || shape.Kind == layout.Text {
			f.cellLayers[shape.Layer] = true
		}
	}
	maps.DeleteFunc(members, func(m member, _ int) bool { return !f.cellLayers[f.shapes[m.number].Layer] })
}
