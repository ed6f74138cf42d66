package plot

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// leastFieldPixels is the side of the smallest field whose borders leave anything else to see.
const leastFieldPixels = 4

// drawFields draws the borders of the write fields over a window.
func drawFields(picture *canvas.Canvas, window geom.Box, unit float64, options Options) {
	size, origin := options.Field, options.FieldOrigin
	if size == 0 || window.Empty() {
		return
	}
	name := fmt.Sprintf("fields of %.12g um", float64(size)/unit)
	if float64(size)*picture.Scale < leastFieldPixels {
		options.Store.Warnings.Add("the fields are too small to draw; narrow the picture with --window", 1, func() string { return name })
		return
	}
	// Where there is room, a border is bolder than the outlines of shots.
	half := min(max(float64(size)*picture.Scale/100, 0.5), 1.5)
	border := func(from, to geom.Point) {
		low, high := picture.Pixel(from), picture.Pixel(to)
		left, right := low.X-half, high.X+half
		top, bottom := high.Y-half, low.Y+half
		picture.Trace([]canvas.XY{{X: left, Y: top}, {X: right, Y: top}, {X: right, Y: bottom}, {X: left, Y: bottom}}, canvas.Paint{Fill: canvas.Black})
	}
	for x := window.Min.X + intmath.Mod(origin.X-window.Min.X, size); x <= window.Max.X; x += size {
		border(geom.Pt(x, window.Min.Y), geom.Pt(x, window.Max.Y))
	}
	for y := window.Min.Y + intmath.Mod(origin.Y-window.Min.Y, size); y <= window.Max.Y; y += size {
		border(geom.Pt(window.Min.X, y), geom.Pt(window.Max.X, y))
	}
	picture.Key(canvas.Black, name)
}
