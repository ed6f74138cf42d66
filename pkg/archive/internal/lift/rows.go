package lift

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (l *lifter) isPlacement(e *layout.Element) bool {
	return e.Kind == layout.Placement && e.Transform.OnGrid() && l.library[e.Cell] != nil
}

// findOutlines returns the outline of each placed cell that stands in rows. They
// are on the layer whose boxes meet most often, side by side and row on row.
func (l *lifter) findOutlines() map[string]box {
	byLayer := map[layout.Layer]map[string]box{}
	seen := map[string]bool{}
	for _, e := range l.elements {
		if !l.isPlacement(e) || seen[e.Cell] {
			continue
		}
		seen[e.Cell] = true
		if _, _, isVia := viaCell(l.library[e.Cell]); isVia {
			continue
		}
		for layer, b := range content.Boxes(l.library[e.Cell]) {
			if byLayer[layer] == nil {
				byLayer[layer] = map[string]box{}
			}
			if routed.Fits(b) && b.Size().X > 0 {
				byLayer[layer][e.Cell] = routed.Box(b)
			}
		}
	}
	var best map[string]box
	most := leastInstances - 1
	for _, layer := range slices.SortedFunc(maps.Keys(byLayer), layout.Layer.Compare) {
		if meetings := l.meetings(byLayer[layer]); meetings > most {
			best, most = byLayer[layer], meetings
		}
	}
	return best
}

// meetings counts the outlines that start where another ends, twice if a row lies on top too.
func (l *lifter) meetings(outlines map[string]box) int {
	const most = 1 << 14
	var boxes []box
	for _, e := range l.elements {
		outline, known := outlines[e.Cell]
		for i := 0; known && l.isPlacement(e) && i < len(e.At); i++ {
			boxes = append(boxes, routed.Turn(outline, e.Transform.Orient).Add(routed.Point(e.At[i])))
		}
	}
	slices.SortFunc(boxes, func(a, b box) int { return a.Min.Compare(b.Min) })
	bottoms := map[int]bool{}
	for _, b := range boxes[:min(len(boxes), most)] {
		bottoms[b.Min[1]] = true
	}
	count := 0
	for i := 1; i < len(boxes); i++ {
		if boxes[i].Min == (point{boxes[i-1].Max[0], boxes[i-1].Min[1]}) {
			count += 1 + coder.Int(bottoms[boxes[i].Max[1]])
		}
	}
	return count
}

// takeRows takes the placements of cells of the commonest height.
func (l *lifter) takeRows() {
	outlines := l.findOutlines()
	heights := map[int]int{}
	for _, e := range l.elements {
		if outline, known := outlines[e.Cell]; known && l.isPlacement(e) {
			heights[routed.Turn(outline, e.Transform.Orient).Size()[1]] += len(e.At)
		}
	}
	height, _ := content.Commonest(heights, cmp.Compare)
	masters := map[string]*routed.Master{}
	site := int64(0)
	l.take(func(e *layout.Element) bool {
		outline, known := outlines[e.Cell]
		turned := routed.Turn(outline, e.Transform.Orient)
		if !known || !l.isPlacement(e) || turned.Size()[1] != height || !routed.Fits(routed.GeomBox(turned).Sweep(e.Extent())) {
			return false
		}
		if masters[e.Cell] == nil {
			masters[e.Cell] = &routed.Master{Name: e.Cell, Outline: outline, Obstacles: l.obstacles(e.Cell, outline)}
		}
		label := content.NewLabel(e.Props)
		for _, at := range e.At {
			l.Instances = append(l.Instances, routed.Instance{Master: masters[e.Cell], Orient: e.Transform.Orient, Corner: turned.Min.Add(routed.Point(at)), Label: label})
		}
		site = intmath.GCD(site, int64(turned.Size()[0]))
		return true
	})
	l.Site = int(max(site, 1))
	slices.SortStableFunc(l.Instances, func(a, b routed.Instance) int { return a.Corner.Compare(b.Corner) })
	l.markFixed()
}

// obstacles returns what a cell has on level 1, but for its rails.
func (l *lifter) obstacles(cell string, outline box) []box {
	var boxes []box
	for _, e := range l.library[cell] {
		if e.Layer != l.Levels[1].Metal || !routed.Fits(e.Extent()) {
			continue
		}
		for _, at := range e.At {
			for _, b := range slabs(e) {
				b = b.Add(routed.Point(at))
				if b.Min[1] > outline.Min[1] && b.Max[1] < outline.Max[1] && b.Size()[0] > 2*b.Size()[1] {
					boxes = append(boxes, b)
				}
			}
		}
	}
	slices.SortFunc(boxes, box.Compare)
	return boxes[:min(len(boxes), routed.MaxObstacles)]
}

// slabs returns the strips of a rectangle or of a small polygon with upright edges.
func slabs(e *layout.Element) []box {
	const mostVertices = 128
	if isRect(e) {
		return []box{{Max: routed.Point(e.Size)}}
	}
	if e.Kind != layout.Polygon || len(e.Points) > mostVertices || !geom.Manhattan(e.Points) {
		return nil
	}
	var levels []int64
	for _, p := range e.Points {
		levels = append(levels, p.Y)
	}
	slices.Sort(levels)
	levels = slices.Compact(levels)
	var bands []box
	for k := 1; k < len(levels); k++ {
		var crossings []int
		for i, a := range e.Points {
			if b := e.Points[(i+1)%len(e.Points)]; min(a.Y, b.Y) < levels[k] && max(a.Y, b.Y) >= levels[k] {
				crossings = append(crossings, int(a.X))
			}
		}
		slices.Sort(crossings)
		for i := 1; i < len(crossings); i += 2 {
			bands = append(bands, box{Min: point{crossings[i-1], int(levels[k-1])}, Max: point{crossings[i], int(levels[k])}})
		}
	}
	return new(strip.Cutter).Cut(nil, bands, nil)
}

// markFixed marks the masters that mostly stand at one wide pitch along the rows.
func (l *lifter) markFixed() {
	const leastCount, leastSites = 32, 12
	type spacing struct {
		master *routed.Master
		pitch  int
	}
	last := map[*routed.Master]point{}
	pairs := map[*routed.Master]int{}
	spacings := map[spacing]int{}
	for _, in := range l.Instances {
		if before, seen := last[in.Master]; seen && before[1] == in.Corner[1] {
			spacings[spacing{in.Master, in.Corner[0] - before[0]}]++
			pairs[in.Master]++
		}
		last[in.Master] = in.Corner
	}
	fixed := map[*routed.Master]bool{}
	for s, count := range spacings {
		wide := s.pitch > max(leastSites*l.Site, 2*s.master.Outline.Size()[0])
		if wide && count >= leastCount && 10*count > 7*pairs[s.master] {
			fixed[s.master] = true
		}
	}
	for i := range l.Instances {
		l.Instances[i].Fixed = fixed[l.Instances[i].Master]
	}
}
