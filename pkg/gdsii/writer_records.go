package gdsii

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An encoder buffers the records of a file.
type encoder struct {
	out      io.Writer
	buf      []byte
	failed   error // sticky
	warnings *layout.Warnings
	cell     string
	// shortRecords and extensions are the WriterOptions of those names.
	shortRecords, extensions bool
	// head and tail are the records of an element before and after its XY.
	head, tail []byte
}

func (e *encoder) flush() error {
	if e.failed == nil {
		_, e.failed = e.out.Write(e.buf)
	}
	e.buf = e.buf[:0]
	return e.failed
}

func (e *encoder) flushIfFull() error {
	if len(e.buf) < bufferSize {
		return nil
	}
	return e.flush()
}

// emit writes one element whose points are moved by at.
func (e *encoder) emit(points []geom.Point, at geom.Point) error {
	b := appendHead(append(e.buf, e.head...), xy, pointSize*len(points))
	for _, p := range points {
		b = binary.BigEndian.AppendUint64(b, uint64(p.X+at.X)<<32|uint64(uint32(p.Y+at.Y)))
	}
	e.buf = append(b, e.tail...)
	return e.flushIfFull()
}

// endWithProps completes the tail of an element.
func (e *encoder) endWithProps(el *layout.Element) {
	where := func() string { return fmt.Sprintf("cell %.200q, %v at %v", e.cell, el.Kind, el.At[0]) }
	e.tail = appendHead(e.appendProps(e.tail, el.Props, el.Count(), where), endEl, 0)
}

func (e *encoder) appendProps(b []byte, props []layout.Property, copies int64, where func() string) []byte {
	for _, p := range props {
		example := func() string { return fmt.Sprintf("%.200q of %s", p.Name, where()) }
		attribute, value, ok := p.GDS()
		if !ok || attribute > math.MaxUint16 || len(value) > maxData {
			e.warnings.Add("GDSII has only properties of a 16-bit number and a string under 64 KiB; others are dropped", copies, example)
			continue
		}
		if strings.HasSuffix(value, "\x00") {
			e.warnings.Add("GDSII cannot tell NULs at the end of a value from padding; they are lost", copies, example)
		}
		if len(value) > shortData {
			e.warnings.Add(longString, copies, example)
		}
		b = appendString(appendShort(b, propAttr, uint16(attribute)), propValue, value)
	}
	return b
}

const (
	longRecord = "a GDSII record has over 32,767 bytes, which not all tools read"
	longString = longRecord + "; a string cannot be split"
)

func appendHead(b []byte, c code, size int) []byte {
	return binary.BigEndian.AppendUint32(b, uint32(headSize+size)<<16|uint32(c))
}

func appendShort(b []byte, c code, v uint16) []byte {
	return binary.BigEndian.AppendUint16(appendHead(b, c, 2), v)
}

func appendLong(b []byte, c code, v int64) []byte {
	return binary.BigEndian.AppendUint32(appendHead(b, c, 4), uint32(v))
}

func appendReals(b []byte, c code, reals ...uint64) []byte {
	b = appendHead(b, c, 8*len(reals))
	for _, bits := range reals {
		b = binary.BigEndian.AppendUint64(b, bits)
	}
	return b
}

func appendString(b []byte, c code, s string) []byte {
	if len(s)%2 != 0 {
		return append(append(appendHead(b, c, len(s)+1), s...), 0)
	}
	return append(appendHead(b, c, len(s)), s...)
}

// appendTransform takes a transform that has passed checkRange.
func appendTransform(b []byte, t geom.Transform) []byte {
	if t == (geom.Transform{}) {
		return b
	}
	var flags uint16
	if t.Orient.Mirrored() {
		flags = mirrored
	}
	b = appendShort(b, strans, flags)
	if bits, _ := encodeReal(t.Mag); bits != 0 {
		b = appendReals(b, mag, bits)
	}
	if bits, _ := encodeReal(t.Reduced().Degrees()); bits != 0 {
		b = appendReals(b, angle, bits)
	}
	return b
}

// checkName refuses a name that would be read back as another.
func checkName(name string) error {
	if len(name) > maxData || strings.Contains(name, "\x00") {
		return fmt.Errorf("GDSII cannot hold the name %.200q, which is over %d bytes long or has a NUL", name, maxData)
	}
	return nil
}

func fits(p geom.Point) bool { return p.X == int64(int32(p.X)) && p.Y == int64(int32(p.Y)) }

// checkRange refuses a valid element that has a number too large for its record.
func checkRange(e *layout.Element) error {
	if e.Kind == layout.VendorGeometry || e.Kind == layout.VendorElement {
		return nil
	}
	own := geom.Box{Max: e.Size}
	if e.Points != nil {
		own = geom.Bounds(e.Points)
	}
	switch extent := own.Sweep(geom.Bounds(e.At)).Sweep(e.Rep.Bounds()); {
	case !fits(extent.Min) || !fits(extent.Max):
		return fmt.Errorf("a %v reaches %v, beyond the 32-bit coordinates of GDSII", e.Kind, extent)
	case !fits(geom.Pt(e.Width+2*e.Radius, e.Style.Width)) || !fits(geom.Pt(e.Begin, e.End)):
		return fmt.Errorf("a %v is wider than the 32-bit lengths of GDSII allow", e.Kind)
	case e.Layer.Number > math.MaxUint16 || e.Layer.Type > math.MaxUint16:
		return fmt.Errorf("GDSII has no layers or types above %d", math.MaxUint16)
	case len(e.Text) > maxData:
		return fmt.Errorf("a text of %d bytes is over the %d that GDSII holds", len(e.Text), maxData)
	case e.Kind == layout.Node && len(e.Points) > maxPoints:
		return fmt.Errorf("a node of %d points is over the %d that GDSII holds", len(e.Points), maxPoints)
	}
	for _, v := range [...]float64{e.Transform.Mag, e.Transform.Angle, e.Style.Transform.Mag, e.Style.Transform.Angle} {
		if _, ok := encodeReal(v); !ok {
			return fmt.Errorf("GDSII cannot hold the magnification or angle %v", v)
		}
	}
	return checkName(e.Cell)
}
