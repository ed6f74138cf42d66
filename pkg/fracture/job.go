package fracture

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A job is a record to pass on, or one polygon with all its positions. Jobs
// are prepared and cut at once, and each changes only itself.
type job struct {
	record layout.Record
	// members are the polygon or its pieces. The first has the positions, and
	// all coordinates below are relative to those.
	members []*layout.Element
	cell    string
	// merged says that the only member came from merging.
	merged bool
	// runsOn and endsRun mark the rectangles of a run in the input.
	runsOn, endsRun bool
	// field is the write field in which all copies lie, or start if across is set.
	field  geom.Point
	across bool
	// part says that the only member is a part of a figure, which is counted elsewhere.
	part bool

	// unchanged says why the members stay as they are, or is empty.
	unchanged string
	// figures has one entry, or under Options.Scan one for each piece.
	figures []figure
	planned bool // a figure was new

	pieces [][]shot.Shot // for Monotone, each has one entry
	rest   [][]geom.Point
	ledger ledger // of one copy
	err    error
	dst    layout.Sink // while it is written
}

// failure returns the job's error with its place.
func (j *job) failure() error {
	first := j.members[0]
	return &layout.InputError{Offset: -1, Cell: j.cell, Layer: &first.Layer, Err: fmt.Errorf("shape at %v: %w", first.At[0], j.err)}
}

// A figure is an area with its plan.
type figure struct {
	shot.Figure // empty for a rectangle
	standard    shot.Figure
	key         string
	frame       shot.Frame // from the plan to the job
	plan        *cachedPlan
}

// The reasons for which shapes stay unchanged. The last needs no warning.
const (
	offGrid  = "circles and paths whose outline leaves the grid are not fractured; --snap rounds them"
	crossing = "outlines that cross themselves between grid points are not fractured; --snap or --merge rounds them"
	noArea   = "no area"
)

func (j *job) axis(standard layout.Axis) layout.Axis { return cmp.Or(j.members[0].Piece, standard) }

// prepare finds the job's figures.
func (s *stage) prepare(j *job, rules shot.Rules) {
	if j.members == nil {
		return
	}
	if first := j.members[0]; len(j.members) == 1 && first.Kind == layout.Rect && first.Size.X > 0 && first.Size.Y > 0 {
		plan := rules.Rectangle(first.Size)
		j.figures = []figure{{plan: &cachedPlan{Plan: plan}}}
		j.ledger.PlainRectangles = 1
		j.ledger.doubleIn.Set(&plan.Tally.DoubleArea)
		return
	}
	whole := s.area(j)
	if j.unchanged != "" || j.err != nil {
		return
	}
	box, isRect := whole.Box()
	if !box.Size().InRange() {
		j.err = layout.ErrOverflow
		return
	}
	if isRect {
		j.figures = []figure{{frame: shot.Frame{Shift: box.Min}, plan: &cachedPlan{Plan: rules.Rectangle(box.Size())}}}
		j.ledger.PlainRectangles = 1
		return
	}
	if j.across { // Its shots would cross the border too.
		j.figures = []figure{{Figure: whole, plan: &cachedPlan{Plan: &shot.Plan{Rest: whole}}}}
		return
	}
	parts := []shot.Figure{whole}
	if s.Scan && whole.Manhattan() {
		parts = parts[:0]
		for _, piece := range scan(whole, s.Axis) {
			parts = append(parts, shot.NewFigure(piece))
		}
	}
	for _, part := range parts {
		standard, frame := part.Standard()
		j.figures = append(j.figures, figure{Figure: part, standard: standard, key: standard.Key(), frame: frame})
	}
}

// area returns what the members cover, unless they must stay unchanged.
func (s *stage) area(j *job) shot.Figure {
	outlines := make([][]geom.Point, len(j.members))
	for i, e := range j.members {
		points, exact := outline.Of(&e.Shape)
		if !exact && !s.Snap {
			j.unchanged = offGrid
		} else if !exact {
			j.ledger.outlineError = outline.Deviation(&e.Shape)
		}
		shift := e.At[0].Sub(j.members[0].At[0])
		for k := range points {
			points[k] = points[k].Add(shift)
		}
		area := decompose.DoubleArea(points)
		if area.Sign() < 0 {
			slices.Reverse(points)
		}
		outlines[i] = points
		j.ledger.doubleIn.Add(&j.ledger.doubleIn, area.Abs(area))
	}
	if j.unchanged != "" {
		return shot.Figure{}
	}
	whole := shot.NewFigure(outlines...)
	weight := whole.Size()
	if s.Snap && !whole.Manhattan() {
		weight += weight / 4 // for the check that its rounded shots do not overlap
	}
	j.err = boolean.CheckOutline(s.Memory, weight, j.members[0].At[0])
	if j.err != nil {
		return shot.Figure{}
	}
	if !whole.Sound() {
		whole = s.untangle(j, outlines)
	}
	if whole.Size() == 0 && j.unchanged == "" {
		j.unchanged = noArea
		j.ledger.outlineError = 0
		j.ledger.RoundedPoints = 0
	}
	return whole
}

// untangle returns the area of outlines that cross or overlap themselves.
func (s *stage) untangle(j *job, outlines [][]geom.Point) shot.Figure {
	polygons, rounding := boolean.Union(outlines...)
	if rounding.Count > 0 && !s.Snap && !j.merged {
		j.unchanged = crossing
		return shot.Figure{}
	}
	var rings [][]geom.Point
	for _, p := range polygons {
		rings = append(rings, p.Rings()...)
	}
	j.ledger.RoundedPoints = rounding.Count
	j.ledger.doubleIn.SetInt64(0)
	for _, ring := range rings {
		j.ledger.doubleIn.Add(&j.ledger.doubleIn, decompose.DoubleArea(ring))
	}
	whole := shot.NewFigure(rings...)
	if !whole.Sound() {
		j.err = errors.New("its outline still crosses itself after merging; please report this")
	}
	return whole
}

// toAxisX returns the mirror that turns an axis into x, and back.
func toAxisX(axis layout.Axis) shot.Frame {
	if axis == layout.AxisY {
		return shot.Frame{Orient: decompose.Transpose}
	}
	return shot.Frame{}
}

func scan(f shot.Figure, axis layout.Axis) [][]geom.Point {
	pieces := f.In(toAxisX(axis)).Scan()
	for i, piece := range pieces {
		pieces[i] = shot.Shot{Outline: piece}.In(toAxisX(axis)).Outline
	}
	return pieces
}

// cut turns the job's plans into its pieces.
func (s *stage) cut(j *job) {
	if j.members == nil || j.err != nil {
		return
	}
	if j.unchanged != "" {
		j.ledger.Unchanged = int64(len(j.members))
		j.ledger.doubleOut.Set(&j.ledger.doubleIn)
		return
	}
	j.ledger.Figures = 1
	for i := range j.figures {
		f := &j.figures[i]
		if f.plan.err != nil {
			j.err = f.plan.err
			return
		}
		j.ledger.addPlan(&f.plan.Tally)
		for _, one := range f.plan.Shots {
			if one.Outline == nil && symbolBits(one.Size(), s.Bits) == 0 {
				j.ledger.add(&Counts{Unmapped: 1}, one.Count())
			}
		}
		if s.toShots {
			s.cutShots(j, f)
		} else {
			s.cutPieces(j, f)
		}
	}
	j.ledger.Pieces = int64(len(j.pieces))
	if s.toShots {
		j.ledger.Pieces += int64(len(j.rest))
	}
	for _, polygon := range j.rest {
		j.ledger.ExactPolygons++
		j.ledger.doubleOut.Add(&j.ledger.doubleOut, decompose.DoubleArea(polygon))
	}
	if j.merged || j.part { // The area that came in was counted before.
		j.ledger.doubleIn.SetInt64(0)
	}
	if j.part {
		j.ledger.Figures = 0
		j.ledger.PlainRectangles = 0
		j.planned = false
	}
}

// cutRest finds the polygons that stay when the shots are taken from a figure.
func (j *job) cutRest(f *figure, axis layout.Axis) {
	if f.plan.Rest.Size() > 0 {
		j.rest = scan(f.plan.Rest.In(f.frame), axis)
	}
}

func (s *stage) cutShots(j *job, f *figure) {
	axis := j.axis(s.Axis)
	j.cutRest(f, axis)
	if len(f.plan.Shots) == 0 {
		return
	}
	mirror := toAxisX(axis)
	shots := shot.Arrange(f.plan.Shots, f.frame.Then(mirror.Orient))
	j.pieces = [][]shot.Shot{shots}
	if f.Size() > 0 && len(shots) > 1 && f.In(mirror).Monotone() == nil {
		j.pieces = shot.Pieces(shots)
	}
	for _, piece := range j.pieces {
		for i := range piece {
			piece[i] = piece[i].In(mirror)
		}
	}
}

func (s *stage) cutPieces(j *job, f *figure) {
	add := func(points []geom.Point, frame shot.Frame) {
		j.pieces = append(j.pieces, []shot.Shot{shot.Shot{Outline: points}.In(frame)})
	}
	mirror := toAxisX(s.Axis)
	switch {
	case f.Size() == 0:
		j.pieces = [][]shot.Shot{{f.plan.Parts[0].In(f.frame)}}
	case !f.Octilinear() || s.Scan && !f.Manhattan():
		j.cutRest(f, s.Axis)
		pieces := j.rest
		if len(f.plan.Shots) > 0 || len(pieces) == 0 {
			pieces = scan(f.Figure, s.Axis)
		}
		for _, piece := range pieces {
			add(piece, shot.Frame{})
		}
	default:
		if whole := f.In(mirror).Monotone(); whole != nil {
			add(whole, mirror)
			return
		}
		for _, piece := range shot.Pieces(shot.Arrange(f.plan.Parts, f.frame.Then(mirror.Orient))) {
			add(shot.Outline(piece), mirror)
		}
	}
}
