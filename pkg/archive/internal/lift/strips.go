package lift

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// A polygon has at most so many strips and vias, since lifting it takes quadratic time.
	maxStrips = 512
	maxVias   = 256
)

// A polygon is strips that touch, and the vias that land on them.
type polygon struct {
	strips []box
	vias   []landing
	// dropped says that it stays in the rest.
	dropped bool
	// net is the polygon's number among those of all levels.
	net   int32
	graph *graph
	// firstNode is the number of its first node in the design.
	firstNode int32
}

// A landing is one end of a via.
type landing struct {
	at point
	// arm leads from the polygon to the via: Up or Down.
	arm int
	// extra says that the via closes a loop. It is then a decoration, and no arm.
	extra bool
}

// A via joins a polygon to one on the next level.
type via struct {
	at       point
	polygons [2]*polygon
	// landings are its places in the two polygons' lists.
	landings [2]int
}

// A metal is the polygons of one level.
type metal struct {
	index    *index
	polygons []polygon
	// polygonOf has the polygon of each box of the index.
	polygonOf []int32
	cuts      []box
	vias      []via
}

func (l *lifter) takeStrips() {
	metals := make([]metal, len(l.Levels))
	rects := make([][]box, len(l.Levels))
	l.take(func(e *layout.Element) bool {
		for i, level := range l.Levels {
			if isBareRect(e) && e.Layer == level.Metal {
				rects[i] = appendBoxes(rects[i], e)
				return true
			}
			if isBareRect(e) && e.Layer == level.Cut && routed.Point(e.Size) == level.CutSize {
				metals[i].cuts = appendBoxes(metals[i].cuts, e)
				return true
			}
		}
		return false
	})
	parallel.Each(len(metals), func(cutter *strip.Cutter, i int) { metals[i].connect(rects[i], cutter) })
	if l.ctx.Err() != nil {
		return
	}
	l.landVias(metals, l.dropPower(metals))
	for level := range metals {
		l.liftLevel(&metals[level], level)
	}
	l.Nodes = slices.Grow(l.Nodes, countNodes(metals))
	for level := range metals {
		for i := range metals[level].polygons {
			l.addPolygon(&metals[level].polygons[i], level)
		}
	}
	for level := range metals {
		for _, v := range metals[level].vias {
			l.addVia(v, level)
		}
	}
}

// connect groups the rectangles into polygons, and drops those that are not cut into maximal strips.
func (m *metal) connect(rects []box, cutter *strip.Cutter) {
	slices.SortFunc(rects, box.Compare)
	m.index = newIndex(rects)
	touching := m.index.touching()
	m.polygonOf = make([]int32, len(rects))
	var counts []int
	for i := range rects {
		if first := touching.Find(int32(i)); int(first) < i {
			m.polygonOf[i] = m.polygonOf[first]
		} else {
			m.polygonOf[i] = int32(len(counts))
			counts = append(counts, 0)
		}
		counts[m.polygonOf[i]]++
	}
	m.polygons = make([]polygon, len(counts))
	room := make([]box, len(rects))
	for i, count := range counts {
		m.polygons[i].strips = room[:0:count]
		room = room[count:]
	}
	for i, rect := range rects {
		p := &m.polygons[m.polygonOf[i]]
		p.strips = append(p.strips, rect)
	}
	var again []box
	for i := range m.polygons {
		if p := &m.polygons[i]; len(p.strips) > maxStrips {
			p.dropped = true
		} else if len(p.strips) > 1 {
			again = cutter.Cut(again[:0], p.strips, nil)
			p.dropped = !slices.Equal(again, p.strips)
		}
	}
}

func (m *metal) at(p point) *polygon {
	if i := m.index.at(p); i >= 0 {
		return &m.polygons[m.polygonOf[i]]
	}
	return nil
}

// dropPower finds each cut's polygons. It drops the nets with long wide metal and
// those without a via, which the general model does better. It returns the number of polygons.
func (l *lifter) dropPower(metals []metal) int {
	count := 0
	for level := range metals {
		for i := range metals[level].polygons {
			metals[level].polygons[i].net = int32(count)
			count++
		}
	}
	nets := newSets(count)
	joined := make([]bool, count)
	for level := range len(metals) - 1 {
		m := &metals[level]
		for _, cut := range m.cuts {
			v := via{at: cut.Centre()}
			v.polygons = [2]*polygon{m.at(v.at), metals[level+1].at(v.at)}
			if v.polygons[0] == nil || v.polygons[1] == nil {
				l.rest.AddRect(l.Levels[level].Cut, routed.GeomBox(cut))
				continue
			}
			nets.join(v.polygons[0].net, v.polygons[1].net)
			joined[v.polygons[0].net], joined[v.polygons[1].net] = true, true
			m.vias = append(m.vias, v)
		}
	}
	power := make([]bool, count)
	for level := range metals {
		width := max(l.Levels[level].Width, l.Levels[max(level-1, 0)].CutSize[0])
		wide := func(b box) bool {
			short, long := min(b.Size()[0], b.Size()[1]), max(b.Size()[0], b.Size()[1])
			return short > 2*width && long > 64*width
		}
		for _, p := range metals[level].polygons {
			if !joined[p.net] || slices.ContainsFunc(p.strips, wide) {
				power[nets.Find(p.net)] = true
			}
		}
	}
	for level := range metals {
		for i := range metals[level].polygons {
			p := &metals[level].polygons[i]
			p.dropped = p.dropped || power[nets.Find(p.net)]
		}
	}
	return count
}

// landVias gives the polygons their vias, and leaves the others in the rest.
func (l *lifter) landVias(metals []metal, polygons int) {
	nets := newSets(polygons)
	for level := range metals {
		m := &metals[level]
		kept := m.vias[:0]
		for _, v := range m.vias {
			lower, upper := v.polygons[0], v.polygons[1]
			twice := len(kept) > 0 && kept[len(kept)-1].at == v.at
			if twice || lower.dropped || upper.dropped || max(len(lower.vias), len(upper.vias)) >= maxVias {
				l.rest.AddRect(l.Levels[level].Cut, routed.GeomBox(strip.Centred(v.at, l.Levels[level].CutSize)))
				continue
			}
			extra := !nets.join(lower.net, upper.net)
			v.landings = [2]int{len(lower.vias), len(upper.vias)}
			lower.vias = append(lower.vias, landing{at: v.at, arm: routed.Up, extra: extra})
			upper.vias = append(upper.vias, landing{at: v.at, arm: routed.Down, extra: extra})
			kept = append(kept, v)
		}
		m.vias = kept
	}
}

// liftLevel finds the graph of each polygon.
func (l *lifter) liftLevel(m *metal, level int) {
	const batch = 2048
	rules := rules{width: l.Levels[level].Width}
	for arm := range rules.pads {
		rules.pads[arm] = findPads(m.polygons, routed.Up+arm)
	}
	parallel.Each((len(m.polygons)+batch-1)/batch, func(t *tracer, k int) {
		if l.ctx.Err() != nil {
			return
		}
		for i := k * batch; i < min((k+1)*batch, len(m.polygons)); i++ {
			if p := &m.polygons[i]; !p.dropped {
				p.graph = t.graphOf(p, &rules)
			}
		}
	})
}

func countNodes(metals []metal) (count int) {
	for _, m := range metals {
		for _, p := range m.polygons {
			if p.graph != nil {
				count += len(p.graph.nodes)
			}
		}
	}
	return count
}

func (l *lifter) addPolygon(p *polygon, level int) {
	if p.graph == nil {
		for _, b := range p.strips {
			l.rest.AddRect(l.Levels[level].Metal, routed.GeomBox(b))
		}
		return
	}
	p.firstNode = int32(len(l.Nodes))
	for _, node := range p.graph.nodes {
		node.At = node.At.Add(p.strips[0].Min)
		node.Level = int32(level)
		for arm, to := range node.Arms {
			if to != 0 {
				node.Arms[arm] = p.firstNode + to - 1
			}
		}
		l.Nodes = append(l.Nodes, node)
	}
	for _, jump := range p.graph.jumps {
		a, b := p.firstNode+jump[0], p.firstNode+jump[1]
		l.Jumps[a] = append(l.Jumps[a], b)
		l.Jumps[b] = append(l.Jumps[b], a)
	}
}

func (l *lifter) addVia(v via, level int) {
	cut := strip.Centred(v.at, l.Levels[level].CutSize)
	lower, upper := v.polygons[0], v.polygons[1]
	if lower.graph == nil || upper.graph == nil {
		l.rest.AddRect(l.Levels[level].Cut, routed.GeomBox(cut))
		return
	}
	a := lower.firstNode + lower.graph.landings[v.landings[0]]
	b := upper.firstNode + upper.graph.landings[v.landings[1]]
	if !lower.vias[v.landings[0]].extra {
		l.Nodes[a].Arms[routed.Up], l.Nodes[b].Arms[routed.Down] = b, a
		return
	}
	form := content.Form(layout.Shape{Kind: layout.Rect, Layer: l.Levels[level].Cut, Size: routed.Geom(cut.Size())}, nil)
	l.decorate(a, shapePiece(routed.Shape, form, cut.Min.Sub(v.at)))
}

func shapePiece(kind routed.PieceKind, form string, offset point) routed.Piece {
	return routed.Piece{Kind: kind, Form: form, Box: box{Min: offset, Max: offset}}
}

func (l *lifter) decorate(node int32, piece routed.Piece) {
	l.Nodes[node].Decoration += string(routed.Decorate(nil, piece))
}

// findPads returns the common largest rectangles that are centred on the vias of an arm.
func findPads(polygons []polygon, arm int) []box {
	const samples, leastShare, mostStrips = 1500, 50, 24
	counts := map[box]int{}
	total := 0
	for p := range sample(polygons, samples) {
		for _, v := range p.vias {
			if v.arm == arm && len(p.strips) <= mostStrips {
				counts[largestPad(p.strips, v.at)]++
				total++
			}
		}
	}
	var pads []box
	for {
		pad, count := content.Commonest(counts, box.Compare)
		if leastShare*count <= total {
			return pads
		}
		delete(counts, pad)
		if pad != (box{}) {
			pads = append(pads, pad)
		}
	}
}

func largestPad(strips []box, at point) (best box) {
	var reaches [2][]int
	for _, b := range strips {
		b = b.Sub(at)
		for axis := range reaches {
			reaches[axis] = append(reaches[axis], intmath.Abs(b.Min[axis]), intmath.Abs(b.Max[axis]))
		}
	}
	for axis := range reaches {
		slices.Sort(reaches[axis])
		reaches[axis] = slices.Compact(reaches[axis])
	}
	for _, x := range reaches[0] {
		for _, y := range reaches[1] {
			pad := box{Min: point{-x, -y}, Max: point{x, y}}
			if x < 2*y && y < 2*x && area(pad.Size()) > area(best.Size()) && covers(strips, pad.Add(at)) {
				best = pad
			}
		}
	}
	return best
}

func area(size point) int64 { return int64(size[0]) * int64(size[1]) }

// covers reports whether b lies within strips that do not overlap.
func covers(strips []box, b box) bool {
	missing := area(b.Size())
	for _, s := range strips {
		if shared := s.Overlap(b); shared[0] > 0 && shared[1] > 0 {
			missing -= area(shared)
		}
	}
	return missing == 0
}
