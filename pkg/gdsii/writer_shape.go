package gdsii

import (
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// shapes writes every copy of an element that is no placement.
func (e *encoder) shapes(el *layout.Element) error {
	e.head, e.tail = e.head[:0], e.tail[:0]
	points := el.Points
	switch el.Kind {
	case layout.Rect:
		e.open(boundary, el.Layer, dataType)
		points = []geom.Point{{}, {X: el.Size.X}, el.Size, {Y: el.Size.Y}, {}}
	case layout.Polygon:
		return e.polygons(el)
	case layout.Path:
		return e.paths(el)
	case layout.Circle:
		e.warnings.AddElement("GDSII has no circles; they become round paths of one point, which not all tools read", e.cell, el)
		e.openPath(&layout.Shape{Layer: el.Layer, Round: true, Width: 2 * el.Radius})
		points = []geom.Point{{}}
	case layout.Text:
		e.openText(el)
		points = []geom.Point{{}}
	case layout.Node:
		if len(points) > shortPoints {
			e.warnings.AddElement(longRecord+"; a node cannot be split", e.cell, el)
		}
		e.open(node, el.Layer, nodeType)
	default:
		e.warnings.AddElement("GDSII has no XELEMENT or XGEOMETRY records; they are dropped", e.cell, el)
		return nil
	}
	e.endWithProps(el)
	return e.copies(el, points)
}

func (e *encoder) copies(el *layout.Element, points []geom.Point) error {
	for at := range el.Copies() {
		if err := e.emit(points, at); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) open(kind code, on layout.Layer, typeCode code) {
	e.head = appendShort(appendHead(e.head[:0], kind, 0), layer, uint16(on.Number))
	e.head = appendShort(e.head, typeCode, uint16(on.Type))
}

func (e *encoder) openText(el *layout.Element) {
	e.open(text, el.Layer, textType)
	stated := el.Style.Defaults()
	if el.Style.Presentation != 0 || stated&layout.StatedPresentation != 0 {
		e.head = appendShort(e.head, presentation, el.Style.Presentation)
	}
	if el.Style.PathType != 0 {
		e.head = appendShort(e.head, pathType, el.Style.PathType)
	}
	if el.Style.Width != 0 {
		e.head = appendLong(e.head, width, el.Style.Width)
	}
	transform := el.Style.Transform
	if stated&layout.StatedMag != 0 {
		transform.Mag = 1
	}
	e.head = appendTransform(e.head, transform)
	label, _, cut := strings.Cut(el.Text, "\x00")
	if cut {
		e.warnings.AddElement("a text in GDSII ends at its first NUL; the rest is lost", e.cell, el)
	}
	if len(label) > shortData {
		e.warnings.AddElement(longString, e.cell, el)
	}
	e.tail = appendString(e.tail, textString, label)
}

func (e *encoder) openPath(s *layout.Shape) {
	e.open(path, s.Layer, dataType)
	switch {
	case s.Round:
		e.head = appendLong(appendShort(e.head, pathType, roundEnds), width, s.Width)
	case s.Begin == 0 && s.End == 0:
		e.head = appendLong(e.head, width, s.Width)
	case s.Begin == s.Width/2 && s.End == s.Begin:
		e.head = appendLong(appendShort(e.head, pathType, squareEnds), width, s.Width)
	default:
		e.head = appendLong(appendShort(e.head, pathType, extendedEnds), width, s.Width)
		e.head = appendLong(appendLong(e.head, bgnExtn, s.Begin), endExtn, s.End)
	}
}

func (e *encoder) polygons(el *layout.Element) error {
	pieces := [][]geom.Point{el.Points}
	if e.mustSplit(el, len(el.Points)+1) {
		pieces = e.cutPolygon(el)
	}
	e.open(boundary, el.Layer, dataType)
	e.endWithProps(el)
	for _, piece := range pieces {
		closed := append(slices.Clip(piece), piece[0])
		for len(closed) < 4 { // An outline without area may have lost vertices.
			closed = append(closed, piece[0])
		}
		if err := e.copies(el, closed); err != nil {
			return err
		}
	}
	return nil
}

func (e *encoder) paths(el *layout.Element) error {
	e.endWithProps(el)
	if !e.mustSplit(el, len(el.Points)) {
		e.openPath(&el.Shape)
		return e.copies(el, el.Points)
	}
	e.warnings.AddElement("paths too long for one record are split for GDSII, into pieces that cover the same area", e.cell, el)
	piece := el.Shape
	rest := slices.Compact(slices.Clone(el.Points))
	for rest != nil {
		piece.Points, rest = cutPath(rest, el.Width)
		piece.End = 0
		if rest == nil {
			piece.End = el.End
		}
		e.openPath(&piece)
		if err := e.copies(el, piece.Points); err != nil {
			return err
		}
		piece.Begin = 0
	}
	return nil
}
