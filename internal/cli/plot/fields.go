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
	paint := canvas.Paint{Line: canvas.Black}
	for x := window.Min.X + intmath.Mod(origin.X-window.Min.X, size); x <= window.Max.X; x += size {
		picture.Polygon([]geom.Point{{X: x, Y: window.Min.Y}, {X: x, Y: window.Max.Y}}, paint)
	}
	for y := window.Min.Y + intmath.Mod(origin.Y-window.Min.Y, size); y <= window.Max.Y; y += size {
		picture.Polygon([]geom.Point{{X: window.Min.X, Y: y}, {X: window.Max.X, Y: y}}, paint)
	}
	picture.Key(canvas.Black, name)
}
