package compare

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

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
	// keepRound and keepOdd say that the other side has nothing that a round end
	// or an odd width could have become, and so may have their outlines.
	keepRound, keepOdd bool
	losses             layout.Warnings
}

func (s *side) adapt(other *side, options Options) {
	if other.Header.Origin != s.Header.Origin {
		s.other = other.Header.Origin
	}
	s.area = options.Area
	s.escapes = s.forbidden && !other.forbidden && other.Header.Origin == layout.OASIS
	s.keepRound = s.area && !other.kinds[layout.Circle]
	s.keepOdd = s.area && !other.kinds[layout.Path] && !other.kinds[layout.Circle]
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
func (s *side) parts(parts []part, p part, lose loser) []part {
	if s.area && !p.Kind.HasArea() && p.Kind != layout.Placement {
		return parts
	}
	p.Props = s.props(p.Props, lose)
	switch p.Kind {
	case layout.Polygon:
		polygon, shift := layout.NewPolygon(p.Layer, slices.Clone(p.Points))
		polygon.Props = p.Props
		p = part{polygon, p.shift.Add(shift)}
	case layout.Path:
		return s.pathParts(parts, p, lose)
	case layout.Text:
		if !s.keepsStyle() && p.Style != (layout.TextStyle{}) {
			lose(s.other.String() + " has no text size, angle or alignment")
			p.Style = layout.TextStyle{}
		}
		p.Text = s.spell(s.unpadded(p.Text, lose), firstOfText, lose)
	case layout.Placement:
		p.Cell = s.cellName(p.Cell)
		if t := p.Transform; t.Angle != 0 && (s.other == layout.CIF || s.Header.Origin == layout.CIF) {
			const steps = 1e6 // in a degree
			degrees := math.Round(t.Angle*steps) / steps
			if degrees != t.Angle {
				lose("CIF has angles to six decimals")
			}
			p.Transform = geom.NewTransform(t.Orient.Mirrored(), math.Mod(math.Round((math.Mod(degrees, 360)+360)*steps), 360*steps)/steps, t.Scale())
		}
	case layout.Node:
		if s.other == layout.OASIS || s.other == layout.CIF {
			lose(s.other.String() + " has no NODEs")
			return parts
		}
	case layout.VendorGeometry, layout.VendorElement:
		if s.other == layout.GDSII || s.other == layout.CIF {
			lose(s.other.String() + " has no XELEMENT or XGEOMETRY records")
			return parts
		}
	case layout.Rect, layout.Circle:
	}
	return append(parts, p)
}

func (f *form) keepsStyle() bool { return f.other != layout.OASIS && f.other != layout.CIF }

func (f *form) pathParts(parts []part, p part, lose loser) []part {
	if f.other == layout.OASIS && p.Width%2 != 0 && !f.keepOdd {
		lose("OASIS has no odd path widths; they count as rounded down")
		p.Width--
	}
	single := len(p.Points) == 1
	if len(p.Points) == 2 && p.Points[1] == p.Points[0] {
		p.Points = p.Points[:1] // Some readers want a step, so writers add one.
	}
	if !p.Round || p.Width%2 != 0 || !single && (f.keepRound || f.area && f.other != layout.OASIS) {
		return append(parts, p)
	}
	// A round-ended path equals a flush one with its circles, in any format.
	end := part{layout.Shape{Kind: layout.Circle, Layer: p.Layer, Radius: p.Width / 2, Props: p.Props}, p.shift}
	if parts = append(parts, end); single {
		return parts
	}
	p.Round, end.shift = false, end.shift.Add(p.Points[len(p.Points)-1])
	return append(parts, p, end)
}

// props returns properties in their compared form and order.
func (f *form) props(props []layout.Property, lose loser) []layout.Property {
	if len(props) == 0 || f.area {
		return nil
	}
	const maxString = math.MaxUint16 - 5
	var kept []layout.Property
	for _, p := range props {
		attribute, value, isGDS := p.GDS()
		switch {
		case f.other == layout.CIF:
			lose("CIF has no properties")
		case f.other == layout.GDSII && (!isGDS || attribute > math.MaxUint16 || len(value) > maxString):
			lose("GDSII has only properties of a 16-bit number and a string")
		case isGDS:
			kept = append(kept, layout.GDSProperty(attribute, f.unpadded(value, lose)))
		default:
			p.Name, p.Values = f.spell(p.Name, firstOfName, lose), slices.Clone(p.Values)
			for i, v := range p.Values {
				if f.escapes && forbiddenValue(v) {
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

func propsKey(props ...layout.Property) []byte {
	return wire.AppendShape(nil, &layout.Shape{Props: props})
}

func (f *form) unpadded(text string, lose loser) string {
	if f.other != layout.GDSII || !strings.HasSuffix(text, "\x00") {
		return text
	}
	lose("GDSII has no NULs at the end of a string")
	return strings.TrimRight(text, "\x00")
}

// The lowest bytes that OASIS allows in texts and in names. A name is not empty.
const (
	firstOfText = ' '
	firstOfName = '!'
)

const escaped = "bytes that OASIS forbids count as escaped"

func (f *form) spell(text string, first byte, lose loser) string {
	if !f.escapes || !forbidden(text, first) {
		return text
	}
	lose(escaped)
	return escape(text, first)
}

func forbidden(text string, first byte) bool {
	for i := range len(text) {
		if text[i] < first || text[i] > '~' {
			return true
		}
	}
	return text == "" && first == firstOfName
}

func forbiddenValue(v layout.Value) bool {
	return v.Kind == layout.AString && forbidden(v.Text, firstOfText) || v.Kind == layout.NString && forbidden(v.Text, firstOfName)
}

// escape spells a string as --legal-strings does.
func escape(text string, first byte) string {
	if !forbidden(text, first) {
		return text
	}
	var b []byte
	for i := range len(text) {
		if forbidden(text[i:i+1], first) {
			b = fmt.Appendf(b, `\x%02X`, text[i])
		} else {
			b = append(b, text[i])
		}
	}
	return cmp.Or(string(b), "_")
}

func hasForbiddenBytes(record layout.Record) bool {
	var found bool
	var props []layout.Property
	switch r := record.(type) {
	case *layout.Element:
		found = r.Kind == layout.Text && forbidden(r.Text, firstOfText) || r.Kind == layout.Placement && forbidden(r.Cell, firstOfName)
		props = r.Props
	case *layout.Cell:
		found, props = forbidden(r.Name, firstOfName), r.Props
	case *layout.LayerName:
		found, props = forbidden(r.Name, firstOfName), r.Props
	case *layout.Name:
		first, limited := firstOf(r.Table)
		found, props = limited && forbidden(r.Text, first), r.Props
	case *layout.Header:
		props = r.Props
	}
	return found || slices.ContainsFunc(props, func(p layout.Property) bool {
		return forbidden(p.Name, firstOfName) || slices.ContainsFunc(p.Values, forbiddenValue)
	})
}

// firstOf returns the lowest byte that the entries of a table may have, if they
// may not have all.
func firstOf(table layout.Table) (first byte, limited bool) {
	if table == layout.PropertyNames {
		return firstOfName, true
	}
	return firstOfText, table == layout.TextStrings
}
