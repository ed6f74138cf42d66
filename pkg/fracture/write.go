package fracture

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	roundedPoints = "crossings of slanted edges between grid points are moved to the nearest one"
	snapped       = "--snap has rounded the outlines of shapes to the grid"
	vanished      = "polygons thinner than a grid step vanish under --snap"
	acrossBorder  = "uncut shapes cross the border of a field; --snap cuts them"
	lineAcross    = "shapes without area cross the border of a field; --merge drops them"
	notCutToSize  = "polygons with edges at other angles stay exact and larger than --max-shot; --snap cuts them"
)

// symbolBits returns the size of a rectangle's symbol, or 0 if none holds it.
func symbolBits(size geom.Point, wanted int) uint8 {
	for bits := 8; bits <= 32; bits *= 2 {
		if (wanted == 0 || wanted == bits) && (size.X|size.Y)>>(bits/2) == 0 {
			return uint8(bits)
		}
	}
	return 0
}

// write writes a finished job, and counts it.
func (s *stage) write(j *job) error {
	if j.members == nil {
		s.flat.follow(j.record)
		return s.dst.Write(j.record)
	}
	if j.part && j.unchanged != "" { // Rounding at a border has left nothing of it.
		return nil
	}
	if err := s.count(j); err != nil {
		return err
	}
	if err := s.find(j); err != nil {
		return err
	}
	s.warn(j)
	j.dst = s.sinkFor(j)
	switch {
	case j.unchanged != "":
		return j.writeMembers()
	case !s.toShots:
		return s.writePieces(j)
	case j.keepsMembers():
		return j.writeMembers()
	}
	for _, polygon := range j.rest {
		if err := j.dst.Write(j.element(shot.Shot{Outline: polygon}, j.axis(s.Axis))); err != nil {
			return err
		}
	}
	for _, piece := range j.pieces {
		if err := s.writeShots(j, piece); err != nil {
			return err
		}
	}
	return nil
}

// keepsMembers reports whether Rectmap has found no shots in pieces.
func (j *job) keepsMembers() bool {
	return len(j.pieces) == 0 && len(j.rest) > 0 && j.members[0].Piece != 0
}

func (s *stage) warn(j *job) {
	first := j.members[0]
	if j.across && j.unchanged == noArea {
		s.Warnings.AddElement(lineAcross, j.cell, first)
	} else if j.across {
		s.Warnings.AddElement(acrossBorder, j.cell, first)
	}
	// Monotone is silent about what only Rectmap will do or leave undone.
	if j.unchanged != "" && j.unchanged != noArea && s.toShots {
		s.Warnings.AddElement(j.unchanged, j.cell, first)
	}
	if n := j.ledger.RoundedPoints; n > 0 {
		s.warnAt(roundedPoints, intmath.Mul(n, first.Count()), j.cell, first.Layer, first.At[0])
	}
	if j.ledger.outlineError > 0 || j.ledger.SnapError > 0 && s.toShots {
		s.Warnings.AddElement(snapped, j.cell, first)
	}
	if !s.toShots {
		return
	}
	if j.unchanged == "" && !j.part && len(j.figures) > 0 && len(j.pieces)+len(j.rest) == 0 {
		s.Warnings.AddElement(vanished, j.cell, first)
	}
	for _, polygon := range j.rest {
		if size := geom.Bounds(polygon).Size(); s.MaxShot > 0 && max(size.X, size.Y) > s.MaxShot {
			s.Warnings.AddElement(notCutToSize, j.cell, first)
		}
	}
}

func (s *stage) warnAt(what string, n int64, cell string, layer layout.Layer, at geom.Point) {
	s.Warnings.Add(what, n, func() string { return fmt.Sprintf("cell %.200q, layer %v, at %v", cell, layer, at) })
}

// moved returns positions moved by a step. It may return its argument.
func moved(positions []geom.Point, step geom.Point) []geom.Point {
	if step == (geom.Point{}) {
		return positions
	}
	out := make([]geom.Point, len(positions))
	for i, p := range positions {
		out[i] = p.Add(step)
	}
	return out
}

// element returns a shot at all the job's positions. Of a block, it is the first tile.
func (j *job) element(one shot.Shot, axis layout.Axis) *layout.Element {
	first := j.members[0]
	e := &layout.Element{Rep: first.Rep, Piece: axis}
	offset := one.Box.Min
	if one.Outline == nil {
		e.Shape = layout.Shape{Kind: layout.Rect, Layer: first.Layer, Size: one.Size()}
	} else {
		e.Shape, offset = layout.NewPolygon(first.Layer, one.Outline)
	}
	e.Props = first.Props
	e.At = moved(first.At, offset)
	e.Sample = first.Sample
	if offset != (geom.Point{}) || len(j.pieces) != 1 || len(j.pieces[0]) != 1 {
		e.Sample = nil
	}
	return e
}

// announce tells the next stage that n pieces of one polygon follow.
func (j *job) announce(n int) error {
	if n < 2 {
		return nil
	}
	return j.dst.Write(newNote(tagPolygon, int64(n)))
}

func (j *job) writeMembers() error {
	first := j.members[0]
	for i, e := range j.members {
		if i > 0 {
			full := *e
			full.At = moved(first.At, e.At[0].Sub(first.At[0]))
			full.Rep = first.Rep
			e = &full
		}
		if err := j.dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) writePieces(j *job) error {
	// The pieces of a plain scan are to be cut one by one.
	if len(j.figures) == 1 {
		if err := j.announce(len(j.pieces)); err != nil {
			return err
		}
	}
	for _, piece := range j.pieces {
		if err := j.dst.Write(j.element(piece[0], s.Axis)); err != nil {
			return err
		}
	}
	return nil
}

// writeShots writes the polygons and blocks of a piece, and then its run of rectangles.
func (s *stage) writeShots(j *job, piece []shot.Shot) (err error) {
	for _, one := range piece {
		if one.Outline != nil {
			err = j.dst.Write(j.element(one, 0))
		} else if one.Count() > 1 {
			err = s.writeBlock(j, one)
		}
		if err != nil {
			return err
		}
	}
	inRun := false
	for _, one := range piece {
		if one.Outline == nil && one.Count() == 1 {
			e := j.element(one, 0)
			e.SymbolBits = symbolBits(e.Size, s.Bits)
			inRun = true
			if err := j.dst.Write(e); err != nil {
				return err
			}
		}
	}
	if !inRun || j.runsOn && s.MaxShot == 0 && !s.SplitOversize {
		return nil
	}
	return j.dst.Write(&layout.Separator{})
}

// writeBlock writes a block of tiles as a lattice, in a run of its own. If the
// polygon has a repetition too, the smaller of the two is unfolded.
func (s *stage) writeBlock(j *job, block shot.Shot) error {
	e := j.element(block, 0)
	e.SymbolBits = symbolBits(e.Size, s.Bits)
	e.Sample = nil
	folded := &layout.Repetition{N: block.Tiles.X, M: block.Tiles.Y, A: geom.Pt(e.Size.X, 0), B: geom.Pt(0, e.Size.Y)}
	unfolded := e.Rep
	if unfolded.Count() > folded.Count() {
		folded, unfolded = unfolded, folded
	}
	if err := s.Limits.CheckCopies(uint64(intmath.Mul(int64(len(e.At)), unfolded.Count()))); unfolded != nil && err != nil {
		return &layout.InputError{Offset: -1, Cell: j.cell, Layer: &e.Layer, Err: err}
	}
	const chunkPoints = 64 << 10
	var chunk []geom.Point
	left := unfolded.Count()
	for offset := range unfolded.All() {
		chunk = append(chunk, moved(e.At, offset)...)
		left--
		if len(chunk) < chunkPoints && left > 0 {
			continue
		}
		part := *e
		part.At = chunk
		part.Rep = folded
		chunk = nil
		if err := j.dst.Write(&part); err != nil {
			return err
		}
		if err := j.dst.Write(&layout.Separator{}); err != nil {
			return err
		}
	}
	return nil
}
