package lift

import (
	"cmp"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A viaKind is a layer of cuts, and the layers that it may join, the likeliest first.
type viaKind struct {
	cut    layout.Layer
	size   point
	count  int
	metals []layout.Layer
}

// A layerSurvey counts the shapes of one layer.
type layerSurvey struct {
	rects content.Elements
	count int
	// commonest is the bare rectangle with the most copies.
	commonest *layout.Element
	// widths counts the straight paths by their width.
	widths map[int]int
	paths  int
	index  *index
}

// uniform reports whether the layer looks like one of cuts.
func (s *layerSurvey) uniform() bool {
	return s.commonest != nil && s.paths == 0 && 10*len(s.commonest.At) >= 7*s.count
}

func (l *lifter) survey() map[layout.Layer]*layerSurvey {
	surveys := map[layout.Layer]*layerSurvey{}
	for _, e := range l.elements {
		if !isRect(e) && !isWire(e) {
			continue
		}
		s := surveys[e.Layer]
		if s == nil {
			s = &layerSurvey{widths: map[int]int{}}
			surveys[e.Layer] = s
		}
		if isWire(e) {
			s.widths[int(e.Width)] += len(e.At)
			s.paths += len(e.At)
			continue
		}
		s.rects = append(s.rects, e)
		s.count += len(e.At)
		if isBareRect(e) && (s.commonest == nil || len(e.At) > len(s.commonest.At)) {
			s.commonest = e
		}
	}
	return surveys
}

// findStack finds the levels, and whether wires are paths. It reports whether there is a stack.
func (l *lifter) findStack() bool {
	surveys := l.survey()
	kinds := l.viaCellKinds()
	if len(kinds) == 0 {
		kinds = cutKinds(surveys)
	}
	l.Levels = l.chain(kinds, surveys)
	paths, rects := 0, 0
	for i := range l.Levels {
		if s := surveys[l.Levels[i].Metal]; s != nil {
			l.Levels[i].Width, _ = content.Commonest(s.widths, cmp.Compare)
			paths += s.paths
			rects += s.count
		}
	}
	// Flattened vias bring two rectangles each.
	l.Paths = 8*paths > rects
	for i := 0; i < len(l.Levels) && !l.Paths; i++ {
		l.Levels[i].Width = l.stripWidth(i, surveys[l.Levels[i].Metal])
	}
	return len(l.Levels) >= 3
}

// stripWidth returns the commonest width of the rectangles that are long beside the cuts.
func (l *lifter) stripWidth(level int, s *layerSurvey) int {
	cut := 0
	for _, near := range l.Levels[max(level-1, 0) : level+1] {
		cut = max(cut, near.CutSize[0], near.CutSize[1])
	}
	widths := map[int]int{}
	for i := 0; s != nil && i < len(s.rects); i++ {
		e := s.rects[i]
		short, long := int(min(e.Size.X, e.Size.Y)), int(max(e.Size.X, e.Size.Y))
		if long > 6*cut && 2*short > cut && short <= 2*cut {
			widths[short] += len(e.At)
		}
	}
	width, _ := content.Commonest(widths, cmp.Compare)
	return width
}

// viaCell returns the cut and the two metals of a cell that has nothing else.
func viaCell(elements content.Elements) (layers [3]layout.Layer, cut geom.Box, ok bool) {
	boxes := content.Boxes(elements)
	if len(boxes) != len(layers) || slices.ContainsFunc(elements, func(e *layout.Element) bool { return !isRect(e) || !routed.Fits(e.Extent()) }) {
		return layers, cut, false
	}
	area := func(l layout.Layer) int64 { return boxes[l].Size().X * boxes[l].Size().Y }
	// A pad may be no larger than the cut, and tools number a cut after its lower metal.
	sorted := slices.SortedFunc(maps.Keys(boxes), func(a, b layout.Layer) int { return cmp.Or(cmp.Compare(area(a), area(b)), b.Compare(a)) })
	slices.SortFunc(sorted[1:], layout.Layer.Compare)
	return [3]layout.Layer(sorted), boxes[sorted[0]], true
}

func (l *lifter) viaCellKinds() []viaKind {
	uses := map[string]int{}
	for _, e := range l.elements {
		if e.Kind == layout.Placement {
			uses[e.Cell] += len(e.At)
		}
	}
	byLayers := map[[3]layout.Layer]*viaKind{}
	total := 0
	for _, name := range slices.Sorted(maps.Keys(uses)) {
		layers, cut, ok := viaCell(l.library[name])
		if !ok || max(layers[0].Number|layers[1].Number|layers[2].Number, layers[0].Type|layers[1].Type|layers[2].Type) >= routed.MaxCoordinate {
			continue
		}
		if byLayers[layers] == nil {
			byLayers[layers] = &viaKind{cut: layers[0], size: routed.Point(cut.Size()), metals: layers[1:]}
		}
		byLayers[layers].count += uses[name]
		total += uses[name]
	}
	var kinds []viaKind
	for _, kind := range byLayers {
		kinds = append(kinds, *kind)
	}
	// Beside strips, a few such cells are no sign of how the routing is drawn.
	if 32*int64(total) < content.Copies(l.elements) {
		return nil
	}
	return kinds
}

// cutKinds finds the layers of equal rectangles, and the layers that cover most of
// them. In a part of a large cell, the rails under some cuts are in another part.
func cutKinds(surveys map[layout.Layer]*layerSurvey) []viaKind {
	const leastCuts, samples, mostLayers = 8, 256, 48
	layers := slices.SortedFunc(maps.Keys(surveys), func(a, b layout.Layer) int { return cmp.Or(surveys[b].count-surveys[a].count, a.Compare(b)) })
	layers = layers[:min(len(layers), mostLayers)]
	var kinds []viaKind
	for _, layer := range layers {
		s := surveys[layer]
		if !s.uniform() || len(s.commonest.At) < leastCuts {
			continue
		}
		kind := viaKind{cut: layer, size: routed.Point(s.commonest.Size), count: len(s.commonest.At)}
		covered := map[layout.Layer]int{}
		for _, other := range layers {
			metal := surveys[other]
			if other == layer || metal.count < leastCuts/2 || 64*metal.count < kind.count {
				continue
			}
			tried := 0
			for at := range sample(s.commonest.At, samples) {
				tried++
				if metal.at(routed.Point(at).Add(point{kind.size[0] / 2, kind.size[1] / 2})) {
					covered[other]++
				}
			}
			if 2*covered[other] > tried {
				kind.metals = append(kind.metals, other)
			}
		}
		// Stacks of power vias lie under every layer, so the best cover counts.
		slices.SortStableFunc(kind.metals, func(a, b layout.Layer) int {
			return cmp.Or(coder.Int(surveys[a].uniform())-coder.Int(surveys[b].uniform()), covered[b]-covered[a])
		})
		if len(kind.metals) >= 2 {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

func (s *layerSurvey) at(p point) bool {
	if s.index == nil {
		boxes := make([]box, 0, s.count)
		for _, e := range s.rects {
			boxes = appendBoxes(boxes, e)
		}
		s.index = newIndex(boxes)
	}
	return s.index.at(p) >= 0
}

// chain stacks the kinds of via, starting from the commonest.
func (l *lifter) chain(kinds []viaKind, surveys map[layout.Layer]*layerSurvey) []routed.Level {
	if len(kinds) == 0 {
		return nil
	}
	// A pad that is as large as its cut looks like one. Tools number the cut after it.
	slices.SortFunc(kinds, func(a, b viaKind) int {
		return cmp.Or(b.count-a.count, b.cut.Compare(a.cut), slices.CompareFunc(a.metals, b.metals, layout.Layer.Compare))
	})
	metals := slices.Clone(kinds[0].metals[:2])
	vias := []viaKind{kinds[0]}
	used := map[layout.Layer]bool{kinds[0].cut: true, metals[0]: true, metals[1]: true}
	extend := func(kind viaKind) bool {
		next := slices.IndexFunc(kind.metals, func(layer layout.Layer) bool { return !used[layer] })
		front := slices.Index(kind.metals, metals[0])
		back := slices.Index(kind.metals, metals[len(metals)-1])
		if used[kind.cut] || next < 0 || max(front, back) < 0 {
			return false
		}
		if back < 0 || front >= 0 && front < back {
			slices.Reverse(metals)
			slices.Reverse(vias)
		}
		metals = append(metals, kind.metals[next])
		vias = append(vias, kind)
		used[kind.cut], used[kind.metals[next]] = true, true
		return true
	}
	for grown := true; grown && len(metals) < routed.MaxLevels; {
		grown = slices.ContainsFunc(kinds, extend)
	}
	if !l.startsAtBottom(metals, vias, surveys) {
		slices.Reverse(metals)
		slices.Reverse(vias)
	}
	levels := make([]routed.Level, len(metals))
	for i, metal := range metals {
		levels[i].Metal = metal
		if i < len(vias) {
			levels[i].Cut, levels[i].CutSize = vias[i].cut, vias[i].size
		}
	}
	return levels
}

// placementsWith counts the placements of cells that have shapes on a layer.
func (l *lifter) placementsWith(layer layout.Layer) (count int) {
	has := map[string]bool{}
	for name, elements := range l.library {
		has[name] = slices.ContainsFunc(elements, func(e *layout.Element) bool { return e.Kind.HasArea() && e.Layer == layer })
	}
	for _, e := range l.elements {
		if e.Kind == layout.Placement && has[e.Cell] {
			count += len(e.At)
		}
	}
	return count
}

// startsAtBottom tells the ends of a stack apart. The bottom is where the cells
// have their pins. Failing that it has far more vias, or else fewer wires.
func (l *lifter) startsAtBottom(metals []layout.Layer, vias []viaKind, surveys map[layout.Layer]*layerSurvey) bool {
	start := metals[0]
	end := metals[len(metals)-1]
	if a, b := l.placementsWith(start), l.placementsWith(end); max(a, b) > 2*min(a, b)+leastInstances {
		return a > b
	}
	first := vias[0]
	last := vias[len(vias)-1]
	firstMetal, lastMetal := surveys[start], surveys[end]
	if max(first.count, last.count) > 2*min(first.count, last.count) {
		return first.count > last.count
	}
	if firstMetal == nil || lastMetal == nil {
		return firstMetal == nil
	}
	if firstMetal.paths != lastMetal.paths {
		return firstMetal.paths < lastMetal.paths
	}
	return int64(firstMetal.count)*int64(last.count) <= int64(lastMetal.count)*int64(first.count)
}
