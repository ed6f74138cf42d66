// Package heatmap draws the densities of a fill report: a row for each rule,
// with the windows before on the left and after on the right. A window is drawn
// as one tile, so that neighbours do not hide it.
package heatmap

import (
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A panel's longer side, and the space for its caption, in units of about a pixel.
const panel, caption = 480, 28

// fine is the number of plane units in one of those.
const fine = 1 << 12

// scale runs from density 0 to 1, and gets darker all the way.
var scale = []color.NRGBA{
	{0xff, 0xff, 0xe5, 0xff}, {0xcd, 0xeb, 0xb0, 0xff}, {0x6c, 0xc5, 0xbd, 0xff},
	{0x27, 0x91, 0xc0, 0xff}, {0x23, 0x4d, 0xa0, 0xff}, {0x0b, 0x1d, 0x58, 0xff},
}

func colour(density float64) color.NRGBA {
	at := min(max(density, 0), 1) * float64(len(scale)-1)
	k := min(int(at), len(scale)-2)
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + float64((float64(b)-float64(a))*(float64(at)-float64(k)))))
	}
	return color.NRGBA{mix(scale[k].R, scale[k+1].R), mix(scale[k].G, scale[k+1].G), mix(scale[k].B, scale[k+1].B), 0xff}
}

// Draw writes the picture.
func Draw(w io.Writer, format canvas.Format, report fill.Report) error {
	var layers []fill.LayerReport
	var height int64
	for _, layer := range report.Layers {
		if d := layer.Density; d != nil {
			layers = append(layers, layer)
			height += cell(d)*int64(d.Rows) + caption*fine
		}
	}
	if layers == nil {
		return errors.New("a heat map needs a window; give its side, such as --window 100")
	}
	const width = (2*panel + caption) * fine
	c := canvas.New(format, geom.Box{Max: geom.Pt(width, height)}, int(max(width, height)/fine)+16)
	for _, layer := range layers {
		d, top := layer.Density, height
		height -= cell(d)*int64(d.Rows) + caption*fine
		for k, s := range []fill.Spread{d.Before, d.After} {
			left := int64(k) * (panel + caption) * fine
			c.Text(c.Pixel(geom.Pt(left, top-6*fine)), fmt.Sprintf("%.24s %s: %.3f to %.3f", layer.Layer, []string{"before", "after"}[k], s.Least, s.Greatest))
			drawPanel(c, d, geom.Pt(left, height), k == 1)
		}
	}
	for k, shade := range scale {
		c.Key(shade, fmt.Sprintf("%.1f", float64(k)/float64(len(scale)-1)))
	}
	c.Key(canvas.Red, "out of bounds")
	return c.Encode(w)
}

// cell returns the side with which a window is drawn: whole pixels if it can be.
func cell(d *fill.DensityReport) int64 {
	n := int64(max(d.Columns, d.Rows))
	if n <= panel {
		return panel / n * fine
	}
	return max(panel*fine/n, 1)
}

func drawPanel(c *canvas.Canvas, d *fill.DensityReport, corner geom.Point, after bool) {
	side := cell(d)
	box := func(w int, inset, size int64) geom.Box {
		at := corner.Add(geom.Pt(int64(w%d.Columns)*side+inset, int64(w/d.Columns)*side+inset))
		return geom.Box{Min: at, Max: at.Add(geom.Pt(size, size))}
	}
	for w, window := range d.Windows {
		density := window.Before
		if after {
			density = window.After
		}
		c.Box(box(w, 0, max(side, fine)), canvas.Paint{Fill: colour(density)})
	}
	for w, window := range d.Windows {
		if after && window.Cause != "" {
			c.Box(box(w, side/4, max(side/2, fine)), canvas.Paint{Fill: canvas.Red})
		}
	}
}
