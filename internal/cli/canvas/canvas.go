// Package canvas draws polygons, boxes, labels and a legend as PNG or SVG.
// Later shapes cover earlier ones. A PNG is antialiased by exact area, at a
// cost of the pixels that each shape spans, and is never in memory as a whole.
package canvas

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Format is a kind of picture file.
type Format uint8

// The formats.
const (
	PNG Format = iota
	SVG
)

// FormatOf returns the format that a file's name ends in.
func FormatOf(name string) (Format, error) {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".png":
		return PNG, nil
	case ".svg":
		return SVG, nil
	}
	return 0, fmt.Errorf("%s: the name of a picture must end in .png or .svg", name)
}

// An XY is a place in pixels from the top left corner of the drawing.
type XY struct{ X, Y float64 }

// A Paint says how a shape is filled and outlined. A zero colour is not drawn.
type Paint struct{ Fill, Line color.NRGBA }

// A surface is what differs between the formats.
type surface interface {
	polygon(outline []XY, paint Paint)
	text(corner XY, text string) // in cells of glyphWidth by glyphHeight
	image(pixels io.ReaderAt)
	// grow makes room for the legend, and moves the drawing right by shift.
	grow(size image.Point, shift int)
	encode(w io.Writer) error
}

// A Canvas is a picture of a window of the plane.
type Canvas struct {
	// Size is that of the drawing, without the legend.
	Size image.Point
	// Scale is the number of pixels in a unit of the plane.
	Scale float64

	corner  geom.Point // the window's top left
	surface surface
	legend  []key
	scratch []XY
}

// margin is the number of pixels around the window, so that its edges show.
const margin = 8

// New returns a white canvas whose longer side has that many pixels, 64 at least.
func New(format Format, window geom.Box, pixels int) *Canvas {
	if window.Empty() {
		window = geom.Box{}
	}
	size := window.Size()
	c := &Canvas{corner: geom.Pt(window.Min.X, window.Max.Y)}
	c.Scale = float64(max(pixels, 64)-2*margin) / float64(max(size.X, size.Y, 1))
	side := func(n int64) int { return int(math.Round(float64(n)*c.Scale)) + 2*margin }
	c.Size = image.Pt(side(size.X), side(size.Y))
	if format == SVG {
		c.surface = &svg{size: c.Size, drawing: c.Size}
	} else {
		c.surface = newBitmap(c.Size)
	}
	return c
}

// Pixel returns where a point of the plane lies in the drawing.
func (c *Canvas) Pixel(p geom.Point) XY {
	p = p.Sub(c.corner)
	return XY{margin + float64(float64(p.X)*c.Scale), margin - float64(float64(p.Y)*c.Scale)}
}

// Box draws a rectangle.
func (c *Canvas) Box(b geom.Box, paint Paint) {
	corners := b.Corners()
	c.Polygon(corners[:], paint)
}

// Polygon draws a closed outline. Two points make a line.
func (c *Canvas) Polygon(outline []geom.Point, paint Paint) {
	c.scratch = c.scratch[:0]
	for _, p := range outline {
		c.scratch = append(c.scratch, c.Pixel(p))
	}
	c.Trace(c.scratch, paint)
}

// Trace is like Polygon for an outline in pixels.
func (c *Canvas) Trace(outline []XY, paint Paint) {
	outline = Clip(outline, c.Size)
	if len(outline) > 0 {
		c.surface.polygon(outline, paint)
	}
}

// Backdrop puts an opaque picture of the drawing's size behind it. Encode reads
// its rows, of four bytes a pixel.
func (c *Canvas) Backdrop(rgba io.ReaderAt) { c.surface.image(rgba) }

// Label writes a text in the middle of a box, if it fits there.
func (c *Canvas) Label(b geom.Box, text string) {
	low, high := c.Pixel(b.Min), c.Pixel(b.Max)
	spare := XY{high.X - low.X - float64(TextSize(text).X), low.Y - high.Y - glyphHeight}
	if spare.X >= 2 && spare.Y >= -2 {
		c.Text(XY{low.X + spare.X/2, high.Y + spare.Y/2}, text)
	}
}

// Text writes a line whose top left corner is given in pixels.
func (c *Canvas) Text(corner XY, text string) { c.surface.text(corner, visible(text)) }

// Encode adds the legend and writes the file. The canvas is of no use after it.
func (c *Canvas) Encode(w io.Writer) error {
	c.drawLegend()
	return c.surface.encode(w)
}

const glyphWidth, glyphHeight = 8, 16

// TextSize returns the room that a line of text takes.
func TextSize(text string) image.Point {
	return image.Pt(glyphWidth*utf8.RuneCountInString(text), glyphHeight)
}

// visible replaces what neither a font nor XML can hold.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return utf8.RuneError
		}
		return r
	}, text)
}
