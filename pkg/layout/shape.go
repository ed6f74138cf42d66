package layout

import (
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Kind says what a Shape is.
type Kind uint8

// The kinds, each with the fields of Shape that it uses and what its position is.
const (
	Rect           Kind = iota + 1 // Layer, Size; the lower left corner
	Polygon                        // Layer, Points; the first vertex
	Path                           // Layer, Points, Width, Begin, End, Round; the first vertex
	Circle                         // Layer, Radius; the centre
	Text                           // Layer, Text, Style; the text's point
	Placement                      // Cell, Transform; where the cell's origin lands
	Node                           // Layer, Points; the first point of a GDSII NODE
	VendorGeometry                 // Layer, Attribute, Text; that of an OASIS XGEOMETRY
	VendorElement                  // Attribute, Text; (0,0), as an OASIS XELEMENT has none
)

func (k Kind) String() string {
	names := [...]string{"rectangle", "polygon", "path", "circle", "text", "placement", "node", "xgeometry", "xelement"}
	if k < Rect || k > VendorElement {
		return fmt.Sprintf("kind %d", uint8(k))
	}
	return names[k-Rect]
}

// HasArea reports whether shapes of this kind are drawn on the mask.
func (k Kind) HasArea() bool { return Rect <= k && k <= Circle }

// HasLayer reports whether shapes of this kind lie on a layer.
func (k Kind) HasLayer() bool { return k != Placement && k != VendorElement }

// A Shape is all of an element but its positions. Fields that its Kind does
// not use are zero.
type Shape struct {
	Kind  Kind
	Layer Layer
	// Size is a rectangle's width and height. Either may be 0.
	Size geom.Point
	// Points are relative to the position, so the first is (0,0). A polygon
	// closes itself; readers deliver it in the form of geom.Normalize.
	Points []geom.Point
	// Width is a path's full width. Begin and End extend it past its first and
	// last point. A Round path has half discs for ends, and no extensions.
	Width, Begin, End int64
	Round             bool
	Radius            int64
	// Text is a text's string or a vendor record's data.
	Text      string
	Style     TextStyle
	Cell      string
	Transform geom.Transform
	Attribute uint64
	Props     []Property
}

// A TextStyle is how GDSII draws a text. OASIS has nothing like it.
type TextStyle struct {
	Presentation uint16
	PathType     uint16
	Width        int64
	Transform    geom.Transform
	Stated       Stated
}

// Stated has a bit for each default of a TextStyle that its file spelt out.
// Editors draw such a text otherwise than one without the record.
type Stated uint8

// The bits of Stated. Each counts only while its field has that default.
const (
	StatedPresentation Stated = 1 << iota // PRESENTATION 0
	StatedMag                             // MAG 1
)

// Defaults returns the bits of s.Stated that count.
func (s TextStyle) Defaults() Stated {
	stated := s.Stated & (StatedPresentation | StatedMag)
	if s.Presentation != 0 {
		stated &^= StatedPresentation
	}
	if s.Transform.Mag != 0 {
		stated &^= StatedMag
	}
	return stated
}

// EvenWidth returns the width that a path has in OASIS, which stores half of
// it. An odd one is rounded down, unless the path would vanish.
func EvenWidth(width int64) int64 {
	if width == 1 {
		return 2
	}
	return width &^ 1
}

// NewPolygon returns the shape with the given closed outline, which is not
// empty, and its position. It is a Rect if it can be. NewPolygon reorders the
// outline and keeps it.
func NewPolygon(layer Layer, outline []geom.Point) (Shape, geom.Point) {
	outline = geom.Normalize(outline)
	at := outline[0]
	if isRect(outline) {
		return Shape{Kind: Rect, Layer: layer, Size: geom.Bounds(outline).Size()}, at
	}
	for i := range outline {
		outline[i] = outline[i].Sub(at)
	}
	return Shape{Kind: Polygon, Layer: layer, Points: outline}, at
}

func isRect(p []geom.Point) bool {
	if len(p) == 4 {
		return p[0].Y == p[1].Y && p[1].X == p[2].X && p[2].Y == p[3].Y && p[3].X == p[0].X
	}
	return len(p) < 3 && geom.Manhattan(p)
}

// Oriented returns s rotated and mirrored about its position, and how far the
// position moves for it. Vendor data cannot be turned and comes back as it is.
// A square-ended path of no length always runs along x, so it becomes a Rect if
// turning changes its area.
func (s *Shape) Oriented(o geom.Orient) (Shape, geom.Point) {
	t := *s
	var shift geom.Point
	if o == 0 {
		return t, shift
	}
	if s.Kind == Path && !s.Round && geom.Bounds(s.Points) == (geom.Box{}) {
		half := (s.Width + 1) / 2 // as in the path's outline
		area := geom.Bounds([]geom.Point{{X: -s.Begin, Y: -half}, {X: s.End, Y: half}})
		if box := o.ApplyBox(area); box != area {
			return Shape{Kind: Rect, Layer: s.Layer, Size: box.Size(), Props: s.Props}, box.Min
		}
	}
	switch s.Kind {
	case Rect:
		box := o.ApplyBox(geom.Box{Max: s.Size})
		t.Size = box.Size()
		shift = box.Min
	case Polygon, Path, Node:
		t.Points = slices.Clone(s.Points)
		for i, p := range t.Points {
			t.Points[i] = o.Apply(p)
		}
		if s.Kind == Polygon {
			t, shift = NewPolygon(s.Layer, t.Points)
			t.Props = s.Props
		}
	case Placement:
		t.Transform = geom.Transform{Orient: o}.After(s.Transform)
	case Text, Circle, VendorGeometry, VendorElement:
	}
	return t, shift
}

// Bounds returns a box around the shape, relative to its position. It is tight
// except for a path, where it leaves room for any corner and end. A placement
// counts as its position alone.
func (s *Shape) Bounds() geom.Box {
	around := func(r int64) geom.Box { return geom.Box{Min: geom.Pt(-r, -r), Max: geom.Pt(r, r)} }
	switch s.Kind {
	case Rect:
		return geom.Box{Max: s.Size}
	case Polygon, Node:
		return geom.Bounds(s.Points)
	case Path:
		return geom.Bounds(s.Points).Sweep(around(s.Width + max(s.Begin, -s.Begin, s.End, -s.End)))
	case Circle:
		return around(s.Radius)
	default:
		return geom.Box{}
	}
}
