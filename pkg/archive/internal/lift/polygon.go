package lift

import (
	"encoding/binary"
	"slices"
	"unique"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
)

// The rules of a level are its wires' width, and its pads for vias up and down, the commonest first.
type rules struct {
	width int
	pads  [2][]box
}

// A graph explains a polygon as a tree, in coordinates from its first strip's corner.
type graph struct {
	// The arms of these nodes hold indexes plus 1.
	nodes []routed.Node
	jumps [][2]int32
	// landings has the node of each of the polygon's vias.
	landings []int32
}

// A segment is a stretch that a wire could cover.
type segment struct {
	axis int
	// line is the coordinate across the axis, and from and to are those of the first and last possible node.
	line, from, to int
	// stops are the coordinates of its nodes.
	stops []int
}

func (s *segment) point(along int) (p point) {
	p[s.axis], p[1-s.axis] = along, s.line
	return p
}

func (s *segment) spans(along int) bool { return s.from <= along && along <= s.to }

// A link would join two parts of a polygon, each a via's node or a segment.
type link struct {
	cost  int
	parts [2]int32
	ends  [2]point
}

// A tracer finds the graphs of polygons. It keeps its buffers, and the graphs of small polygons, most of which recur.
type tracer struct {
	*rules
	*graph
	known  map[string]*graph
	key    []byte
	cutter strip.Cutter

	strips, turned, columns, drawn, missing, next []box
	segments                                      []segment
	links                                         []link
	parts                                         sets
	decorations                                   [][]byte
}

// graphOf returns a polygon's graph, or nil if it is better left alone.
func (t *tracer) graphOf(p *polygon, r *rules) *graph {
	const smallPolygon = 6
	if t.rules != r {
		t.known = map[string]*graph{}
		t.rules = r
	}
	origin := p.strips[0].Min
	t.key = append(t.key[:0], byte(len(p.strips)))
	t.strips = t.strips[:0]
	for _, b := range p.strips {
		b = b.Sub(origin)
		t.strips = append(t.strips, b)
		t.key = appendPoint(appendPoint(t.key, b.Min), b.Max)
	}
	for _, v := range p.vias {
		t.key = append(appendPoint(t.key, v.at.Sub(origin)), byte(v.arm))
	}
	if known := t.known[string(t.key)]; known != nil && len(p.strips) <= smallPolygon {
		return known
	}
	t.graph = &graph{nodes: make([]routed.Node, 0, len(p.vias)+1), landings: make([]int32, len(p.vias))}
	for i, v := range p.vias {
		t.landings[i] = t.node(v.at.Sub(origin))
	}
	t.findSegments()
	t.findLinks()
	t.drawWires()
	if !t.decorate(p.vias) {
		return nil
	}
	if len(p.strips) <= smallPolygon {
		t.known[string(t.key)] = t.graph
	}
	return t.graph
}

func appendPoint(b []byte, p point) []byte {
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, uint32(p[0])), uint32(p[1]))
}

// node returns the index of the node at a point, which it adds if need be.
func (t *tracer) node(at point) int32 {
	for i := range t.nodes {
		if t.nodes[i].At == at {
			return int32(i)
		}
	}
	t.nodes = append(t.nodes, routed.Node{At: at})
	return int32(len(t.nodes) - 1)
}

// findSegments starts a segment at each strip or column of the wires' width, and lets it run as far as it is covered.
func (t *tracer) findSegments() {
	t.segments, t.turned = t.segments[:0], t.turned[:0]
	if t.width == 0 {
		return
	}
	for _, b := range t.strips {
		t.turned = append(t.turned, box{Min: point{b.Min[1], b.Min[0]}, Max: point{b.Max[1], b.Max[0]}})
	}
	t.columns = t.cutter.Cut(t.columns[:0], t.turned, nil)
	// In both lists, a wire runs along the second coordinate.
	for axis, boxes := range [2][]box{t.columns, t.strips} {
		for _, seed := range boxes {
			s := segment{axis: axis, line: seed.Min[0] + t.width/2}
			known := func(o segment) bool {
				return o.axis == axis && o.line == s.line && o.from-t.width/2 <= seed.Min[1] && seed.Min[1] < o.to+t.width-t.width/2
			}
			if seed.Size()[0] != t.width || slices.ContainsFunc(t.segments, known) {
				continue
			}
			low, high := extend(seed, boxes)
			s.from = low + t.width/2
			s.to = high - (t.width - t.width/2)
			if s.from <= s.to {
				t.segments = append(t.segments, s)
			}
		}
	}
}

// extend returns how far down and up the strips, which are sorted in rows, cover the width of one of them.
func extend(seed box, strips []box) (low, high int) {
	low, high = seed.Min[1], seed.Max[1]
	wider := func(b box) bool { return b.Min[0] <= seed.Min[0] && b.Max[0] >= seed.Max[0] }
	for _, b := range strips {
		if b.Min[1] == high && wider(b) {
			high = b.Max[1]
		}
	}
	for _, b := range slices.Backward(strips) {
		if b.Max[1] == low && wider(b) {
			low = b.Min[1]
		}
	}
	return low, high
}

// findLinks puts stops where vias and other segments meet a segment, and links what is still apart, shortest first.
func (t *tracer) findLinks() {
	vias := int32(len(t.nodes))
	t.parts.Reset(len(t.nodes) + len(t.segments))
	t.links = t.links[:0]
	apart := len(t.parts.Forest) - 1
	for i := range t.segments {
		s := &t.segments[i]
		for k, node := range t.nodes {
			if node.At[1-s.axis] == s.line && s.spans(node.At[s.axis]) {
				s.stops = append(s.stops, node.At[s.axis])
				apart -= coder.Int(t.parts.join(int32(k), vias+int32(i)))
			}
		}
		for k := range t.segments {
			if o := &t.segments[k]; o.axis != s.axis && s.spans(o.line) && o.spans(s.line) {
				s.stops = append(s.stops, o.line)
				apart -= coder.Int(t.parts.join(vias+int32(k), vias+int32(i)))
			}
		}
	}
	if apart <= 0 {
		return
	}
	t.proposeLinks(vias)
	slices.SortStableFunc(t.links, func(a, b link) int { return a.cost - b.cost })
	t.links = slices.DeleteFunc(t.links, func(l link) bool { return !t.parts.join(l.parts[0], l.parts[1]) })
	for _, l := range t.links {
		for i, part := range l.parts {
			if part >= vias {
				s := &t.segments[part-vias]
				s.stops = append(s.stops, l.ends[i][s.axis])
			}
		}
	}
}

func distance(a, b point) int { return intmath.Abs(a[0]-b[0]) + intmath.Abs(a[1]-b[1]) }

// isWire reports whether a straight wire between two points lies in the polygon.
func (t *tracer) isWire(a, b point) bool {
	return t.width > 0 && (a[0] == b[0] || a[1] == b[1]) && covers(t.strips, strip.Around(a, b, t.width))
}

func (t *tracer) proposeLinks(vias int32) {
	propose := func(a, b int32, from, to point, penalty int) {
		if t.parts.Find(a) == t.parts.Find(b) {
			return
		}
		if distance(from, to) > 8*t.width || !t.isWire(from, to) {
			penalty += 4 * t.width
		}
		t.links = append(t.links, link{distance(from, to) + penalty, [2]int32{a, b}, [2]point{from, to}})
	}
	for a := range vias {
		for b := range a {
			propose(a, b, t.nodes[a].At, t.nodes[b].At, 0)
		}
	}
	for i := range t.segments {
		s := &t.segments[i]
		reach := func(part int32, from point, penalty int) {
			if s.spans(from[s.axis]) && intmath.Abs(from[1-s.axis]-s.line) <= 4*t.width {
				propose(part, vias+int32(i), from, s.point(from[s.axis]), penalty)
			}
		}
		for k := range vias {
			reach(k, t.nodes[k].At, 0)
		}
		for k := range t.segments {
			o := &t.segments[k]
			reach(vias+int32(k), o.point(o.from), 5*t.width/2)
			reach(vias+int32(k), o.point(o.to), 5*t.width/2)
		}
	}
}

// longStub is the number of widths from which a wire's free end gets a node, and not a patch.
const longStub = 6

// drawWires makes the tree: wires along the segments and links, and jumps to what is still apart.
func (t *tracer) drawWires() {
	var wires [][2]int32
	for _, s := range t.segments {
		slices.Sort(s.stops)
		if len(s.stops) == 0 && s.to-s.from < longStub*t.width && len(t.nodes) > 0 {
			continue
		}
		if len(s.stops) == 0 || s.stops[0]-s.from > longStub*t.width {
			s.stops = slices.Insert(s.stops, 0, s.from)
		}
		if s.to-s.stops[len(s.stops)-1] > longStub*t.width {
			s.stops = append(s.stops, s.to)
		}
		for i := 1; i < len(s.stops); i++ {
			wires = append(wires, [2]int32{t.node(s.point(s.stops[i-1])), t.node(s.point(s.stops[i]))})
		}
	}
	straight := len(wires)
	for _, l := range t.links {
		wires = append(wires, [2]int32{t.node(l.ends[0]), t.node(l.ends[1])})
	}
	if len(t.nodes) == 0 {
		t.node(t.strips[0].Centre())
	}
	t.parts.Reset(len(t.nodes))
	t.drawn = t.drawn[:0]
	for i, ends := range wires {
		if !t.parts.join(ends[0], ends[1]) {
			continue
		}
		if i >= straight && !t.isWire(t.nodes[ends[0]].At, t.nodes[ends[1]].At) || !t.addWire(ends[0], ends[1]) {
			t.jumps = append(t.jumps, ends)
		}
	}
	for a := range int32(len(t.nodes)) {
		if t.parts.Find(a) == 0 {
			continue
		}
		nearest := int32(0)
		for b := range a {
			if distance(t.nodes[a].At, t.nodes[b].At) < distance(t.nodes[a].At, t.nodes[nearest].At) {
				nearest = b
			}
		}
		t.parts.join(a, nearest)
		t.jumps = append(t.jumps, [2]int32{a, nearest})
	}
}

// addWire joins two nodes in line, and reports whether their arms were free.
func (t *tracer) addWire(a, b int32) bool {
	if t.nodes[a].At.Compare(t.nodes[b].At) > 0 {
		a, b = b, a
	}
	low, high := &t.nodes[a], &t.nodes[b]
	arm := 2 * coder.Int(low.At[0] == high.At[0])
	if low.Arms[arm] != 0 || high.Arms[arm+1] != 0 {
		return false
	}
	low.Arms[arm], high.Arms[arm+1] = b+1, a+1
	t.drawn = append(t.drawn, strip.Around(low.At, high.At, t.width))
	return true
}

// decorate puts pads on the vias, and patches on the nodes for what is still
// uncovered. It reports whether those are few enough.
func (t *tracer) decorate(vias []landing) bool {
	t.decorations = slices.Grow(t.decorations[:0], len(t.nodes))[:len(t.nodes)]
	for i := range t.decorations {
		t.decorations[i] = t.decorations[i][:0]
	}
	add := func(node int32, piece box) {
		t.decorations[node] = routed.Decorate(t.decorations[node], routed.Piece{Kind: routed.Metal, Box: piece})
		t.drawn = append(t.drawn, piece.Add(t.nodes[node].At))
	}
	for i, v := range vias {
		node := t.landings[i]
		pads := t.pads[v.arm-routed.Up]
		if k := slices.IndexFunc(pads, func(pad box) bool { return covers(t.strips, pad.Add(t.nodes[node].At)) }); k >= 0 {
			add(node, pads[k])
		}
	}
	t.missing = t.cutter.Cut(t.missing[:0], t.strips, t.drawn)
	for patches := 0; len(t.missing) > 0; patches++ {
		if patches > 16+2*len(vias) || len(t.drawn) >= routed.MaxPolygon {
			return false
		}
		node := t.nearest(t.missing[0])
		add(node, t.patch(t.missing[0].Sub(t.nodes[node].At), t.nodes[node].At))
		t.next = t.cutter.Cut(t.next[:0], t.missing, t.drawn[len(t.drawn)-1:])
		t.missing, t.next = t.next, t.missing
	}
	for i := range t.nodes {
		t.nodes[i].Decoration = unique.Make(string(t.decorations[i])).Value()
	}
	return len(t.drawn) <= routed.MaxPolygon
}

func gap(b box, p point) int {
	return max(b.Min[0]-p[0], p[0]-b.Max[0], 0) + max(b.Min[1]-p[1], p[1]-b.Max[1], 0)
}

// nearest returns the node for a patch. One with a pad is preferred.
func (t *tracer) nearest(b box) int32 {
	best, least := 0, 0
	for i, node := range t.nodes {
		cost := gap(b, node.At) + t.width*coder.Int(len(t.decorations[i]) == 0)
		if i == 0 || cost < least {
			best, least = i, cost
		}
	}
	return int32(best)
}

// patch widens an uncovered box, given from its node, to what a router would
// have drawn: a pad around the node, or a stub from it.
func (t *tracer) patch(b box, at point) box {
	x, y := max(-b.Min[0], b.Max[0]), max(-b.Min[1], b.Max[1])
	stub := b.Union(box{})
	candidates := []box{
		{Min: point{-x, -y}, Max: point{x, y}},
		{Min: point{stub.Min[0], -y}, Max: point{stub.Max[0], y}},
		{Min: point{-x, stub.Min[1]}, Max: point{x, stub.Max[1]}},
		stub,
	}
	for axis := range 2 {
		inLine := b.Min[1-axis] == -(t.width/2) && b.Size()[1-axis] == t.width
		if inLine && (b.Min[axis] > 0 || b.Max[axis] < 0) {
			candidates = candidates[len(candidates)-1:]
		}
	}
	for _, candidate := range candidates {
		if covers(t.strips, candidate.Add(at)) {
			return candidate
		}
	}
	return b
}
