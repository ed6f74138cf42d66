package gdsii

import (
	"cmp"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mustSplit reports whether a shape has too many points for one record, and
// warns if it stays whole in a record that not all tools read.
func (e *encoder) mustSplit(el *layout.Element, points int) bool {
	if points <= shortPoints {
		return false
	}
	if points > maxPoints || e.shortRecords {
		return true
	}
	e.warnings.AddElement(longRecord+"; --short-records splits such shapes", e.cell, el)
	return false
}

// cutPolygon returns outlines that fit a record each and cover the same area.
// No cut leaves the grid, so no slit closes. Only where the outline crosses
// itself can a corner need rounding.
func (e *encoder) cutPolygon(el *layout.Element) [][]geom.Point {
	e.warnings.AddElement("polygons too long for one record are split for GDSII, into pieces that cover the same area", e.cell, el)
	pieces, sound := decompose.New(el.Points).Split(shortPoints - 1)
	if sound {
		return pieces
	}
	merged, rounding := boolean.Union(el.Points)
	pieces = nil
	if rounding.Count > 0 {
		e.warnings.Add("where a polygon that is split crosses itself off the grid, the corner is rounded", rounding.Count, func() string {
			return fmt.Sprintf("cell %.200q, layer %v, at %v", e.cell, el.Layer, el.At[0].Add(rounding.First))
		})
	}
	for _, polygon := range merged {
		more, err := polygon.Outlines(shortPoints - 1)
		e.failed = cmp.Or(e.failed, inElement(e.cell, el, err))
		pieces = append(pieces, more...)
	}
	return pieces
}

// cutPath takes from a centre line what one record holds. It cuts in the middle
// of a straight stretch, so that the pieces abut and no corner is touched. If
// there is none with a grid point to cut at, the pieces share one segment.
func cutPath(points []geom.Point, width int64) (piece, rest []geom.Point) {
	if len(points) <= shortPoints {
		return points, nil
	}
	for i := shortPoints - 1; i > shortPoints/2; i-- {
		d := points[i].Sub(points[i-1])
		if (d.X == 0 || d.Y == 0) && max(intmath.Abs(d.X), intmath.Abs(d.Y)) >= 2*width+2 {
			middle := points[i-1].Add(geom.Pt(d.X/2, d.Y/2))
			piece = append(points[:i:i], middle)
			rest = points[i-1:]
			rest[0] = middle // The append has copied, and the points are the caller's to change.
			return piece, rest
		}
	}
	return points[:shortPoints], points[shortPoints-2:]
}
