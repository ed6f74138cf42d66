package gdsii

import (
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Most of a flat layout is short BOUNDARY elements without properties, whose
// records have fixed places, and most of those repeat an earlier outline.

const (
	// boundaryHead is the length of such an element before its points.
	boundaryHead = 20
	// rectangleSize is the length of one with five points.
	rectangleSize = boundaryHead + 5*pointSize + headSize
	// mostKnownPoints bounds the outlines that are remembered.
	mostKnownPoints = 64
	outlineBits     = 13
)

// outlines remembers outlines as the file spells them. Each has one place, from
// which another may push it.
type outlines struct {
	known  []knownOutline
	window int // counts the batch's windows
	key    []uint64
}

type knownOutline struct {
	// key is the layer, and each further vertex less the first.
	key    []uint64
	window int
	group  batch.Group
	shift  geom.Point // from the first vertex to the shape's position
}

// readBoundaries takes the plain boundaries that come next in the buffer.
func (r *Reader) readBoundaries() {
	if r.limits.CheckVertices(mostKnownPoints) != nil {
		return
	}
	o := &r.outlines
	if o.known == nil {
		o.known = make([]knownOutline, 1<<outlineBits)
	}
	for !r.batch.Full() {
		on, points := plainBoundary(r.unread)
		known := o.find(on, points)
		if known == nil {
			return
		}
		first := point(points)
		if known.window == o.window && slices.Equal(known.key, o.key) {
			r.batch.AddTo(known.group, first.Add(known.shift))
		} else {
			r.learn(known, on, points)
		}
		r.unread = r.unread[boundaryHead+len(points)+pointSize+headSize:]
	}
}

// plainBoundary returns the layer and the vertices of the closed outline that b
// starts with, or no vertices.
func plainBoundary(b []byte) (on layout.Layer, points []byte) {
	const (
		opening  = (4<<16|uint64(boundary))<<32 | 6<<16 | uint64(layer)
		typeHead = 6<<16 | uint32(dataType)
		closing  = 4<<16 | uint32(endEl)
	)
	be := binary.BigEndian
	if len(b) < rectangleSize || be.Uint64(b) != opening || be.Uint32(b[10:]) != typeHead || be.Uint16(b[18:]) != uint16(xy) {
		return on, nil
	}
	size := int(be.Uint16(b[16:])) - headSize
	end := boundaryHead + size
	if size < 4*pointSize || size > mostKnownPoints*pointSize || size%pointSize != 0 || len(b) < end+headSize {
		return on, nil
	}
	if be.Uint32(b[end:]) != closing || be.Uint64(b[boundaryHead:]) != be.Uint64(b[end-pointSize:]) {
		return on, nil
	}
	return layout.Layer{Number: uint64(be.Uint16(b[8:])), Type: uint64(be.Uint16(b[14:]))}, b[boundaryHead : end-pointSize]
}

// find sets key, and returns the place for it. It returns nil if there are no
// points, or a step between them does not fit the key.
func (o *outlines) find(on layout.Layer, points []byte) *knownOutline {
	if points == nil {
		return nil
	}
	const mixer = 0x9E3779B97F4A7C15
	key := append(o.key[:0], on.Number<<16|on.Type)
	hash := (key[0] + 1) * mixer
	first := point(points)
	var wide int64
	for b := points[pointSize:]; len(b) >= pointSize; b = b[pointSize:] {
		d := point(b).Sub(first)
		wide |= (d.X + 1<<31) | (d.Y + 1<<31)
		word := uint64(d.X)<<32 | uint64(uint32(d.Y))
		key = append(key, word)
		hash = (hash>>29 ^ hash + word) * mixer
	}
	o.key = key
	if wide>>32 != 0 {
		return nil
	}
	return &o.known[hash>>(64-outlineBits)]
}

func (r *Reader) learn(known *knownOutline, on layout.Layer, points []byte) {
	r.el.points = appendPoints(r.el.points[:0], points)
	first := r.el.points[0]
	shape, at := layout.NewPolygon(on, r.el.points)
	known.key = append(known.key[:0], r.outlines.key...)
	known.window = r.outlines.window
	known.group = r.batch.Add(&shape, at)
	known.shift = at.Sub(first)
}

func point(b []byte) geom.Point {
	both := binary.BigEndian.Uint64(b)
	return geom.Pt(int64(both)>>32, int64(int32(both)))
}

func appendPoints(points []geom.Point, b []byte) []geom.Point {
	for ; len(b) >= pointSize; b = b[pointSize:] {
		points = append(points, point(b))
	}
	return points
}
