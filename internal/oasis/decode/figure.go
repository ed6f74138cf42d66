package decode

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A figure is an element's record but for its position and properties. Equal
// figures are equal shapes, and comparing them reads no list.
type figure struct {
	kind       layout.Kind // 0 for a record that is dropped
	layer      layout.Layer
	size       geom.Point // of a rectangle; a path's half-width or a radius in X
	begin, end int64
	corners    [4]geom.Point // of a trapezoid
	list       uint64        // the serial of the point list
	name       ref           // the cell, the text or the vendor's data
	attribute  uint64
	transform  geom.Transform
	rep        repetition
}

// modal has the modal variables. Its zero value is their state after a reset.
type modal struct {
	set                    variables
	relative               bool
	placed, text, geometry geom.Point
	rep                    repetition
	cell, textString       ref
	layer, textLayer       layout.Layer
	extent                 geom.Point
	halfWidth, begin, end  int64
	radius                 int64
	cTrapezoidType         uint64
	property               property
}

// variables is a set of modal variables.
type variables uint32

const (
	hasRepetition variables = 1 << iota
	hasCell
	hasText
	hasTextLayer
	hasTextType
	hasLayer
	hasDataType
	hasWidth
	hasHeight
	hasPolygon
	hasPath
	hasHalfWidth
	hasBegin
	hasEnd
	hasCTrapezoid
	hasRadius
	hasPropertyName
	hasValues
)

// use checks that a modal variable is defined.
func (p *parser) use(v variables, name string) {
	if p.set&v == 0 {
		p.fault("the modal variable %s is used but undefined", name)
	}
}

// present reports whether a field follows. If not, its variable stands for it.
func (p *parser) present(bit byte, v variables, name string) bool {
	if bit == 0 {
		p.use(v, name)
		return false
	}
	p.set |= v
	return true
}

func (p *parser) readLayer(info byte) {
	if p.present(info&1, hasLayer, "layer") {
		p.layer.Number = p.uint()
	}
	if p.present(info&2, hasDataType, "datatype") {
		p.layer.Type = p.uint()
	}
	p.figure.layer = p.layer
	p.layered = p.set&hasLayer != 0 && p.set&hasDataType != 0
}

// The bits of an info byte that most shapes share.
const (
	bitRepetition = 0x04
	bitY          = 0x08
	bitX          = 0x10
	bitHeight     = 0x20
	bitWidth      = 0x40
	bitHigh       = 0x80
)

func (p *parser) readWidth(info byte) {
	if p.present(info&bitWidth, hasWidth, "geometry-w") {
		p.extent.X = p.length()
	}
}

func (p *parser) readHeight(info byte) {
	if p.present(info&bitHeight, hasHeight, "geometry-h") {
		p.extent.Y = p.length()
	}
}

// readTail reads the position and the repetition.
func (p *parser) readTail(info byte, at *geom.Point) {
	var origin geom.Point
	if p.relative {
		origin = *at
	}
	if info&bitX != 0 {
		at.X = origin.X + p.signedLength()
	}
	if info&bitY != 0 {
		at.Y = origin.Y + p.signedLength()
	}
	p.at = *at
	if !p.first {
		p.inRange(p.at)
	}
	if info&bitRepetition != 0 {
		p.readRepetition()
		p.figure.rep = p.rep
	}
}

// reserved has the bits of each record's info byte that must be 0.
var reserved = [spec.CBlock]byte{spec.Text: 0x80, spec.Polygon: 0xC0, spec.Circle: 0xC0, spec.XGeometry: 0xE0}

// readFigure reads an element's record after its ID.
func (p *parser) readFigure() {
	p.figure = figure{}
	p.at = geom.Point{}
	p.points = nil
	f := &p.figure
	if p.id == spec.XElement {
		f.kind = layout.VendorElement
		f.attribute = p.uint()
		f.name.text = p.readString(layout.BString)
		return
	}
	info := p.byte()
	if info&reserved[p.id] != 0 {
		p.log.Note("a reserved bit of the info byte is set")
	}
	switch p.id {
	case spec.Placement, spec.PlacementFree:
		p.readPlacement(info)
		return
	case spec.Text:
		p.readText(info)
		return
	case spec.XGeometry:
		f.kind = layout.VendorGeometry
		f.attribute = p.uint()
	}
	p.readLayer(info)
	switch p.id {
	case spec.Rectangle:
		p.readRectangle(info)
	case spec.Polygon:
		p.readPolygon(info)
	case spec.Path:
		p.readPath(info)
	case spec.Trapezoid, spec.TrapezoidA, spec.TrapezoidB:
		p.readTrapezoid(info)
	case spec.CTrapezoid:
		p.readCTrapezoid(info)
	case spec.Circle:
		if p.present(info&0x20, hasRadius, "circle-radius") {
			p.radius = p.length()
		}
		f.kind, f.size.X = layout.Circle, p.radius
	case spec.XGeometry:
		f.name.text = p.readString(layout.BString)
	}
	p.readTail(info, &p.geometry)
}

func (p *parser) readPlacement(info byte) {
	if p.present(info&0x80, hasCell, "placement-cell") {
		p.cell = p.readRef(info&0x40 != 0, cellNames)
	}
	mirror := info&1 != 0
	degrees, mag := 0.0, 1.0
	if p.id == spec.PlacementFree {
		if info&4 != 0 {
			mag = p.real()
		}
		if info&2 != 0 {
			degrees = p.real()
		}
	}
	switch {
	case !(mag > 0) || math.IsInf(mag, 0):
		p.fault("magnification %v is not a positive number", mag)
	case math.IsNaN(degrees) || math.IsInf(degrees, 0):
		p.fault("angle %v is not a number", degrees)
	case p.id == spec.Placement:
		p.figure.transform.Orient = geom.Orient(info >> 1 & 3)
		if mirror {
			p.figure.transform.Orient |= geom.Mirror
		}
	default:
		p.figure.transform = geom.NewTransform(mirror, degrees, mag)
	}
	p.figure.kind, p.figure.name = layout.Placement, p.cell
	p.readTail(info>>1, &p.placed) // Its X, Y and R bits lie one higher than a shape's.
}

func (p *parser) readText(info byte) {
	if p.present(info&0x40, hasText, "text-string") {
		p.textString = p.readRef(info&0x20 != 0, textStrings)
	}
	if p.present(info&1, hasTextLayer, "textlayer") {
		p.textLayer.Number = p.uint()
	}
	if p.present(info&2, hasTextType, "texttype") {
		p.textLayer.Type = p.uint()
	}
	p.figure.kind = layout.Text
	p.figure.name = p.textString
	p.figure.layer = p.textLayer
	p.layered = true
	p.readTail(info, &p.text)
}

func (p *parser) readRectangle(info byte) {
	p.readWidth(info)
	switch square := info&bitHigh != 0; {
	case !square:
		p.readHeight(info)
	case info&bitHeight != 0:
		p.fault("a square RECTANGLE has a height")
		p.readHeight(info)
	default:
		p.extent.Y = p.extent.X
		p.set |= hasHeight
	}
	p.figure.kind, p.figure.size = layout.Rect, p.extent
}

func (p *parser) readPolygon(info byte) {
	if p.present(info&0x20, hasPolygon, "polygon-point-list") {
		p.readPoints(&p.polygon, true)
	}
	if p.set&hasPolygon == 0 {
		return
	}
	if !p.first && p.err == nil && len(p.polygon.points) < 3 {
		p.log.Tolerate("a polygon has fewer than three vertices", "it is dropped")
		return
	}
	p.figure.kind = layout.Polygon
	p.figure.list = p.polygon.serial
	p.points = &p.polygon
}

func (p *parser) readPath(info byte) {
	if p.present(info&0x40, hasHalfWidth, "path-halfwidth") {
		p.halfWidth = p.length()
	}
	var scheme uint64
	if info&0x80 != 0 {
		scheme = p.uint()
		if scheme > 15 {
			p.log.Note("a reserved bit of the extension scheme is set")
		}
	}
	p.readExtension(byte(scheme>>2&3), &p.begin, hasBegin, "path-start-extension")
	p.readExtension(byte(scheme&3), &p.end, hasEnd, "path-end-extension")
	if p.present(info&0x20, hasPath, "path-point-list") {
		p.readPoints(&p.path, false)
	}
	f := &p.figure
	f.kind = layout.Path
	f.size.X = p.halfWidth
	f.begin = p.begin
	f.end = p.end
	f.list = p.path.serial
	p.points = &p.path
}

func (p *parser) readExtension(scheme byte, extension *int64, v variables, name string) {
	const flush, halfWidth, explicit = 1, 2, 3
	p.present(scheme, v, name)
	switch scheme {
	case flush:
		*extension = 0
	case halfWidth:
		*extension = p.halfWidth
	case explicit:
		*extension = p.signedLength()
	}
}

func (p *parser) readTrapezoid(info byte) {
	p.readWidth(info)
	p.readHeight(info)
	var a, b int64
	if p.id != spec.TrapezoidB {
		a = p.signedLength()
	}
	if p.id != spec.TrapezoidA {
		b = p.signedLength()
	}
	p.setCorners(trapezoid(info&bitHigh != 0, p.extent.X, p.extent.Y, a, b))
}

func (p *parser) setCorners(corners [4]geom.Point, legal bool) {
	if !legal && p.err == nil {
		p.log.Tolerate("a trapezoid's slanted sides cross or leave its box", "its corners are kept")
	}
	if !p.first && !geom.Bounds(corners[:]).InRange() {
		p.fail(layout.ErrOverflow)
	}
	p.figure.kind, p.figure.corners = layout.Polygon, corners
}

// readCTrapezoid sets an implied size to that of the bounding box, as the
// readers in use do.
func (p *parser) readCTrapezoid(info byte) {
	if p.present(info&bitHigh, hasCTrapezoid, "ctrapezoid-type") {
		p.cTrapezoidType = p.uint()
	}
	kind := p.cTrapezoidType
	impliesWidth := kind == 20 || kind == 21
	impliesHeight := kind >= 16 && kind != 24 && !impliesWidth
	if impliesWidth && info&bitWidth != 0 || impliesHeight && info&bitHeight != 0 && kind < uint64(len(slants)) {
		p.log.Note("a CTRAPEZOID states a size that its type implies")
	}
	if !impliesWidth || info&bitWidth != 0 {
		p.readWidth(info)
	}
	if !impliesHeight || info&bitHeight != 0 {
		p.readHeight(info)
	}
	p.set |= hasWidth | hasHeight
	switch {
	case kind >= uint64(len(slants)):
		p.fault("CTRAPEZOID type %d is unknown", kind)
		return
	case impliesWidth:
		p.extent.X = p.bounded(2 * uint64(p.extent.Y))
	case kind == 22 || kind == 23:
		p.extent.Y = p.bounded(2 * uint64(p.extent.X))
	case impliesHeight:
		p.extent.Y = p.extent.X
	}
	p.setCorners(cTrapezoid(kind, p.extent.X, p.extent.Y))
}
