// Package routed is the archive's model for placed and routed logic. It codes
// rows of cells, their pins, and then each net as a walk from pin to pin, which
// it predicts from the tracks that are still free and the pins that are still
// open. The decoder draws the wires and vias again: as paths with via cells, or
// as metal that is united and cut into strips.
//
// The time is linear in the length of the wires, counted in tracks.
package routed

import (
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

type (
	point = strip.Point
	box   = strip.Box
)

const (
	// MaxCoordinate bounds every coordinate and length, so that sums fit 32 bits.
	MaxCoordinate = 1 << 28
	// MaxLevels is the most layers of metal.
	MaxLevels = 16
)

// The arms of a node. An arm's opposite is arm^1, and a wire's axis is arm/2.
const (
	East = iota
	West
	North
	South
	Up
	Down

	armCount
)

// A Design is content as the encoder has understood it.
type Design struct {
	Technology
	// Instances are sorted by the lower left corners of their outlines, in rows.
	Instances []Instance
	// Nodes form a forest. Node 0 is none.
	Nodes []Node
	// Jumps join nodes of one polygon that no wire joins, from both ends.
	Jumps map[int32][]int32
	// Labels are the properties of nets, by Node.Label.
	Labels []content.Label
	// Rest is what the general model codes.
	Rest content.Elements
}

// A Technology is what has been learnt about a design's process and router.
type Technology struct {
	// Paths says that wires are paths, and vias decorations. Else they are strips and cuts.
	Paths bool
	// Levels count from the layer of the cells' pins.
	Levels []Level
	// The grid has so many Squares of Pitch, from Origin. It holds all nodes.
	Origin, Pitch, Squares point
	// Site is the width in which cells are measured.
	Site int
}

// A Level is a layer of metal, with the cuts that lead up from it.
type Level struct {
	Metal, Cut layout.Layer
	Width      int
	CutSize    point
	// Tracks are where wires along each axis tend to end.
	Tracks [2]Tracks
}

// Tracks are the coordinates that leave one of the remainders when divided by the period.
type Tracks struct {
	Period     int
	Remainders []int
}

// A Master is a cell that is placed in rows.
type Master struct {
	Name    string
	Outline box
	// Obstacles are its shapes on level 1.
	Obstacles []box
}

// An Instance is a placement in a row.
type Instance struct {
	Master *Master
	Orient geom.Orient
	// Corner is the lower left corner of the outline as placed.
	Corner point
	Label  content.Label
	// Fixed says that the master stands on a lattice, as taps do, and the others make way.
	Fixed bool
}

// A Node is a point of a net at which a wire ends or branches, or a via lands.
type Node struct {
	At    point
	Level int32
	Label int32
	Arms  [armCount]int32
	// Decoration is what else belongs to the node, as Decorate makes it.
	Decoration string
}

// Point converts a point that lies within MaxCoordinate.
func Point(p geom.Point) strip.Point { return point{int(p.X), int(p.Y)} }

// Geom undoes Point.
func Geom(p strip.Point) geom.Point { return geom.Pt(int64(p[0]), int64(p[1])) }

// Box converts a box that lies within MaxCoordinate.
func Box(b geom.Box) strip.Box { return box{Min: Point(b.Min), Max: Point(b.Max)} }

// GeomBox undoes Box.
func GeomBox(b strip.Box) geom.Box { return geom.Box{Min: Geom(b.Min), Max: Geom(b.Max)} }

// Fits reports whether a box lies within MaxCoordinate.
func Fits(b geom.Box) bool {
	return min(b.Min.X, b.Min.Y) > -MaxCoordinate && max(b.Max.X, b.Max.Y) < MaxCoordinate
}

// Turn returns a box in an orientation.
func Turn(b strip.Box, o geom.Orient) strip.Box { return Box(o.ApplyBox(GeomBox(b))) }
