package group

import (
	"cmp"
	"maps"
	"slices"
	"sort"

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

// A tile is one outline, and the copies whose centre lies in it or close to its row.
type tile struct {
	box    geom.Box
	copies []copyOf
	flip   int
	// ties has a bit for each flip that gives the same signature.
	ties uint8
}

type copyOf struct{ class, index int32 }

// A rowKey is the height of a row on a layer.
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
	spines   []geom.Box
	taken    [][]bool
	top      content.Builder
	// margin is how far a cell's shapes may stray into the next row.
	margin int64
}

// FindRows returns flattened logic as placements of its cells, or nil if the elements are none.
func FindRows(elements content.Elements) *Hierarchy {
	f := &finder{elements: elements, tiles: findTiles(elements)}
	if f.tiles == nil || usesNames(elements) {
		return nil
	}
	f.TextsTurn = slices.ContainsFunc(elements, func(e *layout.Element) bool { return e.Style.Transform.Orient.Mirrored() })
	f.fillTiles()
	kinds := f.sortTiles()
	for i := range kinds {
		f.findCommon(&kinds[i])
	}
	f.dropRouting(kinds)
	for _, k := range kinds {
		f.addGroup(k)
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
	f.margin = height / 8
	f.variants = make([][len(flips)]variant, len(f.elements))
	f.taken = make([][]bool, len(f.elements))
	f.spines = make([]geom.Box, len(f.elements))
	var numbers content.Builder
	numberOf := map[*layout.Element]int32{}
	for class, e := range f.elements {
		bounds := spine(&e.Shape)
		f.spines[class] = bounds
		if size := bounds.Size(); e.Rep != nil || !e.Transform.OnGrid() || size.X > widest+height || size.Y > 2*height {
			continue
		}
		f.taken[class] = make([]bool, len(e.At))
		for i, at := range e.At {
			f.place(rows, bounds.Min.Add(bounds.Max).Add(at.Mul(2)), copyOf{int32(class), int32(i)})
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
func (f *finder) place(rows [][]tile, centre geom.Point, c copyOf) {
	above := sort.Search(len(rows), func(i int) bool { return 2*(rows[i][0].box.Min.Y-f.margin) > centre.Y })
	for _, row := range rows[max(above-2, 0):above] {
		if 2*(row[0].box.Max.Y+f.margin) < centre.Y {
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

// spine returns the box around a shape, or around a path's centre line.
func spine(s *layout.Shape) geom.Box {
	if s.Kind == layout.Path {
		return geom.Bounds(s.Points)
	}
	return s.Bounds()
}
