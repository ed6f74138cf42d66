package gdsii

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An element holds the records between an opening record and ENDEL. Its slices
// are reused.
type element struct {
	fields
	points    []geom.Point
	props     []layout.Property
	propBytes uint64
}

type fields struct {
	kind                           code
	seen                           codeSet
	layer                          layout.Layer
	pathType, presentation, strans uint16
	width, begin, end              int64
	columns, rows                  int64
	mag, angle                     float64
	text                           string // of STRING or SNAME
}

// A grammar says which records an element may have, in their order, and which it must.
type grammar struct {
	order    []code
	required codeSet
}

func newGrammar(order ...code) (g grammar) {
	g.order = slices.Concat([]code{elFlags, plex}, order, []code{propAttr})
	for _, c := range order {
		switch c {
		case layer, dataType, textType, boxType, nodeType, sname, colRow, xy, textString:
			g.required |= c.bit()
		default:
		}
	}
	return g
}

var grammars = [...]grammar{
	boundary >> 8: newGrammar(layer, dataType, xy),
	path >> 8:     newGrammar(layer, dataType, pathType, width, bgnExtn, endExtn, xy),
	sref >> 8:     newGrammar(sname, strans, mag, angle, xy),
	aref >> 8:     newGrammar(sname, strans, mag, angle, colRow, xy),
	text >> 8:     newGrammar(layer, textType, presentation, pathType, width, strans, mag, angle, xy, textString),
	box >> 8:      newGrammar(layer, boxType, xy),
	node >> 8:     newGrammar(layer, nodeType, xy),
}

// readElement reads from an opening record to its ENDEL.
func (r *Reader) readElement() error {
	el, start := &r.el, r.offset
	el.fields = fields{kind: r.code, mag: 1}
	el.points = el.points[:0]
	el.props = el.props[:0]
	el.propBytes = 0
	g := &grammars[el.kind>>8]
	reached := 0
	for {
		if err := r.scan(); err != nil {
			return err
		}
		if r.code == endEl {
			break
		}
		if i := slices.Index(g.order[reached:], r.code); i >= 0 {
			reached += i
		} else if !slices.Contains(g.order, r.code) {
			return r.noField()
		} else if r.log.Checking() {
			r.log.Note(fmt.Sprintf("%v is out of order in its element", r.code))
		}
		if err := r.readField(); err != nil {
			return err
		}
	}
	r.offset = start
	err := r.build(g)
	if err == nil {
		el.seen = 0
	}
	return err
}

// noField says why the current record cannot stand in its element.
func (r *Reader) noField() error {
	if _, known := raithElements[r.code]; known {
		return r.noElement()
	}
	return fmt.Errorf("%v cannot stand in a %v element", r.code, r.el.kind)
}

// fieldSize returns the length of a fixed record's data.
func fieldSize(c code) int {
	switch dataKind := byte(c); {
	case dataKind == 5:
		return 8
	case dataKind == 3 || c == colRow:
		return 4
	}
	return 2
}

func (r *Reader) readField() error {
	el, c := &r.el, r.code
	again := el.seen.has(c)
	switch {
	case c == propAttr:
		return r.readElementProperty()
	case c == xy:
		el.seen |= c.bit()
		return r.readPoints(again)
	case again:
		return r.log.Fault("%v stands twice in one element", c)
	case c == sname || c == textString:
		el.seen |= c.bit()
		el.text = r.intern(r.text())
		return r.limits.CheckString(uint64(len(el.text)))
	case len(r.data) != fieldSize(c):
		return r.wrongSize(fieldSize(c))
	}
	el.seen |= c.bit()
	short := binary.BigEndian.Uint16(r.data)
	switch c {
	case layer:
		el.layer.Number = uint64(short)
	case dataType, textType, boxType, nodeType:
		el.layer.Type = uint64(short)
	case pathType:
		el.pathType = short
	case presentation:
		el.presentation = short
	case strans:
		el.strans = short
	case colRow:
		el.columns = int64(short)
		el.rows = int64(binary.BigEndian.Uint16(r.data[2:]))
	case width:
		el.width = coordinate(r.data)
	case bgnExtn:
		el.begin = coordinate(r.data)
	case endExtn:
		el.end = coordinate(r.data)
	case mag:
		el.mag = decodeReal(r.data)
	case angle:
		el.angle = decodeReal(r.data)
	default:
		if slices.Max(r.data) != 0 {
			r.log.Warn("ELFLAGS and PLEX records are dropped")
		}
	}
	return nil
}

func coordinate(b []byte) int64 { return int64(int32(binary.BigEndian.Uint32(b))) }

func (r *Reader) readPoints(again bool) error {
	if len(r.data)%pointSize != 0 {
		return fmt.Errorf("XY has %d bytes of data, which is no whole number of points", len(r.data))
	}
	if again {
		r.log.Note("an element has several XY records")
	}
	points := appendPoints(r.el.points, r.data)
	r.el.points = points
	n := len(points)
	if n > 1 && r.el.kind == boundary && points[0] == points[n-1] {
		n--
	}
	return r.limits.CheckVertices(uint64(n))
}

func (r *Reader) readElementProperty() error {
	attribute, err := r.readProperty()
	if err != nil {
		return err
	}
	props := r.el.props
	n := len(r.el.props)
	if n < cap(props) && props[:n+1][n].Values != nil {
		props = props[:n+1]
	} else {
		props = append(props, layout.GDSProperty(0, ""))
	}
	// Values mostly occur once or in a row, so interning them would not pay.
	values := props[n].Values
	values[0].Uint = attribute
	if text := r.unpadded(); values[1].Text != string(text) {
		values[1].Text = string(text)
	}
	r.el.props = props
	return nil
}
