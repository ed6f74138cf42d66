package compare

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A form brings the shapes of one side to the one way in which they are
// compared. That leaves out what the other side's format cannot hold. It states
// those limits on its own: a fault in a writer must not excuse itself.
type form struct {
	// other is the other side's format, or 0 if that is this side's too.
	other   layout.Format
	area    bool // only drawn shapes and placements count, without properties
	escapes bool // the other side is OASIS without forbidden bytes
	// binaryValues says that the other side is OASIS without forbidden bytes in values.
	binaryValues bool
	// dropsOwnProps says that the other side is GDSII without properties of cells or the file.
	dropsOwnProps bool
	// ignoresContext says that the sides keep an editor's metadata in different ways.
	ignoresContext bool
	// keepRound says that the other side has nothing that a round end could have
	// become, and so may have its outline.
	keepRound bool
	// mayRound says that this side may have odd path widths that the other has lost.
	mayRound bool
}

func newForm(own, other *stored, area bool) form {
	f := form{area: area}
	if other.Header.Origin != own.Header.Origin {
		f.other = other.Header.Origin
	}
	f.escapes = own.forbidden && !other.forbidden && other.Header.Origin == layout.OASIS
	f.binaryValues = own.forbiddenValues && !other.forbiddenValues && other.Header.Origin == layout.OASIS
	f.dropsOwnProps = other.Header.Origin == layout.GDSII && !other.ownProps
	f.ignoresContext = own.Header.Origin != other.Header.Origin || own.Node(layout.ContextCell) != nil || other.Node(layout.ContextCell) != nil
	f.keepRound = area && !other.kinds[layout.Circle]
	// Magnification makes odd widths in any format. A side without paths has their outlines.
	hasOdd := own.oddWidths || own.magnifies && own.kinds[layout.Path]
	hasOutlines := area && !other.kinds[layout.Path] && !other.kinds[layout.Circle]
	f.mayRound = hasOdd && other.Header.Origin == layout.OASIS && !hasOutlines
	return f
}

// isDrawing reports whether a format has shapes, plain texts and cells, and no more.
func isDrawing(f layout.Format) bool { return f == layout.CIF || f == layout.DXF }

// holdsLayerNames reports whether both formats hold every layer name.
func (s *side) holdsLayerNames() bool {
	plain := func(f layout.Format) bool { return f == layout.GDSII || isDrawing(f) }
	return s.other == 0 || !plain(s.other) && !plain(s.Header.Origin)
}

// A loser is told of each thing that a form leaves out.
type loser func(what string)

// A part is a shape in its compared form, and how far its position has moved.
type part struct {
	layout.Shape
	shift geom.Point
}

// parts appends what a shape is compared as: nothing, itself, or a path and its
// round ends.
func (w *walker) parts(parts []part, p *part, lose loser) []part {
	if w.area && !p.Kind.HasArea() && p.Kind != layout.Placement {
		return parts
	}
	p.Props = w.props(p.Props, lose)
	if len(w.layers) > 0 && p.Kind.HasLayer() {
		p.Layer = w.layer(p.Layer)
	}
	if w.other == layout.DXF && !w.area && (p.Kind == layout.Path || p.Kind == layout.Circle) {
		if p.Width == 0 && p.Radius == 0 {
			lose("DXF has no paths or circles without area")
			return parts
		}
		lose("DXF has paths and circles as their outlines")
		points, _ := outline.Of(&p.Shape)
		p.Shape = layout.Shape{Kind: layout.Polygon, Layer: p.Layer, Points: points}
	}
	switch p.Kind {
	case layout.Polygon:
		polygon, shift := layout.NewPolygon(p.Layer, slices.Clone(p.Points))
		polygon.Props = p.Props
		*p = part{polygon, p.shift.Add(shift)}
	case layout.Path:
		return w.pathParts(parts, p, lose)
	case layout.Text:
		p.Style = w.style(p.Style, lose)
		p.Text = w.spell(w.terminated(p.Text, lose), firstOfText, lose)
	case layout.Placement:
		p.Cell = w.cellName(p.Cell)
		p.Transform = p.Transform.Reduced()
		if p.Transform.Angle != 0 && (w.other == layout.CIF || w.Header.Origin == layout.CIF) {
			p.Transform = withSixDecimals(p.Transform, lose)
		}
	case layout.Node:
		if w.other == layout.OASIS || isDrawing(w.other) {
			lose(w.other.String() + " has no NODEs")
			return parts
		}
	case layout.VendorGeometry, layout.VendorElement:
		if w.other == layout.GDSII || isDrawing(w.other) {
			lose(w.other.String() + " has no XELEMENT or XGEOMETRY records")
			return parts
		}
	case layout.Rect, layout.Circle:
	}
	return append(parts, *p)
}

func withSixDecimals(t geom.Transform, lose loser) geom.Transform {
	const steps = 1e6 // in a degree
	degrees := math.Round(t.Angle*steps) / steps
	if degrees != t.Angle {
		lose("CIF has angles to six decimals")
	}
	positive := math.Round((math.Mod(degrees, 360) + 360) * steps)
	return geom.NewTransform(t.Orient.Mirrored(), math.Mod(positive, 360*steps)/steps, t.Scale())
}

func (f *form) keepsStyle() bool { return f.other != layout.OASIS && !isDrawing(f.other) }

func (w *walker) style(style layout.TextStyle, lose loser) layout.TextStyle {
	style.Transform = style.Transform.Reduced()
	switch {
	case style == layout.TextStyle{}:
	case w.other == layout.OASIS:
		lose("OASIS has no text size, angle or alignment")
		return layout.TextStyle{}
	case w.other == layout.CIF:
		lose("CIF has no text size, angle or alignment")
		return layout.TextStyle{}
	case w.other == layout.DXF || w.other != 0 && w.Header.Origin == layout.DXF:
		lose("DXF has only some of a text's size, angle and alignment; they are not compared")
		return layout.TextStyle{}
	case w.lenient && style.Defaults() != 0:
		lose("a text's MAG 1 or PRESENTATION 0 counts as left out")
		style.Stated = 0
	}
	return style
}

const (
	oddWidthRounded = "OASIS has no odd path widths; they count as rounded down"
	widthOneDoubled = "OASIS has no path width of 1; it counts as 2"
)

func (w *walker) pathParts(parts []part, p *part, lose loser) []part {
	switch {
	case !w.lenient || !w.mayRound || p.Width%2 == 0:
	case p.Width == 1:
		lose(widthOneDoubled)
		p.Width++
	default:
		lose(oddWidthRounded)
		p.Width--
	}
	single := len(p.Points) == 1
	if len(p.Points) == 2 && p.Points[1] == p.Points[0] {
		p.Points = p.Points[:1] // Some readers want a step, so writers add one.
	}
	asOutline := w.keepRound || w.area && w.other != layout.OASIS
	if !p.Round || p.Width%2 != 0 || !single && asOutline {
		return append(parts, *p)
	}
	// A round-ended path equals a flush one with its circles, in any format.
	end := part{layout.Shape{Kind: layout.Circle, Layer: p.Layer, Radius: p.Width / 2, Props: p.Props}, p.shift}
	parts = append(parts, end)
	if single {
		return parts
	}
	p.Round = false
	end.shift = end.shift.Add(p.Points[len(p.Points)-1])
	return append(parts, *p, end)
}

// props returns properties in their compared form and order.
func (f *form) props(props []layout.Property, lose loser) []layout.Property {
	if len(props) == 0 || f.area {
		return nil
	}
	if len(props) == 1 && !isDrawing(f.other) && isPlain(&props[0]) {
		return props // as on every instance of a placed and routed design
	}
	var kept []layout.Property
	for _, p := range props {
		attribute, value, isGDS := p.GDS()
		switch {
		case isDrawing(f.other):
			lose(f.other.String() + " has no properties")
		case f.other == layout.GDSII && (!isGDS || attribute > math.MaxUint16 || len(value) > maxGDSIIString):
			lose("GDSII has only properties of a 16-bit number and a string")
		case isGDS:
			kept = append(kept, layout.GDSProperty(attribute, f.unpadded(value, lose)))
		default:
			p.Name = f.spell(p.Name, firstOfName, lose)
			p.Values = slices.Clone(p.Values)
			for i, v := range p.Values {
				if f.binaryValues && forbiddenValue(v) {
					lose(escaped)
					p.Values[i].Kind = layout.BString
				}
			}
			kept = append(kept, p)
		}
	}
	slices.SortFunc(kept, func(p, q layout.Property) int {
		return cmp.Or(cmp.Compare(p.Name, q.Name), bytes.Compare(propsKey(p), propsKey(q)))
	})
	return kept
}

const maxGDSIIString = math.MaxUint16 - 5

// isPlain reports whether a property is in its compared form for both GDSII and OASIS.
func isPlain(p *layout.Property) bool {
	attribute, value, isGDS := p.GDS()
	return isGDS && p.Standard && p.Values[1].Kind == layout.BString &&
		attribute <= math.MaxUint16 && len(value) <= maxGDSIIString && !strings.HasSuffix(value, "\x00")
}

func propsKey(props ...layout.Property) []byte {
	return wire.AppendShape(nil, &layout.Shape{Props: props})
}

func (f *form) terminated(text string, lose loser) string {
	if f.other != layout.GDSII {
		return text
	}
	before, _, found := strings.Cut(text, "\x00")
	if found {
		lose("a GDSII text ends at its first NUL")
	}
	return before
}

func (f *form) unpadded(text string, lose loser) string {
	if f.other != layout.GDSII || !strings.HasSuffix(text, "\x00") {
		return text
	}
	lose("GDSII has no NULs at the end of a string")
	return strings.TrimRight(text, "\x00")
}
