package encode

import (
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A modal is a modal variable that knows when it is undefined.
type modal[T comparable] struct {
	value   T
	defined bool
}

// set stores v, and reports whether the record must state it.
func (m *modal[T]) set(v T) bool {
	changed := !m.defined || m.value != v
	m.value, m.defined = v, true
	return changed
}

// state is what a reader remembers between records. The zero value assumes
// nothing, and so may follow any record.
type state struct {
	relative        modal[bool]
	x, y            [classes]modal[int64]
	layer, datatype [classes]modal[uint64]
	name            [classes]*name
	w, h            modal[int64]
	radius          modal[int64]
	halfWidth       modal[int64]
	begin, end      modal[int64]
	polygon, path   modal[string]
	ctype           modal[byte]
	rep             *repetition
	property        *property
}

// enterCell sets the variables that a CELL record defines.
func (s *state) enterCell() {
	s.relative.set(false)
	for c := range classes {
		s.x[c].set(0)
		s.y[c].set(0)
	}
}

// An encoder spells records.
type encoder struct {
	state
	buf []byte
}

// The bits of the info bytes.
const (
	bitLayer      = 0x01
	bitDatatype   = 0x02
	bitRep        = 0x04
	bitY          = 0x08
	bitX          = 0x10
	bitHeight     = 0x20
	bitPoints     = 0x20
	bitRadius     = 0x20
	bitWidth      = 0x40
	bitOwn        = 0x80 // square, extensions, vertical, or type, by the kind of record
	bitsText      = 0x60
	bitInlineText = 0x40
	bitsCell      = 0xC0
)

// field writes v if it differs from m, and returns bit if so.
func field[T int64 | uint64 | byte](e *encoder, m *modal[T], v T, bit byte) byte {
	if !m.set(v) {
		return 0
	}
	e.buf = appendUint(e.buf, uint64(v))
	return bit
}

func (e *encoder) record(r *record) {
	if r.id == spec.XElement {
		e.buf = appendString(appendUint(append(e.buf, r.id), r.attribute), r.data)
		e.properties(r.props)
		return
	}
	class := r.class()
	at := r.position()
	step := e.chooseMode(class, at, r.relative)
	start := len(e.buf)
	e.buf = append(e.buf, r.id, 0)
	var info, tail byte
	switch class {
	case placements:
		info = r.flags | e.reference(class, r.name, bitsCell)
		e.buf = append(e.buf, r.data...)
	case texts:
		info = e.reference(class, r.name, bitsText) | e.layers(class, r.figure)
	default:
		info = e.geometry(r, start)
	}
	if e.x[class].set(at.X) {
		e.buf = spec.AppendSint(e.buf, step.X)
		tail = bitX
	}
	if e.y[class].set(at.Y) {
		e.buf = spec.AppendSint(e.buf, step.Y)
		tail |= bitY
	}
	if r.rep != nil {
		tail |= bitRep
		if r.rep == e.rep {
			e.buf = append(e.buf, byte(reptype.Reuse))
		} else {
			e.buf = append(e.buf, r.rep.code...)
			e.rep = r.rep
		}
	}
	if class == placements {
		tail <<= 1
	}
	e.buf[start+1] = info | tail
	e.properties(r.props)
}

// chooseMode switches the xy-mode if need be, and returns the x and y to store.
func (e *encoder) chooseMode(class int, at geom.Point, relative bool) geom.Point {
	known := e.x[class].defined
	step := at.Sub(geom.Pt(e.x[class].value, e.y[class].value))
	if known && step == (geom.Point{}) {
		return step
	}
	relative = relative && known && fits32(step)
	if e.relative.set(relative) {
		if relative {
			e.buf = append(e.buf, spec.XYRelative)
		} else {
			e.buf = append(e.buf, spec.XYAbsolute)
		}
	}
	if relative {
		return step
	}
	return at
}

func (e *encoder) reference(class int, n *name, bits byte) byte {
	if e.name[class] == n {
		return 0
	}
	e.name[class] = n
	if n.inline {
		e.buf = appendString(e.buf, n.text)
		return bitInlineText
	}
	e.buf = appendUint(e.buf, uint64(n.number))
	return bits
}

func (e *encoder) layers(class int, f *figure) byte {
	return field(e, &e.layer[class], f.layer.Number, bitLayer) | field(e, &e.datatype[class], f.layer.Type, bitDatatype)
}

// geometry writes the fields of the record at start, up to its position.
func (e *encoder) geometry(r *record, start int) byte {
	if r.id == spec.XGeometry {
		e.buf = appendUint(e.buf, r.attribute)
	}
	info := e.layers(geometry, r.figure)
	switch {
	case r.id == spec.Rectangle:
		return info | e.rectangle(r.size)
	case r.id == spec.Path:
		return info | e.pathFields(r.figure) | e.points(&e.path, r.outline.list)
	case r.id == spec.Circle:
		return info | field(e, &e.radius, r.size.X, bitRadius)
	case r.id == spec.XGeometry:
		e.buf = appendString(e.buf, r.data)
		return info
	case r.outline.trapezoid != nil:
		id, bits := e.trapezoid(r.outline.trapezoid)
		e.buf[start] = id
		return info | bits
	}
	return info | e.points(&e.polygon, r.outline.list)
}

func (e *encoder) rectangle(size geom.Point) byte {
	info := field(e, &e.w, size.X, bitWidth)
	if size.X != size.Y {
		return info | field(e, &e.h, size.Y, bitHeight)
	}
	// A run of equal squares gets the info bytes of any other run of rectangles.
	if e.h.set(size.Y) {
		info |= bitOwn
	}
	return info
}

func (e *encoder) points(m *modal[string], list string) byte {
	if !m.set(list) {
		return 0
	}
	e.buf = append(e.buf, list...)
	return bitPoints
}

func (e *encoder) pathFields(f *figure) byte {
	info := field(e, &e.halfWidth, f.size.X, bitWidth)
	const flush, halfWidth, explicit = 1, 2, 3
	scheme := func(m *modal[int64], v int64) byte {
		switch {
		case !m.set(v):
			return 0
		case v == 0:
			return flush
		case v == f.size.X:
			return halfWidth
		}
		return explicit
	}
	if begin, end := scheme(&e.begin, f.begin), scheme(&e.end, f.end); begin|end != 0 {
		info |= bitOwn
		e.buf = append(e.buf, begin<<2|end)
		if begin == explicit {
			e.buf = spec.AppendSint(e.buf, f.begin)
		}
		if end == explicit {
			e.buf = spec.AppendSint(e.buf, f.end)
		}
	}
	return info
}

func (e *encoder) trapezoid(t *trapezoid) (id, info byte) {
	size := t.box.Size()
	if kind := t.ctype(); kind != noCType {
		return spec.CTrapezoid, field(e, &e.ctype, kind, bitOwn) | e.ctrapezoidSize(kind, size)
	}
	info = field(e, &e.w, size.X, bitWidth) | field(e, &e.h, size.Y, bitHeight)
	if t.vertical {
		info |= bitOwn
	}
	switch {
	case t.b == 0:
		id = spec.TrapezoidA
		e.buf = spec.AppendSint(e.buf, t.a)
	case t.a == 0:
		id = spec.TrapezoidB
		e.buf = spec.AppendSint(e.buf, t.b)
	default:
		id = spec.Trapezoid
		e.buf = spec.AppendSint(spec.AppendSint(e.buf, t.a), t.b)
	}
	return id, info
}

// ctrapezoidSize leaves an implied dimension undefined: readers disagree on it.
func (e *encoder) ctrapezoidSize(kind byte, size geom.Point) byte {
	switch kind {
	case 16, 17, 18, 19, 22, 23:
		e.h.defined = false
		return field(e, &e.w, size.X, bitWidth)
	case 20, 21:
		e.w.defined = false
		return field(e, &e.h, size.Y, bitHeight)
	}
	return field(e, &e.w, size.X, bitWidth) | field(e, &e.h, size.Y, bitHeight)
}
