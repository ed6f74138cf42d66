package canvas

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"

	"golang.org/x/image/font"
	"golang.org/x/image/font/inconsolata"
	"golang.org/x/image/math/fixed"
)

// baseline is how far letters stand below the top of their line.
const baseline = 13

// A bitmap is the surface of a PNG.
type bitmap struct {
	pixels  *image.RGBA
	scanner *Scanner
}

func newBitmap(size image.Point) *bitmap {
	b := &bitmap{pixels: image.NewRGBA(image.Rectangle{Max: size}), scanner: NewScanner(size)}
	draw.Draw(b.pixels, b.pixels.Rect, image.White, image.Point{}, draw.Src)
	return b
}

func (b *bitmap) polygon(outline []XY, paint Paint) {
	if paint.Fill.A != 0 {
		b.scanner.Fill(outline, b.blend(paint.Fill))
	}
	if paint.Line.A != 0 {
		b.scanner.Stroke(outline, b.blend(paint.Line))
	}
}

func (b *bitmap) blend(c color.NRGBA) Row {
	return func(x, y int, cover []float32) {
		row := b.pixels.Pix[b.pixels.PixOffset(x, y):]
		for i, share := range cover {
			alpha := uint32(float32(share*float32(c.A)) + 0.5)
			for k, v := range [...]uint8{c.R, c.G, c.B} {
				row[4*i+k] = uint8((uint32(v)*alpha + uint32(row[4*i+k])*(255-alpha) + 127) / 255)
			}
		}
	}
}

func (b *bitmap) text(corner XY, text string) {
	pen := font.Drawer{Dst: b.pixels, Src: image.NewUniform(Black), Face: inconsolata.Regular8x16}
	pen.Dot = fixed.P(int(corner.X), int(corner.Y)+baseline)
	pen.DrawString(text)
}

func (b *bitmap) image(picture *image.RGBA) {
	draw.Draw(b.pixels, b.pixels.Rect, picture, image.Point{}, draw.Src)
}

func (b *bitmap) grow(size image.Point, shift int) {
	old := b.pixels
	*b = *newBitmap(size)
	draw.Draw(b.pixels, old.Rect.Add(image.Pt(shift, 0)), old, image.Point{}, draw.Src)
}

func (b *bitmap) encode(w io.Writer) error { return png.Encode(w, b.pixels) }
