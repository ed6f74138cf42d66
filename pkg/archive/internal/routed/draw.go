package routed

import (
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// MaxPolygon is the most wires and pieces that are united in one polygon.
const MaxPolygon = 2048

// draw adds the instances and nets to the output.
func (m *model) draw() {
	for i := range m.instances {
		in := &m.instances[i]
		m.Spend(int64(len(in.master.Name)+len(in.label.Frame)) / 32)
		shape := layout.Shape{Kind: layout.Placement, Cell: in.master.Name, Transform: geom.Transform{Orient: in.orient}, Props: m.forms.Props(in.label)}
		m.out.Add(&shape, nil, Geom(in.origin))
	}
	d := drawer{model: m}
	for i, n := range m.nets {
		end := len(m.visits)
		if i+1 < len(m.nets) {
			end = m.nets[i+1].firstVisit
		}
		d.first = int32(n.firstVisit)
		d.tree = m.visits[n.firstVisit:end]
		d.props = m.forms.Props(n.label)
		if m.Paths {
			m.Spend(int64(len(d.tree)) * int64(1+(len(n.label.Frame)+len(n.label.Name))/32))
			d.drawPaths()
		} else {
			d.drawStrips()
		}
	}
}

// A drawer draws one net after the other.
type drawer struct {
	*model
	// tree has the net's visits, of which the first has the number first.
	tree  []visit
	first int32
	props []layout.Property

	cutter        strip.Cutter
	solid, strips []box
	links         [][2]int32
}

func (d *drawer) drawShape(p Piece, at point) {
	d.Spend(1 + int64(len(p.Form)/32))
	form := d.forms.Parse(p.Form)
	shape := form.Shape
	if p.Kind == LabelledShape {
		shape.Props = d.props
	}
	d.out.Add(&shape, form.Rep, Geom(at.Add(p.Box.Min)))
}

func (d *drawer) drawStrips() {
	// Each polygon's visits form a chain, from its first one.
	d.links = append(d.links[:0], make([][2]int32, len(d.tree))...)
	for i := len(d.tree) - 1; i > 0; i-- {
		if head := d.tree[i].polygon - d.first; int(head) != i {
			d.links[i][0], d.links[head][0] = d.links[head][0], int32(i)
		}
	}
	for head := range d.tree {
		if int(d.tree[head].polygon-d.first) != head {
			continue
		}
		level := &d.Levels[d.tree[head].level]
		d.solid = d.solid[:0]
		d.gather(&d.tree[head], level)
		for i := d.links[head][0]; i != 0; i = d.links[i][0] {
			d.gather(&d.tree[i], level)
		}
		d.strips = d.cutter.Cut(d.strips[:0], d.solid, nil)
		d.Spend(int64(len(d.strips)/2 + len(d.solid)*len(d.solid)/1024))
		for _, b := range d.strips {
			d.out.AddRect(level.Metal, GeomBox(b))
		}
	}
}

// gather adds a visit's metal to the polygon, and draws the rest of it.
func (d *drawer) gather(v *visit, level *Level) {
	at := v.point()
	for _, arm := range [...]int{East, North} {
		if v.wires[arm] > 0 {
			d.solid = append(d.solid, strip.Around(at, step(at, arm, int(v.wires[arm])), level.Width))
		}
	}
	if v.arms>>Up&1 == 1 {
		d.out.AddRect(level.Cut, GeomBox(strip.Centred(at, level.CutSize)))
	}
	for rest := v.decoration; rest != ""; {
		var p Piece
		p, rest = firstPiece(rest)
		if p.Kind.hasForm() {
			d.drawShape(p, at)
		} else {
			d.solid = append(d.solid, p.Box.Add(at))
		}
	}
	coder.Require(len(d.solid) <= MaxPolygon, "a polygon has too many pieces")
}

func (d *drawer) drawPaths() {
	// Each visit is linked to its neighbours to the east and north.
	d.links = append(d.links[:0], make([][2]int32, len(d.tree))...)
	for i := range d.tree {
		v := &d.tree[i]
		switch v.in {
		case East, North:
			d.links[i][v.in/2] = v.parent - d.first
		case West, South:
			d.links[v.parent-d.first][v.in/2] = int32(i)
		}
	}
	for i := range d.tree {
		v := &d.tree[i]
		for rest := v.decoration; rest != ""; {
			var p Piece
			p, rest = firstPiece(rest)
			if p.Kind.hasForm() {
				d.drawShape(p, v.point())
			} else if p.Kind <= LabelledMetal {
				shape := layout.Shape{Kind: layout.Rect, Layer: d.Levels[v.level].Metal, Size: Geom(p.Box.Size())}
				if p.Kind == LabelledMetal {
					shape.Props = d.props
				}
				d.out.Add(&shape, nil, Geom(v.point().Add(p.Box.Min)))
			}
		}
		for axis := range 2 {
			if _, through := v.find(EastThrough + PieceKind(axis)); v.wires[2*axis] > 0 && !through {
				d.drawPath(i, axis)
			}
		}
	}
}

func (v *visit) find(kind PieceKind) (p Piece, found bool) {
	for rest := v.decoration; rest != "" && !found; {
		p, rest = firstPiece(rest)
		found = p.Kind == kind
	}
	return p, found
}

// UsualStyle returns the Box of a style piece for a path that needs none.
func UsualStyle(width int) strip.Box {
	return box{Min: point{width / 2, width / 2}, Max: point{width, 0}}
}

func (d *drawer) drawPath(i, axis int) {
	start := &d.tree[i]
	end := start
	for through := true; through && end.wires[2*axis] > 0; {
		i = int(d.links[i][axis])
		end = &d.tree[i]
		_, through = end.find(EastThrough + PieceKind(axis))
	}
	level := &d.Levels[start.level]
	style := UsualStyle(level.Width)
	if p, found := start.find(EastStyle + PieceKind(axis)); found {
		style = p.Box
	}
	from := start.point()
	to := end.point()
	extensions := style.Min
	if style.Max[1] == 1 {
		from, to, extensions = to, from, point{extensions[1], extensions[0]}
	}
	shape := layout.Shape{
		Kind: layout.Path, Layer: level.Metal, Points: []geom.Point{{}, Geom(to.Sub(from))}, Props: d.props,
		Width: int64(style.Max[0]), Begin: int64(extensions[0]), End: int64(extensions[1]),
	}
	d.out.Add(&shape, nil, Geom(from))
}
