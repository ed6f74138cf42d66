package lift

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/routed"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func isWire(e *layout.Element) bool {
	return e.Kind == layout.Path && !e.Round && e.Width > 0 && len(e.Points) == 2 && (e.Points[1].X == 0) != (e.Points[1].Y == 0)
}

// A drawn is one copy of a wire, via or patch on a level.
type drawn struct {
	*layout.Element
	at    point
	level int32
	label int32
}

type place struct {
	at    point
	level int32
}

// A netlist builds the forest from paths and vias, whose graph is given outright.
type netlist struct {
	*lifter
	wires, vias, patches []drawn
	labels               map[content.Label]int32
	nodes                map[place]int32
	// nets joins the nodes. The leader of a set has its label, which is -1 until a wire gives it one.
	nets sets
}

func (l *lifter) takePaths() {
	n := &netlist{lifter: l, labels: map[content.Label]int32{}, nodes: map[place]int32{}}
	n.label(nil)
	l.take(n.sort)
	for _, w := range n.wires {
		n.node(w.at, w.level)
		n.node(w.at.Add(routed.Point(w.Points[1])), w.level)
	}
	points := n.viaPoints()
	for i, v := range n.vias {
		n.node(points[i], v.level)
		n.node(points[i], v.level+1)
	}
	n.nets = newSets(len(l.Nodes))
	for _, step := range []func(){n.addWires, func() { n.addVias(points) }, n.prune, n.addPatches} {
		if l.ctx.Err() == nil {
			step()
		}
	}
}

func (n *netlist) label(props []layout.Property) int32 {
	label := content.NewLabel(props)
	number, known := n.labels[label]
	if !known {
		number = int32(len(n.Labels))
		n.labels[label] = number
		n.Labels = append(n.Labels, label)
	}
	return number
}

// sort takes an element if it is a wire, via or patch.
func (n *netlist) sort(e *layout.Element) bool {
	var viaLayers [3]layout.Layer
	isViaCell := false
	if n.isPlacement(e) {
		viaLayers, _, isViaCell = viaCell(n.library[e.Cell])
	}
	for i, level := range n.Levels {
		var list *[]drawn
		top := i == len(n.Levels)-1
		switch {
		case isWire(e) && e.Layer == level.Metal && e.Width <= 2*int64(level.Width) && i > 0:
			list = &n.wires
		case isRect(e) && e.Layer == level.Metal:
			list = &n.patches
		case !top && (isViaCell && viaLayers[0] == level.Cut || isRect(e) && e.Layer == level.Cut):
			list = &n.vias
		default:
			continue
		}
		label := n.label(e.Props)
		for _, at := range e.At {
			*list = append(*list, drawn{e, routed.Point(at), int32(i), label})
		}
		return true
	}
	return false
}

func (n *netlist) node(at point, level int32) int32 {
	number := n.nodes[place{at, level}]
	if number == 0 {
		number = int32(len(n.Nodes))
		n.nodes[place{at, level}] = number
		n.Nodes = append(n.Nodes, routed.Node{At: at, Level: level, Label: -1})
	}
	return number
}

// nodeIndex returns an index of all nodes but node 0, so that box i is node i+1.
func (n *netlist) nodeIndex() *index {
	boxes := make([]box, len(n.Nodes)-1)
	for i, node := range n.Nodes[1:] {
		boxes[i] = box{Min: node.At, Max: node.At}
	}
	return newIndex(boxes)
}

// viaPoints returns the point of each via: a cell's origin, or else the end of a wire within the cut, or its centre.
func (n *netlist) viaPoints() []point {
	ends := n.nodeIndex()
	points := make([]point, len(n.vias))
	for i, v := range n.vias {
		points[i] = v.at
		if v.Kind != layout.Rect {
			continue
		}
		cut := box{Min: v.at, Max: v.at.Add(routed.Point(v.Size))}
		least := routed.MaxCoordinate
		points[i] = cut.Centre()
		ends.near(cut, func(k int32) {
			node := &n.Nodes[k+1]
			if d := distance(node.At, cut.Centre()); uint32(node.Level-v.level) <= 1 && cut.Has(node.At) && d < least {
				points[i], least = node.At, d
			}
		})
	}
	return points
}

func (n *netlist) leave(d drawn) { n.rest.Add(&d.Shape, nil, routed.Geom(d.at)) }

// accepts reports whether nodes are in different nets that can take one label, and returns that.
func (n *netlist) accepts(nodes []int32, label int32) (int32, bool) {
	leaders := make([]int32, len(nodes))
	for i, node := range nodes {
		leaders[i] = n.nets.Find(node)
		if other := n.Nodes[leaders[i]].Label; label < 0 {
			label = other
		} else if other >= 0 && other != label {
			return label, false
		}
	}
	slices.Sort(leaders)
	return label, len(slices.Compact(leaders)) == len(nodes)
}

func (n *netlist) join(a, b int32, arm int, label int32) {
	n.nets.join(a, b)
	n.Nodes[n.nets.Find(a)].Label = label
	n.Nodes[a].Arms[arm], n.Nodes[b].Arms[arm^1] = b, a
}

func (n *netlist) addWires() {
	// In these two orders, the nodes on a wire stand side by side.
	var lines, places [2][]int32
	for axis := range lines {
		lines[axis] = newSets(len(n.Nodes)).Forest[1:]
		slices.SortFunc(lines[axis], func(a, b int32) int {
			p, q := &n.Nodes[a], &n.Nodes[b]
			return cmp.Or(int(p.Level-q.Level), p.At[1-axis]-q.At[1-axis], p.At[axis]-q.At[axis])
		})
		places[axis] = make([]int32, len(n.Nodes))
		for i, node := range lines[axis] {
			places[axis][node] = int32(i)
		}
	}
	const mostNodes = 64
	for _, w := range n.wires {
		axis := coder.Int(w.Points[1].X == 0)
		from := places[axis][n.node(w.at, w.level)]
		to := places[axis][n.node(w.at.Add(routed.Point(w.Points[1])), w.level)]
		on := lines[axis][min(from, to) : max(from, to)+1]
		if len(on) > mostNodes || !n.addWire(w, on, axis, from > to) {
			n.leave(w)
		}
	}
}

// addWire joins the nodes on a wire, and reports whether the forest allows that.
func (n *netlist) addWire(w drawn, on []int32, axis int, backwards bool) bool {
	if _, ok := n.accepts(on, w.label); !ok {
		return false
	}
	for i := 1; i < len(on); i++ {
		n.join(on[i-1], on[i], 2*axis, w.label)
		if i > 1 {
			n.decorate(on[i-1], routed.Piece{Kind: routed.EastThrough + routed.PieceKind(axis)})
		}
	}
	style := box{Min: point{int(w.Begin), int(w.End)}, Max: point{int(w.Width), 0}}
	if backwards {
		style.Min = point{int(w.End), int(w.Begin)}
		style.Max[1] = 1
	}
	if style != routed.UsualStyle(n.Levels[w.level].Width) {
		n.decorate(on[0], routed.Piece{Kind: routed.EastStyle + routed.PieceKind(axis), Box: style})
	}
	return true
}

func (n *netlist) addVias(points []point) {
	for i, v := range n.vias {
		ends := []int32{n.node(points[i], v.level), n.node(points[i], v.level+1)}
		if label, ok := n.accepts(ends, -1); ok {
			n.join(ends[0], ends[1], routed.Up, label)
		}
	}
	// Stacks of vias without a wire feed the power grid, and are arrays.
	for i, v := range n.vias {
		lower := n.node(points[i], v.level)
		label := n.Nodes[n.nets.Find(lower)].Label
		if label < 0 {
			n.leave(v)
			continue
		}
		kind, shape := routed.Shape, v.Shape
		if v.label != 0 && v.label == label {
			kind, shape.Props = routed.LabelledShape, nil
		}
		n.decorate(lower, shapePiece(kind, content.Form(shape, nil), v.at.Sub(points[i])))
	}
}

// prune drops the nodes of nets without a wire, and gives the others their net's label.
func (n *netlist) prune() {
	numbers := make([]int32, len(n.Nodes))
	for i := range n.Nodes[1:] {
		n.Nodes[i+1].Label = n.Nodes[n.nets.Find(int32(i+1))].Label
	}
	kept := n.Nodes[:1]
	for i, node := range n.Nodes {
		if i > 0 && node.Label >= 0 {
			numbers[i] = int32(len(kept))
			kept = append(kept, node)
		}
	}
	for i := range kept {
		for arm, to := range kept[i].Arms {
			kept[i].Arms[arm] = numbers[to]
		}
	}
	n.Nodes = kept
}

// addPatches gives each rectangle to the node that it was most likely drawn for.
func (n *netlist) addPatches() {
	const reach, longest, mostBytes = 4, 16, 256
	nodes := n.nodeIndex()
	for _, p := range n.patches {
		width := max(n.Levels[p.level].Width, n.Levels[max(p.level-1, 0)].CutSize[0], 1)
		patch := routed.Box(geom.Box{Max: p.Size}).Add(p.at)
		best := int32(0)
		least := routed.MaxCoordinate
		if max(p.Size.X, p.Size.Y) <= longest*int64(width) {
			nodes.near(strip.Around(patch.Min, patch.Max, 2*reach*width), func(k int32) {
				node := &n.Nodes[k+1]
				if node.Level != p.level || p.label != 0 && p.label != node.Label || len(node.Decoration) > mostBytes {
					return
				}
				if cost := patchCost(patch, node, width); gap(patch, node.At) <= reach*width && cmp.Or(cost-least, int(k+1-best)) < 0 {
					best = k + 1
					least = cost
				}
			})
		}
		if best == 0 {
			n.leave(p)
			continue
		}
		piece := routed.Piece{Kind: routed.Metal, Box: patch.Sub(n.Nodes[best].At)}
		if p.label != 0 {
			piece.Kind = routed.LabelledMetal
		}
		n.decorate(best, piece)
	}
}

// patchCost is least for a node with a via that is the centre of a pad, or the start of a stub.
func patchCost(patch box, node *routed.Node, width int) int {
	centre := patch.Centre()
	least := distance(centre, node.At)
	for _, end := range [...]point{{patch.Min[0], centre[1]}, {patch.Max[0], centre[1]}, {centre[0], patch.Min[1]}, {centre[0], patch.Max[1]}} {
		least = min(least, distance(end, node.At)+1)
	}
	return least + 2*gap(patch, node.At) + width*coder.Int(node.Arms[routed.Up]|node.Arms[routed.Down] == 0)
}
