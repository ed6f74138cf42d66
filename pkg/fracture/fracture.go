// Package fracture turns drawn shapes into the shots of a variable-shaped-beam
// mask writer. Monotone cuts polygons and paths into monotone pieces, and
// Rectmap cuts pieces into rectangles, L-shapes and trapezoids.
//
// A Manhattan polygon gets the fewest rectangles, by a matching among the
// chords between its reflex corners, in about O(n log n) for n vertices. The
// options on slivers and L-shapes add a local search of linear cost. Each
// distinct polygon is planned once, whatever its position and orientation.
// Without merging, memory does not grow with the number of shapes.
//
// With write fields, shapes are cut at the borders before they are planned. The
// report counts each field, and can estimate the time to write the layout.
package fracture

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/fracture/internal/field"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust both stages. The zero value gives the fewest rectangles.
// Lengths are in database units, and 0 turns their rule off.
//
// Monotone hands the rules from Sliver to Meander on to Rectmap, which follows
// those that it is not given itself.
type Options struct {
	// Merge first joins the overlapping and abutting shapes of each layer in
	// each cell, with those of the pattern cells that it places. Merged shapes
	// lose their properties.
	Merge bool
	// Axis is that of the pieces: layout.AxisX if it is 0. Rectmap keeps the
	// axis of pieces that have one.
	Axis layout.Axis
	// Scan makes Monotone cut by a plain scan line, which gives more rectangles.
	Scan bool

	// Sliver is the width below which a shot is a sliver, and so avoided.
	Sliver int64
	// ShotsPerSliver is how many more shots one sliver fewer is worth.
	ShotsPerSliver int64
	// MaxShot is the longest side of a shot.
	MaxShot int64
	// CD is the width up to which a feature should not be cut along its length.
	CD int64
	// LShapes pairs rectangles into L-shaped shots.
	LShapes bool
	// Snap rounds to the grid what has no exact shots: edges at other angles
	// than multiples of 45 degrees, circles, and paths off the grid.
	Snap bool
	// Field is the side of the square write fields, whose borders no shot crosses.
	// One has a corner at FieldOrigin. Each top cell is flattened for them.
	Field       int64
	FieldOrigin geom.Point
	// Meander puts the shapes of each field into a cell of their own. The cells
	// come row by row from the bottom up, each row against the one before it.
	Meander bool

	// Beam, if not nil, has the report estimate the write time.
	Beam *Beam
	// Findings, if not nil, hears of slivers and of shapes that are no shots.
	Findings Findings

	// Bits is the size of Rectmap's symbols: 8, 16 or 32, or 0 for the smallest
	// that holds each rectangle.
	Bits int
	// SplitOversize makes Rectmap cut the rectangles that no symbol holds.
	SplitOversize bool

	// Memory is the budget in bytes, or 0 for a share of the machine's. A polygon
	// that is too large to cut within a given one is a *layout.LimitError.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// mostShotsPerSliver keeps costs within 64 bits.
const mostShotsPerSliver = 1000

func (o Options) validate() error {
	switch {
	case min(o.Sliver, o.MaxShot, o.CD, o.Field) < 0 || max(o.Sliver, o.MaxShot, o.CD, o.Field) > geom.MaxCoord || !o.FieldOrigin.InRange():
		return errors.New("a length for fracture is negative or beyond 2^60")
	case o.ShotsPerSliver < 0 || o.ShotsPerSliver > mostShotsPerSliver:
		return fmt.Errorf("%d shots per sliver are not between 0 and %d", o.ShotsPerSliver, mostShotsPerSliver)
	case o.Bits != 0 && o.Bits != 8 && o.Bits != 16 && o.Bits != 32:
		return fmt.Errorf("a symbol has 8, 16 or 32 bits, not %d", o.Bits)
	case o.Axis > layout.AxisY:
		return fmt.Errorf("there is no axis %d", o.Axis)
	case o.Memory < 0:
		return errors.New("the budget of memory is negative")
	}
	return cmp.Or(o.Beam.validate(), o.Limits.Validate())
}

// validateTogether checks the options that need others, once all are inherited.
// Monotone may leave those others to Rectmap.
func (s *stage) validateTogether() error {
	switch {
	case s.Field == 0 && s.Beam != nil && s.Beam.FieldSettling > 0:
		return errors.New("--field-settle needs --field")
	case !s.toShots:
		return nil
	case s.ShotsPerSliver > 0 && s.Sliver == 0:
		return errors.New("--shots-per-sliver needs --sliver")
	case s.Field == 0 && s.Meander:
		return errors.New("--meander needs --field")
	case s.Field == 0 && s.FieldOrigin != geom.Point{}:
		return errors.New("--field-origin needs --field")
	}
	return nil
}

func (o Options) grid() field.Grid { return field.Grid{Size: o.Field, Origin: o.FieldOrigin} }

func (o Options) rules() shot.Rules {
	r := shot.Rules{
		Sliver: o.Sliver, ShotsPerSliver: o.ShotsPerSliver, MaxShot: o.MaxShot, CD: o.CD,
		LShapes: o.LShapes, Snap: o.Snap, Limits: o.Limits,
	}
	if o.SplitOversize {
		r.MaxRect = 1<<(cmp.Or(o.Bits, 32)/2) - 1
	}
	return r
}

// Monotone cuts polygons and paths into monotone pieces, only where their shots
// will be cut too. Its report describes the shots that Rectmap will make.
func Monotone(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	return MonotoneContext(context.Background(), dst, src, options)
}

// MonotoneContext is like Monotone, but stops soon after ctx ends.
func MonotoneContext(ctx context.Context, dst layout.Sink, src layout.Source, options Options) (Report, error) {
	options.SplitOversize = false
	return run(&stage{Options: options, ctx: ctx, dst: dst}, src)
}

// Rectmap cuts pieces, and any other drawn shapes, into shots. It writes each
// piece's rectangles in a row, with their symbols, and then a separator. It
// gives the same shots with Monotone before it as without.
func Rectmap(dst layout.Sink, src layout.Source, options Options) (Report, error) {
	return RectmapContext(context.Background(), dst, src, options)
}

// RectmapContext is like Rectmap, but stops soon after ctx ends.
func RectmapContext(ctx context.Context, dst layout.Sink, src layout.Source, options Options) (Report, error) {
	options.Scan = false
	return run(&stage{Options: options, ctx: ctx, dst: dst, toShots: true}, src)
}
