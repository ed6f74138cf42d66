// Package plot draws a cell without flattening it. Shapes add their area and
// colour to the pixels, in any order. So an array finer than the pixels is drawn
// as fewer, heavier copies, and a cell with more shapes than pixels is drawn
// once and stamped. The cost follows the stored elements and the pixels, not
// the flat count.
package plot

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// DefaultPixels is the longer side of a drawing unless Options say otherwise.
const DefaultPixels = 1600

// Options say what to draw. The zero value draws the top cell by layer, as PNG.
type Options struct {
	Format canvas.Format
	Cell   string
	Layers layout.LayerSet
	// Window is the part to draw, or nil for all.
	Window *geom.Box
	Pixels int
	By     Colouring
	// Sliver is the width below which ByShot marks a shot.
	Sliver int64
	Texts  bool
	// Field is the side of the write fields to draw, or 0. One has a corner at FieldOrigin.
	Field       int64
	FieldOrigin geom.Point
	// Styles replace the layers' own colours, and hide some.
	Styles Styles
	// Marks are layers that show however small their shapes are, two at most. All
	// else is then grey.
	Marks []Mark
	Store store.Options
}

// A Mark is a layer of findings.
type Mark struct {
	Layer  layout.Layer
	Colour color.NRGBA
	Text   string
}

// A Report tells what the picture does not.
type Report struct {
	// Bitmap says that an SVG holds a bitmap, as there were too many shapes.
	Bitmap bool
	// Hint, if not empty, says why the colouring shows nothing.
	Hint string
}

// Run writes a picture of src to w.
func Run(w io.Writer, src layout.Source, options Options) (report Report, err error) {
	stored, err := load(src, options)
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, stored.Close()) }()
	top, err := stored.Top(options.Cell)
	if err != nil {
		return report, &layout.InputError{Offset: -1, Err: err}
	}
	colours, err := newPalette(stored, top)
	if err != nil {
		return report, err
	}
	window := stored.boxes[top.Index]
	if options.Window != nil {
		window = *options.Window
	}
	picture := canvas.New(options.Format, window, cmp.Or(options.Pixels, DefaultPixels))
	s := newScene(stored, colours)
	defer func() { err = errors.Join(err, s.developed.Close()) }()
	if report.Bitmap, err = s.draw(picture, top); err != nil {
		return report, &layout.InputError{Offset: -1, Cell: top.Name, Err: err}
	}
	if len(s.palette.used()) == 0 && len(s.labels) == 0 {
		options.Store.Warnings.Add("the picture is empty; no shape of the chosen layers lies in the window", 1, func() string {
			return fmt.Sprintf("cell %.200q spans %s", top.Name, microns(stored.boxes[top.Index], stored.Header.Unit))
		})
	} else {
		report.Hint = s.palette.hint()
	}
	picture.Key(noColour, fmt.Sprintf("%.40s  %s", top.Name, microns(window, stored.Header.Unit)))
	picture.ScaleBar(stored.Header.Unit)
	drawFields(picture, window, stored.Header.Unit, options)
	s.palette.legend(picture)
	return report, picture.Encode(w)
}

// microns words a box as --window takes it.
func microns(b geom.Box, unit float64) string {
	if b.Empty() {
		return "nothing"
	}
	um := func(v int64) string { return strconv.FormatFloat(float64(v)/unit, 'g', 12, 64) }
	return fmt.Sprintf("%s,%s,%s,%s um", um(b.Min.X), um(b.Min.Y), um(b.Max.X), um(b.Max.Y))
}
